use std::sync::Arc;
use std::time::Duration;

use gmmbench_rig::{CoilWrite, Framing, Instrument, LcusRelays, Link, ModbusRelays, NumatoRelays, Outputs};
use gmmbench_sim::instruments::{InstrumentFault, LcusBoard, ModbusBoard, ModbusFraming, NumatoBoard};

use crate::support::*;

/// A board of eight relays with its driver.
struct Board {
    link: Link,
    driver: fn(Link) -> Box<dyn Outputs>,
    set_fault: Box<dyn Fn(InstrumentFault)>,
    mend: Box<dyn Fn()>,
    changes: Changes<bool>,
}

macro_rules! board {
    ($medium:expr, $stand_in:expr, $driver:expr) => {{
        let changes = Changes::default();
        let stand_in = Arc::new($stand_in(8, changes.callback()));
        let (link, same) = (link(plug!($medium, stand_in)), stand_in.clone());
        let set_fault = Box::new(move |fault| stand_in.set_fault(Some(fault)));
        let mend = Box::new(move || same.set_fault(None));
        Board { link, driver: |link| Box::new($driver(link)), set_fault, mend, changes }
    }};
}

/// Every kind of board, with `serial` and `network` for its cable.
async fn boards(serial: Medium, network: Medium) -> [Board; 5] {
    let rtu = |channels, changed| ModbusBoard::new(ModbusFraming::Rtu, channels, changed);
    let tcp = |channels, changed| ModbusBoard::new(ModbusFraming::Tcp, channels, changed);
    [
        board!(serial, rtu, |link| ModbusRelays::new(link, Framing::Rtu, 8)),
        board!(network, rtu, |link| ModbusRelays::new(link, Framing::Rtu, 8)),
        board!(network, tcp, |link| ModbusRelays::new(link, Framing::Tcp, 8)),
        board!(serial, NumatoBoard::new, |link| NumatoRelays::new(link, 8)),
        board!(serial, LcusBoard::new, |link| LcusRelays::new(link, 8).with_read_back()),
    ]
}

impl Board {
    fn relays(&self) -> Box<dyn Outputs> {
        (self.driver)(self.link.clone())
    }
}

#[tokio::test]
async fn every_board_switches_and_reads_back() {
    for board in boards(Medium::Pty, Medium::Loopback).await {
        let relays = board.relays();
        assert!(relays.identity().await.unwrap().contains("with 8"));
        for (channel, on) in [(1, true), (8, true), (1, false)] {
            relays.set(channel, on).await.unwrap();
        }
        assert_eq!(board.changes.take(), [(1, true), (8, true), (1, false)]);
        assert_eq!((relays.read(7).await, relays.read(8).await), (Ok(Some(false)), Ok(Some(true))));
        assert_fails(relays.set(0, true).await, "no channel 0");
        assert_fails(relays.read(9).await, "no channel 9");
    }
}

#[tokio::test]
async fn a_stuck_or_silent_board_is_an_error() {
    for board in boards(Medium::Pty, Medium::Loopback).await {
        (board.set_fault)(InstrumentFault::Stuck);
        assert_fails(board.relays().set(2, true).await, "2 reads off after it was switched on");
        (board.set_fault)(InstrumentFault::Silent);
        let relays = (board.driver)(board.link.clone().with_reply_limit(IMPATIENT));
        assert_fails(relays.set(2, true).await, "no reply");
        assert_eq!(board.changes.take(), []);
    }
}

