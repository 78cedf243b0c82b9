//! The power, key and SIM lines of one handset, worked in the right order.

mod switch;
mod wiring;

use std::sync::Arc;
use std::time::Duration;

use gmmbench_api::{BenchError, TraceEvent, Tracer};
use switch::Switch;
use tokio::sync::{Mutex, oneshot};
pub use wiring::{Delays, Line, Role, Source, Wiring};

const PART: &str = "rig";

/// Works the [`Wiring`] of one handset. Calls take turns, and clones share the lines.
///
/// Power calls pass over lines that are not wired. Key and SIM calls fail without theirs.
#[derive(Clone)]
pub struct HandsetRig {
    /// Within a role, in the order of switching on.
    switches: Arc<[Switch]>,
    slots: Arc<[Vec<Line>]>,
    source: Option<Source>,
    delays: Delays,
    tracer: Tracer,
    turn: Arc<Mutex<()>>,
}

impl HandsetRig {
    /// Switches nothing. It fails if a channel has two jobs, or two slots are chosen alike.
    pub fn new(wiring: Wiring, tracer: Tracer) -> Result<Self, BenchError> {
        let Wiring { source, supply, usb, key, sim_contacts, sim_detect, sim_slots, delays } = wiring;
        let output = source.as_ref().map(|source| Line::new(source.supply.clone(), source.channel));
        let roles = [
            (Role::Supply, output.into_iter().chain(supply).collect()),
            (Role::Usb, Vec::from_iter(usb)),
            (Role::Key, Vec::from_iter(key)),
            (Role::SimContacts, sim_contacts),
            (Role::SimDetect, Vec::from_iter(sim_detect)),
            (Role::SimSlot, sim_slots.concat()),
        ];
        let mut switches = Vec::new();
        for (role, lines) in roles {
            for line in lines {
                add_switch(&mut switches, role, line)?;
            }
        }
        require_distinct(&sim_slots)?;
        let (switches, slots) = (switches.into(), sim_slots.into());
        Ok(Self { switches, slots, source, delays, tracer, turn: Arc::default() })
    }

    pub fn has(&self, role: Role) -> bool {
        self.lines(role).next().is_some()
    }

    /// Whether a person works any line of `role`.
    pub fn is_manual(&self, role: Role) -> bool {
        self.lines(role).any(|switch| switch.line.outputs.is_manual())
    }

    /// Sets the source's voltage and limit, then switches on the supply, then USB power.
    pub async fn power_on(&self) -> Result<(), BenchError> {
        let _turn = self.turn.lock().await;
        if let Some(Source { supply, channel, volts, amps, .. }) = &self.source {
            supply.regulate(*channel, *volts, *amps).await?;
        }
        let settled = self.was_set(Role::Supply, true).await;
        self.switch(Role::Supply, true).await?;
        if !settled {
            self.wait(self.delays.power_on).await;
        }
        self.switch(Role::Usb, true).await
    }

    /// Cuts USB power, which could keep the handset alive, then the supply. It tries both even if one fails.
    pub async fn power_off(&self) -> Result<(), BenchError> {
        let _turn = self.turn.lock().await;
        self.cut_power().await
    }

    /// Holds the power key for at least `hold` of bench time. If the call is dropped, the key is released at once.
    pub async fn press_key(&self, hold: Duration) -> Result<(), BenchError> {
        self.require(&[Role::Key], "power key")?;
        let (rig, turn) = (self.clone(), self.turn.clone().lock_owned().await);
        let (mut done, outcome) = oneshot::channel();
        // A task of its own outlives a caller that is cancelled.
        tokio::spawn(async move {
            let press = async {
                rig.switch(Role::Key, true).await?;
                rig.wait(hold).await;
                Ok(())
            };
            let pressed = tokio::select! {
                biased;
                () = done.closed() => Ok(()),
                pressed = press => pressed,
            };
            let released = rig.force(Role::Key, false).await;
            drop(turn);
            if let Err(Err(error)) = done.send(pressed.and(released)) {
                rig.tracer.note(format!("The power key may still be pressed: {error}"));
            }
        });
        outcome.await.unwrap_or_else(|_| {
            Err(BenchError::new(PART, "the key press was cut short", "Check that the key is free."))
        })
    }

