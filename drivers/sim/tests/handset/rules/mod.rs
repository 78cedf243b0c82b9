//! Each rule is a script that the lawful handset passes, and that every fault listed with it fails.

mod attach;
mod detach;
mod forbidden;
mod ready;
mod update;

use std::collections::BTreeSet;

use gmmbench_api::{Nmo, Rat};
use gmmbench_sim::{Fault, HandsetSpec};
use gmmbench_wire::{DetachRequestDl, DetachTypeDl, GmmCause};

use crate::lab::{Checked, Lab};

const HOME: &str = "001/01/1/1";

async fn lab_with(fault: Option<Fault>) -> Lab {
    let mut spec = HandsetSpec::default();
    spec.fault = fault;
    Lab::new(spec).await
}

/// Switches on in `class`, with one cell.
async fn start(lab: &mut Lab, class: &str, nmo: Nmo, rai: &str) {
    lab.template.nmo = nmo;
    lab.add_cell(rai).await;
    lab.switch_on().await;
    assert_eq!(lab.at(&format!("AT+CGCLASS=\"{class}\";+CMEE=1")).await, ["OK"]);
}

/// Leaves the handset attached as P1 with S1, and as T1 unless it is in class CG.
async fn start_attached(lab: &mut Lab, class: &str, nmo: Nmo, rai: &str) -> Checked {
    start(lab, class, nmo, rai).await;
    let tlli = if lab.template.rat == Rat::Gsm { " random" } else { "" };
    let plain = format!("attach Gprs IMSI{tlli}");
    match (class, nmo) {
        ("CG", _) => lab.expect(10, &[&plain, "complete"]).await,
        (_, Nmo::I) => lab.expect(10, &[&format!("attach Combined IMSI no-TMSI{tlli}"), "complete"]).await,
        _ => lab.expect(10, &["location Normal IMSI", "complete", &plain, "complete"]).await,
    }
}

fn detach(detach_type: DetachTypeDl, cause: Option<u8>) -> DetachRequestDl {
    DetachRequestDl { detach_type, cause: cause.map(GmmCause::from), ..Default::default() }
}

macro_rules! rules {
    ($($module:ident::$rule:ident [$($fault:ident),*])*) => {
        $(#[tokio::test(start_paused = true)]
        async fn $rule() {
            $module::$rule(&mut lab_with(None).await).await.unwrap();
            $(let checked = $module::$rule(&mut lab_with(Some(Fault::$fault)).await).await;
            assert!(checked.is_err(), "{} passes", Fault::$fault);)*
        })*

        const CAUGHT: &[Fault] = &[$($(Fault::$fault,)*)*];
    };
}

