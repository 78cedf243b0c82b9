//! A running cell: between its links on one side, and requests and events on the other.

use std::collections::BTreeSet;
use std::io;
use std::net::SocketAddr;
use std::time::Duration;

use gmmbench_api::{CellId, Domain, Event, EventSender};
use tokio::sync::{mpsc, oneshot};
use tokio::time::{Instant, Interval, MissedTickBehavior, interval, timeout};

use super::links::Links;
use super::{Plan, Request};
use crate::abis::oml::Report;
use crate::abis::{ctrl, rsl};
use crate::channels::{Channels, Output};
use crate::schedule::{Due, Page, Schedule};
use crate::tap::{Block, Sighting};
use crate::{gb, rr};

/// How often timers are looked at.
const TICK: Duration = Duration::from_millis(50);
/// The BTS sends system information four times a second, for as long as its transceiver gives it a clock.
/// A longer gap is the bench's fault, and must not pass for a handset that has lost its cell.
const LONGEST_SILENCE: Duration = Duration::from_secs(2);
const CTRL_LIMIT: Duration = Duration::from_secs(5);
/// The message types of SI 3 and SI 13, without which a handset cannot attach.
const ESSENTIAL_INFORMATION: [u8; 2] = [0x1b, 0x00];

pub struct Server {
    cell: CellId,
    links: Links,
    events: EventSender,
    channels: Channels,
    schedule: Schedule,
    gb_unblocked: bool,
    information_seen: BTreeSet<u8>,
    last_broadcast: Instant,
    checks: Vec<(Instant, oneshot::Sender<()>)>,
    tick: Interval,
}

impl Server {
    pub fn new(links: Links, plan: &Plan) -> Self {
        let mut tick = interval(TICK);
        tick.set_missed_tick_behavior(MissedTickBehavior::Delay);
        Self {
            cell: plan.broadcast.cell.id,
            links,
            events: plan.events.clone(),
            channels: Channels::new(plan.broadcast.clone(), plan.last_connection.clone()),
            schedule: Schedule::new(Instant::now()),
            gb_unblocked: false,
            information_seen: BTreeSet::new(),
            last_broadcast: Instant::now(),
            checks: Vec::new(),
            tick,
        }
    }

    pub async fn get_on_the_air(&mut self) -> io::Result<()> {
        while !(self.gb_unblocked && ESSENTIAL_INFORMATION.iter().all(|si| self.information_seen.contains(si))) {
            self.step(std::future::pending()).await?;
        }
        Ok(())
    }

    /// Serves the cell until it fails.
    pub async fn serve(&mut self, inbox: &mut mpsc::UnboundedReceiver<Request>) -> io::Result<()> {
        loop {
            self.step(inbox.recv()).await?;
        }
    }

    pub fn close(mut self) {
        self.channels.abandon().for_each(|event| self.events.send(event));
    }

    /// Takes one input. The order of the branches puts a cause before its effect, as an access before its message.
    async fn step(&mut self, request: impl Future<Output = Option<Request>>) -> io::Result<()> {
        let (mut copy, mut datagram) = ([0; 256], [0; 2048]);
        tokio::select! {
            biased;
            received = self.links.tap.recv_from(&mut copy) => {
                let (length, from) = received?;
                self.on_copy(&copy[..length], from)?;
            }
            message = self.links.rsl.receive() => {
                if let Some(indication) = rsl::Indication::decode(&message?) {
                    self.channels.indicate(indication, Instant::now());
                }
            }
            received = self.links.gb.recv_from(&mut datagram) => {
                let (length, from) = received?;
                self.on_gb(&datagram[..length], from).await?;
            }
            message = self.links.oml.receive() => {
                if Report::decode(&message?) == Some(Report::Carrier { enabled: false }) {
                    return Err(io::Error::other("osmo-bts reports that its carrier is off"));
                }
            }
            Some(request) = request => self.on_request(request).await?,
            _ = self.tick.tick() => self.on_idle()?,
        }
        self.act().await
    }

