//! Manners of real modules on the AT port, as a thin layer in front of the simulated handset.
//!
//! The handset keeps its own identity, so its results are still marked as simulated.

mod noisy;
mod sim800;

use std::io;
use std::time::Duration;

use gmmbench_api::{Clock, Wire};
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use crate::{PowerState, SimulatedHandset};

const LONGEST_COMMAND: usize = 1024;
/// The gap between the parts of a reply that comes in several.
const PART_GAP: Duration = Duration::from_millis(2);
/// Output that nobody reads is lost, as on a serial line.
const WRITE_LIMIT: Duration = Duration::from_secs(1);

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Module {
    /// The simulated handset as it is.
    #[default]
    Plain,
    /// Like a SIM800: auto-baud swallows the first `AT` and the boot banner, and `+CPOWD=1` ends with no `OK`.
    Sim800,
    /// Its port closes when it goes off.
    Usb,
    /// It always echoes, adds junk, splits its lines, and holds reports back until it is inside a reply.
    Noisy,
}

/// A whole piece of the handset's output.
enum Piece {
    Echo,
    Line(String),
}

trait Dialect: Send {
    /// What the handset is to get for this command, if anything.
    fn command(&mut self, command: &str) -> Option<String>;

    /// The writes that a line from the handset becomes.
    fn line(&mut self, line: &str) -> Vec<Vec<u8>>;

    /// The handset has gone off. Returns its last words.
    fn stop(&mut self, state: PowerState) -> Vec<Vec<u8>>;
}

impl Module {
    /// Serves the handset's AT port on `wire` until that closes or, for [`Usb`](Self::Usb), until the handset is off.
    pub async fn serve(self, handset: &SimulatedHandset, clock: Clock, mut wire: Box<dyn Wire>) {
        let (mut inner, port) = tokio::io::duplex(64 * 1024);
        handset.serve_at(Box::new(port));
        // A broken wire is how the service ends.
        let _ = match self {
            Self::Plain => tokio::io::copy_bidirectional(&mut wire, &mut inner).await.map(drop),
            Self::Usb => tokio::select! {
                copied = tokio::io::copy_bidirectional(&mut wire, &mut inner) => copied.map(drop),
                _ = handset.wait_for_power(|state| state != PowerState::On) => Ok(()),
            },
            Self::Sim800 => translate(&mut sim800::Sim800::default(), handset, clock, wire, inner).await,
            Self::Noisy => translate(&mut noisy::Noisy::default(), handset, clock, wire, inner).await,
        };
    }
}

async fn translate(
    dialect: &mut dyn Dialect,
    handset: &SimulatedHandset,
    clock: Clock,
    mut wire: Box<dyn Wire>,
    mut inner: impl Wire,
) -> io::Result<()> {
    let (mut typed, mut said, mut last_command) = (Vec::new(), Vec::new(), Vec::new());
    let mut power = handset.wait_for_power(|_| true).await;
    loop {
        let mut writes = Vec::new();
        tokio::select! {
            biased;
            count = inner.read_buf(&mut said) => {
                if count? == 0 {
                    return Ok(());
                }
                while let Some(piece) = take_piece(&mut said) {
                    match piece {
                        Piece::Echo => writes.push(last_command.clone()),
                        Piece::Line(line) => writes.extend(dialect.line(&line)),
                    }
                }
            }
            state = handset.wait_for_power(move |state| state != power) => {
                if std::mem::replace(&mut power, state) == PowerState::On {
                    writes = dialect.stop(state);
                }
            }
            byte = wire.read_u8() => {
                typed.push(byte?);
                if typed.ends_with(b"\r") || typed.len() > LONGEST_COMMAND {
                    last_command = std::mem::take(&mut typed);
                    if let Some(command) = dialect.command(String::from_utf8_lossy(&last_command).trim()) {
                        inner.write_all(format!("{command}\r").as_bytes()).await?;
                    }
                }
            }
        }
        for (index, part) in writes.iter().enumerate() {
            // A fast clock would stretch the gap to the runtime's millisecond.
            if index > 0 && clock.speed() == 1 {
                clock.sleep(PART_GAP).await;
            }
            tokio::time::timeout(WRITE_LIMIT, wire.write_all(part)).await.unwrap_or(Ok(()))?;
        }
    }
}

/// The handset writes an echo with its CR, and any other line between two CR LF.
fn take_piece(said: &mut Vec<u8>) -> Option<Piece> {
    let (piece, length) = match said.strip_prefix(b"\r\n") {
        Some(rest) => {
            let end = rest.windows(2).position(|pair| pair == b"\r\n")?;
            (Piece::Line(String::from_utf8_lossy(&rest[..end]).into_owned()), end + 4)
        }
        None => (Piece::Echo, said.iter().position(|&byte| byte == b'\r')? + 1),
    };
    said.drain(..length);
    Some(piece)
}

fn framed(line: &str) -> Vec<u8> {
    format!("\r\n{line}\r\n").into_bytes()
}

fn is_final(line: &str) -> bool {
    line == "OK" || line.contains("ERROR")
}
