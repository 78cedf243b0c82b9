//! The checks of cells. All but the first and the last switch cells on.

use gmmbench_api::Event;
use serde_json::{Value, json};

use super::probe::Probe;
use super::samples::{self, CELL, Kind, word};
use super::{Checked, Complaint, State, right};

pub(super) const DECLARE_LESS: &str = "Carry it out, or declare less in the hello.";

pub(super) async fn absent_cell(probe: &mut Probe<'_>) -> Checked {
    if use_of_cell(probe).is_none() {
        return Ok(State::Skipped("it declares no stimulus that names a cell".to_owned()));
    }
    let remedy = "Refuse it, or the bench will blame the handset for not answering.";
    must_be_off(probe, "that was never switched on", remedy).await?;
    right("a request for a cell that is off is refused")
}

pub(super) async fn each_kind(probe: &mut Probe<'_>) -> Checked {
    let kinds = samples::kinds(probe.capabilities());
    for &kind in &kinds {
        switch_on(probe, CELL, 0, kind).await?;
        probe.check().await?;
        switch_off(probe).await?;
    }
    right(format!("each declared kind starts and stops ({} in all)", kinds.len()))
}

pub(super) async fn radios(probe: &mut Probe<'_>) -> Checked {
    let (radios, kind) = (probe.capabilities().radios, first_kind(probe));
    let remedy = "Refuse it: radios count from 0, and each carries one cell at a time.";
    name_sim(probe).await?;
    let what = format!("a cell on radio {radios}, which it does not declare");
    probe.must_refuse(&what, samples::cell_on(CELL, radios, kind), remedy).await?;
    for radio in 0..radios {
        switch_on(probe, CELL + radio, radio, kind).await?;
    }
    probe.must_refuse("a second cell on radio 0", samples::cell_on(CELL + radios, 0, kind), remedy).await?;
    probe.check().await?;
    right("it carries as many cells at once as it declares, and no more")
}

/// Noise can look like an access and be granted a channel, but only a handset can take that up.
pub(super) async fn no_handset(probe: &mut Probe<'_>) -> Checked {
    switch_on_and_use(probe).await?;
    let needs_handset = |event: &Event| match event {
        Event::Access { .. } | Event::Assigned { .. } | Event::Sent { .. } | Event::PageSent { .. } => false,
        Event::Released { confirmed, .. } => *confirmed,
        _ => true,
    };
    match probe.watch().await?.into_iter().find(needs_handset) {
        // Only its name, as it may hold a stranger's identity.
        Some(event) => Err(Complaint::new(
            format!("it reported {}, which only a handset can cause", json!(event)["event"]),
            "Report only what was received. If a handset is near, switch it off, and check the shielding.",
        )),
        None => right("no uplink is reported"),
    }
}

/// The probe objects to any event of the cell once the reset is done.
pub(super) async fn stale_events(probe: &mut Probe<'_>) -> Checked {
    switch_on_and_use(probe).await?;
    probe.reset().await?;
    probe.watch().await?;
    right("nothing from before a reset comes after it")
}

pub(super) async fn off_by_command(probe: &mut Probe<'_>) -> Checked {
    switch_on(probe, CELL, 0, first_kind(probe)).await?;
    switch_off(probe).await?;
    must_be_off(probe, "after `cell_off`", "Reply to `cell_off` once the cell is silent.").await?;
    right(IS_GONE)
}

pub(super) async fn off_by_reset(probe: &mut Probe<'_>) -> Checked {
    switch_on(probe, CELL, 0, first_kind(probe)).await?;
    probe.reset().await?;
    let remedy = "Switch every cell off at a reset. Check by hand that nothing transmits now.";
    must_be_off(probe, "after `reset`", remedy).await?;
    right(IS_GONE)
}

pub(super) async fn off_by_hang_up(probe: &mut Probe<'_>) -> Checked {
    switch_on(probe, CELL, 0, first_kind(probe)).await?;
    probe.reconnect().await?;
    let remedy = "Switch every cell off when a connection ends, or a bench that is killed leaves them on the air.";
    must_be_off(probe, "of an earlier connection", remedy).await?;
    right(IS_GONE)
}

const IS_GONE: &str = "the cell is gone, by the adapter's own word";

pub(super) async fn leave_all_off(probe: &mut Probe<'_>) -> Checked {
    let ending = async {
        if !probe.is_connected() {
            probe.call_again().await?;
        }
        // One by one as well, for an adapter whose reset leaves them on.
        if probe.may_transmit() {
            for radio in 0..=probe.capabilities().radios {
                if probe.ask(samples::cell_off(CELL + radio)).await.is_err() {
                    probe.call_again().await?;
                    break;
                }
            }
        }
        probe.reset().await
    };
    match ending.await {
        Ok(()) => right("the last reset was confirmed"),
        Err(complaint) => Err(Complaint::new(complaint.what, "Check by hand that nothing transmits.")),
    }
}

fn first_kind(probe: &Probe<'_>) -> Kind {
    *samples::kinds(probe.capabilities()).first().expect("a hello that allows no cell ends the test")
}

fn use_of_cell(probe: &Probe<'_>) -> Option<Value> {
    samples::use_of_cell(probe.capabilities(), first_kind(probe).0)
}

/// An SS that answers by itself learns of the SIM before its first cell.
async fn name_sim(probe: &mut Probe<'_>) -> Result<(), Complaint> {
    if probe.capabilities().answers_itself && !probe.connection()?.knows_sim {
        let remedy = "Take the test SIM from it, or do not declare `answers_itself`.";
        probe.must_accept("`serve`", samples::serve(), remedy).await?;
    }
    Ok(())
}

pub(super) async fn switch_on(probe: &mut Probe<'_>, id: usize, radio: usize, kind: Kind) -> Result<(), Complaint> {
    name_sim(probe).await?;
    let what = format!("a {} cell in mode {} on radio {radio}", kind.0, kind.1);
    probe.must_accept(&what, samples::cell_on(id, radio, kind), DECLARE_LESS).await
}

async fn switch_on_and_use(probe: &mut Probe<'_>) -> Result<(), Complaint> {
    switch_on(probe, CELL, 0, first_kind(probe)).await?;
    if let Some(request) = use_of_cell(probe) {
        // Whether it may refuse is the matter of another check.
        let _outcome = probe.ask(request).await?;
    }
    Ok(())
}

async fn switch_off(probe: &mut Probe<'_>) -> Result<(), Complaint> {
    probe.must_accept("`cell_off`", samples::cell_off(CELL), "Name a cell by its `id`, and stop it.").await
}

async fn must_be_off(probe: &mut Probe<'_>, which: &str, remedy: &str) -> Result<(), Complaint> {
    let Some(request) = use_of_cell(probe) else { return Ok(()) };
    let what = format!("`{}` on a cell {which}", word(&request["command"]));
    probe.must_refuse(&what, request, remedy).await
}
