id: 44.2.2.1.8
title: A change of routing area during the handset's detach
standard: TS 51.010-1
limit: 5 min
passes:
  - { modes: [B, C] }
cells:
  A: { rai: RAI-1, nmo: II, att: yes }
  B: { rai: RAI-4, nmo: II, att: yes }
handset: { holds: [IMSI], area: RAI-1 }
deviations:
  - The cells require IMSI attach (ATT = 1), which the location update of step 3A needs.
  - Reselection can outlast T3321, so DETACH REQUEST may be repeated on cell A. A fifth expiry before the move is inconclusive.
  - The handset's RAI was deleted with its P-TMSI, so the RAI of step 4 is reported and not compared.
  - In mode B the location update and the attach may come in either order.
steps:
  - { step: 1, cell: A, set: { A: -50 dBm, B: -60 dBm } }
  - { step: 2, handset: set mode }
  - { step: 3, handset: [switch on, attach] }
  - { step: 3A, location_update: TMSI-1, only: mode B }
  - { step: 4, expect: ATTACH REQUEST, type: GPRS, identity: IMSI, rai: RAI-1 }
  - { step: 5, send: ATTACH ACCEPT, result: GPRS, ptmsi: P-TMSI-1, signature: P-TMSI-1, rai: RAI-1 }
  - { step: 6, expect: ATTACH COMPLETE }
  - { step: 7, wait: 30 s }
  - { step: 8, handset: detach GPRS }
  - { step: 9, expect: DETACH REQUEST, type: GPRS, power_off: no }
  - { step: 10, note: The SS does not answer }

  - { step: 11, cell: B, set: { A: -100 dBm } }
  - { step: 12, note: The handset updates its routing area in the new cell }
  - { step: 13, expect: ROUTING AREA UPDATE REQUEST, type: RA, signature: P-TMSI-1, rai: RAI-1, tmsi_status: valid or absent }
  - { step: 14, send: ROUTING AREA UPDATE ACCEPT, result: RA, ptmsi: P-TMSI-2, signature: P-TMSI-2, rai: RAI-4 }
  - { step: 15, expect: ROUTING AREA UPDATE COMPLETE }
  - { step: 16, expect: DETACH REQUEST, type: GPRS, power_off: no }
  - { step: 17, send: DETACH ACCEPT }
