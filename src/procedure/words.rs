//! The fixed words of a procedure file.

use std::fmt;

/// A value that is written as one of a few phrases, in any case.
pub trait Word: Copy + 'static {
    const WORDS: &[(&str, Self)];
}

macro_rules! words {
    ($(#[$about:meta])* $name:ident { $($(#[$note:meta])* $variant:ident = $word:literal,)+ }) => {
        $(#[$about])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum $name {
            $($(#[$note])* $variant,)+
        }

        impl Word for $name {
            const WORDS: &[(&str, Self)] = &[$(($word, Self::$variant),)+];
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(match self {
                    $(Self::$variant => $word,)+
                })
            }
        }
    };
}

words! {
    /// What a step does to the handset.
    UserAction {
        SetMode = "set mode",
        SwitchOn = "switch on",
        /// By key or command, or by removing the power where the PICS has no on/off button.
        SwitchOff = "switch off",
        RemoveSim = "remove SIM",
        InsertSim = "insert SIM",
        /// By the handset itself where the PICS says so, and otherwise on request.
        Attach = "attach",
        AttachImsi = "attach IMSI",
        DetachGprs = "detach GPRS",
        DetachCombined = "detach combined",
        DetachImsi = "detach IMSI",
    }
}

words! {
    ConnectionAction {
        Protect = "protect",
        Release = "release",
    }
}

words! {
    /// The messages that a step can expect.
    UplinkName {
        AttachRequest = "ATTACH REQUEST",
        AttachComplete = "ATTACH COMPLETE",
        DetachRequest = "DETACH REQUEST",
        DetachAccept = "DETACH ACCEPT",
        UpdateRequest = "ROUTING AREA UPDATE REQUEST",
        UpdateComplete = "ROUTING AREA UPDATE COMPLETE",
        AuthenticationResponse = "AUTHENTICATION AND CIPHERING RESPONSE",
        ServiceRequest = "SERVICE REQUEST",
        PagingResponse = "PAGING RESPONSE",
    }
}

words! {
    /// The messages that a step can send.
    DownlinkName {
        AttachAccept = "ATTACH ACCEPT",
        AttachReject = "ATTACH REJECT",
        DetachRequest = "DETACH REQUEST",
        DetachAccept = "DETACH ACCEPT",
        UpdateAccept = "ROUTING AREA UPDATE ACCEPT",
        UpdateReject = "ROUTING AREA UPDATE REJECT",
        AuthenticationRequest = "AUTHENTICATION AND CIPHERING REQUEST",
    }
}

words! {
    /// The RRC steps, which the SS reports as events.
    RrcStep {
        Request = "RRC CONNECTION REQUEST",
        Setup = "RRC CONNECTION SETUP",
        SetupComplete = "RRC CONNECTION SETUP COMPLETE",
        ReleaseComplete = "RRC CONNECTION RELEASE COMPLETE",
    }
}

words! {
    /// The LLC frames that a step can expect for their own sake.
    FrameRole {
        CellUpdate = "cell update",
        PageResponse = "packet page response",
    }
}

words! {
    FrameKind {
        Null = "LLC NULL",
        NotNull = "not LLC NULL",
    }
}

words! {
    /// What a silence is about. All that is never lawful fails it too.
    Forbidden {
        AttachRequest = "ATTACH REQUEST",
        UpdateRequest = "ROUTING AREA UPDATE REQUEST",
        LocationUpdate = "LOCATION UPDATING REQUEST",
        CellUpdate = "cell update",
        LlcFrame = "LLC frame",
        Connection = "connection",
    }
}

words! {
    AttachKind {
        Gprs = "GPRS",
        WhileImsiAttached = "GPRS while IMSI attached",
        Combined = "combined",
    }
}

words! {
    UpdateKind {
        RoutingArea = "RA",
        Combined = "combined",
        CombinedWithImsiAttach = "combined with IMSI attach",
        Periodic = "periodic",
    }
}

words! {
    DetachKind {
        Gprs = "GPRS",
        Imsi = "IMSI",
        Combined = "combined",
    }
}

words! {
    NetworkDetachKind {
        ReattachRequired = "re-attach required",
        ReattachNotRequired = "re-attach not required",
        Imsi = "IMSI",
    }
}

words! {
    ServiceKind {
        Signalling = "signalling",
        Data = "data",
        PagingResponse = "paging response",
    }
}

words! {
    TmsiStatusRule {
        NoValidTmsi = "no valid TMSI",
        ValidOrAbsent = "valid or absent",
    }
}

words! {
    /// The handset's timers that the bench follows.
    Timer {
        Ready = "READY",
        /// On GSM it starts when READY expires (TS 24.008 4.7.2.2).
        Periodic = "T3312",
    }
}

impl Word for bool {
    const WORDS: &[(&str, Self)] = &[("yes", true), ("no", false), ("true", true), ("false", false)];
}

impl Word for gmmbench_api::Mode {
    const WORDS: &[(&str, Self)] = &[("A", Self::A), ("B", Self::B), ("C", Self::C)];
}

impl Word for gmmbench_api::Nmo {
    const WORDS: &[(&str, Self)] = &[("I", Self::I), ("II", Self::II), ("III", Self::III)];
}

impl Word for gmmbench_api::Rat {
    const WORDS: &[(&str, Self)] = &[("GSM", Self::Gsm), ("UMTS", Self::Umts)];
}
