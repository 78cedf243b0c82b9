//! Compares the listed fields of a message with what the table wants.

use gmmbench_wire::{
    AttachType, DetachTypeUl, Message, MobileIdentity, Rai, ServiceType, Signature, TmsiStatus, UpdateType,
};

use super::Session;
use super::capabilities::{self, Comparison};
use super::stop::{Flow, Stop};
use super::uplink::Content;
use crate::procedure::{AttachKind, Check, DetachKind, IdentitySymbol, ServiceKind, TmsiStatusRule, UpdateKind};

/// The fields that ATTACH REQUEST and ROUTING AREA UPDATE REQUEST have in common.
struct Registration {
    old_rai: Rai,
    signature: Option<Signature>,
    tmsi_status: Option<TmsiStatus>,
}

impl Registration {
    fn of(message: &Message) -> Option<Self> {
        let (old_rai, signature, tmsi_status) = match message {
            Message::AttachRequest(request) => (request.old_rai, request.ptmsi_signature, request.tmsi_status),
            Message::RoutingAreaUpdateRequest(request) => {
                (request.old_rai, request.ptmsi_signature, request.tmsi_status)
            }
            _ => return None,
        };
        Some(Self { old_rai, signature, tmsi_status })
    }
}

impl Session<'_> {
    pub(super) fn check(&mut self, check: &Check, message: &Message) -> Flow<()> {
        let pixit = &self.stage.pixit;
        let registration = Registration::of(message);
        // Each arm gives whether the check holds, and what was seen.
        let (holds, seen) = match (check, message, registration) {
            (Check::AttachType(kinds), Message::AttachRequest(request), _) => {
                (kinds.iter().any(|&kind| attach_type(kind) == request.attach_type), request.attach_type.to_string())
            }
            (Check::UpdateType(kinds), Message::RoutingAreaUpdateRequest(request), _) => {
                (kinds.iter().any(|&kind| update_type(kind) == request.update_type), request.update_type.to_string())
            }
            (Check::DetachType(kinds), Message::DetachRequestUl(request), _) => {
                (kinds.iter().any(|&kind| detach_type(kind) == request.detach_type), request.detach_type.to_string())
            }
            (Check::ServiceType(kinds), Message::ServiceRequest(request), _) => {
                (kinds.iter().any(|&kind| service_type(kind) == request.service_type), request.service_type.to_string())
            }
            (Check::PowerOff(wanted), Message::DetachRequestUl(request), _) => {
                (request.power_off == *wanted, Check::PowerOff(request.power_off).to_string())
            }
            (Check::Identity(wanted), _, _) => {
                let identity = Content::identity_in(message).unwrap_or(MobileIdentity::None);
                let named = IdentitySymbol::of(&identity, pixit).map(|symbol| symbol.to_string());
                (identity == wanted.value(pixit), named.unwrap_or_else(|| identity.to_string()))
            }
            (Check::Signature(_), _, Some(Registration { signature: None, .. }))
                if self.subscriber.signature_in_doubt =>
            {
                self.remark(
                    "no signature was sent, and the bench cannot know that the handset still held one".to_owned(),
                );
                return Ok(());
            }
            (Check::Signature(wanted), _, Some(Registration { signature, .. })) => {
                let wanted = wanted.signature(pixit);
                let seen = signature
                    .map_or("no signature".to_owned(), |seen| format!("signature {seen} in place of {wanted}"));
                (signature == Some(wanted), seen)
            }
            (Check::OldRai(_), _, Some(Registration { old_rai, .. })) if self.subscriber.rai_deleted => {
                self.remark(format!(
                    "the old RAI read {old_rai}, and was not compared, as the handset had no valid one"
                ));
                return Ok(());
            }
            (Check::OldRai(wanted), _, Some(Registration { old_rai, .. })) => {
                (old_rai == wanted.value(pixit), format!("{old_rai} in place of {}", wanted.value(pixit)))
            }
            (Check::TmsiStatus(rule), _, Some(Registration { tmsi_status, .. })) => {
                let says_none = tmsi_status == Some(TmsiStatus::NoValidTmsi);
                let seen = tmsi_status.map_or("no TMSI status".to_owned(), |status| status.to_string());
                (says_none == (*rule == TmsiStatusRule::NoValidTmsi), seen)
            }
            (Check::Capabilities, Message::AttachRequest(request), _) => {
                let Comparison { as_read, outcome } = capabilities::compare(request, &self.stage.pics.capabilities);
                as_read.into_iter().for_each(|line| self.remark(line));
                return outcome;
            }
            (Check::AuthenticationResult, _, _) => match self.check_response(message) {
                Ok(()) => return Ok(()),
                Err(seen) => (false, seen),
            },
            _ => {
                return Err(Stop::inconclusive(format!("{} has no field to check for {check}", message.name())));
            }
        };
        if holds { Ok(()) } else { Err(Stop::violation(seen).expecting(format!("{} with {check}", message.name()))) }
    }
}

fn attach_type(kind: AttachKind) -> AttachType {
    match kind {
        AttachKind::Gprs => AttachType::Gprs,
        AttachKind::WhileImsiAttached => AttachType::GprsWhileImsiAttached,
        AttachKind::Combined => AttachType::Combined,
    }
}

fn update_type(kind: UpdateKind) -> UpdateType {
    match kind {
        UpdateKind::RoutingArea => UpdateType::Ra,
        UpdateKind::Combined => UpdateType::Combined,
        UpdateKind::CombinedWithImsiAttach => UpdateType::CombinedWithImsiAttach,
        UpdateKind::Periodic => UpdateType::Periodic,
    }
}

fn detach_type(kind: DetachKind) -> DetachTypeUl {
    match kind {
        DetachKind::Gprs => DetachTypeUl::Gprs,
        DetachKind::Imsi => DetachTypeUl::Imsi,
        DetachKind::Combined => DetachTypeUl::Combined,
    }
}

fn service_type(kind: ServiceKind) -> ServiceType {
    match kind {
        ServiceKind::Signalling => ServiceType::Signalling,
        ServiceKind::Data => ServiceType::Data,
        ServiceKind::PagingResponse => ServiceType::PagingResponse,
    }
}