    /// Signals "absent", then opens the contacts from last to first, as a card holder does.
    pub async fn remove_sim(&self) -> Result<(), BenchError> {
        self.require(&[Role::SimContacts, Role::SimDetect], "SIM")?;
        let _turn = self.turn.lock().await;
        self.switch(Role::SimDetect, false).await?;
        self.wait_for_detect().await;
        self.switch(Role::SimContacts, false).await
    }

    /// Closes the contacts from first to last, then signals "present".
    pub async fn insert_sim(&self) -> Result<(), BenchError> {
        self.require(&[Role::SimContacts, Role::SimDetect], "SIM")?;
        let _turn = self.turn.lock().await;
        self.switch(Role::SimContacts, true).await?;
        self.wait_for_detect().await;
        self.switch(Role::SimDetect, true).await
    }

    /// Chooses a SIM slot, from 1. The power must be off or the contacts open, so that no live card is switched.
    pub async fn choose_slot(&self, slot: usize) -> Result<(), BenchError> {
        let Some(chosen) = slot.checked_sub(1).and_then(|index| self.slots.get(index)) else {
            let cause = format!("it has no SIM slot {slot}, as {} are wired", self.slots.len());
            return Err(BenchError::new(PART, cause, "Choose a slot that the bench file lists."));
        };
        let _turn = self.turn.lock().await;
        if !self.card_is_dead().await? {
            let cause = "the SIM slot cannot change while the card may have power";
            return Err(BenchError::new(PART, cause, "Cut the power or remove the SIM first."));
        }
        // Break before make, so that two cards are never joined.
        for active in [false, true] {
            for switch in self.lines(Role::SimSlot) {
                if names(chosen, &switch.line) == active {
                    self.move_line(switch, active).await?;
                }
            }
        }
        self.tracer.note(format!("SIM slot {slot} is chosen."));
        Ok(())
    }

    /// Confirms that every line which has been set still stands so, as far as its device can tell.
    pub async fn check(&self) -> Result<(), BenchError> {
        let _turn = self.turn.lock().await;
        for switch in self.switches.iter() {
            switch.check().await?;
        }
        Ok(())
    }

    /// Whether the measured current shows the handset off. `None` without a [`Source::with_off_below`].
    pub async fn current_shows_off(&self) -> Result<Option<bool>, BenchError> {
        let Some(Source { supply, channel, off_below_amps: Some(threshold), .. }) = &self.source else {
            return Ok(None);
        };
        Ok(Some(supply.current(*channel).await?.abs() < *threshold))
    }

    /// Leaves the handset unpowered, with the key released and the SIM in. It tries every line, and returns the
    /// first failure.
    pub async fn make_safe(&self) -> Result<(), BenchError> {
        let _turn = self.turn.lock().await;
        let power = self.cut_power().await;
        let key = self.force(Role::Key, false).await;
        let contacts = self.force(Role::SimContacts, true).await;
        let detect = self.force(Role::SimDetect, true).await;
        power.and(key).and(contacts).and(detect)
    }

    async fn cut_power(&self) -> Result<(), BenchError> {
        let drained = self.was_set(Role::Usb, false).await && self.was_set(Role::Supply, false).await;
        let mut order = [Role::Usb, Role::Supply];
        // A relay does not wait for a person, who may have left.
        order.sort_by_key(|&role| self.is_manual(role));
        let first = self.force(order[0], false).await;
        let second = self.force(order[1], false).await;
        if !drained {
            self.wait(self.delays.power_off).await;
        }
        first.and(second)
    }

    async fn card_is_dead(&self) -> Result<bool, BenchError> {
        Ok(self.is_cut(Role::SimContacts).await?
            || self.is_cut(Role::Supply).await? && (!self.has(Role::Usb) || self.is_cut(Role::Usb).await?))
    }

