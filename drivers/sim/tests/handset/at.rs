//! The AT port, the supply, the key and the SIM line.

use gmmbench_api::{Clock, Nmo, PicsFlag, Rat};
use gmmbench_sim::{Fault, HandsetSpec};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::lab::Lab;

const HOME: &str = "001/01/1/1";

async fn lab_without(flags: &[PicsFlag]) -> Lab {
    let mut spec = HandsetSpec::default();
    flags.iter().for_each(|&flag| spec.pics.set_flag(flag, false));
    Lab::new(spec).await
}

#[tokio::test(start_paused = true)]
async fn it_is_silent_until_a_long_press_has_booted_it() {
    let mut lab = lab_without(&[]).await;
    lab.handset.set_supply(true);
    lab.handset.set_key(true);
    lab.handset.set_key(false);
    lab.write(b"AT\r").await;
    lab.serve(30).await;
    assert_eq!(lab.handset.supply_current(), 0.0001);
    lab.press_key().await;
    lab.write(b"AT\r").await;
    lab.serve(5).await;
    assert_eq!(lab.take_lines(), [""; 0]);
    lab.serve(1).await;
    lab.write(b"\x1bat\r\nATE0\rAT\r").await;
    lab.serve(1).await;
    assert_eq!(lab.take_lines(), ["RDY", "at", "OK", "ATE0", "OK", "OK"]);
    assert_eq!(lab.handset.supply_current(), 0.03);
}

#[tokio::test(start_paused = true)]
async fn it_names_itself_and_its_fault() {
    let mut spec = HandsetSpec::default();
    spec.fault = Some(Fault::WrongRes);
    let mut lab = Lab::new(spec).await;
    lab.switch_on().await;
    let firmware = format!("sim-{} fault wrong-res", env!("CARGO_PKG_VERSION"));
    assert_eq!(
        lab.at("AT+CGMI;+CGMM;+CGMR;+CGSN;+CIMI;+CCID").await,
        [
            "gmmbench",
            "Simulated handset",
            &firmware,
            "001010000000008",
            "001010123456063",
            "+CCID: 8900101000000000019",
            "OK"
        ]
    );
}

#[tokio::test(start_paused = true)]
async fn a_removed_sim_detaches_and_errors_follow_cmee() {
    let mut lab = lab_without(&[]).await;
    lab.template.nmo = Nmo::I;
    lab.add_cell(HOME).await;
    lab.switch_on().await;
    lab.listen(10).await;
    lab.handset.set_sim(false);
    lab.expect(10, &["detach Combined off"]).await.unwrap();
    assert_eq!(lab.take_lines(), ["+CPIN: NOT READY"]);
    assert_eq!(lab.at("AT+CIMI").await, ["ERROR"]);
    assert_eq!(lab.at("AT+CMEE=1;+CPIN?").await, ["+CME ERROR: 10"]);
    assert_eq!(lab.at("AT+CMEE=2;+CGATT=1").await, ["+CME ERROR: SIM not inserted"]);
    assert_eq!(lab.at("AT+NOTHING").await, ["ERROR"]);
    lab.handset.set_sim(true);
    lab.expect(10, &["attach Combined P1 001/01/1/1 foreign", "complete"]).await.unwrap();
    assert_eq!(lab.take_lines(), ["+CPIN: READY"]);
}

#[tokio::test(start_paused = true)]
async fn registration_is_reported_and_the_radio_can_be_switched() {
    let mut lab = lab_without(&[]).await;
    lab.add_cell("002/01/171/1").await;
    lab.switch_on().await;
    lab.at("AT+CREG=1;+CGREG=2;+CGEREP=1").await;
    lab.listen(10).await;
    let located = |status| format!("+CGREG: {status},\"00AB\",\"0001\"");
    assert_eq!(lab.take_lines(), [&located(2), "+CREG: 5", &located(5)]);
    assert_eq!(lab.at("AT+CSQ").await, ["+CSQ: 26,99", "OK"]);
    assert_eq!(lab.at("AT+CGATT=0").await, ["+CGEV: ME DETACH", &located(0), "OK"]);
    lab.at("AT+CREG=0;+CGREG=0;+CFUN=4").await;
    lab.expect(60, &["detach Gprs"]).await.unwrap();
    assert_eq!(lab.at("AT+CFUN?;+CSQ;+CFUN=1").await, ["+CFUN: 4", "+CSQ: 99,99", "OK"]);
    lab.expect(10, &["attach Gprs P1 002/01/171/1 foreign", "complete"]).await.unwrap();
}

