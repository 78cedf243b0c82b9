//! The life of one cell: its programs are started, served, watched and stopped by one task.

mod links;
mod serve;

use std::io;
use std::net::Ipv4Addr;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicU32;
use std::time::Duration;

use gmmbench_api::{BenchError, ConnectionId, EventSender};
use tokio::sync::{Mutex, mpsc, oneshot, watch};

use self::links::{Links, Listeners};
use self::serve::Server;
use crate::process::{Process, Stop};
use crate::programs::{self, Programs};
use crate::schedule::{Frame, Page};
use crate::screen::Screen;
use crate::settings::{Radio, address_of};
use crate::sysinfo::Broadcast;
use crate::transceiver;

/// How long one failure is given to show the one that caused it.
const AFTERMATH: Duration = Duration::from_millis(400);

/// A radio's osmo-trx, which outlives its cells since an SDR is slow to open. A cell holds the lock as long as it lives.
pub type TransceiverSlot = Arc<Mutex<Option<Process>>>;

/// All that a cell is started from.
pub struct Plan {
    pub broadcast: Broadcast,
    pub radio: Radio,
    pub programs: Programs,
    pub transceiver: TransceiverSlot,
    pub attenuation_db: u8,
    /// The cell's own folder.
    pub folder: PathBuf,
    pub screen: Screen,
    pub start_limit: Duration,
    pub events: EventSender,
    pub last_connection: Arc<AtomicU32>,
}

pub enum Request {
    Frame(Frame),
    Page(Page),
    Message(ConnectionId, Vec<u8>),
    Release {
        connection: ConnectionId,
        resume_gprs: bool,
    },
    Attenuate(u8, oneshot::Sender<()>),
    /// Answered at the next system information, by when all earlier events have been reported.
    Check(oneshot::Sender<()>),
}

#[derive(Debug, Clone, PartialEq)]
enum Status {
    Starting,
    OnAir,
    /// Its programs are gone.
    Ended(Result<(), BenchError>),
}

/// The handle of a cell's task. The cell stops when the last one is dropped.
#[derive(Clone)]
pub struct Station {
    pub radio: usize,
    requests: mpsc::UnboundedSender<Request>,
    stop: watch::Sender<bool>,
    status: watch::Receiver<Status>,
}

impl Station {
    pub fn start(plan: Plan) -> Self {
        let (requests, inbox) = mpsc::unbounded_channel();
        let (stop, stopped) = watch::channel(false);
        let (report, status) = watch::channel(Status::Starting);
        let radio = plan.broadcast.cell.radio;
        tokio::spawn(live(plan, inbox, stopped, report));
        Self { radio, requests, stop, status }
    }

    /// Waits until the cell is on the air, or was switched off before it got there.
    pub async fn started(&self) -> Result<(), BenchError> {
        self.reached(|status| *status != Status::Starting).await
    }

    pub fn request(&self, request: Request) -> Result<(), BenchError> {
        let _ = self.requests.send(request);
        self.outcome()
    }

    /// Makes a request, and waits until it was carried out or the cell has ended.
    pub async fn confirm(&self, request: impl FnOnce(oneshot::Sender<()>) -> Request) -> Result<(), BenchError> {
        let (done, confirmation) = oneshot::channel();
        self.request(request(done))?;
        match confirmation.await {
            Ok(()) => Ok(()),
            Err(_) => self.ended().await,
        }
    }

    pub fn begin_to_stop(&self) {
        self.stop.send_replace(true);
    }

    /// Waits until the programs are gone. It is an error if they went unbidden.
    pub async fn ended(&self) -> Result<(), BenchError> {
        self.reached(|status| matches!(status, Status::Ended(_))).await
    }

    async fn reached(&self, wanted: impl FnMut(&Status) -> bool) -> Result<(), BenchError> {
        if self.status.clone().wait_for(wanted).await.is_err() {
            let part = format!("Osmocom radio {}", self.radio + 1);
            return Err(BenchError::new(part, "its task was lost", "Report this as a fault of gmmbench."));
        }
        self.outcome()
    }

    fn outcome(&self) -> Result<(), BenchError> {
        match &*self.status.borrow() {
            Status::Ended(outcome) => outcome.clone(),
            _ => Ok(()),
        }
    }
}

/// The programs that live and die with the cell.
#[derive(Default)]
struct Crew {
    bts: Option<Process>,
    pcu: Option<Process>,
}

async fn live(
    plan: Plan,
    mut inbox: mpsc::UnboundedReceiver<Request>,
    mut stopped: watch::Receiver<bool>,
    report: watch::Sender<Status>,
) {
    let mut transceiver = plan.transceiver.clone().lock_owned().await;
    let (mut crew, mut server) = (Crew::default(), None);
    let work = async {
        let bring_up = bring_up(&plan, &mut crew, &mut transceiver, &mut server);
        tokio::time::timeout(plan.start_limit, bring_up).await.map_err(|_| plan.never_came_up())??;
        report.send_replace(Status::OnAir);
        match &mut server {
            Some(server) => watching(server.serve(&mut inbox), &mut crew, &mut transceiver).await,
            None => Ok(()),
        }
    };
    let outcome = tokio::select! {
        biased;
        outcome = work => outcome.map_err(|cause| plan.error(cause)),
        _ = stopped.wait_for(|&stop| stop) => Ok(()),
    };
    if let Err(error) = &outcome {
        plan.events.fail(error.clone());
    }
    // The links stay open until the BTS has gone, or it would try to connect again.
    crew.stop(&plan).await;
    if let Some(server) = server {
        server.close();
    }
    drop(transceiver);
    report.send_replace(Status::Ended(outcome));
}

