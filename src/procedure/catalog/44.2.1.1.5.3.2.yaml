id: 44.2.1.1.5.3.2
title: "Attach rejected with #13: the forbidden list is cleared"
standard: TS 51.010-1
limit: 5 min
passes:
  - { name: switch-off, modes: [C, B] }
  - { name: SIM removal, modes: [C, B], requires: [sim_removal] }
cells:
  A: { rai: RAI-2, nmo: II, starts: on }
handset: { holds: [IMSI, P-TMSI-1, P-TMSI-1 signature], area: RAI-2 }
deviations:
  - The 10 s off in step 6 comes from the description of the procedure. The table omits it.
  - The SIM removal of the description is a second pass, in which it replaces the switch-off of steps 6 and 7.
  - The signature of the first ATTACH REQUEST is demanded from Rel-6 on, and before that only if the preamble saw the handset hold it. One that is sent must be right.
  - In mode B the location update and the attach may come in either order.
steps:
  - { step: 1, cell: A, handset: set mode }
  - { step: 2, handset: [switch on, attach] }
  - { step: 3, expect: ATTACH REQUEST, type: GPRS, identity: P-TMSI-1, signature: P-TMSI-1, rai: RAI-2 }
  - { step: 4, send: ATTACH REJECT, cause: 13 }
  - { step: 5, silence: 30 s, forbid: ATTACH REQUEST }
  - { step: 6, handset: switch off, only: pass switch-off }
  - { step: 6, wait: 10 s, only: pass switch-off }
  - { step: 6, handset: remove SIM, only: pass SIM removal }
  - { step: 7, handset: [switch on, attach], only: pass switch-off }
  - { step: 7, handset: [insert SIM, attach], only: pass SIM removal }
  - { step: 8, location_update: IMSI, only: mode B }
  - { step: 9, expect: ATTACH REQUEST, type: GPRS, identity: IMSI }
  - { step: 10, send: ATTACH ACCEPT, result: GPRS, ptmsi: P-TMSI-1, signature: P-TMSI-1, rai: RAI-2 }
  - { step: 11, expect: ATTACH COMPLETE }
  - { step: 12, handset: switch off }
  - { step: 13, expect: DETACH REQUEST, type: GPRS, power_off: yes }
