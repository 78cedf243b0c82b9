//! An SS that stands between the engine and the real one, and tampers with what crosses.

use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use gmmbench_api::{
    BenchError, Capabilities, Clock, Command, Event, Events, SystemSimulator, TimedEvent, event_channel,
};
use gmmbench_wire::llc::{Frame, SAPI_GMM};
use gmmbench_wire::{Direction, Message};

use super::Trial;

type Rewrite = dyn Fn(TimedEvent) -> Option<Event> + Send + Sync;
type Swallow = dyn Fn(Duration, &Command) -> bool + Send + Sync;

#[derive(Clone)]
pub struct Meddling {
    /// What the engine gets in place of each event.
    pub rewrite: Arc<Rewrite>,
    /// Events that never happened, each at its bench time.
    pub inject: Vec<(Duration, Event)>,
    /// The commands that are acknowledged and not carried out.
    pub swallow: Arc<Swallow>,
}

impl Default for Meddling {
    fn default() -> Self {
        Self { rewrite: Arc::new(|timed| Some(timed.event)), inject: Vec::new(), swallow: Arc::new(|_, _| false) }
    }
}

impl Meddling {
    pub fn rewriting(rewrite: impl Fn(TimedEvent) -> Option<Event> + Send + Sync + 'static) -> Self {
        Self { rewrite: Arc::new(rewrite), ..Self::default() }
    }

    pub fn injecting(at: Duration, event: Event) -> Self {
        Self { inject: vec![(at, event)], ..Self::default() }
    }

    pub fn swallowing(swallow: impl Fn(Duration, &Command) -> bool + Send + Sync + 'static) -> Self {
        Self { swallow: Arc::new(swallow), ..Self::default() }
    }
}

impl Trial {
    pub(super) fn meddle(&mut self, meddling: Meddling) {
        self.stage.ss = Arc::new(Meddler { real: self.bench.ss.clone(), clock: self.bench.tracer.clock(), meddling });
    }
}

struct Meddler {
    real: Arc<dyn SystemSimulator>,
    clock: Clock,
    meddling: Meddling,
}

#[async_trait]
impl SystemSimulator for Meddler {
    fn identity(&self) -> String {
        self.real.identity()
    }

    fn capabilities(&self) -> &Capabilities {
        self.real.capabilities()
    }

    async fn reset(&self) -> Result<Events, BenchError> {
        let (mut real, clock) = (self.real.reset().await?, self.clock);
        let (sender, events) = event_channel(clock);
        for (at, event) in self.meddling.inject.clone() {
            let sender = sender.clone();
            tokio::spawn(async move {
                clock.sleep_until(at).await;
                sender.send(event);
            });
        }
        let rewrite = self.meddling.rewrite.clone();
        tokio::spawn(async move {
            while let Some(event) = real.recv().await {
                match event {
                    Ok(timed) => rewrite(timed).into_iter().for_each(|event| sender.send(event)),
                    Err(error) => sender.fail(error),
                }
            }
        });
        Ok(events)
    }

    async fn execute(&self, command: Command) -> Result<(), BenchError> {
        if (self.meddling.swallow)(self.clock.now(), &command) { Ok(()) } else { self.real.execute(command).await }
    }

    async fn check(&self) -> Result<(), BenchError> {
        self.real.check().await
    }
}

/// The uplink message that `event` carries.
pub fn message_in(event: &Event) -> Option<Message> {
    let octets = match event {
        Event::Message { message, .. } => message.clone(),
        Event::Llc { frame, .. } => Frame::decode(Direction::Uplink, frame).ok()?.signalling()?.to_vec(),
        _ => return None,
    };
    Message::decode(Direction::Uplink, &octets).ok()
}

/// `event` with `octets` in place of its message.
pub fn carrying(mut event: Event, octets: Vec<u8>) -> Event {
    match &mut event {
        Event::Message { message, .. } => *message = octets,
        Event::Llc { frame, .. } => *frame = ui_frame(octets),
        _ => panic!("{event:?} carries no message"),
    }
    event
}

pub fn ui_frame(information: Vec<u8>) -> Vec<u8> {
    Frame::ui(Direction::Uplink, SAPI_GMM, 0, information).encode()
}
