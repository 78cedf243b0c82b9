//! Wires between a driver and a stand-in, and what the tests observe.

use std::fmt::Debug;
use std::io;
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll};
use std::time::Duration;

use async_trait::async_trait;
use gmmbench_api::{BenchError, Clock, Connector, Flow, TraceEntry, TraceEvent, Tracer, Wire};
use gmmbench_rig::{Link, Scale, TcpConnector};
use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncWrite, AsyncWriteExt, BufReader, DuplexStream, ReadBuf};
use tokio::net::TcpListener;
use tokio::sync::mpsc::UnboundedReceiver;
use tokio_serial::{SerialPort, SerialStream};

/// Enough for a reply on a loaded machine.
pub const PATIENT: Duration = Duration::from_secs(10);

/// For a reply that will not come.
pub const IMPATIENT: Duration = Duration::from_millis(50);

#[derive(Debug, Clone, Copy)]
pub enum Medium {
    Pty,
    Loopback,
    /// In memory, for the paused clock. Like a serial line, it keeps what was sent while the port was closed.
    Line,
}

/// Puts a stand-in at the end of a [`Medium`], and gives the connector to it.
macro_rules! plug {
    ($medium:expr, $stand_in:expr) => {{
        let stand_in = $stand_in.clone();
        $crate::support::listen($medium, move |wire| {
            let stand_in = stand_in.clone();
            async move { stand_in.serve(wire).await }
        })
        .await
    }};
}
pub(crate) use plug;

pub async fn listen<F: Future<Output = ()> + Send + 'static>(
    medium: Medium,
    serve: impl Fn(Box<dyn Wire>) -> F + Send + 'static,
) -> Arc<dyn Connector> {
    match medium {
        Medium::Pty => {
            let (far, pty) = Pty::open();
            tokio::spawn(serve(Box::new(far)));
            Arc::new(pty)
        }
        Medium::Loopback => {
            let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
            let address = listener.local_addr().unwrap().to_string();
            tokio::spawn(async move {
                while let Ok((stream, _)) = listener.accept().await {
                    tokio::spawn(serve(Box::new(stream)));
                }
            });
            Arc::new(TcpConnector::new(address))
        }
        Medium::Line => {
            let (near, far) = tokio::io::duplex(1024);
            tokio::spawn(serve(Box::new(far)));
            Arc::new(SharedLine(Arc::new(Mutex::new(near))))
        }
    }
}

/// A device that answers each line with whatever `answer` gives.
pub async fn scripted(medium: Medium, answer: impl Fn(&str) -> String + Clone + Send + 'static) -> Arc<dyn Connector> {
    listen(medium, move |wire| {
        let answer = answer.clone();
        async move {
            let mut lines = BufReader::new(wire).lines();
            while let Ok(Some(line)) = lines.next_line().await {
                let reply = answer(&line);
                let _ = lines.get_mut().write_all(reply.as_bytes()).await;
            }
        }
    })
    .await
}

/// The device side of a pseudo-terminal, held open so that the far side sees no hang-up.
pub struct Pty(Mutex<SerialStream>);

impl Pty {
    pub fn open() -> (SerialStream, Self) {
        let (far, device) = SerialStream::pair().unwrap();
        (far, Self(Mutex::new(device)))
    }
}

#[async_trait]
impl Connector for Pty {
    fn name(&self) -> String {
        self.0.lock().unwrap().name().unwrap()
    }

    async fn connect(&self) -> Result<Box<dyn Wire>, BenchError> {
        let port = tokio_serial::new(self.name(), 9600).exclusive(false);
        Ok(Box::new(SerialStream::open(&port).unwrap()))
    }
}

#[derive(Clone)]
struct SharedLine(Arc<Mutex<DuplexStream>>);

#[async_trait]
impl Connector for SharedLine {
    fn name(&self) -> String {
        "a line".into()
    }

    async fn connect(&self) -> Result<Box<dyn Wire>, BenchError> {
        Ok(Box::new(self.clone()))
    }
}

impl AsyncRead for SharedLine {
    fn poll_read(self: Pin<&mut Self>, cx: &mut Context, into: &mut ReadBuf) -> Poll<io::Result<()>> {
        Pin::new(&mut *self.0.lock().unwrap()).poll_read(cx, into)
    }
}

impl AsyncWrite for SharedLine {
    fn poll_write(self: Pin<&mut Self>, cx: &mut Context, from: &[u8]) -> Poll<io::Result<usize>> {
        Pin::new(&mut *self.0.lock().unwrap()).poll_write(cx, from)
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}

pub struct Trace {
    pub tracer: Tracer,
    entries: UnboundedReceiver<TraceEntry>,
}

impl Trace {
    pub fn new() -> Self {
        let (tracer, entries) = Tracer::new(Clock::start(1));
        Self { tracer, entries }
    }

    pub fn link(&self, connector: Arc<dyn Connector>) -> Link {
        Link::new("device", connector, self.tracer.clone()).with_reply_limit(PATIENT)
    }

    /// What was traced since the last call, a line each. `>` went to the device.
    pub fn take(&mut self) -> Vec<String> {
        let show = |entry: TraceEntry| match entry.event {
            TraceEvent::Line { flow: Flow::ToDevice, text, .. } => format!("> {text}"),
            TraceEvent::Line { text, .. } => format!("< {text}"),
            TraceEvent::Switch { line, on } => format!("{line} {}", if on { "on" } else { "off" }),
            TraceEvent::Prompt { text } => format!("? {text}"),
            other => format!("{other:?}"),
        };
        std::iter::from_fn(|| self.entries.try_recv().ok()).map(show).collect()
    }
}

pub fn link(connector: Arc<dyn Connector>) -> Link {
    Trace::new().link(connector)
}

/// The changes that a stand-in reports.
#[derive(Clone, Default)]
pub struct Changes<T>(Arc<Mutex<Vec<(u16, T)>>>);

impl<T: Send + 'static> Changes<T> {
    pub fn callback(&self) -> impl Fn(u16, T) + Send + Sync + use<T> {
        let changes = self.0.clone();
        move |channel, value| changes.lock().unwrap().push((channel, value))
    }

    pub fn take(&self) -> Vec<(u16, T)> {
        std::mem::take(&mut self.0.lock().unwrap())
    }
}

pub fn scale() -> Scale {
    Scale::new(95.0, 0.25).unwrap()
}

#[track_caller]
pub fn assert_fails<T>(result: Result<T, BenchError>, cause: &str) {
    let Err(error) = result else { panic!("no error, where `{cause}` was due") };
    assert!(error.cause.contains(cause), "`{cause}` is not in: {error}");
    assert!(!error.part.is_empty() && error.remedy.ends_with('.'), "{error:?}");
    assert!(!error.to_string().contains(char::is_control), "{error:?}");
}

/// Drops `work` after `limit`, while it is still pending.
pub async fn cancel_after<T: Debug>(limit: Duration, work: impl Future<Output = T>) {
    tokio::time::timeout(limit, work).await.unwrap_err();
}
