//! Where a page of text goes, and whether it has colour there.

use std::io::{self, IsTerminal};

use super::table::Page;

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
