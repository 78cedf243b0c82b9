//! Text for a terminal. All that passes through here is made plain first, so only our own styles reach the screen.

use std::io::{self, Write};

use console::{Style, measure_text_width};

use crate::outcome::Verdict;
use crate::text;

/// A piece of text in one style.
#[derive(Debug, Clone)]
pub struct Span {
    text: String,
    style: Style,
    right_aligned: bool,
}

impl Span {
    pub fn new(words: impl AsRef<str>, style: Style) -> Self {
        Self { text: text::plain(words.as_ref()).into_owned(), style, right_aligned: false }
    }

    pub fn bold(words: impl AsRef<str>) -> Self {
        Self::new(words, Style::new().bold())
    }

    pub fn dim(words: impl AsRef<str>) -> Self {
        Self::new(words, Style::new().dim())
    }

    pub fn warning(words: impl AsRef<str>) -> Self {
        Self::new(words, Style::new().yellow())
    }

    /// `words` in the colour of `verdict`.
    pub fn coloured(words: impl AsRef<str>, verdict: Verdict) -> Self {
        let style = match verdict {
            Verdict::Pass => Style::new().green(),
            Verdict::Fail => Style::new().red().bold(),
            Verdict::Inconclusive | Verdict::NotRun => Style::new().yellow(),
            Verdict::Error => Style::new().magenta(),
            Verdict::NotApplicable => Style::new().dim(),
        };
        Self::new(words, style)
    }

    pub fn right_aligned(self) -> Self {
        Self { right_aligned: true, ..self }
    }
}

impl From<Verdict> for Span {
    fn from(verdict: Verdict) -> Self {
        Self::coloured(verdict.word(), verdict)
    }
}

impl From<&str> for Span {
    fn from(words: &str) -> Self {
        Self::new(words, Style::new())
    }
}

impl From<String> for Span {
    fn from(words: String) -> Self {
        words.as_str().into()
    }
}

/// Where lines of text go, with or without colour.
pub struct Page<'a> {
    out: Box<dyn Write + 'a>,
    colour: bool,
}

impl<'a> Page<'a> {
    pub fn new(out: impl Write + 'a, colour: bool) -> Self {
        Self { out: Box::new(out), colour }
    }

    pub(super) fn blank(&mut self) -> io::Result<()> {
        self.line([])
    }

    pub(super) fn line(&mut self, spans: impl IntoIterator<Item = Span>) -> io::Result<()> {
        let line: String = spans.into_iter().map(|span| self.paint(&span)).collect();
        self.write(&line)
    }

    /// Rows in columns as wide as their widest cell.
    pub(super) fn table(&mut self, indent: usize, rows: &[Vec<Span>]) -> io::Result<()> {
        let mut widths = vec![0; rows.iter().map(Vec::len).max().unwrap_or(0)];
        for row in rows {
            for (width, cell) in widths.iter_mut().zip(row) {
                *width = measure_text_width(&cell.text).max(*width);
            }
        }
        rows.iter().try_for_each(|row| self.row(indent, &widths, row))
    }

    /// One row of columns whose widths are known beforehand. A column of no width is left out.
    pub(super) fn row(&mut self, indent: usize, widths: &[usize], cells: &[Span]) -> io::Result<()> {
        let mut line = " ".repeat(indent);
        for (cell, &width) in cells.iter().zip(widths).filter(|(_, width)| **width > 0) {
            let (painted, padding) =
                (self.paint(cell), " ".repeat(width.saturating_sub(measure_text_width(&cell.text))));
            line.extend(if cell.right_aligned { [&padding, &painted, "  "] } else { [&painted, &padding, "  "] });
        }
        self.write(&line)
    }

    fn paint(&self, span: &Span) -> String {
        span.style.clone().force_styling(self.colour && !span.text.is_empty()).apply_to(&span.text).to_string()
    }

    fn write(&mut self, line: &str) -> io::Result<()> {
        self.out.write_all(format!("{}\n", line.trim_end()).as_bytes())
    }
}

/// A row of column headings.
pub fn headings<const N: usize>(names: [&str; N]) -> Vec<Span> {
    names.into_iter().map(Span::dim).collect()
}
