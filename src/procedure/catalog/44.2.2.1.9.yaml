id: 44.2.2.1.9
title: The handset's detach collides with the network's
standard: TS 51.010-1
limit: 5 min
passes:
  - { modes: [B, C], requires: { B: [combined_detach] } }
cells:
  A: { rai: RAI-1, nmo: I, starts: on }
handset: { holds: [IMSI], area: RAI-1 }
deviations:
  - Step 6 speaks of a GPRS detach. In mode B the combined detach that step 7 expects is requested.
steps:
  - { step: 1, cell: A, handset: set mode }
  - { step: 2, handset: [switch on, attach] }
  - step: 3
    expect: ATTACH REQUEST
    type: { B: [combined, GPRS while IMSI attached], C: GPRS }
    identity: IMSI
    tmsi_status: { B: no valid TMSI }
  - step: 4
    send: ATTACH ACCEPT
    result: { B: combined, C: GPRS }
    ptmsi: P-TMSI-1
    signature: P-TMSI-1
    tmsi: { B: TMSI-1 }
    rai: RAI-1
  - { step: 5, expect: ATTACH COMPLETE }
  - { step: 6, handset: { B: detach combined, C: detach GPRS } }
  - { step: 7, expect: DETACH REQUEST, type: { B: combined, C: GPRS }, power_off: no }
  - { step: 8, send: DETACH REQUEST, type: re-attach not required, cause: 8 }
  - { step: 9, expect: DETACH ACCEPT }
  - { step: 10, page: P-TMSI-1 }
  - { step: 11, silence: 10 s, forbid: LLC frame }
  - { step: 12, page: TMSI-1, only: mode B }
  - { step: 13, silence: 3 s, forbid: connection, only: mode B }
