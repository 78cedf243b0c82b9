id: 44.2.1.1.5.3.4
title: "Attach rejected with #13: return to the home network"
standard: TS 51.010-1
limit: 5 min
passes:
  - { modes: [C, B] }
cells:
  A: { rai: RAI-2, nmo: { C: III, B: II } }
  B: { rai: RAI-1, nmo: { C: III, B: II } }
handset: { holds: [IMSI, P-TMSI-1, P-TMSI-1 signature], area: RAI-2 }
deviations:
  - The description keeps the home cell weaker, while step 8 lowers cell A below it. The table is followed, and a handset may move at step 7 already.
  - The signature of the first ATTACH REQUEST is demanded from Rel-6 on, and before that only if the preamble saw the handset hold it. One that is sent must be right.
  - In mode B the location update and the attach may come in either order.
steps:
  - { step: 1, handset: set mode }
  - { step: 2, cell: A, set: { A: -60 dBm } }
  - { step: 3, handset: [switch on, attach] }
  - { step: 4, expect: ATTACH REQUEST, type: GPRS, identity: P-TMSI-1, signature: P-TMSI-1, rai: RAI-2 }
  - { step: 5, send: ATTACH REJECT, cause: 13 }
  - { step: 6, silence: 30 s, forbid: ATTACH REQUEST }

  - { step: 7, cell: B, set: { B: -70 dBm } }
  - { step: 8, set: { A: -90 dBm } }
  - { step: 9, location_update: IMSI, only: mode B }
  - { step: 10, handset: attach }
  - { step: 11, expect: ATTACH REQUEST, type: GPRS, identity: IMSI }
  - { step: 12, send: ATTACH ACCEPT, result: GPRS, ptmsi: P-TMSI-1, signature: P-TMSI-1, rai: RAI-1 }
  - { step: 13, expect: ATTACH COMPLETE }
  - { step: 14, handset: switch off }
  - { step: 15, expect: DETACH REQUEST, type: GPRS, power_off: yes }