    /// Whether `role` is wired, and all its lines are known to be inactive.
    async fn is_cut(&self, role: Role) -> Result<bool, BenchError> {
        for switch in self.lines(role) {
            if switch.is_active().await? != Some(false) {
                return Ok(false);
            }
        }
        Ok(self.has(role))
    }

    async fn was_set(&self, role: Role, active: bool) -> bool {
        for switch in self.lines(role) {
            if !switch.was_set(active).await {
                return false;
            }
        }
        true
    }

    /// Moves the lines of `role` in order, and stops at a failure.
    async fn switch(&self, role: Role, active: bool) -> Result<(), BenchError> {
        for switch in self.in_order(role, active) {
            self.move_line(switch, active).await?;
        }
        self.trace(role, active);
        Ok(())
    }

    /// Moves the lines of `role` in order, and goes on after a failure.
    async fn force(&self, role: Role, active: bool) -> Result<(), BenchError> {
        let mut outcome = Ok(());
        for switch in self.in_order(role, active) {
            let mut moved = self.move_line(switch, active).await;
            // A dead connection shows only when it is used, and the second try opens a new one.
            if moved.is_err() && !active && !switch.line.outputs.is_manual() {
                moved = self.move_line(switch, active).await;
            }
            outcome = outcome.and(moved);
        }
        outcome.inspect(|()| self.trace(role, active))
    }

    async fn move_line(&self, switch: &Switch, active: bool) -> Result<(), BenchError> {
        let settled = switch.was_set(active).await;
        switch.set(active).await?;
        if !settled && matches!(switch.role, Role::SimContacts | Role::SimSlot) {
            self.wait(self.delays.sim_contact).await;
        }
        Ok(())
    }

    fn lines(&self, role: Role) -> impl DoubleEndedIterator<Item = &Switch> {
        self.switches.iter().filter(move |switch| switch.role == role)
    }

    fn in_order(&self, role: Role, active: bool) -> Vec<&Switch> {
        if active { self.lines(role).collect() } else { self.lines(role).rev().collect() }
    }

    fn require(&self, any_of: &[Role], what: &str) -> Result<(), BenchError> {
        if any_of.iter().any(|&role| self.has(role)) {
            return Ok(());
        }
        let cause = format!("no line is wired to the {what}");
        Err(BenchError::new(PART, cause, "Give it a channel in the bench file."))
    }

    fn trace(&self, role: Role, on: bool) {
        if self.has(role) {
            self.tracer.record(TraceEvent::Switch { line: role.to_string(), on });
        }
    }

    async fn wait_for_detect(&self) {
        if self.has(Role::SimDetect) && self.has(Role::SimContacts) {
            self.wait(self.delays.sim_detect).await;
        }
    }

    async fn wait(&self, span: Duration) {
        self.tracer.clock().sleep(span).await;
    }
}

fn add_switch(switches: &mut Vec<Switch>, role: Role, line: Line) -> Result<(), BenchError> {
    match switches.iter().find(|switch| switch.line.shares_channel_with(&line)) {
        None => switches.push(Switch::new(role, line)),
        // Slots behind a multiplexer share its address lines.
        Some(first) if first.role == Role::SimSlot && first.line.inverted == line.inverted => {}
        Some(first) => {
            return Err(BenchError::new(
                line.outputs.part(),
                format!("channel {} is wired twice, as {} and as {role}", line.channel, first.role),
                "Give each line a channel of its own.",
            ));
        }
    }
    Ok(())
}

fn require_distinct(slots: &[Vec<Line>]) -> Result<(), BenchError> {
    let within = |some: &[Line], all: &[Line]| some.iter().all(|line| names(all, line));
    for (index, slot) in slots.iter().enumerate() {
        let alike = |other: &Vec<Line>| within(slot, other) && within(other, slot);
        if let Some(earlier) = slots[..index].iter().position(alike) {
            let cause = format!("SIM slots {} and {} have the same lines", earlier + 1, index + 1);
            return Err(BenchError::new(PART, cause, "Give each slot its own set of channels."));
        }
    }
    Ok(())
}

fn names(lines: &[Line], line: &Line) -> bool {
    lines.iter().any(|named| named.shares_channel_with(line))
}
