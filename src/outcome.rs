//! What a run sets out to do, and what comes of it.

use std::fmt;
use std::sync::Arc;

use gmmbench_api::{HandsetIdentity, Mode};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    /// Every step that applies was performed, and every check was observed and held.
    Pass,
    /// The handset broke a step.
    Fail,
    /// The purpose was not reached, or a check could not be observed.
    Inconclusive,
    /// The bench failed.
    Error,
    /// The PICS excludes the pass.
    NotApplicable,
    /// This bench cannot run the pass, or the run was stopped.
    NotRun,
}

impl Verdict {
    pub fn word(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Fail => "fail",
            Self::Inconclusive => "inconclusive",
            Self::Error => "error",
            Self::NotApplicable => "not-applicable",
            Self::NotRun => "not-run",
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.word())
    }
}

/// The result of one attempt at one pass.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Judgement {
    pub verdict: Verdict,
    /// The table's number of the step that decided a verdict other than `pass`.
    pub step: Option<String>,
    /// One sentence that stands alone. It is empty for `pass`.
    pub reason: String,
    pub expected: Option<String>,
    pub seen: Option<String>,
    /// Bench time from step 1 to the last step.
    pub seconds: f64,
    /// Measured times, values reported as read, and checks that lawfully did not apply.
    pub remarks: Vec<String>,
}

impl Judgement {
    /// The result of a pass that reached no step.
    pub fn without_steps(verdict: Verdict, reason: impl Into<String>) -> Self {
        let reason = reason.into();
        Self { verdict, step: None, reason, expected: None, seen: None, seconds: 0.0, remarks: Vec::new() }
    }

    /// Whether the steps began, and none of them ended the pass.
    pub fn ran_to_its_end(&self) -> bool {
        self.seconds > 0.0 && self.step.is_none()
    }
}

/// One pass of one procedure in a run's plan. Its copies share the long texts.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PlannedPass {
    pub procedure: String,
    pub title: String,
    /// The standard that the procedure is from: "TS 51.010-1".
    pub standard: String,
    /// Its place among the procedure's passes, from 1. With `procedure` it names the same pass in every run.
    pub number: usize,
    /// What tells it from the procedure's other passes where the mode does not: "SIM removal".
    pub name: Option<String>,
    pub mode: Mode,
    /// Where the method departs from the standard's table.
    pub deviations: Vec<Arc<str>>,
    /// The procedure file as used.
    pub source: Arc<str>,
}

/// All that is known of a run before its first pass. It holds no key and no PIN.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct RunHeader {
    pub handset: HandsetIdentity,
    /// What the bench file calls the handset.
    #[serde(default)]
    pub handset_name: String,
    pub simulated: bool,
    /// How many times faster than real time the bench ran. The virtual clock counts as 1.
    pub speed: u32,
    /// The name of a built-in bench, or the absolute path of a bench file.
    pub bench: String,
    pub bench_file: String,
    pub pics: Vec<(String, String)>,
    pub pixit: Vec<(String, String)>,
    /// Each instrument's role and identity.
    pub instruments: Vec<(String, String)>,
    pub laboratory: Option<String>,
    pub operator: Option<String>,
    /// The laboratory's label for the sample.
    pub label: Option<String>,
    pub sim_fault: Option<String>,
    pub sim_variant: Option<u64>,
    /// No procedure was named, so the bench chooses the order of the passes.
    #[serde(default)]
    pub is_order_free: bool,
    pub plan: Vec<PlannedPass>,
}
