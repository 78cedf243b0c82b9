use std::sync::Arc;

use gmmbench_rig::{Instrument, Outputs, ScpiDialect, ScpiSupply, Supply};
use gmmbench_sim::instruments::{BenchSupply, InstrumentFault, SupplyModel};
use tokio::io::AsyncWriteExt;

use crate::support::*;

const FAMILIES: [(ScpiDialect, SupplyModel); 4] = [
    (ScpiDialect::Rigol, SupplyModel::RigolDp832),
    (ScpiDialect::Keysight, SupplyModel::KeysightE36312a),
    (ScpiDialect::RohdeSchwarz, SupplyModel::RohdeSchwarzNgl202),
    (ScpiDialect::Siglent, SupplyModel::SiglentSpd3303x),
];

/// Channel 1 feeds 0.125 A, and channel 2 twice that.
fn device(model: SupplyModel, changes: &Changes<bool>) -> Arc<BenchSupply> {
    Arc::new(BenchSupply::new(model, changes.callback(), |channel| f64::from(channel) / 8.0))
}

#[tokio::test]
async fn every_supply_regulates_switches_and_measures_its_own_channel() {
    for (dialect, model) in FAMILIES {
        let changes = Changes::default();
        let supply = ScpiSupply::new(link(plug!(Medium::Loopback, device(model, &changes))), dialect);
        assert!(supply.identity().await.unwrap().contains(",SIMULATED,"));
        supply.regulate(2, 3.8, 1.0).await.unwrap();
        supply.set(2, true).await.unwrap();
        assert_eq!((supply.read(1).await, supply.read(2).await), (Ok(Some(false)), Ok(Some(true))));
        assert_eq!((supply.current(1).await, supply.current(2).await), (Ok(0.0), Ok(0.25)));
        supply.set(2, false).await.unwrap();
        assert_eq!(changes.take(), [(2, true), (2, false)], "{dialect:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn each_dialect_sends_its_makers_commands() {
    let expected = [
        "SOUR:VOLT 3.8; SOUR:VOLT?; SOUR:CURR 3; SOUR:CURR?; OUTP CH1,ON; OUTP? CH1; MEAS:CURR?",
        "SOUR:VOLT 3.8; SOUR:VOLT?; SOUR:CURR 3; SOUR:CURR?; OUTP:STAT ON; OUTP:STAT?; MEAS:CURR?",
        "VOLT 3.8; VOLT?; CURR 3; CURR?; OUTP ON; OUTP?; MEAS:CURR?",
        "CH1:VOLT 3.8; CH1:VOLT?; CH1:CURR 3; CH1:CURR?; OUTP CH1,ON; SYSTEM:STATUS?; MEAS:CURR? CH1",
    ];
    for ((dialect, model), expected) in FAMILIES.into_iter().zip(expected) {
        let (device, mut trace) = (device(model, &Changes::default()), Trace::new());
        let supply = ScpiSupply::new(trace.link(plug!(Medium::Line, device)), dialect);
        supply.regulate(1, 3.8, 3.0).await.unwrap();
        supply.set(1, true).await.unwrap();
        supply.current(1).await.unwrap();
        let trace = trace.take();
        let sent = trace.iter().filter_map(|line| line.strip_prefix("> "));
        let routine = ["*IDN?", "SYST:ERR?", "INST:NSEL 1"];
        assert_eq!(sent.filter(|line| !routine.contains(line)).collect::<Vec<_>>().join("; "), expected);
    }
}

#[tokio::test]
async fn each_fault_of_a_supply_is_named() {
    for (dialect, model) in FAMILIES {
        let changes = Changes::default();
        let device = device(model, &changes);
        let connector = plug!(Medium::Loopback, device);
        let supply = || ScpiSupply::new(link(connector.clone()), dialect);

        assert_fails(supply().regulate(1, 380.0, 1.0).await, "Data out of range");
        assert_fails(supply().regulate(1, f64::INFINITY, 1.0).await, "is no setting");
        device.set_fault(Some(InstrumentFault::Refusing));
        assert_fails(supply().set(1, true).await, "Settings conflict");
        device.set_fault(Some(InstrumentFault::Stuck));
        assert_fails(supply().set(1, true).await, "reads off after it was switched on");
        assert_fails(supply().regulate(1, 3.8, 1.0).await, "VOLT reads 0 after it was set to 3.8");
        device.set_fault(Some(InstrumentFault::Silent));
        let impatient = ScpiSupply::new(link(connector).with_reply_limit(IMPATIENT), dialect);
        assert_fails(impatient.current(1).await, "within 50ms");
        assert_eq!(changes.take(), []);
    }
}

#[tokio::test]
async fn nothing_is_switched_on_a_missing_channel_or_on_another_makers_supply() {
    let changes = Changes::default();
    let connector = plug!(Medium::Loopback, device(SupplyModel::RohdeSchwarzNgl202, &changes));
    let supply = |dialect| ScpiSupply::new(link(connector.clone()), dialect);
    assert_fails(supply(ScpiDialect::RohdeSchwarz).set(3, true).await, "refused `INST:NSEL 3`");
    assert_fails(supply(ScpiDialect::Keysight).set(1, true).await, "is no Keysight supply");
    assert_eq!(changes.take(), []);
}

#[tokio::test(start_paused = true)]
async fn an_old_error_is_not_blamed_on_a_command() {
    let connector = plug!(Medium::Line, device(SupplyModel::RigolDp832, &Changes::default()));
    connector.connect().await.unwrap().write_all(b"NONSENSE\nMORE\n").await.unwrap();
    let mut trace = Trace::new();
    ScpiSupply::new(trace.link(connector), ScpiDialect::Rigol).set(1, true).await.unwrap();
    assert!(trace.take().contains(&"< -113,\"Undefined header\"".to_owned()));
}

#[tokio::test(start_paused = true)]
async fn a_supply_recovers_from_a_late_or_garbled_reply() {
    for fault in [InstrumentFault::Late(PATIENT * 3 / 2), InstrumentFault::Garbled] {
        for (dialect, model) in FAMILIES {
            let device = device(model, &Changes::default());
            let supply = ScpiSupply::new(link(plug!(Medium::Line, device)), dialect);
            supply.set(1, true).await.unwrap();
            device.set_fault(Some(fault));
            assert_fails(supply.current(2).await, "");
            device.set_fault(None);
            assert_eq!(supply.current(1).await, Ok(0.1), "the current limit holds");
        }
    }
}
