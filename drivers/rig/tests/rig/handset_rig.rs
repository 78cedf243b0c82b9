use std::sync::{Arc, Mutex};
use std::time::Duration;

use gmmbench_api::Clock;
use gmmbench_rig::{Framing, HandsetRig, Line, ModbusRelays, Outputs, Role, ScpiDialect, ScpiSupply, Source, Wiring};
use gmmbench_sim::instruments::{BenchSupply, InstrumentFault, ModbusBoard, ModbusFraming, SupplyModel};

use crate::support::*;

const SECOND: Duration = Duration::from_secs(1);

/// A relay board whose moves are noted with their time in milliseconds.
struct Board {
    device: Arc<ModbusBoard>,
    relays: Arc<dyn Outputs>,
    moves: Changes<(bool, u128)>,
}

impl Board {
    async fn new() -> Self {
        let (moves, clock) = (Changes::default(), Clock::start(1));
        let note = moves.callback();
        let on_change = move |channel, on| note(channel, (on, clock.now().as_millis()));
        let device = Arc::new(ModbusBoard::new(ModbusFraming::Tcp, 16, on_change));
        let relays = Arc::new(ModbusRelays::new(link(plug!(Medium::Line, device)), Framing::Tcp, 16));
        Self { device, relays, moves }
    }

    fn line(&self, channel: u16) -> Line {
        Line::new(self.relays.clone(), channel)
    }

    /// Supply 1, USB 2, key 3, contacts 4 to 7, and detect 8, which is inverted.
    fn wiring(&self) -> Wiring {
        let mut wiring = Wiring::default();
        (wiring.supply, wiring.usb) = (Some(self.line(1)), Some(self.line(2)));
        wiring.key = Some(self.line(3));
        wiring.sim_contacts = (4..=7).map(|channel| self.line(channel)).collect();
        wiring.sim_detect = Some(self.line(8).inverted());
        wiring
    }

    /// The moves since the last call, as `+1@0 -2@500`, timed from the first.
    fn moves(&self) -> String {
        let moves = self.moves.take();
        let show = |&(channel, (on, at)): &(u16, (bool, u128))| {
            format!("{}{channel}@{}", if on { '+' } else { '-' }, at - moves[0].1.1)
        };
        moves.iter().map(show).collect::<Vec<_>>().join(" ")
    }
}

fn rig(wiring: Wiring) -> HandsetRig {
    HandsetRig::new(wiring, Trace::new().tracer).unwrap()
}

#[tokio::test(start_paused = true)]
async fn usb_power_comes_last_and_goes_first() {
    let (board, mut trace) = (Board::new().await, Trace::new());
    let rig = HandsetRig::new(board.wiring(), trace.tracer.clone()).unwrap();
    rig.power_on().await.unwrap();
    rig.power_off().await.unwrap();
    rig.power_on().await.unwrap();
    assert_eq!(board.moves(), "+1@0 +2@500 -2@500 -1@500 +1@1500 +2@2000");
    assert_eq!(trace.take()[..4], ["supply on", "usb on", "usb off", "supply off"]);
}

#[tokio::test(start_paused = true)]
async fn the_sim_moves_as_in_a_card_holder() {
    let (board, mut trace) = (Board::new().await, Trace::new());
    let rig = HandsetRig::new(board.wiring(), trace.tracer.clone()).unwrap();
    board.device.force(8, true);
    board.moves();
    rig.insert_sim().await.unwrap();
    assert_eq!(board.moves(), "+4@0 +5@20 +6@40 +7@60 -8@180");
    rig.remove_sim().await.unwrap();
    assert_eq!(board.moves(), "+8@0 -7@100 -6@120 -5@140 -4@160");
    assert_eq!(trace.take(), ["sim on", "sim detect on", "sim detect off", "sim off"]);
}

#[tokio::test(start_paused = true)]
async fn the_sim_keeps_its_supply_if_a_signal_contact_will_not_open() {
    let (board, other) = (Board::new().await, Board::new().await);
    let mut wiring = Wiring::default();
    wiring.sim_contacts = vec![board.line(1), other.line(1)];
    let rig = rig(wiring);
    rig.insert_sim().await.unwrap();
    other.device.set_fault(Some(InstrumentFault::Stuck));
    assert_fails(rig.remove_sim().await, "reads on");
    assert_eq!(board.moves(), "+1@0");
}

#[tokio::test(start_paused = true)]
async fn the_key_is_held_in_bench_time() {
    let board = Board::new().await;
    let (tracer, _) = gmmbench_api::Tracer::new(Clock::start(10));
    HandsetRig::new(board.wiring(), tracer).unwrap().press_key(SECOND * 2).await.unwrap();
    // A scaled clock rounds up to the next tick.
    assert_eq!(board.moves(), "+3@0 -3@201");
}

#[tokio::test(start_paused = true)]
async fn the_key_is_released_when_the_caller_is_cancelled() {
    let board = Board::new().await;
    let rig = rig(board.wiring());
    cancel_after(SECOND, rig.press_key(SECOND * 5)).await;
    assert_eq!(rig.check().await, Ok(()));
    assert_eq!(board.moves(), "+3@0 -3@1000");
}

