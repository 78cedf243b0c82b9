//! The person at the terminal, who does what the bench cannot.

use std::fmt::Display;
use std::io::{self, BufRead, IsTerminal, Write};
use std::time::Duration;

use gmmbench_api::{BenchError, Performer, TraceEvent, Tracer};
use tokio::sync::{Mutex, mpsc};

use super::stop_signal;
use crate::terminal::hold_screen;
use crate::text::plain;

const CONFIRMATIONS: [&str; 5] = ["", "y", "yes", "ok", "done"];
const PATIENCE: Duration = Duration::from_secs(30 * 60);

type Typed = mpsc::UnboundedReceiver<String>;

pub struct Operator {
    tracer: Tracer,
    is_present: bool,
    /// Standard input is left alone until the first prompt.
    typed: Mutex<Option<Typed>>,
}

impl Operator {
    pub fn at_terminal(tracer: Tracer) -> Self {
        let is_present = !cfg!(test) && io::stdin().is_terminal() && io::stderr().is_terminal();
        Self { is_present, ..Self::absent(tracer) }
    }

    pub fn absent(tracer: Tracer) -> Self {
        Self { tracer, is_present: false, typed: Mutex::default() }
    }

    #[cfg(test)]
    pub fn typing(tracer: Tracer, typed: Typed) -> Self {
        Self { tracer, is_present: true, typed: Mutex::new(Some(typed)) }
    }

    /// Who does a task that the bench cannot, for the reason given.
    pub fn performer(&self, reason: &str) -> Performer {
        if self.is_present {
            Performer::Operator
        } else {
            Performer::Nobody(format!("{reason}, and there is no terminal at which to ask an operator"))
        }
    }

    /// Asks for `task`, such as "switch the handset on", and waits until it is confirmed.
    pub async fn request(&self, task: impl Display) -> Result<(), BenchError> {
        let prompt = format!("Please {task}.");
        self.tracer.record(TraceEvent::Prompt { text: prompt.clone() });
        gmmbench_rig::Operator::ask(self, &prompt).await
    }
}

#[async_trait::async_trait]
impl gmmbench_rig::Operator for Operator {
    async fn ask(&self, prompt: &str) -> Result<(), BenchError> {
        let failed = |cause: &str, remedy| BenchError::new("operator", format!("{cause} \"{prompt}\""), remedy);
        if !self.is_present {
            return Err(failed(
                "there is no terminal at which to ask",
                "Run it at a terminal, or automate this in the bench file.",
            ));
        }
        let mut typed = self.typed.lock().await;
        let typed = typed.get_or_insert_with(read_terminal);
        // An Enter from before the prompt confirms nothing.
        while typed.try_recv().is_ok() {}
        let _screen = hold_screen();
        // The safe state may need a person too, and nothing else can cut that short.
        let stopped = stop_signal().map_err(|error| failed(&format!("{error}, before"), "Try again."))?;
        let _ = writeln!(io::stderr(), ">>> {} Then press Enter, or type `no` if you cannot.", plain(prompt));
        let answer = tokio::select! {
            answer = tokio::time::timeout(PATIENCE, typed.recv()) => answer,
            () = stopped => return Err(failed("Ctrl-C or another signal came in answer to", "See to it by hand.")),
        };
        match answer {
            Ok(Some(answer)) if CONFIRMATIONS.contains(&answer.trim().to_lowercase().as_str()) => Ok(()),
            Ok(Some(_)) => Err(failed("the operator declined", "Run it again when that can be done.")),
            Ok(None) | Err(_) => Err(failed("no one confirmed", "Stay at the terminal for this procedure.")),
        }
    }
}

/// A thread of its own, as a read in tokio's pool would keep the program from ending.
fn read_terminal() -> Typed {
    let (lines, typed) = mpsc::unbounded_channel();
    std::thread::spawn(move || io::stdin().lock().lines().map_while(Result::ok).try_for_each(|line| lines.send(line)));
    typed
}
