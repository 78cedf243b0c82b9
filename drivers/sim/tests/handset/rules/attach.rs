//! Attach, paging and the common procedures (TS 24.008 4.7.3, 4.7.7 to 4.7.9, 4.7.13).

use gmmbench_api::{Domain, Nmo, Rat};
use gmmbench_sim::pics_of;
use gmmbench_wire::{GmmIdentityRequest, IdentityType};

use super::{HOME, start, start_attached};
use crate::lab::{Checked, Lab};
use crate::variants::compare_capabilities;

pub async fn mode_1_combines_attach_and_detach(lab: &mut Lab) -> Checked {
    start_attached(lab, "B", Nmo::I, HOME).await?;
    lab.press_key().await;
    lab.expect(10, &["detach Combined off"]).await?;
    lab.switch_on().await;
    lab.expect(10, &["attach Combined P1 001/01/1/1 foreign", "complete"]).await
}

pub async fn mode_2_keeps_the_domains_apart(lab: &mut Lab) -> Checked {
    lab.template.att = true;
    start_attached(lab, "B", Nmo::II, HOME).await?;
    assert_eq!(lab.at("AT+CPOF").await, ["OK"]);
    lab.expect(10, &["detach Gprs off", "IMSI DETACH INDICATION"]).await?;
    lab.switch_on().await;
    let due = ["location ImsiAttach T1", "complete", "attach Gprs P1 001/01/1/1 foreign", "complete"];
    lab.expect(10, &due).await
}

pub async fn the_sim_keeps_identities_when_power_is_cut(lab: &mut Lab) -> Checked {
    start_attached(lab, "B", Nmo::III, HOME).await?;
    lab.handset.set_supply(false);
    lab.expect(10, &[]).await?;
    lab.switch_on().await;
    lab.expect(10, &["attach Gprs P1 001/01/1/1 S1 foreign", "complete"]).await
}

pub async fn an_unanswered_attach_is_repeated_then_rested(lab: &mut Lab) -> Checked {
    const REQUEST: &str = "attach Gprs IMSI random";
    lab.network.policy.silent = true;
    start(lab, "CG", Nmo::II, HOME).await;
    lab.expect(4, &[]).await?;
    // Five sendings take 75 s, and T3311 another 15 s.
    for _ in 0..5 {
        lab.expect(62, &[REQUEST; 5]).await?;
        lab.expect(28, &[]).await?;
    }
    lab.expect(12 * 60 - 15, &[]).await?;
    lab.expect(2, &[REQUEST]).await
}

pub async fn a_new_routing_area_restarts_the_attach(lab: &mut Lab) -> Checked {
    lab.network.policy.silent = true;
    start(lab, "CG", Nmo::II, HOME).await;
    lab.expect(6, &["attach Gprs IMSI random"]).await?;
    lab.network.policy.silent = false;
    lab.move_to("001/01/1/2").await;
    lab.expect(9, &["attach Gprs IMSI random", "complete"]).await
}

pub async fn pages_are_answered_in_both_domains(lab: &mut Lab) -> Checked {
    start_attached(lab, "B", Nmo::I, HOME).await?;
    lab.page(Domain::Ps, 2).await;
    lab.page(Domain::Cs, 2).await;
    lab.expect(5, &[]).await?;
    lab.page(Domain::Ps, 1).await;
    lab.expect(5, &["UI"]).await?;
    lab.page(Domain::Cs, 1).await;
    lab.expect(30, &["paged T1", "suspend"]).await
}

pub async fn challenges_and_identity_requests_are_answered(lab: &mut Lab) -> Checked {
    lab.network.policy.authenticates = true;
    start_attached(lab, "B", Nmo::II, HOME).await?;
    for identity_type in [IdentityType::Imsi, IdentityType::Imei, IdentityType::Imeisv] {
        lab.send(GmmIdentityRequest { identity_type, ..Default::default() }).await;
    }
    lab.expect(2, &["IMSI 001010123456063", "IMEI 001010000000000", "IMEISV 0010100000000001"]).await
}

pub async fn capabilities_follow_the_pics(lab: &mut Lab) -> Checked {
    start_attached(lab, "CG", Nmo::II, HOME).await?;
    compare_capabilities(lab.network.last_attach.as_ref().unwrap(), &pics_of(None))
}

pub async fn umts_pages_get_a_service_request(lab: &mut Lab) -> Checked {
    lab.template.rat = Rat::Umts;
    start_attached(lab, "A", Nmo::II, HOME).await?;
    lab.page(Domain::Ps, 1).await;
    lab.expect(5, &["service PagingResponse"]).await?;
    lab.page(Domain::Cs, 1).await;
    lab.expect(5, &["paged T1"]).await?;
    lab.press_key().await;
    lab.expect(10, &["detach Gprs off"]).await
}

pub async fn umts_insists_on_integrity_protection(lab: &mut Lab) -> Checked {
    lab.template.rat = Rat::Umts;
    lab.network.policy.skips_integrity = true;
    start(lab, "CG", Nmo::II, HOME).await;
    lab.expect(10, &["attach Gprs IMSI"]).await?;
    lab.network.policy.skips_integrity = false;
    lab.expect(15, &["attach Gprs IMSI", "complete"]).await
}
