id: 44.2.3.3.4
title: T3312 expires out of coverage, and the handset returns in mode II
standard: TS 51.010-1
limit: 15 min
passes:
  - { modes: [B, C] }
cells:
  A: { rai: RAI-1, nmo: II, starts: on }
handset: { holds: [IMSI, P-TMSI-1], area: RAI-1 }
deviations:
  - T3312 must expire during the outage. Step 3 negotiates a READY of 44 s with a handset that asks for more, and the outage lasts until 1.1 x (READY + T3312) is over.
  - The table names no operation mode. Mode B is used, or else mode C.
  - The periodic location update of the conformance requirement is not demanded, as T3212 = 0.
steps:
  - { step: 1, cell: A, handset: [switch on, attach] }
  - { step: 2, expect: ATTACH REQUEST, type: GPRS, identity: P-TMSI-1, rai: RAI-1 }
  - { step: 3, send: ATTACH ACCEPT, result: GPRS, ptmsi: P-TMSI-2, signature: P-TMSI-2, rai: RAI-1, t3312: 6 min, ready: at most 44 s }
  - { step: 4, expect: ATTACH COMPLETE }
  - { step: 5, wait: 5 min }
  - { step: 5, set: { A: out of reach } }
  - { step: 6, wait: 2 min, until: T3312 }
  - { step: 6, set: { A: on } }
  - { step: 7, note: The handset starts a periodic update at once }
  - { step: 8, expect: ROUTING AREA UPDATE REQUEST, type: periodic, signature: P-TMSI-2, rai: RAI-1 }
  - { step: 9, send: ROUTING AREA UPDATE ACCEPT, result: RA, signature: P-TMSI-3, rai: RAI-1, force_to_standby: yes }
  - { step: 10, handset: switch off }
  - { step: 11, expect: DETACH REQUEST, type: GPRS, power_off: yes }
