//! The rules that the handset can be made to break.

use std::fmt;
use std::str::FromStr;

macro_rules! faults {
    ($($variant:ident $name:literal $clause:literal $description:literal;)*) => {
        /// One broken rule of TS 24.008. In all else the handset stays lawful.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Fault {
            $(#[doc = concat!("It ", $description, ".")] $variant,)*
        }

        impl Fault {
            pub fn all() -> impl Iterator<Item = Self> {
                [$(Self::$variant),*].into_iter()
            }

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// The clause of TS 24.008 that it breaks.
            pub fn clause(self) -> &'static str {
                match self { $(Self::$variant => $clause,)* }
            }

            /// What the handset does, as the rest of a sentence that starts with "It".
            pub fn description(self) -> &'static str {
                match self { $(Self::$variant => $description,)* }
            }
        }
    };
}

faults! {
    // Roaming not allowed (#13)
    RetriesAfter13 "retries-after-13" "4.7.3.1.4" "tries to attach again in the same area after cause #13";
    KeepsPtmsiAfter13 "keeps-ptmsi-after-13" "4.7.3.1.4" "keeps its P-TMSI and RAI after cause #13";
    NeverAttachesAfter13 "never-attaches-after-13" "4.7.3.1.4" "does not attach in any area after cause #13";
    ForbidsRoutingAreaAfter13 "forbids-routing-area-after-13" "4.7.3.1.4" "forbids the routing area, not the location area, after cause #13";
    ForbidsPlmnAfter13 "forbids-plmn-after-13" "4.7.3.1.4" "forbids the whole PLMN after cause #13";
    UpdatesLocationAfter13 "updates-location-after-13" "4.2.2.3" "updates its location in an area forbidden by cause #13";
    StaysAbroadAfter13 "stays-abroad-after-13" "4.7.3.1.4" "does not return to the home network after cause #13";
    // The lists of forbidden areas
    FiveForbiddenAreas "five-forbidden-areas" "4.4.1" "holds only five forbidden areas";
    OneForbiddenArea "one-forbidden-area" "4.4.1" "holds only one forbidden area";
    NoForbiddenList "no-forbidden-list" "4.4.1" "forgets its forbidden areas on any change of cell";
    NoForbiddenListSlowSearch "no-forbidden-list-slow-search" "4.4.1" "forgets its forbidden areas on any change of cell, which takes it 40 s";
    Keeps13ListOverPowerCycle "keeps-13-list-over-power-cycle" "4.4.1" "keeps the areas forbidden by cause #13 while it is off";
    Keeps13ListOverSimRemoval "keeps-13-list-over-sim-removal" "4.4.1" "keeps the areas forbidden by cause #13 when the SIM is removed";
    Keeps12ListOverPowerCycle "keeps-12-list-over-power-cycle" "4.4.1" "keeps the areas forbidden by cause #12 while it is off";
    // Location area not allowed (#12)
    ForbidsRoutingAreaAfter12 "forbids-routing-area-after-12" "4.7.4.2.2" "forbids the routing area, not the location area, after cause #12";
    UpdatesLocationAfter12 "updates-location-after-12" "4.2.2.3" "updates its location in an area forbidden by cause #12";
    KeepsPtmsiAfter12 "keeps-ptmsi-after-12" "4.7.4.2.2" "keeps its P-TMSI and RAI after cause #12";
    KeepsTmsiAfter12 "keeps-tmsi-after-12" "4.7.4.2.2" "keeps its TMSI and LAI after cause #12";
    AttachesAgainAfter12 "attaches-again-after-12" "4.7.4.2.2" "attaches again at once in the same area after cause #12";
    NeverAttachesAfter12 "never-attaches-after-12" "4.7.4.2.2" "does not attach in any area after cause #12";
    AnswersPsPageAfter12 "answers-ps-page-after-12" "4.7.9.1" "answers a page for its old P-TMSI after cause #12";
    AnswersCsPageAfter12 "answers-cs-page-after-12" "4.7.4.2.2" "answers a page for its old TMSI after cause #12";
    // Detach by the network
    AnswersPsPageAfter8 "answers-ps-page-after-8" "4.7.9.1" "answers a page for its old P-TMSI after cause #8";
    AnswersCsPageAfter8 "answers-cs-page-after-8" "4.7.4.2.2" "answers a page for its old TMSI after cause #8";
    NoAcceptForReattach "no-accept-for-reattach" "4.7.4.2.2" "sends no DETACH ACCEPT for \"re-attach required\"";
    NoReattach "no-reattach" "4.7.4.2.2" "does not attach after \"re-attach required\"";
    ReattachesWithImsi "reattaches-with-imsi" "4.7.4.2.2" "deletes its P-TMSI at \"re-attach required\"";
    // Detach by the handset
    ForgetsDetachAfterUpdate "forgets-detach-after-update" "4.7.4.1.4" "does not detach again after the routing area update that interrupted its detach";
    NoUpdateDuringDetach "no-update-during-detach" "4.7.4.1.4" "makes no update on entering a new routing area during a detach";
    IgnoresDetachCollision "ignores-detach-collision" "4.7.4.1.4" "ignores the network's DETACH REQUEST during its own detach";
    NoSwitchOffDetach "no-switch-off-detach" "4.7.4.1.1" "sends no DETACH REQUEST at switch-off";
    SwitchOffDetachWithoutFlag "switch-off-detach-without-flag" "4.7.4.1.1" "detaches at switch-off without saying \"power switched off\"";
    GprsOnlySwitchOffDetach "gprs-only-switch-off-detach" "4.1.1.2.1" "detaches only for GPRS at switch-off in network mode I";
    UserDetachWithFlag "user-detach-with-flag" "4.7.4.1.1" "says \"power switched off\" in a detach that the user asked for";
    CombinedForImsiDetach "combined-for-imsi-detach" "4.7.4.1.1" "sends a combined detach in place of an IMSI detach";
    AnswersCsPageAfterImsiDetach "answers-cs-page-after-imsi-detach" "4.7.4.1.3" "answers a page for its TMSI after an IMSI detach";
    IgnoresPsPageAfterImsiDetach "ignores-ps-page-after-imsi-detach" "4.7.4.1.3" "ignores pages for its P-TMSI after an IMSI detach";
    // Paging
    IgnoresPsPage "ignores-ps-page" "4.7.9.1.1" "ignores pages for its P-TMSI";
    IgnoresCsPage "ignores-cs-page" "4.2.2.1" "ignores pages for its TMSI";
    AnswersCsPageWithImsi "answers-cs-page-with-imsi" "4.3.1" "answers a page with its IMSI though it has a TMSI";
    AnswersPsPageWithNull "answers-ps-page-with-null" "4.7.9.1.1" "answers a page with an LLC NULL frame";
    WrongServiceType "wrong-service-type" "4.7.9.1.1" "answers a page on UMTS with the service type \"signalling\"";
    // Attach
    PlainAttachInNmo1 "plain-attach-in-nmo-1" "4.1.1.2.1" "attaches only for GPRS in network mode I";
    CombinedAttachInNmo2 "combined-attach-in-nmo-2" "4.1.1.2.2" "asks for a combined attach in network mode II";
    OmitsTmsiStatus "omits-tmsi-status" "4.7.3.2.1" "leaves out TMSI status though it has no TMSI";
    ClaimsNoTmsi "claims-no-tmsi" "9.4.1.3" "says \"no valid TMSI\" though it has one";
    WrongRaiInAttach "wrong-rai-in-attach" "4.7.3.1.1" "gives a wrong old RAI with its P-TMSI in ATTACH REQUEST";
    WrongSignatureInAttach "wrong-signature-in-attach" "4.7.1.3" "gives a wrong P-TMSI signature in ATTACH REQUEST";
    OmitsSignatureInAttach "omits-signature-in-attach" "4.7.3.1.1" "leaves its P-TMSI signature out of ATTACH REQUEST";
    NoCombinedAttachComplete "no-combined-attach-complete" "4.7.3.2.3.1" "sends no ATTACH COMPLETE after a combined attach";
    WrongRes "wrong-res" "4.7.7.2" "answers an authentication challenge wrongly";
    // Routing area and location updating
    WrongRaiInUpdate "wrong-rai-in-update" "4.7.5.1.1" "gives a wrong old RAI in ROUTING AREA UPDATE REQUEST";
    WrongSignatureInUpdate "wrong-signature-in-update" "4.7.1.3" "gives a wrong P-TMSI signature in ROUTING AREA UPDATE REQUEST";
    OmitsSignatureInUpdate "omits-signature-in-update" "4.7.1.3" "leaves its P-TMSI signature out of ROUTING AREA UPDATE REQUEST";
    NoUpdateComplete "no-update-complete" "4.7.5.1.3" "sends no ROUTING AREA UPDATE COMPLETE";
    UpdateWithoutImsiAttach "update-without-imsi-attach" "4.7.5.2.1" "attaches again for non-GPRS service without saying \"with IMSI attach\"";
    TruncatedUpdate "truncated-update" "9.4.14" "cuts ROUTING AREA UPDATE REQUEST short";
    WrongFcsOnUpdate "wrong-fcs-on-update" "4.7.5.1.1" "sends ROUTING AREA UPDATE REQUEST in a frame with a wrong FCS";
    SkipsLocationUpdate "skips-location-update" "4.1.1.2.2" "makes no location update on entering a new location area in network mode II";
    // Periodic updating
    T3312Early "t3312-early" "4.7.2.2" "lets T3312 expire 11 % early";
    T3312Late "t3312-late" "4.7.2.2" "lets T3312 expire 11 % late";
    T3312Never "t3312-never" "4.7.2.2" "never starts T3312";
    IgnoresAssignedT3312 "ignores-assigned-t3312" "4.7.2.2" "keeps 54 minutes for T3312 whatever the network assigns";
    WrongPeriodicUpdateType "wrong-periodic-update-type" "4.7.5.1.1" "says \"RA updating\" in a periodic update";
    NoUpdateAfterLostCoverage "no-update-after-lost-coverage" "4.7.2.2" "makes no update after T3312 expired out of coverage";
    PeriodicAfterLostCoverage "periodic-after-lost-coverage" "4.7.2.2" "makes a periodic update in network mode I after T3312 expired out of coverage";
    NoImsiAttachAfterLostCoverage "no-imsi-attach-after-lost-coverage" "4.7.2.2" "makes a combined update without IMSI attach after T3312 expired out of coverage";
    NormalUpdateAfterLostCoverage "normal-update-after-lost-coverage" "4.7.2.2" "makes a normal update in network mode II after T3312 expired out of coverage";
    // READY and cell updates
    NullRestartsReady "null-restarts-ready" "4.7.2.1.1" "restarts READY when it sends an LLC NULL frame";
    CellUpdateInStandby "cell-update-in-standby" "4.7.2.1.1" "makes cell updates after READY has expired";
    NoCellUpdate "no-cell-update" "4.7.2.1.1" "makes no cell update in a new cell while READY runs";
    NeverUsesNull "never-uses-null" "4.7.3.1.3" "never uses the LLC NULL frame for a cell update";
    NoNullAfterUpdate "no-null-after-update" "4.7.5.1.3" "does not use the LLC NULL frame after ROUTING AREA UPDATE ACCEPT";
    NullInitialUpdateAfterAttach "null-initial-update-after-attach" "4.7.2.1.1" "uses the LLC NULL frame for the initial cell update after an attach";
    NullInitialUpdateAfterUpdate "null-initial-update-after-update" "4.7.2.1.1" "uses the LLC NULL frame for the initial cell update after a routing area update";
    NoInitialCellUpdate "no-initial-cell-update" "4.7.2.1.1" "makes no initial cell update for a new READY value";
    // Capabilities
    FalseDarp "false-darp" "10.5.5.12a" "declares DARP the other way than its PICS";
    FalseMultislotClass "false-multislot-class" "10.5.5.12a" "declares another GPRS multislot class than its PICS";
    FalseGea "false-gea" "10.5.5.12" "declares GEA/3 the other way than its PICS";
    FalsePowerClass "false-power-class" "10.5.5.12a" "declares another power class than its PICS";
    FalseBands "false-bands" "10.5.5.12a" "declares other bands than its PICS";
}

/// A name that no [`Fault`] has.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is no fault of the simulated handset: `gmmbench sim --list-faults` lists them")]
pub struct UnknownFault(String);

impl FromStr for Fault {
    type Err = UnknownFault;

    fn from_str(name: &str) -> Result<Self, UnknownFault> {
        Self::all().find(|fault| fault.name() == name).ok_or_else(|| UnknownFault(name.to_owned()))
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
