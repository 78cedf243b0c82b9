use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use gmmbench_api::{
    BenchError, Capabilities, CellId, Clock, Command, Domain, Event, EventSender, Events, Rat, SystemSimulator,
    event_channel,
};
use gmmbench_remote::serve;
use tokio::task::JoinHandle;

use crate::{HELLO, Peer};

const CELL_ON: &str = r#"{"id":2,"command":"cell_on","cell":{"id":1,"radio":0,"rat":"gsm","rai":"001/01/1/1","nmo":"I","att":false,"min_level_dbm":-100,"hysteresis_db":0}}"#;

/// Its cells take 5 s to start. It pages at once, and sees an access while it is being checked.
struct SlowSs {
    capabilities: Capabilities,
    cells: Mutex<BTreeSet<CellId>>,
    events: Mutex<Option<EventSender>>,
}

impl SlowSs {
    fn report(&self, event: Event) {
        self.events.lock().unwrap().as_ref().unwrap().send(event);
    }
}

#[async_trait::async_trait]
impl SystemSimulator for SlowSs {
    fn identity(&self) -> String {
        "Example SS 1.0".to_owned()
    }

    fn capabilities(&self) -> &Capabilities {
        &self.capabilities
    }

    async fn reset(&self) -> Result<Events, BenchError> {
        let (sender, events) = event_channel(Clock::start(1));
        self.cells.lock().unwrap().clear();
        *self.events.lock().unwrap() = Some(sender);
        Ok(events)
    }

    async fn execute(&self, command: Command) -> Result<(), BenchError> {
        match command {
            Command::CellOn { cell } => {
                tokio::time::sleep(Duration::from_secs(5)).await;
                self.cells.lock().unwrap().insert(cell.id);
            }
            Command::Page { cell, domain, identity, .. } => self.report(Event::PageSent { cell, domain, identity }),
            _ => return Err(BenchError::new("radio", "it cannot", "Do without.")),
        }
        Ok(())
    }

    async fn check(&self) -> Result<(), BenchError> {
        self.report(Event::Access { cell: CellId(1), domain: Domain::Cs });
        Ok(())
    }
}

async fn ready() -> (Peer, Arc<SlowSs>, JoinHandle<Result<(), BenchError>>) {
    let capabilities = Capabilities::message_level([Rat::Gsm], 2);
    let ss = Arc::new(SlowSs { capabilities, cells: Mutex::default(), events: Mutex::default() });
    let (mut bench, wire) = Peer::with_wire();
    let server = tokio::spawn(serve(ss.clone(), wire, None));
    assert_eq!(bench.hear().await, HELLO);
    exchange(&mut bench, r#"{"id":1,"command":"reset"}"#, &[r#"{"id":1,"ok":true}"#]).await;
    (bench, ss, server)
}

async fn exchange(bench: &mut Peer, request: &str, answers: &[&str]) {
    bench.say(request).await;
    for answer in answers {
        assert_eq!(bench.hear().await, *answer);
    }
}

#[tokio::test(start_paused = true)]
async fn a_slow_cell_holds_up_nothing_and_events_precede_replies() {
    let (mut bench, ..) = ready().await;
    bench.say(CELL_ON).await;
    let page =
        r#"{"id":3,"command":"page","cell":1,"domain":"ps","identity":"c1111111","imsi":"001010123456063","urgent":1}"#;
    exchange(
        &mut bench,
        page,
        &[r#"{"event":"page_sent","cell":1,"domain":"ps","identity":"c1111111"}"#, r#"{"id":3,"ok":true}"#],
    )
    .await;
    let answers = [r#"{"event":"access","cell":1,"domain":"cs"}"#, r#"{"id":4,"ok":true}"#, r#"{"id":2,"ok":true}"#];
    exchange(&mut bench, r#"{"id":4,"command":"check"}"#, &answers).await;
}

#[tokio::test(start_paused = true)]
async fn a_reset_overtakes_a_cell_that_is_starting() {
    let (mut bench, ss, _) = ready().await;
    bench.say(CELL_ON).await;
    let answers = [r#"{"id":2,"ok":false,"error":"a reset came before it was done"}"#, r#"{"id":3,"ok":true}"#];
    exchange(&mut bench, r#"{"id":3,"command":"reset"}"#, &answers).await;
    tokio::time::sleep(Duration::from_secs(60)).await;
    assert!(ss.cells.lock().unwrap().is_empty());
}

#[tokio::test(start_paused = true)]
async fn refusals_and_failures_are_passed_on() {
    let (mut bench, ss, _) = ready().await;
    let refusal = r#"{"id":2,"ok":false,"error":"radio: it cannot","remedy":"Do without."}"#;
    exchange(&mut bench, r#"{"id":2,"command":"cell_off","cell":1}"#, &[refusal]).await;
    bench.say(r#"{"id":3,"command":"dance"}"#).await;
    assert!(bench.hear().await.starts_with(r#"{"id":3,"ok":false,"error":"the request is not understood"#));
    ss.events.lock().unwrap().take();
    assert_eq!(bench.hear().await, r#"{"event":"failed","error":"the SS has stopped reporting"}"#);
}

#[tokio::test(start_paused = true)]
async fn cells_go_off_when_the_bench_leaves_or_talks_nonsense() {
    for nonsense in [false, true] {
        let (mut bench, ss, server) = ready().await;
        exchange(&mut bench, CELL_ON, &[r#"{"id":2,"ok":true}"#]).await;
        assert_eq!(ss.cells.lock().unwrap().len(), 1);
        if nonsense {
            bench.say("good morning").await;
            assert!(bench.hear().await.starts_with(r#"{"event":"failed","error":"a line is malformed"#));
        } else {
            drop(bench);
        }
        assert_eq!(server.await.unwrap(), Ok(()));
        assert!(ss.cells.lock().unwrap().is_empty());
    }
}
