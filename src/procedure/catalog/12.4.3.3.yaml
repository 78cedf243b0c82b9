id: 12.4.3.3
title: "UMTS: T3312 expires out of coverage, and the handset returns in mode I"
standard: TS 34.123-1
rat: UMTS
limit: 15 min
passes:
  - { modes: [A] }
cells:
  A: { rai: RAI-1, nmo: II }
  B: { rai: RAI-4, nmo: I }
handset: { holds: [IMSI, P-TMSI-1, TMSI-1], area: RAI-1 }
deviations:
  - The clause states no maximum duration. It is given 15 min.
  - The preamble assigns TMSI-1, which the TMSI status of step 12 needs.
  - The RRC connection is released after step 6, since T3312 starts only in idle mode. Step 8 lasts until 1.1 x T3312 is over.
  - Authentication and integrity protection come before the accept of step 13, which a conforming handset would otherwise ignore (TS 24.008 4.1.1.1.1).
steps:
  # A serving cell is at -60 dBm, and a non-suitable one below Qrxlevmin, which is -79 dBm (TS 34.108 6.1.5).
  - { step: 1, cell: A, set: { A: -60 dBm, B: -90 dBm } }
  - { step: 2, handset: set mode }
  - { step: 3, handset: [switch on, attach] }
  - { step: 4, expect: ATTACH REQUEST, type: GPRS, identity: P-TMSI-1, rai: RAI-1 }
  - { step: 4a, send: AUTHENTICATION AND CIPHERING REQUEST }
  - { step: 4b, expect: AUTHENTICATION AND CIPHERING RESPONSE }
  - { step: 4c, connection: protect }
  - { step: 5, send: ATTACH ACCEPT, result: GPRS, ptmsi: P-TMSI-2, signature: P-TMSI-2, rai: RAI-1, t3312: 6 min }
  - { step: 6, expect: ATTACH COMPLETE }
  - { step: 6, connection: release }
  - { step: 7, wait: 5 min }
  - { step: 7, set: { A: -90 dBm } }
  - { step: 8, wait: 2 min, until: T3312 }

  - { step: 9, cell: B, set: { B: -60 dBm } }
  - { step: 10, camp: B }
  - { step: 11, note: The handset starts a combined update at once }
  - step: 12
    expect: ROUTING AREA UPDATE REQUEST
    type: combined with IMSI attach
    signature: P-TMSI-2
    rai: RAI-1
    tmsi_status: valid or absent
  - { step: 13, send: ROUTING AREA UPDATE ACCEPT, result: combined, ptmsi: P-TMSI-3, signature: P-TMSI-3, tmsi: TMSI-2, rai: RAI-4 }
  - { step: 14, expect: ROUTING AREA UPDATE COMPLETE }
  - { step: 15, handset: switch off }
  - { step: 16, expect: DETACH REQUEST, type: combined, power_off: yes }
  - { step: 17, connection: release }
