//! The checks of cells and stimuli. All but the first and the last switch cells on.

use gmmbench_api::{Domain, Event, Nmo, Observation, Rat, Stimulus};
use serde_json::json;

use super::probe::Probe;
use super::requests::DROP_IT;
use super::samples::{self, CELL, IDENTITY, word};
use super::{Checked, Complaint, State, right};

const DECLARE_LESS: &str = "Carry it out, or declare less in the hello.";

pub(super) async fn absent_cell(probe: &mut Probe<'_>) -> Checked {
    if samples::use_of_cell(probe.capabilities()).is_none() {
        return Ok(State::Skipped("it declares no stimulus that names a cell".to_owned()));
    }
    let remedy = "Refuse it, or the bench will blame the handset for not answering.";
    must_be_off(probe, "that was never switched on", remedy).await?;
    right("a request for a cell that is off is refused")
}

pub(super) async fn each_kind(probe: &mut Probe<'_>) -> Checked {
    first_kind(probe)?;
    let kinds = samples::kinds(probe.capabilities());
    for &kind in &kinds {
        switch_on(probe, CELL, 0, kind).await?;
        probe.check().await?;
        switch_off(probe).await?;
    }
    right(format!("each declared kind starts and stops ({} in all)", kinds.len()))
}

pub(super) async fn radios(probe: &mut Probe<'_>) -> Checked {
    let (radios, kind) = (probe.capabilities().radios, first_kind(probe)?);
    let remedy = "Refuse it: radios count from 0, and each carries one cell at a time.";
    let what = format!("a cell on radio {radios}, which it does not declare");
    probe.must_refuse(&what, samples::cell_on(CELL, radios, kind), remedy).await?;
    for radio in 0..radios {
        switch_on(probe, CELL + radio, radio, kind).await?;
    }
    probe
        .must_refuse("a second cell on radio 0", samples::cell_on(CELL + radios, 0, kind), remedy)
        .await?;
    probe.check().await?;
    right(format!("all {radios} carry a cell at once, and no more are taken"))
}

pub(super) async fn stimulus(probe: &mut Probe<'_>, stimulus: Stimulus) -> Checked {
    match stimulus {
        Stimulus::AnyMessage => any_message(probe).await,
        Stimulus::CsPaging => paging(probe, Domain::Cs).await,
        Stimulus::PsPaging => paging(probe, Domain::Ps).await,
        Stimulus::Integrity => {
            let what = "`start_integrity` for a connection that it does not have";
            probe.must_accept(what, samples::start_integrity(), DROP_IT).await?;
            right("`start_integrity` is understood; the procedure itself needs a handset")
        }
        Stimulus::Attenuation => attenuation(probe).await,
        _ => Ok(State::Skipped("it takes a handset to show it".to_owned())),
    }
}

async fn any_message(probe: &mut Probe<'_>) -> Checked {
    let kind = first_kind(probe)?;
    switch_on(probe, CELL, 0, kind).await?;
    if kind.0 == Rat::Gsm {
        probe.must_accept("`send_llc`", samples::send_llc(true), DECLARE_LESS).await?;
        let remedy = "Accept `null`: the bench does not always know the IMSI.";
        probe.must_accept("`send_llc` with no IMSI", samples::send_llc(false), remedy).await?;
    }
    let what = "`send_message` for a connection that it does not have";
    probe.must_accept(what, samples::send_message(), DROP_IT).await?;
    right("downlink messages are accepted; their delivery needs a handset")
}

async fn paging(probe: &mut Probe<'_>, domain: Domain) -> Checked {
    let confirms = probe.capabilities().observations.contains(&Observation::PageSent);
    let mut kinds = samples::kinds(probe.capabilities());
    kinds.dedup_by_key(|(rat, _)| *rat);
    for kind in kinds {
        probe.reset().await?;
        switch_on(probe, CELL, 0, kind).await?;
        probe
            .must_accept(&format!("`page` on {}", kind.0), samples::page(domain), DECLARE_LESS)
            .await?;
        if confirms {
            confirmed_once(probe, domain).await?;
        }
    }
    right(if confirms { "a page is accepted, and confirmed once" } else { "a page is accepted" })
}

async fn confirmed_once(probe: &mut Probe<'_>, paged: Domain) -> Result<(), Complaint> {
    let (limit, is_page) =
        (probe.checker.reply_limit, |event: &Event| matches!(event, Event::PageSent { .. }));
    probe.wait_for(limit, is_page).await?;
    let pages = Vec::from_iter(probe.watch().await?.into_iter().filter(is_page));
    let (what, remedy) = match pages[..] {
        [Event::PageSent { domain, identity, .. }] if (domain, identity.0) == (paged, IDENTITY) => {
            return Ok(());
        }
        [ref other] => (
            format!(
                "a page of {IDENTITY:08x} for `{}` was confirmed as {}",
                word(paged),
                json!(other)
            ),
            "Repeat the request's `domain` and `identity` in `page_sent`.",
        ),
        [] => (
            format!("no `page_sent` followed within {} s", limit.as_secs_f64()),
            "Write it when the page goes on the air, or do not declare `page_sent`.",
        ),
        _ => {
            (format!("one page was confirmed {} times", pages.len()), "Page once, and say so once.")
        }
    };
    Err(Complaint::new(what, remedy))
}

