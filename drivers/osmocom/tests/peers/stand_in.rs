//! A stand-in for osmo-trx: it obeys the control protocol, gives a clock, and counts the bursts that it is to send.

use std::time::Duration;

use tokio::net::UdpSocket;
use tokio::sync::watch;
use tokio::time::Instant;

pub const BASE_PORT: u16 = 5700;
const FRAME: Duration = Duration::from_nanos(4_615_385);

#[derive(Debug, Clone, Default)]
pub struct State {
    pub receive_khz: u32,
    pub transmit_khz: u32,
    pub keyed: bool,
    pub muted: bool,
    pub attenuation_db: u32,
    /// The least attenuation that a burst went out with since the last POWERON.
    pub loudest_burst_db: Option<u32>,
}

pub async fn start() -> (watch::Receiver<State>, tokio::task::JoinHandle<()>) {
    let socket = async |offset: u16| {
        let socket = UdpSocket::bind(("127.0.0.1", BASE_PORT + offset)).await.unwrap();
        socket.connect(("127.0.0.1", BASE_PORT + 100 + offset)).await.unwrap();
        socket
    };
    let (clock, control, data) = (socket(0).await, socket(1).await, socket(2).await);
    let (state, watcher) = watch::channel(State::default());
    let task = tokio::spawn(async move {
        let (start, mut tick) = (Instant::now(), tokio::time::interval(FRAME * 51));
        let (mut command, mut burst) = ([0; 256], [0; 2048]);
        loop {
            tokio::select! {
                biased;
                Ok(length) = control.recv(&mut command) => {
                    let mut response = String::new();
                    state.send_modify(|state| response = state.obey(str::from_utf8(&command[..length]).unwrap()));
                    let _ = control.send(response.as_bytes()).await;
                }
                _ = tick.tick() => if state.borrow().keyed {
                    let frame = start.elapsed().as_nanos() / FRAME.as_nanos();
                    let _ = clock.send(format!("IND CLOCK {frame}\0").as_bytes()).await;
                },
                Ok(_) = data.recv(&mut burst) => state.send_modify(State::transmit),
            }
        }
    });
    (watcher, task)
}

impl State {
    fn obey(&mut self, command: &str) -> String {
        let command = command.trim_end_matches('\0').strip_prefix("CMD ").unwrap();
        let (verb, arguments) = command.split_once(' ').unwrap_or((command, ""));
        match verb {
            "RXTUNE" => self.receive_khz = arguments.parse().unwrap(),
            "TXTUNE" => self.transmit_khz = arguments.parse().unwrap(),
            "POWERON" => (self.keyed, self.loudest_burst_db) = (true, None),
            "POWEROFF" => self.keyed = false,
            "RFMUTE" => self.muted = arguments == "1",
            "SETPOWER" => self.attenuation_db = arguments.parse().unwrap(),
            "NOMTXPOWER" => return "RSP NOMTXPOWER 0 10\0".to_owned(),
            "SETFORMAT" => return format!("RSP SETFORMAT 1 {arguments}\0"),
            _ => {}
        }
        format!("{}\0", format!("RSP {verb} 0 {arguments}").trim_end())
    }

    fn transmit(&mut self) {
        if self.keyed && !self.muted {
            self.loudest_burst_db = Some(self.loudest_burst_db.unwrap_or(u32::MAX).min(self.attenuation_db));
        }
    }
}
