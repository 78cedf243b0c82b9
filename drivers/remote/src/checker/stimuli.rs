//! The check of each declared stimulus, as far as it can be seen with no handset.

use gmmbench_api::{Domain, Event, Observation, Rat, Stimulus};
use serde_json::json;

use super::cells::{DECLARE_LESS, switch_on};
use super::probe::Probe;
use super::requests::DROP_IT;
use super::samples::{self, CELL, IDENTITY, Kind, word};
use super::{Checked, Complaint, State, right};

/// What was found to be right.
type Tried = Result<&'static str, Complaint>;

/// Tries it on each technology that has it.
pub(super) async fn check(probe: &mut Probe<'_>, stimulus: Stimulus) -> Checked {
    let mut kinds = samples::kinds(probe.capabilities());
    kinds.dedup_by_key(|(rat, _)| *rat);
    kinds.retain(|&(rat, _)| probe.capabilities().can(rat, stimulus));
    let mut checked = Ok(State::Skipped("the bench would not use it".to_owned()));
    for kind in kinds {
        probe.reset().await?;
        checked = right(match (stimulus, samples::anticipate(stimulus)) {
            (Stimulus::AnyMessage, _) => any_message(probe, kind).await?,
            (Stimulus::CsPaging, _) => paging(probe, kind, Domain::Cs).await?,
            (Stimulus::PsPaging, _) => paging(probe, kind, Domain::Ps).await?,
            (Stimulus::Attenuation, _) => attenuation(probe, kind).await?,
            (Stimulus::Integrity, _) => {
                let what = "`start_integrity` for a connection that it does not have";
                probe.must_accept(what, samples::start_integrity(), DROP_IT).await?;
                "`start_integrity` is understood; the procedure itself needs a handset"
            }
            (_, Some(request)) if probe.capabilities().answers_itself => {
                switch_on(probe, CELL, 0, kind).await?;
                let what = format!("`anticipate` with {} on {}", request["message"], kind.0);
                probe.must_accept(&what, request, DECLARE_LESS).await?;
                "`anticipate` is accepted; the answer itself needs a handset"
            }
            _ => continue,
        });
    }
    checked
}

async fn any_message(probe: &mut Probe<'_>, kind: Kind) -> Tried {
    switch_on(probe, CELL, 0, kind).await?;
    if kind.0 == Rat::Gsm {
        probe.must_accept("`send_llc`", samples::send_llc(true), DECLARE_LESS).await?;
        let remedy = "Accept `null`: the bench does not always know the IMSI.";
        probe.must_accept("`send_llc` with no IMSI", samples::send_llc(false), remedy).await?;
    }
    let what = "`send_message` for a connection that it does not have";
    probe.must_accept(what, samples::send_message(), DROP_IT).await?;
    Ok("downlink messages are accepted; their delivery needs a handset")
}

async fn paging(probe: &mut Probe<'_>, kind: Kind, domain: Domain) -> Tried {
    switch_on(probe, CELL, 0, kind).await?;
    probe.must_accept(&format!("`page` on {}", kind.0), samples::page(domain), DECLARE_LESS).await?;
    if !probe.capabilities().observations.contains(&Observation::PageSent) {
        return Ok("a page is accepted");
    }
    confirmed_once(probe, domain).await?;
    Ok("a page is accepted, and confirmed once")
}

async fn confirmed_once(probe: &mut Probe<'_>, paged: Domain) -> Result<(), Complaint> {
    let (limit, is_page) = (probe.checker.reply_limit, |event: &Event| matches!(event, Event::PageSent { .. }));
    probe.wait_for(limit, is_page).await?;
    let pages = Vec::from_iter(probe.watch().await?.into_iter().filter(is_page));
    let (what, remedy) = match pages[..] {
        [Event::PageSent { domain, identity, .. }] if (domain, identity.0) == (paged, IDENTITY) => {
            return Ok(());
        }
        [ref other] => (
            format!("a page of {IDENTITY:08x} for `{}` was confirmed as {}", word(paged), json!(other)),
            "Repeat the request's `domain` and `identity` in `page_sent`.",
        ),
        [] => (
            format!("no `page_sent` followed within {} s", limit.as_secs_f64()),
            "Write it when the page goes on the air, or do not declare `page_sent`.",
        ),
        _ => (format!("one page was confirmed {} times", pages.len()), "Page once, and say so once."),
    };
    Err(Complaint::new(what, remedy))
}

async fn attenuation(probe: &mut Probe<'_>, kind: Kind) -> Tried {
    let attenuate = |radio, db| json!({ "command": "attenuate", "radio": radio, "db": db });
    let radios = probe.capabilities().radios;
    for radio in 0..radios {
        let what = format!("10 dB of attenuation on radio {radio}, with no cell on");
        probe.must_accept(&what, attenuate(radio, 10.0), DECLARE_LESS).await?;
    }
    switch_on(probe, CELL, 0, kind).await?;
    probe.must_accept("12.5 dB of attenuation, with a cell on", attenuate(0, 12.5), DECLARE_LESS).await?;
    let what = format!("attenuation on radio {radios}, which it does not declare");
    probe.must_refuse(&what, attenuate(radios, 10.0), "Refuse it: radios count from 0.").await?;
    Ok("it is accepted before and after a cell starts; the level is not measured")
}
