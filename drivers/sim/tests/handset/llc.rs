//! Which UI frames the handset takes for duplicates (TS 44.064 8.4.2).

use gmmbench_api::Nmo;
use gmmbench_sim::HandsetSpec;
use gmmbench_wire::llc::{Body, Frame, SAPI_GMM, XidParameter};
use gmmbench_wire::{Direction, GmmIdentityRequest, IdentityType};

use crate::lab::Lab;

/// The handset has had ATTACH ACCEPT as frame 0, and no other.
async fn attached() -> Lab {
    let mut lab = Lab::new(HandsetSpec::default()).await;
    lab.template.nmo = Nmo::I;
    lab.add_cell("001/01/1/1").await;
    lab.switch_on().await;
    lab.expect(10, &["attach Combined IMSI no-TMSI random", "complete"]).await.unwrap();
    lab
}

/// Sends an identity request with each N(U), and gives those that are answered.
async fn answered(lab: &mut Lab, numbers: &[u16]) -> Vec<u16> {
    let mut answered = Vec::new();
    for &nu in numbers {
        lab.network.next_nu = nu;
        lab.send(GmmIdentityRequest { identity_type: IdentityType::Imsi, ..Default::default() }).await;
        answered.extend(lab.listen(1).await.iter().map(|_| nu));
    }
    answered
}

#[tokio::test(start_paused = true)]
async fn a_repeated_frame_is_discarded_and_a_late_one_is_not() {
    assert_eq!(answered(&mut attached().await, &[0, 1, 1, 4, 2, 2, 4, 1, 3]).await, [1, 4, 2, 3]);
}

#[tokio::test(start_paused = true)]
async fn only_the_last_32_numbers_are_remembered() {
    let mut lab = attached().await;
    assert_eq!(answered(&mut lab, &[31, 0]).await, [31]);
    // Frame 0 is then out of the range, so it sets V(UR) back, and frame 32 is new again.
    assert_eq!(answered(&mut lab, &[32, 0, 32]).await, [32, 0, 32]);
}

#[tokio::test(start_paused = true)]
async fn the_range_wraps_at_512() {
    let numbers = [300, 510, 511, 0, 1, 510, 511, 0, 509];
    assert_eq!(answered(&mut attached().await, &numbers).await, [300, 510, 511, 0, 1, 509]);
}

#[tokio::test(start_paused = true)]
async fn a_frame_on_another_sapi_takes_no_number() {
    let mut lab = attached().await;
    lab.execute(lab.network.command_for_frame(&Frame::ui(Direction::Downlink, 3, 1, vec![0]))).await;
    assert_eq!(answered(&mut lab, &[1]).await, [1]);
}

#[tokio::test(start_paused = true)]
async fn a_change_of_tlli_keeps_the_numbers_and_an_attach_does_not() {
    let mut lab = attached().await;
    lab.move_to("001/01/1/2").await;
    lab.expect(20, &["update Combined 001/01/1/1 S1 foreign", "complete"]).await.unwrap();
    assert_eq!(answered(&mut lab, &[0, 1, 2]).await, [2]);
    lab.at("AT+CGATT=0;+CGATT=1").await;
    lab.listen(2).await;
    assert_eq!(answered(&mut lab, &[0, 1, 2]).await, [0, 1, 2]);
}

#[tokio::test(start_paused = true)]
async fn only_an_xid_with_reset_starts_the_numbers_afresh() {
    let mut lab = attached().await;
    let reset = XidParameter { kind: 12, value: Vec::new() };
    for (parameters, taken) in [(vec![], &[][..]), (vec![reset], &[0])] {
        let body = Body::Xid { poll_final: true, parameters };
        let xid = Frame { direction: Direction::Downlink, sapi: SAPI_GMM, command: true, body };
        lab.execute(lab.network.command_for_frame(&xid)).await;
        lab.expect(1, &["XID"]).await.unwrap();
        assert_eq!(answered(&mut lab, &[0]).await, taken);
    }
}
