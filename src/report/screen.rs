//! The terminal, shared between the progress display, results, log lines and prompts.

use std::io::{self, IsTerminal, Write};
use std::sync::LazyLock;

use indicatif::{MultiProgress, ProgressDrawTarget};

use super::cursor::draw_target;
use super::table::Page;

/// What is drawn at the foot of standard error. A process has one terminal, so it has one of these.
pub(super) static FOOT: LazyLock<MultiProgress> = LazyLock::new(|| MultiProgress::with_draw_target(draw_target()));

/// One of the process's two outputs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stream {
    Stdout,
    Stderr,
}

impl Stream {
    /// Where text for people goes. With `--json`, standard output holds nothing but the JSON.
    pub fn for_people(json: bool) -> Self {
        if json { Self::Stderr } else { Self::Stdout }
    }

    /// It has colour if it is a terminal, and `NO_COLOR` is not set.
    pub fn page(self) -> Page<'static> {
        match self {
            Self::Stdout => Page::new(io::stdout(), self.has_colour()),
            Self::Stderr => Page::new(io::stderr(), self.has_colour()),
        }
    }

    pub fn has_colour(self) -> bool {
        match self {
            Self::Stdout => io::stdout().is_terminal() && console::colors_enabled(),
            Self::Stderr => io::stderr().is_terminal() && console::colors_enabled_stderr(),
        }
    }
}

/// Standard error for log lines, which appear above the progress display.
pub struct LogWriter;

impl Write for LogWriter {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        FOOT.suspend(|| io::stderr().write_all(line))?;
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stderr().flush()
    }
}

/// Takes the progress display off the screen until the result is dropped. Hold it while a prompt is open.
#[must_use]
pub fn hold_screen() -> impl Drop + Send {
    struct Held;

    impl Drop for Held {
        fn drop(&mut self) {
            FOOT.set_draw_target(draw_target());
        }
    }

    // A terminal that cannot be cleared cannot show the prompt either, which reports it.
    let _ = FOOT.clear();
    FOOT.set_draw_target(ProgressDrawTarget::hidden());
    Held
}
