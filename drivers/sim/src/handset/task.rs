//! Runs the state machine on a clock, a wire and a radio.

use std::time::Duration;

use gmmbench_api::{Clock, Wire};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::sync::{mpsc, watch};

use super::machine::{Input, Machine, Output};
use crate::radio::Antenna;

/// How many pieces of text may wait in either direction. Output that nobody reads is lost, as on a serial line.
const PORT_BACKLOG: usize = 1024;

pub(super) enum Control {
    /// A change of a line with the time at which it was made, so that a busy runtime cannot shorten a key press.
    Line(Duration, Input),
    Serve(Box<dyn Wire>),
}

pub(super) async fn run(
    clock: Clock,
    mut machine: Machine,
    mut antenna: Antenna,
    mut controls: mpsc::UnboundedReceiver<Control>,
    meter: watch::Sender<f64>,
) {
    let (received, mut bytes) = mpsc::channel(PORT_BACKLOG);
    let mut port = None;
    loop {
        let deadline = machine.next_deadline().unwrap_or(Duration::MAX);
        tokio::select! {
            biased;
            control = controls.recv() => match control {
                Some(Control::Line(at, line)) => machine.handle(at, line),
                Some(Control::Serve(wire)) => {
                    let (sender, to_write) = mpsc::channel(PORT_BACKLOG);
                    port = Some(sender);
                    tokio::spawn(pump(wire, received.clone(), to_write));
                }
                None => return,
            },
            Some(indication) = antenna.indications.recv() => {
                machine.handle(clock.now(), Input::Radio(indication));
            }
            Some(bytes) = bytes.recv() => machine.handle(clock.now(), Input::Bytes(bytes)),
            () = clock.sleep_until(deadline) => machine.advance_to(clock.now()),
        }
        meter.send_replace(machine.supply_current());
        for output in machine.take_outputs() {
            match (output, &port) {
                (Output::Radio(request), _) => drop(antenna.requests.send(request)),
                (Output::Bytes(bytes), Some(port)) => drop(port.try_send(bytes)),
                (Output::Bytes(_), None) => {}
            }
        }
    }
}

/// Moves bytes until the wire closes or the handset lets go of it.
async fn pump(wire: Box<dyn Wire>, received: mpsc::Sender<Vec<u8>>, mut to_write: mpsc::Receiver<Vec<u8>>) {
    let (mut reader, mut writer) = tokio::io::split(wire);
    let reading = async {
        let mut buffer = [0; 256];
        while let Ok(count @ 1..) = reader.read(&mut buffer).await {
            if received.send(buffer[..count].to_vec()).await.is_err() {
                break;
            }
        }
    };
    let writing = async {
        while let Some(bytes) = to_write.recv().await {
            if writer.write_all(&bytes).await.is_err() {
                break;
            }
        }
    };
    tokio::select! {
        biased;
        () = writing => {}
        () = reading => {}
    }
}
