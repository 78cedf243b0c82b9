//! Detach by either side (TS 24.008 4.7.4).

use gmmbench_api::{Domain, Nmo, Rat};
use gmmbench_wire::DetachTypeDl::{ReattachNotRequired, ReattachRequired};

use super::{HOME, detach, start_attached};
use crate::lab::{Checked, Lab};

pub async fn the_user_detaches_and_attaches(lab: &mut Lab) -> Checked {
    start_attached(lab, "B", Nmo::I, HOME).await?;
    assert_eq!(lab.at("AT+CGATT=0").await, ["OK"]);
    lab.page(Domain::Ps, 1).await;
    lab.page(Domain::Cs, 1).await;
    lab.expect(60, &["detach Gprs", "paged T1"]).await?;
    assert_eq!(lab.at("AT+CGATT=1;+CGATT=2").await, ["OK"]);
    lab.page(Domain::Cs, 2).await;
    lab.expect(60, &["attach Combined P1 001/01/1/1 foreign", "complete", "detach Combined"]).await
}

pub async fn an_unanswered_detach_is_sent_five_times(lab: &mut Lab) -> Checked {
    start_attached(lab, "CG", Nmo::II, HOME).await?;
    lab.network.policy.silent = true;
    let asked = lab.clock.now();
    assert_eq!(lab.at("AT+CGATT=0;+CGATT?").await, ["+CGATT: 0", "OK"]);
    assert_eq!((lab.clock.now() - asked).as_secs(), 75);
    lab.expect(60, &["detach Gprs"; 5]).await
}

pub async fn the_imsi_detaches_alone(lab: &mut Lab) -> Checked {
    start_attached(lab, "B", Nmo::I, HOME).await?;
    lab.at("AT+CGCLASS=\"CG\"").await;
    lab.expect(5, &["detach Imsi"]).await?;
    lab.page(Domain::Ps, 1).await;
    lab.page(Domain::Cs, 1).await;
    lab.expect(30, &["UI"]).await?;
    lab.at("AT+CGCLASS=\"B\"").await;
    lab.expect(5, &["update CombinedWithImsiAttach 001/01/1/1 local", "complete"]).await?;
    lab.page(Domain::Cs, 1).await;
    lab.expect(5, &["paged T1", "suspend"]).await
}

async fn move_during_detach(lab: &mut Lab, update: &str) -> Checked {
    start_attached(lab, "A", Nmo::I, HOME).await?;
    lab.network.policy.silent = true;
    lab.write(b"AT+CGATT=2\r").await;
    lab.expect(2, &["detach Combined"]).await?;
    lab.network.policy.silent = false;
    lab.move_to("001/01/1/2").await;
    lab.expect(60, &[update, "complete", "detach Combined"]).await
}

pub async fn a_new_routing_area_interrupts_a_detach(lab: &mut Lab) -> Checked {
    move_during_detach(lab, "update Combined 001/01/1/1 S1 foreign").await
}

pub async fn a_new_routing_area_interrupts_a_detach_on_umts(lab: &mut Lab) -> Checked {
    lab.template.rat = Rat::Umts;
    move_during_detach(lab, "update Combined 001/01/1/1 S1").await
}

pub async fn cause_8_crosses_a_detach(lab: &mut Lab) -> Checked {
    start_attached(lab, "B", Nmo::I, HOME).await?;
    lab.network.policy.silent = true;
    lab.write(b"AT+CGATT=0\r").await;
    lab.expect(2, &["detach Gprs"]).await?;
    lab.send(detach(ReattachNotRequired, Some(8))).await;
    lab.page(Domain::Ps, 1).await;
    lab.page(Domain::Cs, 1).await;
    lab.expect(30, &["DETACH ACCEPT"]).await?;
    assert_eq!(lab.at("AT+CGATT=1").await, ["+CME ERROR: 30"]);
    lab.expect(30, &[]).await
}

pub async fn cause_7_leaves_non_gprs_service(lab: &mut Lab) -> Checked {
    start_attached(lab, "B", Nmo::I, HOME).await?;
    lab.send(detach(ReattachNotRequired, Some(7))).await;
    lab.expect(2, &["DETACH ACCEPT"]).await?;
    lab.at("AT+CGATT=1").await;
    lab.move_to("001/01/2/1").await;
    lab.expect(60, &["location Normal T1", "complete"]).await?;
    lab.press_key().await;
    lab.switch_on().await;
    lab.expect(10, &["attach Combined IMSI random", "complete"]).await
}

pub async fn the_network_asks_for_a_new_attach(lab: &mut Lab) -> Checked {
    start_attached(lab, "B", Nmo::I, HOME).await?;
    // With this type the cause means nothing.
    lab.send(detach(ReattachRequired, Some(7))).await;
    lab.expect(5, &["DETACH ACCEPT", "attach Combined P1 001/01/1/1 S1 foreign", "complete"]).await
}