rules! {
    attach::mode_1_combines_attach_and_detach [PlainAttachInNmo1, OmitsTmsiStatus, ClaimsNoTmsi,
        NoCombinedAttachComplete, NoSwitchOffDetach, SwitchOffDetachWithoutFlag, GprsOnlySwitchOffDetach]
    attach::mode_2_keeps_the_domains_apart [CombinedAttachInNmo2]
    attach::the_sim_keeps_identities_when_power_is_cut [WrongRaiInAttach, WrongSignatureInAttach,
        OmitsSignatureInAttach]
    attach::an_unanswered_attach_is_repeated_then_rested []
    attach::a_new_routing_area_restarts_the_attach []
    attach::pages_are_answered_in_both_domains [IgnoresPsPage, IgnoresCsPage, AnswersCsPageWithImsi,
        AnswersPsPageWithNull]
    attach::challenges_and_identity_requests_are_answered [WrongRes]
    attach::capabilities_follow_the_pics [FalseDarp, FalseMultislotClass, FalseGea, FalsePowerClass,
        FalseBands]
    attach::umts_pages_get_a_service_request [WrongServiceType]
    attach::umts_insists_on_integrity_protection []
    detach::the_user_detaches_and_attaches [UserDetachWithFlag]
    detach::an_unanswered_detach_is_sent_five_times []
    detach::the_imsi_detaches_alone [CombinedForImsiDetach, AnswersCsPageAfterImsiDetach,
        IgnoresPsPageAfterImsiDetach, UpdateWithoutImsiAttach]
    detach::a_new_routing_area_interrupts_a_detach [ForgetsDetachAfterUpdate, NoUpdateDuringDetach]
    detach::a_new_routing_area_interrupts_a_detach_on_umts []
    detach::cause_8_crosses_a_detach [IgnoresDetachCollision, AnswersPsPageAfter8, AnswersCsPageAfter8]
    detach::cause_7_leaves_non_gprs_service []
    detach::the_network_asks_for_a_new_attach [NoAcceptForReattach, NoReattach, ReattachesWithImsi]
    forbidden::cause_13_forbids_the_location_area [RetriesAfter13, KeepsPtmsiAfter13,
        NeverAttachesAfter13, ForbidsRoutingAreaAfter13, ForbidsPlmnAfter13, UpdatesLocationAfter13,
        NoForbiddenList, NoForbiddenListSlowSearch]
    forbidden::cause_13_sends_the_handset_home [StaysAbroadAfter13]
    forbidden::ten_areas_are_remembered [FiveForbiddenAreas, OneForbiddenArea]
    forbidden::the_lists_end_with_power_and_sim [Keeps13ListOverPowerCycle, Keeps13ListOverSimRemoval,
        Keeps12ListOverPowerCycle]
    forbidden::cause_12_forbids_the_location_area [ForbidsRoutingAreaAfter12, UpdatesLocationAfter12,
        KeepsPtmsiAfter12, KeepsTmsiAfter12, AttachesAgainAfter12, NeverAttachesAfter12,
        AnswersPsPageAfter12, AnswersCsPageAfter12]
    forbidden::cause_11_lasts_until_a_manual_selection []
    forbidden::an_update_reject_with_cause_15_keeps_the_identities []
    update::a_new_area_is_updated [WrongRaiInUpdate, WrongSignatureInUpdate, OmitsSignatureInUpdate,
        NoUpdateComplete, TruncatedUpdate, WrongFcsOnUpdate, SkipsLocationUpdate]
    update::reselection_respects_hysteresis_and_minimum_level []
    update::a_release_without_resumption_is_followed_by_an_update []
    update::t3312_runs_from_the_end_of_ready [T3312Early, T3312Late, T3312Never, IgnoresAssignedT3312,
        WrongPeriodicUpdateType]
    update::t3312_runs_from_the_end_of_a_umts_connection []
    update::t3312_expires_out_of_coverage_in_mode_1 [NoUpdateAfterLostCoverage,
        PeriodicAfterLostCoverage, NoImsiAttachAfterLostCoverage]
    update::t3312_expires_out_of_coverage_in_mode_2 [NormalUpdateAfterLostCoverage]
    ready::cell_updates_end_with_ready [NullRestartsReady, CellUpdateInStandby, NoCellUpdate, NeverUsesNull]
    ready::a_new_ready_value_is_applied_by_a_frame [NullInitialUpdateAfterAttach,
        NullInitialUpdateAfterUpdate, NoInitialCellUpdate, NoNullAfterUpdate]
    ready::force_to_standby_stops_ready []
    ready::a_deactivated_ready_timer_never_ends []
}

#[test]
fn every_fault_is_caught_by_a_rule_and_found_by_its_name() {
    assert_eq!(BTreeSet::from_iter(CAUGHT.iter().copied()), Fault::all().collect());
    for fault in Fault::all() {
        assert_eq!(fault.name().parse(), Ok(fault));
    }
    assert!("lawful".parse::<Fault>().unwrap_err().to_string().contains("--list-faults"));
}

/// A bench needs these to bring any handset into a known state.
#[tokio::test(start_paused = true)]
async fn no_fault_breaks_location_update_attach_or_network_detach() {
    for fault in Fault::all() {
        for cause in [None, Some(7)] {
            let mut lab = lab_with(Some(fault)).await;
            start(&mut lab, "B", Nmo::II, HOME).await;
            lab.serve(10).await;
            lab.send(detach(DetachTypeDl::ReattachNotRequired, cause)).await;
            let heard = lab.listen(60).await;
            let verbs = Vec::from_iter(heard.iter().filter_map(|line| line.split(' ').next()));
            assert_eq!(verbs, ["location", "complete", "attach", "complete", "DETACH"], "{fault}");
        }
    }
}
