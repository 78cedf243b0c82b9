//! The simulated air: a message-level radio for the handset on one side, and a System Simulator on the other.

mod medium;

use std::time::Duration;

use async_trait::async_trait;
use gmmbench_api::{
    BenchError, Capabilities, Clock, Command, EventSender, Events, Rat, Stimulus, SystemSimulator, event_channel,
};
use tokio::sync::{mpsc, oneshot};

use crate::radio::{self, Antenna, RadioPort};
use medium::Medium;

const PART: &str = "simulated SS";

/// A handle on the air between a [`SimulatedSs`] and one handset. The air lasts as long as any handle on it.
#[derive(Debug, Clone)]
pub struct Air {
    clock: Clock,
    radios: usize,
    orders: mpsc::UnboundedSender<Order>,
}

#[derive(Debug)]
enum Order {
    Attenuate { radio: usize, db: f64 },
    Reset(EventSender),
    Execute(Command, oneshot::Sender<Result<(), BenchError>>),
    Check(oneshot::Sender<()>),
}

impl Air {
    pub const DEFAULT_RADIOS: usize = 2;

    /// The level at the handset of a radio with no attenuation.
    pub const FULL_LEVEL_DBM: f64 = -30.0;

    /// Starts the air on the current runtime, with no attenuation. The antenna is for the handset.
    pub fn start(clock: Clock, radios: usize) -> (Self, Antenna) {
        let (antenna, port) = radio::link();
        let (orders, inbox) = mpsc::unbounded_channel();
        tokio::spawn(run(clock, radios, port, inbox));
        (Self { clock, radios, orders }, antenna)
    }

    /// Sets the loss between a radio, counted from 0, and the handset. A radio that the SS lacks is ignored.
    pub fn set_attenuation(&self, radio: usize, db: f64) {
        let _ = self.orders.send(Order::Attenuate { radio, db });
    }

    /// The network's side of this air.
    pub fn ss(&self) -> SimulatedSs {
        let capabilities = Capabilities::message_level([Rat::Gsm, Rat::Umts], self.radios);
        SimulatedSs { air: self.clone(), capabilities }
    }
}

/// A System Simulator with GSM and UMTS cells on the simulated [`Air`].
#[derive(Debug, Clone)]
pub struct SimulatedSs {
    air: Air,
    capabilities: Capabilities,
}

impl SimulatedSs {
    /// It also sets its own levels, in place of an attenuator.
    pub fn with_attenuation(mut self) -> Self {
        self.capabilities.stimuli.insert(Stimulus::Attenuation);
        self
    }

    async fn ask<T>(&self, order: impl FnOnce(oneshot::Sender<T>) -> Order) -> Result<T, BenchError> {
        let (reply, answer) = oneshot::channel();
        self.air.orders.send(order(reply)).map_err(|_| stopped())?;
        answer.await.map_err(|_| stopped())
    }
}

#[async_trait]
impl SystemSimulator for SimulatedSs {
    fn identity(&self) -> String {
        format!("gmmbench simulated SS {}", env!("CARGO_PKG_VERSION"))
    }

    fn capabilities(&self) -> &Capabilities {
        &self.capabilities
    }

    async fn reset(&self) -> Result<Events, BenchError> {
        let (sender, events) = event_channel(self.air.clock);
        self.air.orders.send(Order::Reset(sender)).map_err(|_| stopped())?;
        self.check().await?;
        Ok(events)
    }

    async fn execute(&self, command: Command) -> Result<(), BenchError> {
        if let Command::Attenuate { radio, db } = command
            && self.capabilities.stimuli.contains(&Stimulus::Attenuation)
        {
            self.air.set_attenuation(radio, db);
            return self.check().await;
        }
        self.ask(|reply| Order::Execute(command, reply)).await?
    }

    async fn check(&self) -> Result<(), BenchError> {
        self.ask(Order::Check).await
    }
}

fn stopped() -> BenchError {
    BenchError::new(PART, "the simulated air has stopped", "Start the simulation again.")
}

async fn run(clock: Clock, radios: usize, mut port: RadioPort, mut orders: mpsc::UnboundedReceiver<Order>) {
    let mut medium = Medium::new(radios, port.indications);
    loop {
        let deadline = medium.next_deadline().unwrap_or(Duration::MAX);
        tokio::select! {
            biased;
            () = clock.sleep_until(deadline) => medium.advance_to(clock.now()),
            Some(request) = port.requests.recv() => {
                medium.advance_to(clock.now());
                medium.serve(request);
            }
            order = orders.recv() => {
                medium.advance_to(clock.now());
                match order {
                    Some(Order::Attenuate { radio, db }) => medium.attenuate(radio, db),
                    Some(Order::Reset(events)) => medium.reset(events),
                    Some(Order::Execute(command, reply)) => drop(reply.send(medium.execute(command))),
                    Some(Order::Check(reply)) => drop(reply.send(())),
                    None => return,
                }
            }
        }
    }
}
