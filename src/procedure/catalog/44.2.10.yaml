id: 44.2.10
title: The capabilities in ATTACH REQUEST agree with the PICS
standard: TS 51.010-1
limit: 5 min
passes:
  - { modes: [B, C] }
cells:
  A: { rai: RAI-1, nmo: II, starts: on }
handset: { holds: [IMSI], area: RAI-1 }
deviations:
  - The initial conditions and maximum duration of this clause were not available. One cell in mode II, a handset with only its IMSI in mode B or else C, and 5 min are assumed.
  - Each capability that the PICS states is compared. The rest are reported as read.
steps:
  - { step: 1, cell: A, handset: [switch on, attach] }
  - { step: 2, expect: ATTACH REQUEST, type: GPRS, identity: IMSI, capabilities: as in the PICS }
  - { step: 3, send: ATTACH ACCEPT, result: GPRS, ptmsi: P-TMSI-2, signature: P-TMSI-2, rai: RAI-1 }
  - { step: 4, expect: ATTACH COMPLETE }
