//! Forbidden areas and networks (TS 24.008 4.4.1, 4.7.3.1.4, 4.7.4.2.2, 4.7.5.1.4).

use gmmbench_api::{Domain, Nmo};
use gmmbench_wire::DetachTypeDl::ReattachNotRequired;

use super::{HOME, detach, start, start_attached};
use crate::lab::{Checked, Lab};

const ABROAD: &str = "002/01/1/1";
const FRESH_ATTACH: &str = "attach Gprs IMSI random";

async fn start_rejected(lab: &mut Lab, cause: u8) -> Checked {
    lab.network.policy.reject_with = Some(cause);
    start(lab, "CG", Nmo::II, ABROAD).await;
    lab.expect(60, &[FRESH_ATTACH]).await
}

pub async fn cause_13_forbids_the_location_area(lab: &mut Lab) -> Checked {
    start_attached(lab, "B", Nmo::I, ABROAD).await?;
    lab.at("AT+CGATT=0").await;
    lab.network.policy.reject_with = Some(13);
    assert_eq!(lab.at("AT+CGATT=1").await, ["+CME ERROR: 113"]);
    lab.network.policy.reject_with = None;
    lab.expect(60, &["detach Gprs", "attach Combined P1 002/01/1/1 foreign"]).await?;
    lab.move_to("002/01/1/2").await;
    lab.expect(60, &[]).await?;
    assert_eq!(lab.at("AT+CREG=2;+CREG?").await, ["+CREG: 2,3,\"0001\",\"0002\"", "OK"]);
    lab.move_to("002/01/2/1").await;
    lab.expect(10, &["attach Combined IMSI no-TMSI random", "complete"]).await
}

pub async fn cause_13_sends_the_handset_home(lab: &mut Lab) -> Checked {
    start_rejected(lab, 13).await?;
    lab.network.policy.reject_with = None;
    lab.add_cell(HOME).await;
    lab.set_level(-90.0);
    lab.expect(10, &[FRESH_ATTACH, "complete"]).await
}

pub async fn ten_areas_are_remembered(lab: &mut Lab) -> Checked {
    start_rejected(lab, 13).await?;
    for lac in 2..=10 {
        lab.move_to(&format!("002/01/{lac}/1")).await;
        lab.expect(20, &[FRESH_ATTACH]).await?;
    }
    for lac in 1..=10 {
        lab.move_to(&format!("002/01/{lac}/1")).await;
        lab.expect(20, &[]).await?;
    }
    // An eleventh takes the place of the oldest.
    for rai in ["002/01/11/1", ABROAD] {
        lab.move_to(rai).await;
        lab.expect(20, &[FRESH_ATTACH]).await?;
    }
    Ok(())
}

pub async fn the_lists_end_with_power_and_sim(lab: &mut Lab) -> Checked {
    start_rejected(lab, 13).await?;
    lab.handset.set_sim(false);
    lab.serve(5).await;
    lab.handset.set_sim(true);
    lab.expect(30, &[FRESH_ATTACH]).await?;
    lab.network.policy.reject_with = Some(12);
    for _ in 0..2 {
        lab.press_key().await;
        lab.switch_on().await;
        lab.expect(30, &[FRESH_ATTACH]).await?;
    }
    Ok(())
}

pub async fn cause_12_forbids_the_location_area(lab: &mut Lab) -> Checked {
    start_attached(lab, "B", Nmo::I, ABROAD).await?;
    lab.send(detach(ReattachNotRequired, Some(12))).await;
    lab.page(Domain::Ps, 1).await;
    lab.page(Domain::Cs, 1).await;
    lab.expect(30, &["DETACH ACCEPT"]).await?;
    lab.move_to("002/01/1/2").await;
    lab.at("AT+CGATT=1").await;
    lab.expect(30, &[]).await?;
    lab.move_to("002/01/2/1").await;
    lab.expect(10, &["attach Combined IMSI no-TMSI random", "complete"]).await
}

pub async fn cause_11_lasts_until_a_manual_selection(lab: &mut Lab) -> Checked {
    const READ_FPLMN: &str = "AT+CRSM=176,28539,0,0,6";
    start_rejected(lab, 11).await?;
    lab.network.policy.reject_with = None;
    lab.handset.set_supply(false);
    lab.switch_on().await;
    lab.expect(60, &[]).await?;
    assert_eq!(lab.at(READ_FPLMN).await, ["+CRSM: 144,0,\"00F210FFFFFF\"", "OK"]);
    assert_eq!(lab.at("AT+COPS=1,2,\"00201\";+COPS?").await, ["+COPS: 1,2,\"00201\"", "OK"]);
    assert_eq!(lab.at(READ_FPLMN).await, ["+CRSM: 144,0,\"FFFFFFFFFFFF\"", "OK"]);
    lab.expect(1, &[FRESH_ATTACH, "complete"]).await
}

pub async fn an_update_reject_with_cause_15_keeps_the_identities(lab: &mut Lab) -> Checked {
    start_attached(lab, "B", Nmo::I, HOME).await?;
    lab.network.policy.reject_with = Some(15);
    lab.move_to("001/01/2/1").await;
    lab.expect(60, &["update Combined 001/01/1/1 S1 foreign"]).await?;
    lab.network.policy.reject_with = None;
    lab.move_to("001/01/3/1").await;
    lab.expect(60, &["update Combined 001/01/1/1 S1 foreign", "complete"]).await
}
