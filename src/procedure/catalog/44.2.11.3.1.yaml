id: 44.2.11.3.1
title: Cell notification does not restart READY
standard: TS 51.010-1
limit: 10 min
passes:
  - { modes: [B, C], requires: [cell_notification] }
cells:
  A: { rai: RAI-1, nmo: II }
  B: { rai: RAI-1, nmo: II }
handset: { holds: [IMSI], area: RAI-1 }
deviations:
  - Only the description checks the purpose. No cell update may arrive in steps 10 and 11, and the 30 s count from the handset's return to cell A.
  - Both cells are on from step 7, as the steps need, although the initial conditions say otherwise.
  - Step 9 lasts until 1.1 x READY is over, where lawful signalling has restarted READY.
steps:
  - { step: 1, cell: A, set: { A: -60 dBm } }
  - { step: 2, handset: [set mode, switch on, attach] }
  - { step: 3, expect: ATTACH REQUEST, type: GPRS, identity: IMSI }
  - { step: 4, send: ATTACH ACCEPT, result: GPRS, ptmsi: P-TMSI-2, signature: P-TMSI-2, rai: RAI-1, ready: 6 min, cell_notification: yes }
  - { step: 5, expect: ATTACH COMPLETE }
  - { step: 6, wait: 4 min }

  - { step: 7, cell: B, set: { B: -70 dBm, A: -90 dBm } }
  - { step: 8, expect: cell update, frame: LLC NULL, within: READY of step 5 }
  - { step: 9, wait: 3 min, until: READY }

  - { step: 10, cell: A, set: { A: -55 dBm } }
  - { step: 11, silence: 30 s, forbid: cell update }
  - { step: 12, page: P-TMSI-2 }
  - { step: 13, expect: packet page response, within: READY of step 8 }
