//! The READY timer and cell updates (TS 24.008 4.7.2.1.1).

use gmmbench_api::Nmo;
use gmmbench_wire::GprsTimer;

use super::{HOME, start_attached};
use crate::lab::{Checked, Lab, seconds};

pub async fn cell_updates_end_with_ready(lab: &mut Lab) -> Checked {
    lab.network.policy.cell_notification = true;
    start_attached(lab, "CG", Nmo::II, HOME).await?;
    lab.serve(20).await;
    lab.move_to(HOME).await;
    lab.expect(15, &["NULL"]).await?;
    lab.move_to(HOME).await;
    lab.expect(60, &[]).await
}

pub async fn a_new_ready_value_is_applied_by_a_frame(lab: &mut Lab) -> Checked {
    start_attached(lab, "CG", Nmo::II, HOME).await?;
    lab.network.policy.keeps_identities = true;
    lab.network.policy.cell_notification = true;
    lab.network.policy.ready = GprsTimer::from_duration(seconds(120));
    lab.at("AT+CGATT=0;+CGATT=1").await;
    lab.expect(2, &["detach Gprs", "attach Gprs P1 001/01/1/1 foreign", "UI"]).await?;
    lab.network.policy.ready = GprsTimer::from_duration(seconds(180));
    lab.move_to("001/01/1/2").await;
    lab.expect(170, &["update Ra 001/01/1/1 foreign", "UI"]).await?;
    lab.move_to("001/01/1/2").await;
    lab.expect(10, &["NULL"]).await
}

pub async fn force_to_standby_stops_ready(lab: &mut Lab) -> Checked {
    lab.network.policy.force_to_standby = true;
    start_attached(lab, "CG", Nmo::II, HOME).await?;
    lab.move_to(HOME).await;
    lab.expect(60, &[]).await
}

pub async fn a_deactivated_ready_timer_never_ends(lab: &mut Lab) -> Checked {
    lab.network.policy.ready = Some(GprsTimer::DEACTIVATED);
    lab.network.policy.t3312 = GprsTimer::from_duration(seconds(360));
    lab.network.policy.force_to_standby = true;
    start_attached(lab, "CG", Nmo::II, HOME).await?;
    lab.expect(9000, &[]).await?;
    lab.move_to(HOME).await;
    lab.expect(10, &["UI"]).await
}