    fn on_copy(&mut self, datagram: &[u8], from: SocketAddr) -> io::Result<()> {
        let Some(sighting) = Sighting::decode(datagram) else { return Ok(()) };
        let (cell, now) = (self.cell, Instant::now());
        // The capture is spared repeats, and the uplink data that Abis and Gb show anyway.
        let mut worth_keeping = true;
        match sighting {
            Sighting::SystemInformation { message_type } => {
                self.last_broadcast = now;
                worth_keeping = self.information_seen.insert(message_type);
            }
            Sighting::Access(domain) => {
                self.schedule.handset_is_away(now);
                self.events.send(Event::Access { cell, domain });
            }
            Sighting::Page(identity) => {
                if let Some(Page { domain, .. }) = self.schedule.saw_page(identity) {
                    self.events.send(Event::PageSent { cell, domain, identity });
                }
            }
            Sighting::Assignment => {}
            Sighting::Suspension { channel, message } => self.channels.suspend(channel, message, now),
            Sighting::Packet(block) => {
                self.schedule.saw_block(block, now);
                worth_keeping = !matches!(block, Block::UplinkGrant | Block::UplinkData);
            }
        }
        if worth_keeping {
            self.links.capture.udp(from, self.links.tap.local_addr()?, datagram)?;
        }
        Ok(())
    }

    async fn on_gb(&mut self, datagram: &[u8], from: SocketAddr) -> io::Result<()> {
        if from.port() != self.links.pcu.port() {
            return Ok(());
        }
        self.links.pcu = from;
        let gb::Received { answer, news } = gb::receive(datagram).unwrap_or_default();
        let capture = &self.links.capture;
        if !matches!(news, Some(gb::News::Llc { frame, .. }) if !capture.screen.admits_llc(frame)) {
            capture.udp(from, self.links.gb.local_addr()?, datagram)?;
        }
        if let Some(answer) = answer {
            self.links.send_gb(&answer).await?;
        }
        match news {
            Some(gb::News::Llc { tlli, frame }) => {
                self.events.send(Event::Llc { cell: self.cell, tlli, frame: frame.to_vec() });
            }
            Some(gb::News::Unblocked) => self.gb_unblocked = true,
            Some(gb::News::Blocked) => {
                return Err(io::Error::other("osmo-pcu blocked the Gb link"));
            }
            Some(gb::News::Status { cause }) => {
                return Err(io::Error::other(format!("osmo-pcu refused a BSSGP PDU with cause {cause}")));
            }
            None => {}
        }
        Ok(())
    }

    async fn on_request(&mut self, request: Request) -> io::Result<()> {
        let now = Instant::now();
        match request {
            Request::Frame(frame) => self.schedule.add_frame(frame, now),
            Request::Page(page) => self.schedule.add_page(page, now),
            Request::Message(connection, message) => self.channels.send(connection, &message),
            Request::Release { connection, resume_gprs } => self.channels.release(connection, resume_gprs),
            Request::Attenuate(db, done) => {
                timeout(CTRL_LIMIT, ctrl::attenuate(self.links.address, db, &self.links.capture))
                    .await
                    .map_err(|_| io::Error::other("osmo-bts does not answer on its control port"))??;
                let _ = done.send(());
            }
            Request::Check(done) => self.checks.push((now, done)),
        }
        Ok(())
    }

    /// With nothing left to read, all is known up to the last broadcast.
    fn on_idle(&mut self) -> io::Result<()> {
        if self.last_broadcast.elapsed() > LONGEST_SILENCE && !self.information_seen.is_empty() {
            return Err(io::Error::other("osmo-bts has stopped broadcasting"));
        }
        for (_, done) in self.checks.extract_if(.., |(asked, _)| *asked < self.last_broadcast) {
            let _ = done.send(());
        }
        Ok(())
    }

    /// Sends whatever has fallen due.
    async fn act(&mut self) -> io::Result<()> {
        let now = Instant::now();
        self.channels.run_timers(now);
        while let Some(output) = self.channels.next_output() {
            match output {
                Output::Rsl(message) => self.links.rsl.send(&message).await?,
                Output::Event(event) => self.events.send(event),
                Output::Fault(cause) => return Err(io::Error::other(cause)),
            }
        }
        if self.channels.any_in_use() {
            self.schedule.handset_is_away(now);
        }
        while let Some(due) = self.schedule.next_due(now) {
            match due {
                Due::Frame(frame) => {
                    self.links.send_gb(&gb::downlink(frame.tlli, frame.imsi.as_ref(), &frame.octets)).await?;
                }
                Due::Undelivered => self.events.send(Event::Undelivered { cell: self.cell }),
                Due::Page(Page { domain: Domain::Ps, identity, imsi }) => {
                    self.links.send_gb(&gb::page(&imsi, identity)).await?;
                }
                // In every network mode, because the PCU passes a PAGING-CS only to a handset that has a TBF.
                Due::Page(Page { domain: Domain::Cs, identity, imsi }) => {
                    self.links.rsl.send(&rsl::page(rr::paging_group(&imsi), identity)).await?;
                }
            }
        }
        Ok(())
    }
}
