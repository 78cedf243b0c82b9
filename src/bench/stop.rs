//! The signals that ask the program to end.

use std::io;

use tokio::signal::unix::{SignalKind, signal};

/// From now on Ctrl-C, SIGTERM and a closed terminal no longer end the process, but complete the result.
pub fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    let mut hangup = signal(SignalKind::hangup())?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
            _ = hangup.recv() => {}
        }
    })
}
