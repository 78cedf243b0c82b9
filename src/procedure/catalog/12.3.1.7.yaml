id: 12.3.1.7
title: "UMTS: detach from non-PS services, and attach again"
standard: TS 34.123-1
rat: UMTS
limit: 5 min
passes:
  - { modes: [A], requires: [non_ps_detach] }
cells:
  A: { rai: RAI-1, nmo: I, starts: on }
handset: { holds: [IMSI], area: RAI-1 }
deviations:
  - The clause states no maximum duration. It is given 5 min.
  - The RRC connection is released before the pages of steps 9 and 17, which a connected handset would not hear.
  - Authentication and integrity protection come before the accept of step 15, which a conforming handset would otherwise ignore (TS 24.008 4.1.1.1.1).
  - The RRC steps are events that the SS reports. Their contents are not checked.
steps:
  - { step: 1, cell: A, handset: set mode }
  - { step: 2, handset: [switch on, attach] }
  - { step: 3, expect: ATTACH REQUEST, type: combined, identity: IMSI, tmsi_status: no valid TMSI }
  - { step: 3a, send: AUTHENTICATION AND CIPHERING REQUEST }
  - { step: 3b, expect: AUTHENTICATION AND CIPHERING RESPONSE }
  - { step: 3c, connection: protect }
  - { step: 4, send: ATTACH ACCEPT, result: combined, ptmsi: P-TMSI-1, signature: P-TMSI-1, tmsi: TMSI-1, rai: RAI-1 }
  - { step: 5, expect: ATTACH COMPLETE }
  - { step: 6, handset: detach IMSI }
  - { step: 7, expect: DETACH REQUEST, type: IMSI, power_off: no }
  - { step: 8, send: DETACH ACCEPT }
  - { step: 8, connection: release }

  - { step: 9, page: P-TMSI-1 }
  - { step: 9a, expect: RRC CONNECTION REQUEST }
  - { step: 9b, expect: RRC CONNECTION SETUP }
  - { step: 9c, expect: RRC CONNECTION SETUP COMPLETE }
  - { step: 10, expect: SERVICE REQUEST, type: paging response }
  - { step: 10a, connection: release }
  - { step: 10b, expect: RRC CONNECTION RELEASE COMPLETE }
  - { step: 11, page: TMSI-1 }
  - { step: 12, silence: 3 s, forbid: connection }

  - { step: 13, handset: attach IMSI }
  - { step: 14, expect: ROUTING AREA UPDATE REQUEST, type: combined with IMSI attach, rai: RAI-1 }
  - { step: 15, send: ROUTING AREA UPDATE ACCEPT, result: combined, ptmsi: P-TMSI-2, signature: P-TMSI-2, tmsi: TMSI-1, rai: RAI-1 }
  - { step: 16, expect: ROUTING AREA UPDATE COMPLETE }
  - { step: 16, connection: release }

  - { step: 17, page: TMSI-1 }
  - { step: 18, expect: RRC CONNECTION REQUEST }
  - { step: 19, expect: RRC CONNECTION SETUP }
  - { step: 20, expect: RRC CONNECTION SETUP COMPLETE }
  - { step: 21, expect: PAGING RESPONSE, identity: TMSI-1 }
  - { step: 22, connection: release }
  - { step: 23, expect: RRC CONNECTION RELEASE COMPLETE }
  - { step: 24, handset: switch off }
  - { step: 25, expect: DETACH REQUEST, type: combined, power_off: yes }
  - { step: 26, connection: release }