#[tokio::test(start_paused = true)]
async fn class_and_technology_outlast_the_supply() {
    let mut lab = lab_without(&[PicsFlag::OnOff, PicsFlag::ModeA, PicsFlag::CombinedDetach]).await;
    lab.switch_on().await;
    assert_eq!(lab.at("AT+CGCLASS?;+WS46?").await, ["+CGCLASS: \"B\"", "+WS46: 25", "OK"]);
    for refused in ["AT+CGCLASS=\"A\"", "AT+CPOF", "AT+CGATT=2", "AT+WS46=28"] {
        assert_eq!(lab.at(refused).await, ["ERROR"], "{refused}");
    }
    lab.at("AT+CGCLASS=\"CG\";+WS46=22").await;
    lab.handset.set_supply(false);
    lab.add_cell(HOME).await;
    lab.switch_on().await;
    lab.expect(60, &[]).await.unwrap();
    lab.template.rat = Rat::Umts;
    lab.add_cell(HOME).await;
    lab.expect(10, &["attach Gprs IMSI", "complete"]).await.unwrap();
}

#[tokio::test(start_paused = true)]
async fn only_an_outstanding_attach_outlasts_its_command() {
    for outstanding in [true, false] {
        let absent = [PicsFlag::AutoAttach, PicsFlag::OutstandingAttach];
        let mut lab = lab_without(&absent[..if outstanding { 1 } else { 2 }]).await;
        lab.template.nmo = Nmo::I;
        lab.switch_on().await;
        lab.write(b"AT+CMEE=1;+CGATT=1\rAT+CGMI\r").await;
        lab.serve(19).await;
        assert_eq!(lab.take_lines(), ["AT+CMEE=1;+CGATT=1"]);
        lab.serve(2).await;
        assert_eq!(lab.take_lines(), ["+CME ERROR: 30"]);
        lab.add_cell(HOME).await;
        let first = if outstanding { "attach Combined IMSI no-TMSI random" } else { "location Normal IMSI" };
        lab.expect(60, &[first, "complete"]).await.unwrap();
    }
}

#[tokio::test(start_paused = true)]
async fn the_sim_files_can_be_read_and_written() {
    let mut lab = lab_without(&[]).await;
    lab.template.nmo = Nmo::I;
    lab.switch_on().await;
    let write = "AT+CRSM=214,28531,0,0,14,\"C000000900000700F21000050600\"";
    assert_eq!(lab.at(write).await, ["+CRSM: 144,0", "OK"]);
    assert_eq!(lab.at("AT+CRSM=214,28542,0,0,4,\"00\"").await, ["+CRSM: 103,0", "OK"]);
    assert_eq!(lab.at("AT+CRSM=176,28542,0,9,4").await, ["+CRSM: 103,0", "OK"]);
    assert_eq!(lab.at("AT+CRSM=176,1,0,0,0").await, ["+CRSM: 106,130", "OK"]);
    lab.add_cell(HOME).await;
    lab.expect(10, &["attach Combined P9 002/01/5/6 S7 no-TMSI foreign", "complete"]).await.unwrap();
    let location = "+CRSM: 144,0,\"0000000100F1100001FF00\"";
    assert_eq!(lab.at("AT+CRSM=176,28542,0,0,11").await, [location, "OK"]);
}

#[tokio::test(start_paused = true)]
async fn it_attaches_on_a_scaled_clock() {
    let mut lab = Lab::on(Clock::start(200), HandsetSpec::default()).await;
    lab.template.nmo = Nmo::I;
    lab.add_cell(HOME).await;
    lab.switch_on().await;
    lab.expect(10, &["attach Combined IMSI no-TMSI random", "complete"]).await.unwrap();
}

proptest! {
    #![proptest_config(Config { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn no_line_stops_it_answering(
        name in "CRSM|COPS|CGATT|CGCLASS|WS46|CREG|CGEREP|CSCS",
        arguments in "[=?]([0-9]{0,5}|\"[0-9A-F]{0,6}\"|[ -~]{0,2})(,[0-9]{0,5}){0,6}",
        noise in prop::collection::vec(any::<u8>(), 0..700),
    ) {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_time().start_paused(true).build();
        let answer = runtime.unwrap().block_on(async {
            let mut lab = lab_without(&[]).await;
            lab.switch_on().await;
            lab.write(&[&noise[..], format!("\rAT+{name}{arguments}\r").as_bytes()].concat()).await;
            lab.serve(30).await;
            lab.at("AT+CGMI").await
        });
        prop_assert_eq!(answer, ["gmmbench", "OK"]);
    }
}
