use std::sync::{Arc, Mutex};
use std::time::Duration;

use gmmbench_api::{BenchError, CellId, Clock, Command, Connector, Domain, Event, Events, Rat, SystemSimulator, Wire};
use gmmbench_remote::{RemoteSs, Simulation};
use tokio::io::DuplexStream;
use tokio::join;

use crate::{HELLO, Peer};

const ACCESS: &str = r#"{"event":"access","cell":7,"domain":"ps"}"#;

#[derive(Default)]
struct Socket(Mutex<Option<DuplexStream>>);

impl Socket {
    async fn listen(&self, hello: &str) -> Peer {
        let (mut adapter, wire) = Peer::with_wire();
        adapter.say(hello).await;
        *self.0.lock().unwrap() = Some(wire);
        adapter
    }
}

#[async_trait::async_trait]
impl Connector for Socket {
    fn name(&self) -> String {
        "a pipe".to_owned()
    }

    async fn connect(&self) -> Result<Box<dyn Wire>, BenchError> {
        let wire = self.0.lock().unwrap().take().ok_or(BenchError::new("pipe", "refused", "Listen."))?;
        Ok(Box::new(wire))
    }
}

async fn connect(hello: &str) -> (Result<RemoteSs, BenchError>, Peer, Arc<Socket>) {
    let socket = Arc::new(Socket::default());
    let adapter = socket.listen(hello).await;
    (RemoteSs::connect(socket.clone(), Clock::start(1), Duration::from_secs(10)).await, adapter, socket)
}

async fn answer(adapter: &mut Peer, request: &str, lines: &[&str]) {
    assert_eq!(adapter.hear().await, request);
    adapter.say(&lines.join("\r\n")).await;
}

