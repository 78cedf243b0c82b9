id: 44.2.11.3.2
title: The first cell update after a new READY value is not LLC NULL
standard: TS 51.010-1
limit: 5 min
passes:
  - { modes: [C, B], requires: [cell_notification] }
cells:
  A: { rai: RAI-1, nmo: II }
  B: { rai: RAI-4, nmo: II }
  C: { rai: RAI-4, nmo: II }
handset: { holds: { B: [IMSI, TMSI-1, P-TMSI-1], C: [IMSI, P-TMSI-1] }, area: RAI-1 }
deviations:
  - The stated cells contradict the steps. Cell A is in RAI-1, cells B and C are in RAI-4, and step 8 assigns RAI-4.
  - Cell A goes off before cell C comes on, so two radios are enough.
  - A handset in mode C is given no TMSI, as it has no use for one.
steps:
  - { step: 1, cell: A, set: { A: -60 dBm } }
  - { step: 2, handset: [set mode, switch on, attach] }
  - { step: 3, expect: ATTACH REQUEST, type: GPRS, identity: P-TMSI-1 }
  - { step: 4, send: ATTACH ACCEPT, result: GPRS, rai: RAI-1, ready: 6 min, cell_notification: yes }
  - { step: 5, expect: cell update, frame: not LLC NULL }

  - { step: 6, cell: B, set: { B: -70 dBm, A: -90 dBm } }
  - { step: 7, expect: ROUTING AREA UPDATE REQUEST, type: RA, rai: RAI-1 }
  - { step: 8, send: ROUTING AREA UPDATE ACCEPT, result: RA, rai: RAI-4, ready: 8 min, cell_notification: yes }
  - { step: 9, expect: cell update, frame: not LLC NULL }

  - { step: 10, cell: C, set: { A: off, C: -75 dBm, B: -95 dBm } }
  - { step: 11, expect: cell update, frame: LLC NULL, within: READY of step 9 }
