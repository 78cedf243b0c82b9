//! Brings a handset with any SIM history to a procedure's initial conditions, by signalling alone.
//!
//! The handset registers on a cell in the wanted area, is given its identities, and acknowledges them. What follows depends
//! on what it must hold when it is switched off:
//!
//! - No P-TMSI: the network detaches it with cause #7, which deletes all that GMM holds.
//! - A P-TMSI: nothing more.
//! - A signature too, which the handset's own detach would use up (TS 24.008 4.7.1.3): the network requires a new attach, and
//!   rejects it with a passing cause. That leaves the handset detached, and its request shows what it holds.
//!
//! An SS that runs its own GMM can do none of that. The handset keeps whatever that SS gave it.

use gmmbench_api::{Action, Handset, Mode, Performer, Pics, Rat, Release};
use gmmbench_wire::{GmmCause, Message};

use super::cells::PREAMBLE_CELL;
use super::steps::Rows;
use super::stop::Flow;
use super::uplink::Uplink;
use super::{Session, Start};
use crate::procedure::{
    Accept, Act, CellSetting, Check, ConnectionAction, Downlink, Expected, IdentitySymbol, InitialState,
    NetworkDetachKind, PtmsiSymbol, Step, UplinkName, UserAction, Within,
};

/// From here on, a signature surely outlasts a detach by the network. Its handling was last revised in V5.2.0.
const KEEPS_SIGNATURE: Release = Release::Rel6;

/// The settings that the preamble makes on `handset`. One that nobody can make is left out where it changes nothing.
pub fn settings_to_make(handset: &dyn Handset, pics: &Pics, rat: Rat, mode: Mode) -> Vec<Action> {
    let is_possible = |action| !matches!(handset.performer(action), Performer::Nobody(_));
    let has_other_modes = pics.modes().any(|other| other != mode);
    // The lock only shortens the search, as all cells of a pass have one technology. It is not worth a prompt.
    let lock = (handset.performer(Action::SetRat(rat)) == Performer::Bench).then_some(Action::SetRat(rat));
    let set_mode = Some(Action::SetMode(mode)).filter(|&action| has_other_modes || is_possible(action));
    lock.into_iter().chain(set_mode).collect()
}

impl Session<'_> {
    pub(super) async fn preamble(&mut self, mode: Mode, start: Start) -> Flow<()> {
        self.name_test_sim().await?;
        match start {
            Start::Made => self.make_conditions(mode).await?,
            Start::Inherited => self.inherit_conditions(),
        }
        for cell in &self.script.cells {
            self.set_cell(&cell.name, cell.starts).await?;
        }
        Ok(())
    }

    async fn make_conditions(&mut self, mode: Mode) -> Flow<()> {
        let (stage, script) = (self.stage, self.script);
        self.perform(Action::SwitchOn).await?;
        for setting in settings_to_make(&*stage.handset, &stage.pics, script.rat, mode) {
            self.perform(setting).await?;
        }

        let rows = registration(&script.start, mode);
        // An earlier run may have been cut short with a network selected by hand.
        let mut reselects = stage.handset.performer(Action::SelectAutomatically) == Performer::Bench;
        if let Err(stop) = self.run_rows(Rows::of_preamble(&rows)).await {
            // A handset that has not come at all may have this network on its SIM's forbidden list.
            let select = Action::SelectNetwork(script.start.area.value(&stage.pixit).lai.plmn);
            if !stop.by_absence
                || self.subscriber.route.is_some()
                || matches!(stage.handset.performer(select), Performer::Nobody(_))
            {
                return Err(stop);
            }
            self.await_free_port().await?;
            self.start_action(select);
            reselects = true;
            self.run_rows(Rows::of_preamble(&rows)).await?;
        }
        if reselects {
            self.perform(Action::SelectAutomatically).await?;
        }

        if !self.is_call_box() {
            self.run_rows(Rows::of_preamble(&conclusion(&script.start))).await?;
        }
        let showed_signature = self.rows.last_uplink().and_then(Uplink::message).is_some_and(
            |message| matches!(message, Message::AttachRequest(request) if request.ptmsi_signature.is_some()),
        );
        if let Some(action) = UserAction::SwitchOff.for_pics(&stage.pics) {
            self.perform(action).await?;
        }
        self.set_cell(PREAMBLE_CELL, CellSetting::Off).await?;
        let holds_signature = showed_signature || stage.pics.release >= KEEPS_SIGNATURE;
        self.subscriber.signature_in_doubt = !holds_signature || !self.inbox.is_empty();
        self.inbox.clear();
        self.air.frame_lost = false;
        Ok(())
    }
}

fn rows(acts: impl IntoIterator<Item = Option<Act>>) -> Vec<Step> {
    let row = |act| Step { number: String::new(), line: 0, cell: PREAMBLE_CELL.to_owned(), only: Vec::new(), act };
    acts.into_iter().flatten().map(row).collect()
}

fn expect(name: UplinkName) -> Option<Act> {
    Some(Act::Expect { what: Expected::Message { name, checks: Vec::new() }, within: Within::ResponseTime })
}

fn registration(wanted: &InitialState, mode: Mode) -> Vec<Step> {
    let accept = Accept {
        combined: false,
        rai: wanted.area,
        ptmsi: Some(wanted.ptmsi.unwrap_or(PtmsiSymbol::FIRST)),
        signature: wanted.signature,
        tmsi: None,
        t3312: None,
        ready: None,
        cell_notification: false,
        force_to_standby: false,
    };
    rows([
        Some(Act::Set(vec![(PREAMBLE_CELL.to_owned(), CellSetting::On)])),
        Some(Act::Handset(vec![UserAction::Attach])),
        (mode != Mode::C).then_some(Act::LocationUpdate(wanted.tmsi)),
        expect(UplinkName::AttachRequest),
        Some(Act::Send(Downlink::AttachAccept(accept))),
        expect(UplinkName::AttachComplete),
    ])
}

fn conclusion(wanted: &InitialState) -> Vec<Step> {
    let detach = |kind, cause| Some(Act::Send(Downlink::DetachRequest { kind, cause }));
    let release = Some(Act::Connection(ConnectionAction::Release));
    match (wanted.ptmsi, wanted.signature) {
        (None, _) => rows([
            detach(NetworkDetachKind::ReattachNotRequired, Some(GmmCause::GprsNotAllowed.code())),
            expect(UplinkName::DetachAccept),
            release,
        ]),
        (Some(_), None) => rows([release]),
        (Some(ptmsi), Some(_)) => {
            let checks = vec![Check::Identity(IdentitySymbol::Ptmsi(ptmsi))];
            let what = Expected::Message { name: UplinkName::AttachRequest, checks };
            rows([
                detach(NetworkDetachKind::ReattachRequired, None),
                expect(UplinkName::DetachAccept),
                Some(Act::Expect { what, within: Within::ResponseTime }),
                Some(Act::Send(Downlink::AttachReject { cause: GmmCause::NetworkFailure.code() })),
                release,
                // With no cell it makes no further attempt, the fifth of which would delete its identities.
                Some(Act::Set(vec![(PREAMBLE_CELL.to_owned(), CellSetting::Off)])),
            ])
        }
    }
}
