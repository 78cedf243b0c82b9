id: 44.2.2.2.4
title: The network detaches the handset and requires a new attach
standard: TS 51.010-1
limit: 5 min
passes:
  - { modes: [B, C] }
cells:
  A: { rai: RAI-1, nmo: I, starts: on }
handset: { holds: { B: [IMSI, P-TMSI-1, TMSI-1], C: [IMSI, P-TMSI-1] }, area: RAI-1 }
deviations:
  - Step 1 names mode B only. A handset without it takes the mode C forms that the later steps carry.
steps:
  - { step: 1, cell: A, handset: set mode }
  - { step: 2, handset: [switch on, attach] }
  - step: 3
    expect: ATTACH REQUEST
    type: { B: [combined, GPRS while IMSI attached], C: GPRS }
    identity: P-TMSI-1
    rai: RAI-1
  - step: 4
    send: ATTACH ACCEPT
    result: { B: combined, C: GPRS }
    tmsi: { B: TMSI-1 }
    ptmsi: P-TMSI-2
    signature: P-TMSI-2
    rai: RAI-1
  - { step: 5, expect: ATTACH COMPLETE }
  - { step: 6, note: The SS begins a detach with re-attach }
  - { step: 7, send: DETACH REQUEST, type: re-attach required }
  - { step: 8, expect: DETACH ACCEPT }
  - step: 9
    expect: ATTACH REQUEST
    type: { B: [combined, GPRS while IMSI attached], C: GPRS }
    identity: P-TMSI-2
    rai: RAI-1
  - step: 10
    send: ATTACH ACCEPT
    result: { B: combined, C: GPRS }
    tmsi: { B: TMSI-1 }
    ptmsi: P-TMSI-1
    signature: P-TMSI-1
    rai: RAI-1
  - { step: 11, expect: ATTACH COMPLETE }
  - { step: 12, page: P-TMSI-1 }
  - { step: 13, expect: packet page response }
  - { step: 14, page: TMSI-1, only: mode B }
  - { step: 15, expect: PAGING RESPONSE, identity: TMSI-1, only: mode B }
  - { step: 16, connection: release, only: mode B }
  - { step: 17, handset: switch off }
  - { step: 18, expect: DETACH REQUEST }
