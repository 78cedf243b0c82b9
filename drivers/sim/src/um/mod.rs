//! The handset's radio on virtual Um, where osmo-bts-virtual sends each layer 2 block as a GSMTAP datagram.
//!
//! The radio knows a cell only from its system information. It does random access, LAPDm on an SDCCH, and GPRS TBFs with
//! CS-1 on one timeslot. Unlike a real one it hears all carriers at once, and it takes its timing from the frame numbers
//! of the downlink, so a busy machine slows it down but does not make it miss its turn.

mod access;
mod bits;
mod ccch;
mod downlink;
mod frame;
mod lapdm;
mod mobile;
mod pacch;
#[cfg(test)]
mod properties;
mod relay;
mod scanner;
mod transfer;
mod uplink;

use std::io;
use std::net::Ipv4Addr;
use std::time::Duration;

use tokio::net::UdpSocket;
use tokio::sync::mpsc;
use tokio::time::{Instant, MissedTickBehavior};

use self::mobile::Mobile;
use self::relay::Relay;
use crate::radio::{self, Antenna, RadioPort};

/// How often the radio looks at its timers.
const TICK: Duration = Duration::from_millis(100);

/// A radio of the System Simulator.
#[derive(Debug, Clone, Copy)]
pub struct UmCarrier {
    pub arfcn: u16,
    /// The loopback port on which its BTS takes the uplink.
    pub uplink_port: u16,
}

/// A handle on the relay between the BTSs and one handset. The relay lasts as long as any handle on it.
#[derive(Debug, Clone)]
pub struct VirtualUm {
    downlink_port: u16,
    attenuations: mpsc::UnboundedSender<(usize, f64)>,
}

impl VirtualUm {
    /// Starts the relay on the current runtime, with no attenuation. The antenna is for [`SimulatedHandset::start`](crate::SimulatedHandset::start).
    pub fn start(carriers: &[UmCarrier]) -> io::Result<(Self, Antenna)> {
        let socket = std::net::UdpSocket::bind((Ipv4Addr::LOCALHOST, 0))?;
        socket.set_nonblocking(true)?;
        let socket = UdpSocket::from_std(socket)?;
        let downlink_port = socket.local_addr()?.port();
        let (antenna, port) = radio::link();
        let (attenuations, inbox) = mpsc::unbounded_channel();
        tokio::spawn(run(socket, Relay::new(carriers), port, inbox));
        Ok((Self { downlink_port, attenuations }, antenna))
    }

    /// The loopback port to which every BTS must send its downlink.
    pub fn downlink_port(&self) -> u16 {
        self.downlink_port
    }

    /// Sets the loss between a radio, counted from 0, and the handset, as on the [`Air`](crate::Air).
    pub fn set_attenuation(&self, radio: usize, db: f64) {
        let _ = self.attenuations.send((radio, db));
    }
}

async fn run(
    socket: UdpSocket,
    mut relay: Relay,
    mut port: RadioPort,
    mut attenuations: mpsc::UnboundedReceiver<(usize, f64)>,
) {
    let mut mobile = Mobile::default();
    let mut tick = tokio::time::interval(TICK);
    tick.set_missed_tick_behavior(MissedTickBehavior::Delay);
    let mut datagram = [0; 256];
    loop {
        // Timers come last, so that a backlog of frames is not taken for silence.
        tokio::select! {
            biased;
            attenuation = attenuations.recv() => match attenuation {
                Some((radio, db)) => relay.attenuate(radio, db),
                None => return,
            },
            Some(request) = port.requests.recv() => mobile.serve(request, Instant::now()),
            Ok(length) = socket.recv(&mut datagram) => {
                let hear = |frame: &_, level_dbm| mobile.hear(frame, level_dbm, Instant::now());
                for (bts_port, uplink) in relay.pass(&datagram[..length], hear) {
                    // A burst to a BTS that has gone is lost, as on the air.
                    let _ = socket.send_to(&uplink, (Ipv4Addr::LOCALHOST, bts_port)).await;
                }
            }
            _ = tick.tick() => mobile.run_timers(Instant::now()),
        }
        for indication in mobile.take_indications() {
            tracing::trace!(?indication);
            let _ = port.indications.send(indication);
        }
    }
}
