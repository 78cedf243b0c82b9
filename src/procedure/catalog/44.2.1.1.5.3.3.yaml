id: 44.2.1.1.5.3.3
title: "Attach rejected with #13: the forbidden list holds six areas"
standard: TS 51.010-1
limit: 20 min
passes:
  - { modes: [C, B] }
cells:
  A: { rai: MCC2/MNC1/LAC1/RAC1, nmo: { C: III, B: II } }
  B: { rai: MCC2/MNC1/LAC2/RAC1, nmo: { C: III, B: II } }
  C: { rai: MCC2/MNC1/LAC3/RAC1, nmo: { C: III, B: II } }
  D: { rai: MCC2/MNC1/LAC4/RAC1, nmo: { C: III, B: II } }
  E: { rai: MCC2/MNC1/LAC5/RAC1, nmo: { C: III, B: II } }
  F: { rai: MCC2/MNC1/LAC6/RAC1, nmo: { C: III, B: II } }
handset: { holds: [IMSI, P-TMSI-1, P-TMSI-1 signature], area: RAI-2 }
deviations:
  - The signature of the first ATTACH REQUEST is demanded from Rel-6 on, and before that only if the preamble saw the handset hold it. One that is sent must be right.
  - In mode B the location update and the attach may come in either order. Each reject is held until the update is done, and the update is waived if none has begun after 10 s.
steps:
  - { step: 1, cell: A, set: { A: on } }
  - { step: 2, handset: set mode }
  - { step: 3, handset: [switch on, attach] }
  - { step: 4, expect: ATTACH REQUEST, type: GPRS, identity: P-TMSI-1, signature: P-TMSI-1, rai: RAI-2 }
  - { step: 5, send: ATTACH REJECT, cause: 13 }
  - { step: 6, silence: 30 s, forbid: ATTACH REQUEST }

  - { step: 7, cell: B, set: { A: off, B: on } }
  - { step: 8, camp: B }
  - { step: 9, location_update: IMSI, only: mode B }
  - { step: 10, handset: attach }
  - { step: 11, expect: ATTACH REQUEST, type: GPRS, identity: IMSI }
  - { step: 12, send: ATTACH REJECT, cause: 13 }
  - { step: 13, silence: 30 s, forbid: ATTACH REQUEST }

  - { step: 14, cell: C, set: { B: off, C: on } }
  - { step: 15, camp: C }
  - { step: 16, location_update: IMSI, only: mode B }
  - { step: 17, handset: attach }
  - { step: 18, expect: ATTACH REQUEST, type: GPRS, identity: IMSI }
  - { step: 19, send: ATTACH REJECT, cause: 13 }
  - { step: 20, silence: 30 s, forbid: ATTACH REQUEST }

  - { step: 21, cell: D, set: { C: off, D: on } }
  - { step: 22, camp: D }
  - { step: 23, location_update: IMSI, only: mode B }
  - { step: 24, handset: attach }
  - { step: 25, expect: ATTACH REQUEST, type: GPRS, identity: IMSI }
  - { step: 26, send: ATTACH REJECT, cause: 13 }
  - { step: 27, silence: 30 s, forbid: ATTACH REQUEST }

  - { step: 28, cell: E, set: { D: off, E: on } }
  - { step: 29, camp: E }
  - { step: 30, location_update: IMSI, only: mode B }
  - { step: 31, handset: attach }
  - { step: 32, expect: ATTACH REQUEST, type: GPRS, identity: IMSI }
  - { step: 33, send: ATTACH REJECT, cause: 13 }
  - { step: 34, silence: 30 s, forbid: ATTACH REQUEST }

  - { step: 35, cell: F, set: { E: off, F: on } }
  - { step: 36, camp: F }
  - { step: 37, location_update: IMSI, only: mode B }
  - { step: 38, handset: attach }
  - { step: 39, expect: ATTACH REQUEST, type: GPRS, identity: IMSI }
  - { step: 40, send: ATTACH REJECT, cause: 13 }
  - { step: 41, silence: 30 s, forbid: ATTACH REQUEST }

  - { step: 42, cell: E, set: { F: off, E: on } }
  - { step: 43, camp: E }
  - { step: 44, handset: attach }
  - { step: 45, silence: 30 s, forbid: ATTACH REQUEST }

  - { step: 46, cell: C, set: { E: off, C: on } }
  - { step: 47, camp: C }
  - { step: 48, handset: attach }
  - { step: 49, silence: 30 s, forbid: ATTACH REQUEST }

  - { step: 50, cell: A, set: { C: off, A: on } }
  - { step: 51, camp: A }
  - { step: 52, handset: attach }
  - { step: 53, silence: 30 s, forbid: ATTACH REQUEST }
