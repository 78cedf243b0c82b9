id: 44.2.1.1.5.3.1
title: "Attach rejected with #13: no new attempt in that location area"
standard: TS 51.010-1
limit: 10 min
passes:
  - { modes: [C] }
  - { modes: [B] }
cells:
  A: { rai: RAI-2, nmo: { C: III, B: II } }
  B: { rai: RAI-6, nmo: { C: III, B: II } }
  C: { rai: RAI-7, nmo: { C: III, B: II } }
handset: { holds: [IMSI, P-TMSI-1, P-TMSI-1 signature], area: RAI-2 }
deviations:
  - Step 19 follows a detach by the user, after which silence proves nothing. An attach is requested before the watch.
  - The repeat of steps 21 and 22 is a second pass, with a preamble and a verdict of its own.
  - The signature of the first ATTACH REQUEST is demanded from Rel-6 on, and before that only if the preamble saw the handset hold it. One that is sent must be right.
  - In mode B the location update and the attach may come in either order.
steps:
  - { step: 1, handset: set mode }
  - { step: 2, cell: A, set: { A: on } }
  - { step: 3, handset: [switch on, attach] }
  - { step: 4, expect: ATTACH REQUEST, type: GPRS, identity: P-TMSI-1, signature: P-TMSI-1, rai: RAI-2 }
  - { step: 5, send: ATTACH REJECT, cause: 13 }
  - { step: 6, silence: 30 s, forbid: ATTACH REQUEST }

  - { step: 7, cell: B, set: { A: off, B: on } }
  - { step: 8, camp: B }
  - { step: 9, location_update: IMSI, only: mode B }
  - { step: 10, handset: attach }
  - { step: 11, expect: ATTACH REQUEST, type: GPRS, identity: IMSI }
  - { step: 12, send: ATTACH ACCEPT, result: GPRS, ptmsi: P-TMSI-1, signature: P-TMSI-1, rai: RAI-6 }
  - { step: 13, expect: ATTACH COMPLETE }
  - { step: 14, handset: detach GPRS }
  - { step: 15, expect: DETACH REQUEST, type: GPRS, power_off: no }
  - { step: 16, send: DETACH ACCEPT }

  - { step: 17, cell: C, set: { B: off, C: on } }
  - { step: 18, camp: C }
  - { step: 19, handset: attach }
  - { step: 19, silence: 30 s, forbid: ATTACH REQUEST }
  - { step: 19, handset: switch off }
  - { step: 20, set: { C: off } }
  - { step: 21, note: The second pass has network operation mode II, only: mode C }
  - { step: 22, note: The second pass repeats steps 2 to 20 in mode B, only: mode C }
