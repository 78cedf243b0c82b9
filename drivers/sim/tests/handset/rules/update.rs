//! Routing area and location updating (TS 24.008 4.4, 4.7.2.2, 4.7.5).

use gmmbench_api::{Domain, Nmo, Rat};
use gmmbench_wire::GprsTimer;

use super::{HOME, start_attached};
use crate::lab::{Checked, Lab, seconds};

pub async fn a_new_area_is_updated(lab: &mut Lab) -> Checked {
    start_attached(lab, "B", Nmo::II, HOME).await?;
    lab.move_to("001/01/1/2").await;
    lab.expect(10, &["update Ra 001/01/1/1 S1 foreign", "complete"]).await?;
    lab.network.policy.keeps_identities = true;
    lab.move_to("001/01/2/1").await;
    let due = ["location Normal T1", "suspend", "complete", "update Ra 001/01/1/2 S2 foreign"];
    lab.expect(10, &due).await?;
    // The last accept brought no signature, and the one before is spent.
    lab.template.nmo = Nmo::I;
    lab.move_to("001/01/2/2").await;
    lab.expect(10, &["update CombinedWithImsiAttach 001/01/2/1 foreign"]).await
}

pub async fn reselection_respects_hysteresis_and_minimum_level(lab: &mut Lab) -> Checked {
    start_attached(lab, "CG", Nmo::II, HOME).await?;
    lab.add_cell("001/01/1/2").await;
    lab.set_level(-57.0);
    lab.expect(60, &[]).await?;
    lab.set_level(-55.0);
    lab.expect(7, &[]).await?;
    lab.expect(2, &["update Ra 001/01/1/1 S1 foreign", "complete"]).await?;
    lab.air.set_attenuation(1, 72.0);
    lab.set_level(-101.0);
    lab.expect(10, &[]).await?;
    assert_eq!(lab.at("AT+CGREG=2;+CGREG?").await, ["+CGREG: 2,2", "OK"]);
    Ok(())
}

pub async fn a_release_without_resumption_is_followed_by_an_update(lab: &mut Lab) -> Checked {
    start_attached(lab, "B", Nmo::II, HOME).await?;
    lab.network.policy.silent = true;
    lab.page(Domain::Cs, 1).await;
    lab.expect(2, &["paged T1", "suspend"]).await?;
    lab.page(Domain::Ps, 1).await;
    lab.expect(8, &[]).await?;
    // T3240 ends the connection.
    lab.expect(2, &["update Ra 001/01/1/1 S1 local"]).await
}

async fn start_with_t3312(lab: &mut Lab, class: &str, nmo: Nmo) -> Checked {
    lab.network.policy.t3312 = GprsTimer::from_duration(seconds(360));
    start_attached(lab, class, nmo, HOME).await
}

pub async fn t3312_runs_from_the_end_of_ready(lab: &mut Lab) -> Checked {
    start_with_t3312(lab, "B", Nmo::I).await?;
    lab.expect(44 + 360 - 6, &[]).await?;
    lab.expect(4, &["update Periodic 001/01/1/1 S1 local", "complete"]).await
}

pub async fn t3312_runs_from_the_end_of_a_umts_connection(lab: &mut Lab) -> Checked {
    lab.template.rat = Rat::Umts;
    start_with_t3312(lab, "CG", Nmo::II).await?;
    lab.expect(360 - 6, &[]).await?;
    lab.expect(5, &["update Periodic 001/01/1/1 S1", "complete"]).await
}

async fn lose_coverage_for_t3312(lab: &mut Lab, nmo: Nmo, update: &str) -> Checked {
    start_with_t3312(lab, "B", nmo).await?;
    lab.set_level(-120.0);
    lab.expect(600, &[]).await?;
    lab.set_level(-60.0);
    lab.expect(10, &[update, "complete"]).await
}

pub async fn t3312_expires_out_of_coverage_in_mode_1(lab: &mut Lab) -> Checked {
    lose_coverage_for_t3312(lab, Nmo::I, "update CombinedWithImsiAttach 001/01/1/1 S1 local").await
}

pub async fn t3312_expires_out_of_coverage_in_mode_2(lab: &mut Lab) -> Checked {
    lose_coverage_for_t3312(lab, Nmo::II, "update Periodic 001/01/1/1 S1 local").await
}
