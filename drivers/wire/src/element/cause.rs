//! Cause values.

use super::code_points;

code_points! {
    /// TS 24.008 10.5.5.14.
    cause GmmCause "cause" {
        111 ProtocolError "protocol error, unspecified",
        2 ImsiUnknownInHlr "IMSI unknown in HLR",
        3 IllegalMs "illegal MS",
        5 ImeiNotAccepted "IMEI not accepted",
        6 IllegalMe "illegal ME",
        7 GprsNotAllowed "GPRS services not allowed",
        8 GprsAndNonGprsNotAllowed "GPRS services and non-GPRS services not allowed",
        9 IdentityCannotBeDerived "MS identity cannot be derived by the network",
        10 ImplicitlyDetached "implicitly detached",
        11 PlmnNotAllowed "PLMN not allowed",
        12 LocationAreaNotAllowed "location area not allowed",
        13 RoamingNotAllowed "roaming not allowed in this location area",
        14 GprsNotAllowedInPlmn "GPRS services not allowed in this PLMN",
        15 NoSuitableCells "no suitable cells in location area",
        16 MscNotReachable "MSC temporarily not reachable",
        17 NetworkFailure "network failure",
        20 MacFailure "MAC failure",
        21 SynchFailure "synch failure",
        22 Congestion "congestion",
        23 GsmAuthenticationUnacceptable "GSM authentication unacceptable",
        25 NotAuthorizedForCsg "not authorized for this CSG",
        28 SmsViaGprs "SMS provided via GPRS in this routing area",
        40 NoPdpContextActivated "no PDP context activated",
        95 SemanticallyIncorrect "semantically incorrect message",
        96 InvalidMandatoryInformation "invalid mandatory information",
        97 MessageTypeNotImplemented "message type non-existent or not implemented",
        98 MessageTypeNotCompatible "message type not compatible with the protocol state",
        99 ElementNotImplemented "information element non-existent or not implemented",
        100 ConditionalElementError "conditional IE error",
        101 MessageNotCompatible "message not compatible with the protocol state",
    }
}

code_points! {
    /// The reject cause of MM (TS 24.008 10.5.3.6).
    cause MmCause "cause" {
        111 ProtocolError "protocol error, unspecified",
        2 ImsiUnknownInHlr "IMSI unknown in HLR",
        3 IllegalMs "illegal MS",
        4 ImsiUnknownInVlr "IMSI unknown in VLR",
        5 ImeiNotAccepted "IMEI not accepted",
        6 IllegalMe "illegal ME",
        11 PlmnNotAllowed "PLMN not allowed",
        12 LocationAreaNotAllowed "location area not allowed",
        13 RoamingNotAllowed "roaming not allowed in this location area",
        15 NoSuitableCells "no suitable cells in location area",
        17 NetworkFailure "network failure",
        20 MacFailure "MAC failure",
        21 SynchFailure "synch failure",
        22 Congestion "congestion",
        23 GsmAuthenticationUnacceptable "GSM authentication unacceptable",
        25 NotAuthorizedForCsg "not authorized for this CSG",
        32 ServiceOptionNotSupported "service option not supported",
        33 ServiceOptionNotSubscribed "requested service option not subscribed",
        34 ServiceOptionOutOfOrder "service option temporarily out of order",
        38 CallCannotBeIdentified "call cannot be identified",
        95 SemanticallyIncorrect "semantically incorrect message",
        96 InvalidMandatoryInformation "invalid mandatory information",
        97 MessageTypeNotImplemented "message type non-existent or not implemented",
        98 MessageTypeNotCompatible "message type not compatible with the protocol state",
        99 ElementNotImplemented "information element non-existent or not implemented",
        100 ConditionalElementError "conditional IE error",
        101 MessageNotCompatible "message not compatible with the protocol state",
    }
}

code_points! {
    /// TS 44.018 10.5.2.31.
    cause RrCause "cause" {
        0 NormalEvent "normal event",
        1 AbnormalRelease "abnormal release, unspecified",
        2 ChannelUnacceptable "abnormal release, channel unacceptable",
        3 TimerExpired "abnormal release, timer expired",
        4 NoActivity "abnormal release, no activity on the radio path",
        5 PreemptiveRelease "pre-emptive release",
        95 SemanticallyIncorrect "semantically incorrect message",
        96 InvalidMandatoryInformation "invalid mandatory information",
        97 MessageTypeNotImplemented "message type non-existent or not implemented",
        98 MessageTypeNotCompatible "message type not compatible with the protocol state",
        100 ConditionalElementError "conditional IE error",
        111 ProtocolError "protocol error, unspecified",
    }
}

code_points! {
    /// Why a handset suspends GPRS (TS 44.018 10.5.2.47).
    cause SuspensionCause "cause" {
        0 Call "emergency call, mobile originating call or call re-establishment",
        1 LocationUpdate "location area update",
        2 ShortMessage "mobile originating short message",
        3 OtherSdcchProcedure "other procedure that needs only an SDCCH",
        4 GroupCall "mobile originating voice broadcast or group call",
        5 MobileTerminating "mobile terminating CS connection",
        6 DtmNotSupported "DTM not supported in the cell",
    }
}

code_points! {
    /// TS 24.008 10.5.6.6.
    cause SmCause "cause" {
        31 ActivationRejected "activation rejected, unspecified",
        8 OperatorDeterminedBarring "operator determined barring",
        26 InsufficientResources "insufficient resources",
        27 UnknownApn "missing or unknown APN",
        32 ServiceOptionNotSupported "service option not supported",
        33 ServiceOptionNotSubscribed "requested service option not subscribed",
        34 ServiceOptionOutOfOrder "service option temporarily out of order",
        111 ProtocolError "protocol error, unspecified",
    }
}
