//! Standard error, which the progress display shares with results, log lines and prompts.

mod cursor;

use std::io::{self, Write};
use std::sync::LazyLock;

use indicatif::{MultiProgress, ProgressDrawTarget};

use cursor::draw_target;

/// What is drawn at the foot of standard error. A process has one terminal, so it has one of these.
pub static FOOT: LazyLock<MultiProgress> = LazyLock::new(|| MultiProgress::with_draw_target(draw_target()));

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
