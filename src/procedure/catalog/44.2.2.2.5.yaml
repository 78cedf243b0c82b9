id: 44.2.2.2.5
title: "The network detaches the handset with #12: location area not allowed"
standard: TS 51.010-1
limit: 10 min
passes:
  - { modes: [B, C] }
cells:
  A: { rai: RAI-2, nmo: I, att: yes }
  B: { rai: RAI-7, nmo: I, att: yes }
  C: { rai: RAI-6, nmo: I, att: yes }
handset: { holds: [IMSI], area: RAI-2 }
deviations:
  - Steps 4, 27, 28 and 42 lack their mode C forms. Mode C has a plain GPRS attach there, with no TMSI and no TMSI status.
  - The cells require IMSI attach (ATT = 1), and steps 9 and 18 forbid a location update of any type.
  - The location updates of steps 25 and 39 are waived if the attach comes first, as in mode I that updates the location too.
steps:
  - { step: 1, cell: A, set: { A: on } }
  - { step: 2, handset: set mode }
  - { step: 3, handset: [switch on, attach] }
  - step: 4
    expect: ATTACH REQUEST
    type: { B: [combined, GPRS while IMSI attached], C: GPRS }
    identity: IMSI
    tmsi_status: { B: no valid TMSI }
  - step: 5
    send: ATTACH ACCEPT
    result: { B: combined, C: GPRS }
    ptmsi: P-TMSI-1
    signature: P-TMSI-1
    tmsi: { B: TMSI-1 }
    rai: RAI-2
  - { step: 6, expect: ATTACH COMPLETE }
  - { step: 7, send: DETACH REQUEST, type: re-attach not required, cause: 12 }
  - { step: 8, expect: DETACH ACCEPT }
  - { step: 9, silence: 30 s, forbid: LOCATION UPDATING REQUEST, only: mode B }
  - { step: 10, page: TMSI-1, only: mode B }
  - { step: 11, silence: 3 s, forbid: connection, only: mode B }
  - { step: 12, page: P-TMSI-1 }
  - { step: 13, silence: 10 s, forbid: LLC frame }

  - { step: 14, cell: B, set: { A: off, B: on } }
  - { step: 15, camp: B }
  - { step: 16, handset: attach }
  - { step: 17, silence: 30 s, forbid: ATTACH REQUEST }
  - { step: 18, silence: 30 s, forbid: LOCATION UPDATING REQUEST, only: mode B }
  - { step: 19, page: TMSI-1, only: mode B }
  - { step: 20, silence: 3 s, forbid: connection, only: mode B }
  - { step: 21, page: P-TMSI-1 }
  - { step: 22, silence: 10 s, forbid: LLC frame }

  - { step: 23, cell: C, set: { B: off, C: on } }
  - { step: 24, camp: C }
  - { step: 25, location_update: IMSI, only: [mode B, not TSPC_AddInfo_GPRS_Attach_Attempt_Outstanding] }
  - { step: 26, handset: attach, only: not TSPC_AddInfo_GPRS_Attach_Attempt_Outstanding }
  - step: 27
    expect: ATTACH REQUEST
    type: { B: [combined, GPRS while IMSI attached], C: GPRS }
    identity: IMSI
    tmsi_status: { B: no valid TMSI }
  - step: 28
    send: ATTACH ACCEPT
    result: { B: combined, C: GPRS }
    ptmsi: P-TMSI-1
    signature: P-TMSI-1
    tmsi: { B: TMSI-1 }
    rai: RAI-6
  - { step: 29, expect: ATTACH COMPLETE }
  - { step: 30, page: TMSI-1, only: mode B }
  - { step: 31, expect: PAGING RESPONSE, identity: TMSI-1, only: mode B }
  - { step: 32, connection: release, only: mode B }
  - { step: 33, page: P-TMSI-1 }
  - { step: 34, expect: packet page response }
  - { step: 35, handset: switch off }
  - { step: 36, expect: DETACH REQUEST, type: { B: combined, C: GPRS }, power_off: yes }

  - { step: 37, cell: B, set: { C: off, B: on } }
  - { step: 38, handset: switch on }
  - { step: 39, location_update: TMSI-1, only: [mode B, not TSPC_AddInfo_on_auto_GPRS_AP] }
  - { step: 40, handset: attach }
  - step: 41
    expect: ATTACH REQUEST
    type: { B: [combined, GPRS while IMSI attached], C: GPRS }
    identity: P-TMSI-1
    rai: RAI-6
  - step: 42
    send: ATTACH ACCEPT
    result: { B: combined, C: GPRS }
    ptmsi: P-TMSI-2
    signature: P-TMSI-2
    tmsi: { B: TMSI-2 }
    rai: RAI-7
  - { step: 43, expect: ATTACH COMPLETE }
  - { step: 44, page: TMSI-2, only: mode B }
  - { step: 45, expect: PAGING RESPONSE, identity: TMSI-2, only: mode B }
  - { step: 46, connection: release, only: mode B }
  - { step: 47, page: P-TMSI-2 }
  - { step: 48, expect: packet page response }
  - { step: 49, handset: switch off }
  - { step: 50, expect: DETACH REQUEST, type: { B: combined, C: GPRS }, power_off: yes }
