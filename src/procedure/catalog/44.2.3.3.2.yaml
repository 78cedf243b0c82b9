id: 44.2.3.3.2
title: Periodic routing area update after the default T3312
standard: TS 51.010-1
limit: 60 min
passes:
  - { modes: [B, C] }
cells:
  A: { rai: RAI-1, nmo: I, starts: on }
handset: { holds: [IMSI, P-TMSI-1], area: RAI-1 }
deviations:
  - READY in step 6 is the value in force (TS 24.008 4.7.2.1.1). Step 3 negotiates 44 s with a handset that asks for more.
  - The time of step 6 runs from the handset's last LLC frame other than NULL, so lawful signalling after the attach moves it.
  - The upper tolerance of step 6 passes the maximum duration. The tolerance wins.
steps:
  - { step: 1, cell: A, handset: [switch on, attach] }
  - step: 2
    expect: ATTACH REQUEST
    type: { B: [combined, GPRS while IMSI attached], C: GPRS }
    identity: P-TMSI-1
    rai: RAI-1
  - step: 3
    send: ATTACH ACCEPT
    result: { B: combined, C: GPRS }
    ptmsi: P-TMSI-2
    signature: P-TMSI-2
    tmsi: { B: TMSI-1 }
    rai: RAI-1
    t3312: 54 min
    ready: at most 44 s
  - { step: 4, expect: ATTACH COMPLETE }
  - step: 5
    expect: ROUTING AREA UPDATE REQUEST
    within: T3312
    type: periodic
    signature: P-TMSI-2
    rai: RAI-1
    tmsi_status: valid or absent
  - { step: 6, measure: T3312 }
  - { step: 7, send: ROUTING AREA UPDATE ACCEPT, result: RA, signature: P-TMSI-3, rai: RAI-1, force_to_standby: yes }
  - { step: 8, handset: switch off }
  - { step: 9, expect: DETACH REQUEST, type: { B: combined, C: GPRS }, power_off: yes }
