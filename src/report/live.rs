//! The terminal while a run is under way: a line for each verdict, and below them the current step and its wait.
//!
//! Events only change a [`Status`], which a thread draws twice a second. So a run on the virtual clock, whose events come by
//! the thousand, pays nothing for drawing.

use std::fmt;
use std::io::{self, IsTerminal};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use console::{Style, Term, measure_text_width, truncate_str};
use gmmbench_api::{Phase, TraceEntry, TraceEvent};
use indicatif::{ProgressBar, ProgressState, ProgressStyle};

use super::stream::Stream;
use super::table::Span;
use super::{summary, words};
use crate::outcome::{Judgement, PlannedPass, RunHeader, Verdict};
use crate::terminal::FOOT;
use crate::text;

const REDRAW: Duration = Duration::from_millis(500);

/// A shorter wait is over before its bar could be read.
const LONG_WAIT_SECONDS: f64 = 3.0;

/// Shows a run as it goes. Drop it before the closing table is written.
pub struct Live {
    stream: Stream,
    plan: Vec<PlannedPass>,
    speed: f64,
    position: usize,
    /// How many passes have begun, in this process or before a resume.
    turn: usize,
    status: Arc<Mutex<Status>>,
    /// Absent where standard error is no terminal.
    foot: Option<ProgressBar>,
}

#[derive(Default)]
struct Status {
    pass: String,
    step: String,
    wait: Option<Wait>,
}

struct Wait {
    since: Instant,
    seconds: f64,
    speed: f64,
    fixed: bool,
}

impl Live {
    /// Announces the run on `stream`, where the verdicts will follow.
    pub fn start(run: &str, header: &RunHeader, stream: Stream) -> io::Result<Self> {
        let mut page = stream.page();
        page.line([Span::bold(words::handset(&header.handset))])?;
        let caveat = words::caveat(header).map(|caveat| Span::warning(format!(" ({caveat})")));
        page.line([format!("Run {run} on bench {}", header.bench).into()].into_iter().chain(caveat))?;
        page.blank()?;
        let status = Arc::default();
        let foot = io::stderr().is_terminal().then(|| foot(Arc::clone(&status)));
        Ok(Self {
            stream,
            plan: header.plan.clone(),
            speed: header.speed.max(1).into(),
            position: 0,
            turn: 0,
            status,
            foot,
        })
    }

    /// Lists the passes that will not run, each by its place in the plan and with the reason.
    pub fn warn_of(&self, obstacles: &[(usize, String)]) -> io::Result<()> {
        if obstacles.is_empty() {
            return Ok(());
        }
        let row = |(position, reason): &(usize, String)| {
            vec![words::pass(&self.plan[*position]).into(), reason.clone().into()]
        };
        FOOT.suspend(|| {
            let mut page = self.stream.page();
            page.line([Span::warning("This bench cannot run:")])?;
            page.table(2, &Vec::from_iter(obstacles.iter().map(row)))?;
            page.blank()
        })
    }

    fn counter(&self) -> String {
        let total = self.plan.len().to_string();
        format!("[{:>width$}/{total}]", self.turn, width = total.len())
    }

    /// `position` is the pass's place in the plan, and `passes_left` counts those that run after it.
    pub fn pass_started(&mut self, position: usize, passes_left: usize) {
        (self.position, self.turn) = (position, self.plan.len() - passes_left);
        let plan = &self.plan[position];
        let pass = format!("{} {}: {}", self.counter(), words::pass(plan), plan.title);
        *lock(&self.status) = Status { pass, ..Status::default() };
    }

    pub fn traced(&mut self, entry: &TraceEntry) {
        if self.foot.is_some() {
            lock(&self.status).follow(&entry.event, self.speed, Instant::now());
        }
    }

    pub fn pass_ended(&mut self, judgement: &Judgement) -> io::Result<()> {
        *lock(&self.status) = Status::default();
        let plan = &self.plan[self.position];
        let widest = self.plan.iter().map(|pass| measure_text_width(&words::pass(pass))).max();
        let widths = [1, Verdict::NotApplicable.word().len(), widest.unwrap_or(1), "60 min 00 s".len(), 1];
        let cells = [
            Span::dim(self.counter()),
            judgement.verdict.into(),
            words::pass(plan).into(),
            summary::time(judgement),
            summary::comment(plan, judgement),
        ];
        FOOT.suspend(|| self.stream.page().row(0, &widths, &cells))
    }
}

