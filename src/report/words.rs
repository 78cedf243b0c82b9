//! The wording that all reports share.

use gmmbench_api::{HandsetIdentity, StepOutcome};
use jiff::Timestamp;

use crate::outcome::{Judgement, PlannedPass, RunHeader, Verdict};
use crate::record::{PassResult, Run};

/// In the order in which a reader should see them.
pub const WORST_FIRST: [Verdict; 6] =
    [Verdict::Fail, Verdict::Error, Verdict::Inconclusive, Verdict::NotRun, Verdict::Pass, Verdict::NotApplicable];

pub fn rank(verdict: Verdict) -> usize {
    WORST_FIRST.iter().take_while(|&&worse| worse != verdict).count()
}

/// "mode C, SIM removal"
pub fn variant(pass: &PlannedPass) -> String {
    match &pass.name {
        Some(name) => format!("mode {}, {name}", pass.mode),
        None => format!("mode {}", pass.mode),
    }
}

/// "44.2.1.1.5.3.2 mode C, SIM removal"
pub fn pass(pass: &PlannedPass) -> String {
    format!("{} {}", pass.procedure, variant(pass))
}

pub fn make_and_model(handset: &HandsetIdentity) -> String {
    format!("{} {}", handset.maker, handset.model).trim().to_owned()
}

pub fn handset(handset: &HandsetIdentity) -> String {
    format!("{}, firmware {}, IMEI {}", make_and_model(handset), handset.firmware, handset.imei)
}

/// What sets a run apart from one on a real handset in real time: "simulated handset, time scaled by 50".
pub fn caveat(header: &RunHeader) -> Option<String> {
    let parts: Vec<_> = [
        header.simulated.then(|| "simulated handset".to_owned()),
        header.sim_fault.as_ref().map(|fault| format!("fault {fault}")),
        header.sim_variant.map(|variant| format!("variant {variant}")),
        (header.speed > 1).then(|| format!("time scaled by {}", header.speed)),
    ]
    .into_iter()
    .flatten()
    .collect();
    (!parts.is_empty()).then(|| parts.join(", "))
}

/// The reason, led by its step unless it names the step itself.
pub fn reason(judgement: &Judgement) -> String {
    match &judgement.step {
        Some(step) if !judgement.reason.to_lowercase().contains(&format!("step {}", step.to_lowercase())) => {
            format!("step {step}: {}", judgement.reason)
        }
        _ => judgement.reason.clone(),
    }
}

/// Whether the reason is more than a sentence made of what was expected and what was seen.
pub fn reason_adds(judgement: &Judgement) -> bool {
    let repeats = |part: &Option<String>| part.as_ref().is_some_and(|part| judgement.reason.contains(part));
    !(repeats(&judgement.expected) && repeats(&judgement.seen))
}

/// "after inconclusive, error": the verdicts of the attempts before the latest, if there are any.
pub fn earlier_attempts(result: &PassResult) -> Option<String> {
    let (_, earlier) = result.attempts.split_last()?;
    let verdicts: Vec<_> = earlier.iter().map(|attempt| attempt.judgement.verdict.word()).collect();
    (!verdicts.is_empty()).then(|| format!("after {}", verdicts.join(", ")))
}

/// "1 fail, 17 pass"
pub fn totals(run: &Run) -> String {
    let counts = WORST_FIRST.iter().map(|&verdict| (run.count(verdict), verdict)).filter(|(count, _)| *count > 0);
    let counts: Vec<_> = counts.map(|(count, verdict)| format!("{count} {verdict}")).collect();
    if counts.is_empty() { "nothing to run".into() } else { counts.join(", ") }
}

/// "21.4 s" or "54 min 12 s"
pub fn span(seconds: f64) -> String {
    if seconds < 59.95 {
        return format!("{seconds:.1} s");
    }
    let whole = seconds.round() as u64;
    format!("{} min {:02} s", whole / 60, whole % 60)
}

pub fn date(date: Timestamp) -> String {
    date.strftime("%Y-%m-%d %H:%M:%S UTC").to_string()
}

pub fn outcome(outcome: StepOutcome) -> &'static str {
    match outcome {
        StepOutcome::Held => "held",
        StepOutcome::Skipped => "skipped",
        StepOutcome::Waived => "waived",
        StepOutcome::Unseen => "unseen",
        StepOutcome::Failed => "failed",
        StepOutcome::Inconclusive => "inconclusive",
        StepOutcome::Error => "error",
    }
}

/// Octets in hex, with a space between them.
pub fn octets(octets: &[u8]) -> String {
    octets.iter().map(|octet| format!("{octet:02x}")).collect::<Vec<_>>().join(" ")
}
