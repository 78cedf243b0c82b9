//! Tells the test SIM from any other. A stranger gets no service, and its IMSI stays out of the record.

use gmmbench_api::{CellId, Domain};
use gmmbench_wire::{GmmIdentityRequest, IdentityType, Message, MmIdentityRequest, MobileIdentity};

use super::Session;
use super::stop::{Flow, Stop};
use super::uplink::{Content, Link, Uplink};
use super::user::Power;
use crate::procedure::IdentitySymbol;

const SHIELDING: &str = "Check the shielding, and that the bench file lists the test SIM";

impl Session<'_> {
    pub(super) fn is_strangers(&self, content: &Content) -> bool {
        matches!(content.identity(), Some(MobileIdentity::Imsi(imsi)) if imsi != self.stage.pixit.imsi)
    }

    pub(super) fn stranger_on(&self, cell: CellId) -> Flow<Stop> {
        let cell = &self.cells.get(cell)?.name;
        Ok(Stop::inconclusive(format!("a handset with another SIM was heard on cell {cell}. {SHIELDING}")))
    }

    /// Makes sure that `uplink` is the test SIM's, by asking for the IMSI if need be.
    pub(super) async fn vet(&mut self, uplink: &Uplink) -> Flow<()> {
        let is_ours = !self.is_strangers(&uplink.content) && (self.is_known(uplink) || self.ask_imsi(uplink).await?);
        if !is_ours {
            return Err(self.stranger_on(uplink.route.cell)?);
        }
        match uplink.route.link {
            Link::Llc(tlli) => drop(self.subscriber.tllis.insert(tlli)),
            Link::Connection(_) | Link::Hidden => {
                if let Some(open) = self.air.connection_of(uplink.route) {
                    open.vetted = true;
                }
            }
        }
        Ok(())
    }

    fn is_known(&mut self, uplink: &Uplink) -> bool {
        let pixit = &self.stage.pixit;
        if uplink.content.identity().is_some_and(|identity| IdentitySymbol::of(&identity, pixit).is_some()) {
            return true;
        }
        match uplink.route.link {
            Link::Llc(tlli) => {
                self.subscriber.tllis.contains(&tlli) || pixit.ptmsis.iter().any(|&ptmsi| tlli.is_derived_from(ptmsi))
            }
            // A handset that takes its leave answers no question, and asks for no service.
            Link::Connection(_) if self.is_farewell(uplink) => true,
            Link::Connection(_) => self.air.connection_of(uplink.route).is_none_or(|open| open.vetted),
            Link::Hidden => false,
        }
    }

    fn is_farewell(&self, uplink: &Uplink) -> bool {
        match uplink.message() {
            Some(Message::ImsiDetachIndication(_)) => true,
            Some(Message::DetachRequestUl(request)) => request.ptmsi.is_none() && self.user.power != Power::On,
            _ => false,
        }
    }

    async fn ask_imsi(&mut self, uplink: &Uplink) -> Flow<bool> {
        let identity_type = IdentityType::Imsi;
        let request = match uplink.domain {
            Domain::Ps => Message::from(GmmIdentityRequest { identity_type, ..Default::default() }),
            Domain::Cs => Message::from(MmIdentityRequest { identity_type, ..Default::default() }),
        };
        self.send(uplink.route, request).await?;
        let is_reply = |reply: &Uplink| {
            reply.route.link == uplink.route.link
                && matches!(reply.message(), Some(Message::GmmIdentityResponse(_) | Message::MmIdentityResponse(_)))
        };
        match self.reply(is_reply).await?.and_then(|reply| reply.content.identity()) {
            Some(MobileIdentity::Imsi(imsi)) => Ok(imsi == self.stage.pixit.imsi),
            _ => Err(Stop::inconclusive(format!(
                "{} came from a handset that did not give its IMSI. {SHIELDING}",
                uplink.content.name()
            ))),
        }
    }
}