impl Drop for Live {
    fn drop(&mut self) {
        if let Some(foot) = &self.foot {
            foot.finish_and_clear();
            FOOT.remove(foot);
        }
    }
}

fn foot(status: Arc<Mutex<Status>>) -> ProgressBar {
    let colour = Stream::Stderr.has_colour();
    let draw = move |_: &ProgressState, out: &mut dyn fmt::Write| {
        let columns = usize::from(Term::stderr().size().1);
        let _ = out.write_str(&lock(&status).draw(columns, colour, Instant::now()));
    };
    let style = ProgressStyle::with_template("{status}").expect("the template is valid").with_key("status", draw);
    let bar = FOOT.add(ProgressBar::no_length().with_style(style));
    bar.enable_steady_tick(REDRAW);
    bar
}

fn lock(status: &Mutex<Status>) -> MutexGuard<'_, Status> {
    status.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Status {
    fn follow(&mut self, event: &TraceEvent, speed: f64, now: Instant) {
        self.step = match event {
            TraceEvent::Waiting { seconds, fixed } => {
                let wait = Wait { since: now, seconds: *seconds, speed, fixed: *fixed };
                self.wait = (*seconds >= LONG_WAIT_SECONDS).then_some(wait);
                return;
            }
            TraceEvent::StepStarted { step, expected } => format!("step {step}: {expected}"),
            TraceEvent::Phase { phase: Phase::Preamble } => "preamble: making the initial conditions".into(),
            TraceEvent::Phase { phase: Phase::Postamble } => "postamble: switching off".into(),
            _ => return,
        };
        self.wait = None;
    }

    fn draw(&self, columns: usize, colour: bool, now: Instant) -> String {
        let wait = self.wait.as_ref().map(|wait| wait.draw(now)).unwrap_or_default();
        let lines = [
            ("", &self.pass, Style::new().bold()),
            ("  ", &self.step, Style::new()),
            ("  ", &wait, Style::new().cyan()),
        ];
        let drawn = lines.into_iter().filter(|(_, line, _)| !line.is_empty()).map(|(indent, line, style)| {
            let line = format!("{indent}{}", text::plain(line));
            style.force_styling(colour).apply_to(truncate_str(&line, columns.max(2) - 1, "…")).to_string()
        });
        drawn.collect::<Vec<_>>().join("\n")
    }
}

impl Wait {
    /// The bar, and the bench time left.
    fn draw(&self, now: Instant) -> String {
        const WIDTH: usize = 30;
        let spent = (now.duration_since(self.since).as_secs_f64() * self.speed).min(self.seconds);
        let filled = (spent / self.seconds * WIDTH as f64) as usize;
        let left = (self.seconds - spent).ceil() as u64;
        let bound = if self.fixed { "" } else { "at most " };
        format!("{}{} {bound}{}:{:02} left", "█".repeat(filled), "░".repeat(WIDTH - filled), left / 60, left % 60)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wait_counts_down_in_bench_time_until_the_next_step() {
        let (mut status, start) = (Status::default(), Instant::now());
        let step = |step: &str| TraceEvent::StepStarted { step: step.into(), expected: "silence\x1b[2J".into() };
        status.follow(&step("7"), 10.0, start);
        status.follow(&TraceEvent::Waiting { seconds: 300.0, fixed: true }, 10.0, start);
        let drawn = status.draw(80, false, start + Duration::from_secs(10));
        let bar = "█".repeat(10) + &"░".repeat(20);
        assert_eq!(drawn, format!("  step 7: silence\\u{{1b}}[2J\n  {bar} 3:20 left"));
        assert!(status.draw(80, false, start + Duration::from_secs(999)).ends_with("█ 0:00 left"));

        status.follow(&step("8"), 10.0, start);
        assert_eq!(status.draw(12, false, start), "  step 8: …");
    }
}
