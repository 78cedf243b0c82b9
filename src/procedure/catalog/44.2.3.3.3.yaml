id: 44.2.3.3.3
title: T3312 expires out of coverage, and the handset returns in mode I
standard: TS 51.010-1
limit: 15 min
passes:
  - { modes: [B] }
cells:
  A: { rai: RAI-1, nmo: II }
  B: { rai: RAI-4, nmo: I }
handset: { holds: [IMSI, TMSI-1, P-TMSI-1], area: RAI-1 }
deviations:
  - T3312 must expire during the outage. Step 5 negotiates a READY of 44 s with a handset that asks for more, and step 8 lasts until 1.1 x (READY + T3312) is over.
  - Cell A, out of reach since step 7, goes off in step 9, so one radio is enough.
steps:
  - { step: 1, cell: A, set: { A: on } }
  - { step: 2, handset: set mode }
  - { step: 3, handset: [switch on, attach] }
  - { step: 4, expect: ATTACH REQUEST, type: GPRS, identity: P-TMSI-1, rai: RAI-1 }
  - { step: 5, send: ATTACH ACCEPT, result: GPRS, ptmsi: P-TMSI-2, signature: P-TMSI-2, rai: RAI-1, t3312: 6 min, ready: at most 44 s }
  - { step: 6, expect: ATTACH COMPLETE }
  - { step: 7, wait: 5 min }
  - { step: 7, set: { A: out of reach } }
  - { step: 8, wait: 2 min, until: T3312 }

  - { step: 9, cell: B, set: { A: off, B: on } }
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