async fn first_reset(ss: &RemoteSs, adapter: &mut Peer) -> Events {
    join!(ss.reset(), answer(adapter, r#"{"id":1,"command":"reset"}"#, &[r#"{"id":1,"ok":true}"#])).0.unwrap()
}

async fn ready() -> (RemoteSs, Events, Peer, Arc<Socket>) {
    let (ss, mut adapter, socket) = connect(HELLO).await;
    let ss = ss.unwrap();
    let events = first_reset(&ss, &mut adapter).await;
    (ss, events, adapter, socket)
}

#[tokio::test(start_paused = true)]
async fn a_hello_may_hold_words_of_a_later_release() {
    let hello =
        HELLO.replace(r#"["gsm"]"#, r#"["lte","gsm"],"colour":3"#).replace(r#"false,"speed":1"#, r#"true,"speed":20"#);
    let ss = connect(&hello).await.0.unwrap();
    assert_eq!(ss.capabilities().rats, [Rat::Gsm].into());
    assert_eq!((ss.identity().as_str(), ss.simulation()), ("Example SS 1.0", Some(Simulation { speed: 20 })));
}

#[tokio::test(start_paused = true)]
async fn a_bad_hello_is_refused_by_cause() {
    for (hello, cause) in [
        (r#"{"hello":"gmmbench-ss","version":2}"#, "speaks version 2"),
        ("220 mail.example ready", "malformed"),
        ("[]", "no hello"),
        ("", "no hello within 5 s"),
        (&HELLO.replace(r#""speed":1"#, r#""speed":5"#), "only a simulation"),
        (&HELLO.replace(r#""radios":2"#, r#""radios":0"#), "`radios`"),
        (&HELLO.replace(r#""simulated":false,"#, ""), "missing field `simulated`"),
    ] {
        let error = connect(hello).await.0.err().unwrap();
        assert!(error.part == "remote SS at a pipe" && error.cause.contains(cause), "{error}");
    }
}

#[tokio::test(start_paused = true)]
async fn events_are_stamped_on_receipt_and_precede_the_check() {
    let (ss, mut events, mut adapter, _) = ready().await;
    tokio::time::sleep(Duration::from_secs(3)).await;
    let lines = [
        r#"{"event":"weather","cell":7}"#,
        "",
        r#"{"event":"access","cell":7,"domain":"ps","rssi":-70}"#,
        r#"{"id":2,"ok":true}"#,
    ];
    join!(ss.check(), answer(&mut adapter, r#"{"id":2,"command":"check"}"#, &lines)).0.unwrap();
    let timed = events.try_recv().unwrap().unwrap();
    assert_eq!((timed.at.as_secs(), timed.event), (3, Event::Access { cell: CellId(7), domain: Domain::Ps }));
    assert!(events.try_recv().is_err());
}

#[tokio::test(start_paused = true)]
async fn no_event_crosses_a_reset() {
    let (ss, _old, mut adapter, _) = ready().await;
    let lines = [ACCESS, r#"{"id":2,"ok":true}"#, r#"{"event":"access","cell":8,"domain":"cs"}"#];
    let mut events = join!(ss.reset(), answer(&mut adapter, r#"{"id":2,"command":"reset"}"#, &lines)).0.unwrap();
    assert_eq!(events.recv().await.unwrap().unwrap().event, Event::Access { cell: CellId(8), domain: Domain::Cs });
}

#[tokio::test(start_paused = true)]
async fn replies_find_their_requests_in_any_order() {
    let (ss, _events, mut adapter, _) = ready().await;
    let adapter = async {
        assert_eq!(adapter.hear().await, r#"{"id":2,"command":"cell_off","cell":1}"#);
        let lines = [r#"{"id":3,"ok":true}"#, r#"{"id":2,"ok":false,"error":"no such\u001bcell"}"#];
        answer(&mut adapter, r#"{"id":3,"command":"check"}"#, &lines).await;
    };
    let (off, check, ()) = join!(biased; ss.execute(Command::CellOff { cell: CellId(1) }), ss.check(), adapter);
    assert_eq!(off.unwrap_err().to_string(), "remote SS at a pipe: no such cell. See the adapter's log.");
    assert_eq!(check, Ok(()));
}

#[tokio::test(start_paused = true)]
async fn a_bad_line_fails_the_stream_and_every_later_call() {
    for (line, cause) in [
        ("x".repeat(70_000).as_str(), "longer than the limit"),
        ("{not json", "malformed"),
        (r#"{"event":"llc","cell":1,"tlli":"c0000001","frame":"0g"}"#, "malformed"),
        (r#"{"event":"access","cell":1,"domain":"both"}"#, "malformed"),
        (r#"{"id":2}"#, "neither an event nor a reply"),
        (r#"{"id":99,"ok":true}"#, "no such request"),
        (r#"{"event":"failed","error":"the radio overheated"}"#, "the radio overheated"),
    ] {
        let (ss, mut events, mut adapter, _) = ready().await;
        adapter.say(line).await;
        let error = events.recv().await.unwrap().unwrap_err();
        assert!(error.cause.contains(cause), "{error}");
        assert_eq!(ss.check().await, Err(error));
    }
}

#[tokio::test(start_paused = true)]
async fn silence_ends_the_connection() {
    let (ss, mut events, mut adapter, _) = ready().await;
    let error = ss.check().await.unwrap_err();
    assert_eq!(error.cause, "no reply to `check` within 10 s");
    assert_eq!(events.recv().await, Some(Err(error)));
    assert_eq!([adapter.hear().await, adapter.hear().await], [r#"{"id":2,"command":"check"}"#, ""]);
}

#[tokio::test(start_paused = true)]
async fn a_reset_regains_the_same_adapter_and_no_other() {
    let (ss, mut events, adapter, socket) = ready().await;
    drop(adapter);
    assert_eq!(events.recv().await.unwrap().unwrap_err().cause, "the connection was closed");
    assert_eq!(ss.reset().await.unwrap_err().cause, "refused");

    let _other = socket.listen(&HELLO.replace("1.0", "2.0")).await;
    assert!(ss.reset().await.unwrap_err().cause.contains("another hello"));

    let mut adapter = socket.listen(HELLO).await;
    let mut events = first_reset(&ss, &mut adapter).await;
    adapter.say(ACCESS).await;
    assert!(events.recv().await.unwrap().is_ok());
}

#[tokio::test(start_paused = true)]
async fn the_worked_exchange_of_the_reference_is_what_the_client_speaks() {
    let page = include_str!("../../../../docs/remote-protocol.md");
    let mut lines =
        page.lines().filter_map(|line| line.split_once(' ')).filter(|(arrow, _)| ["<", ">"].contains(arrow));
    let (ss, mut adapter, _) = connect(lines.next().unwrap().1).await;
    let ss = ss.unwrap();
    let commands = Vec::from_iter(lines.clone().filter_map(|(_, line)| serde_json::from_str(line).ok()));
    let bench = async {
        let events = ss.reset().await.unwrap();
        for command in commands {
            ss.execute(command).await.unwrap();
        }
        ss.check().await.unwrap();
        events
    };
    let adapter = async {
        for (arrow, line) in lines {
            match arrow {
                "<" => adapter.say(line).await,
                _ => assert_eq!(adapter.hear().await, line),
            }
        }
    };
    assert_eq!(join!(bench, adapter).0.len(), 7);
}