async fn bring_up(
    plan: &Plan,
    crew: &mut Crew,
    transceiver: &mut Option<Process>,
    server: &mut Option<Server>,
) -> io::Result<()> {
    std::fs::create_dir_all(&plan.folder)?;
    let listeners = Listeners::bind(plan).await?;
    if !transceiver.as_mut().is_some_and(Process::is_running) {
        *transceiver = plan.start_transceiver()?;
    }
    crew.bts = Some(plan.start_bts()?);
    let oml = watching(listeners.accept_oml(), crew, transceiver).await?;
    // Only now is the BTS's socket there for the PCU, which would not look again for 5 s.
    crew.pcu = Some(plan.start_pcu()?);
    let links = watching(Links::configure(listeners, oml, plan), crew, transceiver).await?;
    watching(server.insert(Server::new(links, plan)).get_on_the_air(), crew, transceiver).await
}

/// Does `work`, unless a program dies first.
async fn watching<T>(
    work: impl Future<Output = io::Result<T>>,
    crew: &mut Crew,
    transceiver: &mut Option<Process>,
) -> io::Result<T> {
    async fn death(process: &mut Option<Process>) -> String {
        match process {
            Some(process) => process.death().await,
            None => std::future::pending().await,
        }
    }
    // One death brings on the next, so the first cause is looked for first.
    let any_death = async {
        tokio::select! {
            biased;
            cause = death(transceiver) => io::Error::other(cause),
            cause = death(&mut crew.bts) => io::Error::other(cause),
            cause = async {
                let cause = death(&mut crew.pcu).await;
                // It ends by itself when its BTS has, and can be reaped first.
                tokio::time::sleep(AFTERMATH / 2).await;
                cause
            } => io::Error::other(cause),
        }
    };
    tokio::pin!(any_death);
    let failure = tokio::select! {
        biased;
        death = &mut any_death => return Err(death),
        outcome = work => match outcome {
            Ok(done) => return Ok(done),
            Err(failure) => failure,
        },
    };
    // A link breaks a moment before its program is known to have died, and the death says more.
    Err(tokio::time::timeout(AFTERMATH, any_death).await.unwrap_or(failure))
}

impl Crew {
    async fn stop(&mut self, plan: &Plan) {
        if let Some(bts) = &mut self.bts
            && !bts.stop().await
            && let Some(transceiver) = plan.radio.transceiver()
        {
            transceiver::power_off(transceiver).await;
        }
        if let Some(pcu) = &mut self.pcu {
            pcu.stop().await;
        }
        let _ = std::fs::remove_file(plan.folder.join(programs::PCU_SOCKET));
    }
}

impl Plan {
    fn address(&self) -> Ipv4Addr {
        address_of(self.broadcast.cell.radio)
    }

    fn start_transceiver(&self) -> io::Result<Option<Process>> {
        let Some((program, settings)) = self.programs.transceiver.as_ref().zip(self.radio.transceiver()) else {
            return Ok(None);
        };
        let log = self.folder.with_file_name(format!("transceiver-{}.log", self.broadcast.cell.radio + 1));
        self.programs.launcher.start(program, &settings.command[1..], &settings.home, log, Stop::Gently).map(Some)
    }

    fn start_bts(&self) -> io::Result<Process> {
        let configuration = programs::bts_configuration(self.broadcast.band, &self.radio.phy, self.address());
        let stop = if self.radio.transceiver().is_some() { Stop::Gently } else { Stop::AtOnce };
        self.start(&self.programs.bts, "osmo-bts", &configuration, stop)
    }

    fn start_pcu(&self) -> io::Result<Process> {
        self.start(&self.programs.pcu, "osmo-pcu", &programs::pcu_configuration(self.address()), Stop::AtOnce)
    }

    fn start(&self, program: &std::path::Path, name: &str, configuration: &str, stop: Stop) -> io::Result<Process> {
        let file = format!("{name}.cfg");
        std::fs::write(self.folder.join(&file), configuration)?;
        let log = self.folder.join(format!("{name}.log"));
        self.programs.launcher.start(program, &["-c".to_owned(), file], &self.folder, log, stop)
    }

    fn never_came_up(&self) -> io::Error {
        let seconds = self.start_limit.as_secs();
        io::Error::other(match self.radio.transceiver() {
            Some(transceiver) => format!(
                "the transceiver at base port {} did not get the cell on the air in {seconds} s",
                transceiver.base_port
            ),
            None => format!("the cell did not get on the air in {seconds} s"),
        })
    }

    fn error(&self, cause: io::Error) -> BenchError {
        let logs = self.folder.display();
        let remedy = match cause.kind() {
            io::ErrorKind::AddrInUse => {
                "Stop the other gmmbench or Osmocom service that runs on this machine.".to_owned()
            }
            _ if self.radio.transceiver().is_some() => {
                format!("Check that the SDR is plugged in and that osmo-trx runs, and read the logs in {logs}.")
            }
            _ => format!("Read the logs in {logs}."),
        };
        let part = format!("Osmocom radio {} (ARFCN {})", self.broadcast.cell.radio + 1, self.radio.arfcn);
        BenchError::new(part, cause, remedy)
    }
}