#[tokio::test(start_paused = true)]
async fn the_key_is_released_even_by_a_board_that_cannot_answer() {
    let board = Board::new().await;
    board.device.set_fault(Some(InstrumentFault::Garbled));
    assert_fails(rig(board.wiring()).press_key(SECOND).await, "no valid reply");
    assert_eq!(board.moves(), "+3@0 -3@10000");
}

#[tokio::test(start_paused = true)]
async fn a_check_finds_any_line_that_moved() {
    let board = Board::new().await;
    let rig = rig(board.wiring());
    rig.make_safe().await.unwrap();
    rig.power_on().await.unwrap();
    for (channel, on, cause) in [
        (1, false, "the supply line (channel 1) was set on but is off"),
        (3, true, "the key line (channel 3) was set off but is on"),
        (6, false, "the sim line (channel 6) was set on but is off"),
        (8, true, "the sim detect line (channel 8) was set on but is off"),
    ] {
        assert_eq!(rig.check().await, Ok(()));
        board.device.force(channel, on);
        assert_fails(rig.check().await, cause);
        board.device.force(channel, !on);
    }
}

#[tokio::test(start_paused = true)]
async fn the_safe_state_goes_on_past_a_dead_board() {
    let (board, dead, mut trace) = (Board::new().await, Board::new().await, Trace::new());
    let mut wiring = board.wiring();
    wiring.usb = Some(dead.line(1));
    let rig = HandsetRig::new(wiring, trace.tracer.clone()).unwrap();
    [1, 3, 8].into_iter().for_each(|channel| board.device.force(channel, true));
    board.moves();
    dead.device.set_fault(Some(InstrumentFault::Silent));
    assert_fails(rig.make_safe().await, "no reply");
    assert_eq!(board.moves(), "-1@0 -3@1000 +4@1000 +5@1020 +6@1040 +7@1060 -8@1080");
    assert_eq!(trace.take(), ["supply off", "key off", "sim on", "sim detect on"]);
}

#[tokio::test(start_paused = true)]
async fn a_slot_is_chosen_break_before_make_and_never_live() {
    let board = Board::new().await;
    let mut wiring = board.wiring();
    let (low, high) = (board.line(9), board.line(10));
    wiring.sim_slots = vec![vec![], vec![low.clone()], vec![high.clone()], vec![low, high]];
    let rig = rig(wiring);
    rig.make_safe().await.unwrap();
    board.moves();
    for slot in [3, 2, 4, 1] {
        rig.choose_slot(slot).await.unwrap();
    }
    assert_eq!(board.moves(), "+10@0 -10@20 +9@40 +10@60 -9@80 -10@100");
    assert_fails(rig.choose_slot(0).await, "no SIM slot 0");
    assert_fails(rig.choose_slot(5).await, "no SIM slot 5");

    board.device.force(2, true);
    assert_fails(rig.choose_slot(2).await, "may have power");
    rig.remove_sim().await.unwrap();
    assert_eq!(rig.choose_slot(2).await, Ok(()));
}

#[tokio::test(start_paused = true)]
async fn a_source_is_regulated_before_it_is_on_and_its_current_is_evidence() {
    let (draw, mut trace) = (Arc::new(Mutex::new(0.02)), Trace::new());
    let load = draw.clone();
    let device = BenchSupply::new(SupplyModel::RigolDp832, |_, _| {}, move |_| *load.lock().unwrap());
    let device = Arc::new(device);
    let supply = ScpiSupply::new(trace.link(plug!(Medium::Line, device)), ScpiDialect::Rigol);
    let mut wiring = Wiring::default();
    wiring.source = Some(Source::new(Arc::new(supply), 2, 3.8, 2.5).with_off_below(0.001));
    let rig = rig(wiring);

    rig.power_on().await.unwrap();
    let settings = ["> SOUR:VOLT 3.8", "> SOUR:CURR 2.5", "> OUTP CH2,ON"];
    let mut sent = trace.take();
    sent.retain(|line| settings.contains(&line.as_str()));
    assert_eq!(sent, settings);
    assert_eq!(rig.current_shows_off().await, Ok(Some(false)));
    *draw.lock().unwrap() = 0.000_05;
    assert_eq!(rig.current_shows_off().await, Ok(Some(true)));
    device.force(2, false);
    assert_fails(rig.check().await, "the supply line (channel 2) was set on but is off");
}

#[tokio::test(start_paused = true)]
async fn a_rig_with_no_lines_says_so() {
    let rig = rig(Wiring::default());
    assert!(!rig.has(Role::Supply) && !rig.has(Role::SimSlot));
    assert_fails(rig.press_key(SECOND).await, "no line is wired to the power key");
    assert_fails(rig.remove_sim().await, "no line is wired to the SIM");
    assert_eq!((rig.current_shows_off().await, rig.make_safe().await), (Ok(None), Ok(())));
}

#[tokio::test]
async fn wiring_that_contradicts_itself_is_refused() {
    let board = Board::new().await;
    let with_slots = |slots| {
        let mut wiring = board.wiring();
        wiring.sim_slots = slots;
        HandsetRig::new(wiring, Trace::new().tracer)
    };
    let line = |channel| vec![board.line(channel)];
    assert_fails(with_slots(vec![line(3)]), "channel 3 is wired twice, as key and as sim slot");
    assert_fails(with_slots(vec![line(9), line(10), line(9)]), "slots 1 and 3 have the same lines");
}
