//! The logical link on GSM (TS 44.064), and the TLLIs that address it (4.7.1.4.1).

use std::collections::VecDeque;

use gmmbench_api::Rat;
use gmmbench_wire::llc::{Body, Frame, SAPI_GMM, XidParameter};
use gmmbench_wire::{Direction, Tlli};

use super::gmm::Ready;
use super::{Fault, Machine};
use crate::radio::Request;

// Parameter types of TS 44.064 table 6.
const XID_N201_U: u8 = 5;
const XID_IOV_UI: u8 = 1;
const XID_IOV_I: u8 = 2;
const XID_RESET: u8 = 12;

/// Of N(U).
const MODULUS: u16 = 512;

#[derive(Default)]
pub struct Llc {
    pub tlli: Option<Tlli>,
    /// Still taken on the downlink, until the network has used the new one.
    old_tlli: Option<Tlli>,
    numbering: Numbering,
    in_flight: VecDeque<Sending>,
}

/// The numbers of the UI frames on the GMM SAPI, which is the only one in use.
///
/// They start afresh when a TLLI is assigned and at an XID Reset, but not when the TLLI changes (TS 44.064 8.3, 8.5.3.1).
#[derive(Default)]
struct Numbering {
    /// V(U).
    next_to_send: u16,
    /// V(UR).
    next_expected: u16,
    /// Which of the 32 frames before V(UR) have come. Bit 0 is the last of them.
    received: u32,
}

impl Numbering {
    /// Notes a downlink frame, and says whether it is new (TS 44.064 8.4.2).
    fn admit(&mut self, nu: u16) -> bool {
        let age = (self.next_expected + MODULUS - 1 - nu) % MODULUS;
        if let Some(bit) = 1_u32.checked_shl(age.into()) {
            let is_new = self.received & bit == 0;
            self.received |= bit;
            return is_new;
        }
        let advance = MODULUS - age;
        self.received = self.received.unbounded_shl(advance.into()) | 1;
        self.next_expected = (nu + 1) % MODULUS;
        true
    }
}

struct Sending {
    request: Request,
    ready: Ready,
    insistent: bool,
}

impl Llc {
    pub fn is_idle(&self) -> bool {
        self.in_flight.is_empty()
    }

    /// The frame that was just sent is sent again until it gets out.
    pub fn insist(&mut self) {
        if let Some(last) = self.in_flight.back_mut() {
            last.insistent = true;
        }
    }

    /// The next UI frame, encoded.
    pub fn ui_frame(&mut self, information: Vec<u8>) -> Vec<u8> {
        let nu = self.numbering.next_to_send;
        self.numbering.next_to_send = (nu + 1) % MODULUS;
        Frame::ui(Direction::Uplink, SAPI_GMM, nu, information).encode()
    }
}

impl Machine {
    /// Starts a new link, for an attach.
    pub(super) fn assign_tlli(&mut self, tlli: Tlli) {
        (self.llc.tlli, self.llc.old_tlli, self.llc.numbering) = (Some(tlli), None, Numbering::default());
        self.announce_addresses();
    }

    pub(super) fn change_tlli(&mut self, tlli: Tlli) {
        if self.llc.tlli != Some(tlli) {
            self.llc.old_tlli = self.llc.tlli.replace(tlli);
            self.announce_addresses();
        }
    }

    pub(super) fn announce_addresses(&mut self) {
        let tllis = self.llc.tlli.into_iter().chain(self.llc.old_tlli).collect();
        self.request(Request::Listen { imsi: self.sim.imsi.clone(), tllis });
    }

    pub(super) fn send_frame(&mut self, frame: Vec<u8>, ready: Ready) {
        let Some(tlli) = self.llc.tlli.filter(|_| !self.is_suspended()) else { return };
        // Any frame tells the network the cell.
        self.gmm.cell_update_is_due = false;
        self.transmit(Sending { request: Request::SendLlc { tlli, frame }, ready, insistent: false });
    }

    fn transmit(&mut self, sending: Sending) {
        self.request(sending.request.clone());
        self.llc.in_flight.push_back(sending);
    }

    pub(super) fn send_empty_frame(&mut self) {
        let frame = self.llc.ui_frame(Vec::new());
        self.send_frame(frame, Ready::Restart);
    }

    pub(super) fn send_null_frame(&mut self) {
        let ready = if self.has(Fault::NullRestartsReady) { Ready::Restart } else { Ready::Keep };
        self.send_frame(Frame::null(SAPI_GMM).encode(), ready);
    }

    /// Proposes the default size of a UI frame, once. Nothing depends on the answer.
    pub(super) fn propose_llc_parameters(&mut self, ready: Ready) {
        let size = XidParameter { kind: XID_N201_U, value: 400_u16.to_be_bytes().into() };
        self.send_xid(SAPI_GMM, true, vec![size], ready);
    }

    fn send_xid(&mut self, sapi: u8, command: bool, parameters: Vec<XidParameter>, ready: Ready) {
        let body = Body::Xid { poll_final: true, parameters };
        self.send_frame(Frame { direction: Direction::Uplink, sapi, command, body }.encode(), ready);
    }

    pub(super) fn on_transmitted(&mut self, success: bool) {
        match self.llc.in_flight.pop_front() {
            Some(sent) if success => self.apply_to_ready_timer(sent.ready),
            Some(failed) if failed.insistent => self.transmit(failed),
            _ => {}
        }
    }

    pub(super) fn on_llc_frame(&mut self, tlli: Tlli, octets: &[u8]) {
        let is_ours = [self.llc.tlli, self.llc.old_tlli].contains(&Some(tlli));
        if !is_ours || !self.is_on(Rat::Gsm) || self.is_suspended() {
            return;
        }
        let frame = match Frame::decode(Direction::Downlink, octets) {
            Ok(frame) => frame,
            Err(error) => return tracing::debug!("the handset discards a frame: {error}"),
        };
        if let (SAPI_GMM, &Body::Ui { nu, .. }) = (frame.sapi, &frame.body)
            && !self.llc.numbering.admit(nu)
        {
            return tracing::debug!("the handset discards a frame: it has had N(U) {nu}");
        }
        if self.sim.ps.ptmsi.map(Tlli::local) == Some(tlli) && self.llc.tlli == Some(tlli) {
            // 4.7.1.5.1.
            self.gmm.old_ptmsi = None;
            if self.llc.old_tlli.take().is_some() {
                self.announce_addresses();
            }
        }
        if let Some(message) = frame.signalling() {
            self.on_message(message);
        } else if let (Body::Xid { mut parameters, .. }, true) = (frame.body, frame.command) {
            if parameters.iter().any(|parameter| parameter.kind == XID_RESET) {
                self.llc.numbering = Numbering::default();
            }
            parameters.retain(|it| ![XID_IOV_UI, XID_IOV_I, XID_RESET].contains(&it.kind));
            self.send_xid(frame.sapi, false, parameters, Ready::Restart);
        }
    }
}
