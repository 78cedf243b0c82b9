//! A proxy in front of an adapter, that keeps the lines and can change those of the adapter.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

use serde_json::Value;

/// What the bench gets for a line of the adapter.
pub enum Passage {
    Line(String),
    Nothing,
    HangUp,
}

impl Passage {
    pub fn of(line: &Value) -> Self {
        Self::Line(line.to_string())
    }
}

type Transcript = Arc<Mutex<String>>;

pub struct Proxy {
    pub address: String,
    transcript: Transcript,
}

impl Proxy {
    /// It serves one bench at a time, for as long as the test program runs.
    pub fn start(adapter: &str, mut change: impl FnMut(Value) -> Passage + Send + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").expect("a port");
        let address = listener.local_addr().expect("its address").to_string();
        let (adapter, transcript) = (adapter.to_owned(), Transcript::default());
        let kept = transcript.clone();
        thread::spawn(move || {
            for bench in listener.incoming().flatten() {
                let Ok(adapter) = TcpStream::connect(&adapter) else { return };
                thread::scope(|scope| {
                    scope.spawn(|| carry(&bench, &adapter, '>', &kept, Passage::Line));
                    let read = |line: String| change(serde_json::from_str(&line).expect("JSON"));
                    carry(&adapter, &bench, '<', &kept, read);
                });
            }
        });
        Self { address, transcript }
    }

    /// The lines so far, marked as in the worked exchange of the reference page.
    pub fn transcript(&self) -> String {
        self.transcript.lock().expect("no thread has failed").clone()
    }
}

fn carry(
    from: &TcpStream,
    mut to: &TcpStream,
    arrow: char,
    transcript: &Transcript,
    mut change: impl FnMut(String) -> Passage,
) {
    let _ended: io::Result<()> = to.set_nodelay(true).and_then(|()| {
        lines_of(from).try_for_each(|line| match change(line) {
            Passage::Line(line) => {
                *transcript.lock().expect("no thread has failed") += &format!("{arrow} {line}\n");
                to.write_all((line + "\n").as_bytes())
            }
            Passage::Nothing => Ok(()),
            Passage::HangUp => Err(io::ErrorKind::ConnectionAborted.into()),
        })
    });
    for end in [from, to] {
        let _ = end.shutdown(Shutdown::Both);
    }
}

/// Like either end of the protocol, it gives up at a line that is too long.
fn lines_of(stream: &TcpStream) -> impl Iterator<Item = String> {
    let mut reader = BufReader::new(stream);
    std::iter::from_fn(move || {
        let mut line = String::new();
        (&mut reader).take(65_536).read_line(&mut line).ok()?;
        line.strip_suffix('\n').map(str::to_owned)
    })
}