async fn attenuation(probe: &mut Probe<'_>) -> Checked {
    let attenuate = |radio, db| json!({ "command": "attenuate", "radio": radio, "db": db });
    let radios = probe.capabilities().radios;
    for radio in 0..radios {
        let what = format!("10 dB of attenuation on radio {radio}, with no cell on");
        probe.must_accept(&what, attenuate(radio, 10.0), DECLARE_LESS).await?;
    }
    switch_on(probe, CELL, 0, first_kind(probe)?).await?;
    probe
        .must_accept("12.5 dB of attenuation, with a cell on", attenuate(0, 12.5), DECLARE_LESS)
        .await?;
    let what = format!("attenuation on radio {radios}, which it does not declare");
    probe.must_refuse(&what, attenuate(radios, 10.0), "Refuse it: radios count from 0.").await?;
    right("it is accepted before and after a cell starts; the level is not measured")
}

pub(super) async fn anticipate(probe: &mut Probe<'_>) -> Checked {
    switch_on(probe, CELL, 0, first_kind(probe)?).await?;
    probe.must_accept("`anticipate`", samples::anticipate(), DECLARE_LESS).await?;
    right("an answer can be given beforehand")
}

/// Noise can look like an access and be granted a channel, but only a handset can take that up.
pub(super) async fn no_handset(probe: &mut Probe<'_>) -> Checked {
    switch_on_and_use(probe).await?;
    let needs_handset = |event: &Event| match event {
        Event::Access { .. }
        | Event::Assigned { .. }
        | Event::Sent { .. }
        | Event::PageSent { .. } => false,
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
    switch_on(probe, CELL, 0, first_kind(probe)?).await?;
    switch_off(probe).await?;
    must_be_off(probe, "after `cell_off`", "Reply to `cell_off` once the cell is silent.").await?;
    right(IS_GONE)
}

pub(super) async fn off_by_reset(probe: &mut Probe<'_>) -> Checked {
    switch_on(probe, CELL, 0, first_kind(probe)?).await?;
    probe.reset().await?;
    let remedy = "Switch every cell off at a reset. Check by hand that nothing transmits now.";
    must_be_off(probe, "after `reset`", remedy).await?;
    right(IS_GONE)
}

pub(super) async fn off_by_hang_up(probe: &mut Probe<'_>) -> Checked {
    switch_on(probe, CELL, 0, first_kind(probe)?).await?;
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
        Err(complaint) => {
            Err(Complaint::new(complaint.what, "Check by hand that nothing transmits."))
        }
    }
}

fn first_kind(probe: &Probe<'_>) -> Result<(Rat, Nmo), Complaint> {
    let first = samples::kinds(probe.capabilities()).first().copied();
    first.ok_or_else(|| {
        Complaint::new(
            "it declares only UMTS in mode III, which does not exist",
            "Declare mode I or II.",
        )
    })
}

async fn switch_on(
    probe: &mut Probe<'_>,
    id: usize,
    radio: usize,
    kind: (Rat, Nmo),
) -> Result<(), Complaint> {
    let what = format!("a {} cell in mode {} on radio {radio}", kind.0, kind.1);
    probe.must_accept(&what, samples::cell_on(id, radio, kind), DECLARE_LESS).await
}

async fn switch_on_and_use(probe: &mut Probe<'_>) -> Result<(), Complaint> {
    switch_on(probe, CELL, 0, first_kind(probe)?).await?;
    if let Some(request) = samples::use_of_cell(probe.capabilities()) {
        // Whether it may refuse is the matter of another check.
        let _outcome = probe.ask(request).await?;
    }
    Ok(())
}

async fn switch_off(probe: &mut Probe<'_>) -> Result<(), Complaint> {
    probe
        .must_accept("`cell_off`", samples::cell_off(CELL), "Name a cell by its `id`, and stop it.")
        .await
}

async fn must_be_off(probe: &mut Probe<'_>, which: &str, remedy: &str) -> Result<(), Complaint> {
    let Some(request) = samples::use_of_cell(probe.capabilities()) else { return Ok(()) };
    let what = format!("`{}` on a cell {which}", word(&request["command"]));
    probe.must_refuse(&what, request, remedy).await
}