#[tokio::test(start_paused = true)]
async fn every_fault_is_an_error_and_the_driver_recovers_from_it() {
    use InstrumentFault::*;
    for fault in [Silent, Stuck, Refusing, Garbled, Late(PATIENT * 3 / 2)] {
        for board in boards(Medium::Line, Medium::Line).await {
            let relays = board.relays();
            (board.set_fault)(fault);
            assert_fails(relays.set(3, true).await, "");
            (board.mend)();
            relays.set(4, true).await.unwrap();
            assert_eq!(board.changes.take().last(), Some(&(4, true)), "{fault:?}");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_late_reply_is_not_taken_for_the_next() {
    for cancelled in [false, true] {
        for board in boards(Medium::Line, Medium::Line).await {
            let relays = board.relays();
            relays.set(1, true).await.unwrap();
            (board.set_fault)(InstrumentFault::Late(PATIENT * 3 / 2));
            if cancelled {
                cancel_after(PATIENT * 9 / 10, relays.read(1)).await;
            } else {
                assert_fails(relays.read(1).await, "no reply");
            }
            (board.mend)();
            // The reply on its way says "on".
            relays.set(1, false).await.unwrap();
            assert_eq!(relays.read(1).await, Ok(Some(false)));
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_late_coil_reading_does_not_hide_a_relay_that_dropped() {
    let board = Arc::new(ModbusBoard::new(ModbusFraming::Rtu, 8, |_, _| {}));
    let relays = ModbusRelays::new(link(plug!(Medium::Line, board)), Framing::Rtu, 8);
    relays.set(1, true).await.unwrap();
    board.set_fault(Some(InstrumentFault::Late(PATIENT * 3 / 2)));
    assert_fails(relays.read(1).await, "no reply");
    board.set_fault(None);
    board.force(1, false);
    assert_eq!(relays.read(1).await, Ok(Some(false)));
}

#[tokio::test]
async fn modbus_rtu_frames_are_those_of_the_vendor() {
    let (board, mut trace) = (Arc::new(ModbusBoard::new(ModbusFraming::Rtu, 8, |_, _| {})), Trace::new());
    let relays = ModbusRelays::new(trace.link(plug!(Medium::Pty, board)), Framing::Rtu, 8);
    relays.set(1, true).await.unwrap();
    assert_eq!(
        trace.take(),
        ["> 01 05 00 00 FF 00 8C 3A", "< 01 05 00 00 FF 00 8C 3A", "> 01 01 00 00 00 08 3D CC", "< 01 01 01 01 90 48"]
    );
    relays.set(1, false).await.unwrap();
    assert_eq!(trace.take()[0], "> 01 05 00 00 00 00 CD CA");
    relays.set(2, true).await.unwrap();
    assert_eq!(trace.take()[0], "> 01 05 00 01 FF 00 DD FA");
}

#[tokio::test]
async fn modbus_writes_with_function_0f_and_names_exceptions() {
    let (changes, mut trace) = (Changes::default(), Trace::new());
    let board = Arc::new(ModbusBoard::new(ModbusFraming::Tcp, 12, changes.callback()));
    let link = trace.link(plug!(Medium::Loopback, board));
    let relays = |channels| ModbusRelays::new(link.clone(), Framing::Tcp, channels);

    relays(12).with_write(CoilWrite::Multiple).set(11, true).await.unwrap();
    assert_eq!(trace.take()[0], "> 00 00 00 00 00 08 01 0F 00 0A 00 01 01 01");
    assert_eq!(changes.take(), [(11, true)]);

    assert_fails(relays(16).set(16, true).await, "function 05 with exception 02");
    assert_fails(relays(8).identity().await, "function 01 with exception 02");
    board.set_fault(Some(InstrumentFault::Refusing));
    assert_fails(relays(12).set(1, true).await, "function 05 with exception 04");
    let stranger = ModbusRelays::new(link.with_reply_limit(IMPATIENT), Framing::Tcp, 12).with_unit(2);
    assert_fails(stranger.identity().await, "no reply to `00 00 00 00 00 06 02 01 00 00 00 0C`");
}

#[tokio::test(start_paused = true)]
async fn a_modbus_reply_that_does_not_fit_the_request_is_refused() {
    use tokio::io::{AsyncReadExt, AsyncWriteExt};
    // Too few coils, the echo of another coil, and the reply of another unit.
    for (reply, is_read) in [("01010101 9048", true), ("01050001FF00 DDFA", false), ("02050000FF00 8C09", false)] {
        let connector = listen(Medium::Line, move |mut wire| async move {
            while wire.read_exact(&mut [0; 8]).await.is_ok() {
                wire.write_all(&hex::decode(reply.replace(' ', "")).unwrap()).await.unwrap();
            }
        });
        let relays = ModbusRelays::new(link(connector.await), Framing::Rtu, 16);
        let outcome = if is_read { relays.read(16).await.map(drop) } else { relays.set(1, true).await };
        assert_fails(outcome, if is_read { "it answered `01 01" } else { "it answered `01 05" });
    }
}

#[tokio::test]
async fn numato_numbers_its_relays_by_the_size_of_the_board() {
    for (channels, channel, index) in [(8, 1, "0"), (32, 11, "A"), (32, 32, "V"), (64, 2, "01")] {
        let (changes, mut trace) = (Changes::default(), Trace::new());
        let board = Arc::new(NumatoBoard::new(channels, changes.callback()));
        let relays = NumatoRelays::new(trace.link(plug!(Medium::Pty, board)), channels);
        relays.set(channel, true).await.unwrap();
        assert_eq!(trace.take()[1], format!("> relay on {index}"));
        assert_eq!(changes.take(), [(channel, true)]);
    }
}

#[tokio::test]
async fn numato_without_such_a_relay_is_an_error() {
    let board = Arc::new(NumatoBoard::new(2, |_, _| {}));
    let relays = NumatoRelays::new(link(plug!(Medium::Pty, board)), 8);
    assert_fails(relays.set(5, true).await, "it answered `relay read 4`");
}

#[tokio::test(start_paused = true)]
async fn lcus_without_read_back_spaces_its_commands_and_claims_nothing() {
    let (board, mut trace) = (Arc::new(LcusBoard::new(2, |_, _| {})), Trace::new());
    let relays = LcusRelays::new(trace.link(plug!(Medium::Line, board)), 2);
    for (channel, on) in [(1, true), (1, false), (2, true), (2, false)] {
        relays.set(channel, on).await.unwrap();
    }
    assert_eq!(trace.take(), ["> A0 01 01 A2", "> A0 01 00 A1", "> A0 02 01 A3", "> A0 02 00 A2"]);
    assert_eq!(trace.tracer.clock().now(), Duration::from_millis(300));
    assert_eq!(relays.read(1).await, Ok(None));
    assert!(relays.identity().await.unwrap().contains("not confirmed"));
}
