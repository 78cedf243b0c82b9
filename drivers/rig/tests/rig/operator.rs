use std::sync::{Arc, Mutex};

use async_trait::async_trait;
use gmmbench_api::BenchError;
use gmmbench_rig::{Attenuator, ByHand, HandsetRig, Line, NumatoRelays, Operator, Outputs, Role, Wiring};
use gmmbench_sim::instruments::NumatoBoard;

use crate::support::*;

/// Does all that is asked, but for removing things.
#[derive(Default)]
struct Person(Mutex<Vec<String>>);

#[async_trait]
impl Operator for Person {
    async fn ask(&self, prompt: &str) -> Result<(), BenchError> {
        self.0.lock().unwrap().push(prompt.to_owned());
        if prompt.starts_with("Remove") { std::future::pending().await } else { Ok(()) }
    }
}

#[tokio::test(start_paused = true)]
async fn a_person_is_asked_once_and_again_when_in_doubt() {
    let (person, mut trace) = (Arc::new(Person::default()), Trace::new());
    let hand = ByHand::new("SIM", person.clone(), trace.tracer.clone());
    let sim = hand.into_outputs("Insert it.", "Remove it.");
    sim.set(1, true).await.unwrap();
    sim.set(1, true).await.unwrap();
    assert_fails(sim.set(1, false).await, "no one confirmed \"Remove it.\" within 600s");
    sim.set(1, true).await.unwrap();
    assert_eq!(*person.0.lock().unwrap(), ["Insert it.", "Remove it.", "Insert it."]);
    assert_eq!(trace.take(), ["? Insert it.", "? Remove it.", "? Insert it."]);
    assert_eq!(sim.read(1).await, Ok(None));
}

#[tokio::test(start_paused = true)]
async fn a_line_that_no_one_confirmed_fails_the_check() {
    let tracer = Trace::new().tracer;
    let hand = ByHand::new("SIM", Arc::new(Person::default()), tracer.clone());
    let mut wiring = Wiring::default();
    wiring.sim_contacts = vec![Line::new(Arc::new(hand.into_outputs("Insert it.", "Remove it.")), 1)];
    let rig = HandsetRig::new(wiring, tracer).unwrap();
    assert!(rig.is_manual(Role::SimContacts));
    cancel_after(PATIENT, rig.remove_sim()).await;
    assert_fails(rig.check().await, "was set off but may not have moved");
    rig.insert_sim().await.unwrap();
    assert_eq!(rig.check().await, Ok(()));
}

#[tokio::test]
async fn a_person_is_told_a_step_that_the_attenuator_has() {
    let mut trace = Trace::new();
    let hand = ByHand::new("the attenuator", Arc::new(Person::default()), trace.tracer.clone());
    let attenuator = hand.into_attenuator(scale());
    assert_eq!(attenuator.set(2, 40.1).await, Ok(40.0));
    assert_fails(attenuator.set(2, 100.0).await, "outside its range");
    assert_eq!(trace.take(), ["? Set channel 2 of the attenuator to 40 dB."]);
}

#[tokio::test(start_paused = true)]
async fn the_supply_relay_does_not_wait_for_a_person_to_pull_the_usb_cable() {
    let (changes, tracer) = (Changes::default(), Trace::new().tracer);
    let board = Arc::new(NumatoBoard::new(2, changes.callback()));
    let cable = ByHand::new("USB", Arc::new(Person::default()), tracer.clone());
    let mut wiring = Wiring::default();
    wiring.supply = Some(Line::new(Arc::new(NumatoRelays::new(link(plug!(Medium::Line, board)), 2)), 1));
    wiring.usb = Some(Line::new(Arc::new(cable.into_outputs("Plug it in.", "Remove it.")), 1));
    let rig = HandsetRig::new(wiring, tracer).unwrap();
    rig.power_on().await.unwrap();
    cancel_after(PATIENT, rig.make_safe()).await;
    assert_eq!(changes.take(), [(1, true), (1, false)]);
}
