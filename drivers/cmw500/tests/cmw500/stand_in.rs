//! The stand-in refuses what an instrument refuses.

use crate::support::Lab;

#[tokio::test(start_paused = true)]
async fn a_bad_command_gets_no_reply_and_its_error_code() {
    let lab = Lab::start();
    for (line, code) in [
        ("CONF:GSM:SIGN:CELL:NTOP M1", "-113"),
        ("CONFig:GSM:SIGN:CELL:LAC?", "-113"),
        ("FETC:GSM:SIGN:PSW:STAT", "-113"),
        ("\u{fffd}:::?", "-113"),
        ("CONF:GSM:SIGN3:CELL:LAC 1", "-114"),
        ("CONF:GSM:SIGN:NCEL:GSM:CELL17?", "-114"),
        ("CONF:GSM:SIGN:CELL:LAC", "-109"),
        ("CONF:GSM:SIGN:CELL:LAC 1,2", "-108"),
        ("CONF:GSM:SIGN:CELL:LAC one", "-104"),
        ("CONF:GSM:SIGN:CELL:RCA:ATT C1", "-141"),
        ("CONF:GSM:SIGN:CELL:LAC 65534", "-222"),
        ("CONF:GSM:SIGN:CELL:PRA 32", "-222"),
        ("CONF:GSM:SIGN:RFS:CHAN:BCCH 512", "-222"),
        ("CONF:GSM:SIGN:RFS:LEV:TCH NaN", "-222"),
        ("CONF:WCDM:SIGN:CELL:TOUT:T3312 1620", "-222"),
        ("CONF:GSM:SIGN:RFS:LEV:BCCH -60", "-221"),
        ("SOUR:GSM:SIGN:CELL:STAT ON;:CONF:GSM:SIGN:CELL:LAC 2", "-221"),
        ("SOUR:WCDM:SIGN:CELL:STAT ON", "-221"),
    ] {
        let reply = lab.say(line).await;
        assert!(reply.starts_with(&format!("{code},")), "{line}: {reply}");
    }
    assert_eq!(lab.say("configure:gsm:signaling1:cell:lac?").await, "1;0,\"No error\"");
}
