//! Cuts bytes into lines, and noise out of them.

use super::vocabulary;

/// A longer line is noise, so that a device at the wrong speed cannot fill the memory.
const MAX_LINE: usize = 4096;

/// A line from the device that is not blank.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Line {
    pub text: String,
    /// Nothing in it could be read. `text` holds the bytes as they came.
    pub is_noise: bool,
    /// It held bytes other than ASCII text, and has no form that rules out chance.
    pub is_doubtful: bool,
    /// A blank line led it, as one leads every verbose response (V.250 6.2.6).
    pub after_blank: bool,
    /// It had begun when the last command was sent, so it is no answer to that.
    pub began_early: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Framer {
    partial: Vec<u8>,
    /// The line ends since the last text, with CR LF counted once.
    line_ends: usize,
    /// The last line's own end is among `line_ends`.
    follows_text: bool,
    after_cr: bool,
    began_early: bool,
}

impl Framer {
    /// Takes the next byte. CR and LF both end a line, since numeric results and echoes have no LF.
    pub fn push(&mut self, byte: u8) -> Option<Line> {
        match byte {
            // NUL pads and wakes, and XON and XOFF belong to the link: they can fall anywhere.
            0x00 | 0x11 | 0x13 => None,
            b'\r' | b'\n' => {
                let completes_pair = std::mem::replace(&mut self.after_cr, byte == b'\r') && byte == b'\n';
                if completes_pair { None } else { self.end_line() }
            }
            _ => {
                self.after_cr = false;
                if self.partial.len() <= MAX_LINE {
                    self.partial.push(byte);
                }
                None
            }
        }
    }

    /// Junk that is waiting for a line end goes now, or it would spoil the first line of the answer.
    pub fn command_sent(&mut self) {
        if without_noise(&self.partial).is_none() {
            self.partial.clear();
        }
        self.began_early = self.partial.iter().any(u8::is_ascii_graphic);
    }

    fn end_line(&mut self) -> Option<Line> {
        let bytes = std::mem::take(&mut self.partial);
        let began_early = std::mem::take(&mut self.began_early);
        let trimmed = bytes.trim_ascii();
        if trimmed.is_empty() {
            self.line_ends = self.line_ends.saturating_add(1);
            return None;
        }
        let after_blank = self.line_ends > usize::from(self.follows_text);
        let readable = if bytes.len() > MAX_LINE { None } else { without_noise(trimmed) };
        // The line end after noise is most likely the one that leads a response.
        (self.line_ends, self.follows_text) = (1, readable.is_some());
        let is_noise = readable.is_none();
        let text = readable.unwrap_or_else(|| latin1(trimmed));
        let is_doubtful = trimmed.iter().any(is_foreign) && !vocabulary::is_well_known(&text);
        Some(Line { text, is_noise, is_doubtful, after_blank, began_early })
    }
}

/// The text in a line. Power-up and a change of speed put junk around it, while names may hold accents.
fn without_noise(bytes: &[u8]) -> Option<String> {
    let noise = bytes.iter().filter(|byte| is_foreign(byte)).count();
    if noise == 0 {
        return Some(latin1(bytes));
    }
    let end = bytes.iter().rposition(u8::is_ascii_graphic)? + 1;
    let starts = (0..end).filter(|&at| !is_foreign(&bytes[at]) && (at == 0 || is_foreign(&bytes[at - 1])));
    let mut tails = starts.map(|start| latin1(bytes[start..end].trim_ascii())).peekable();
    let longest = tails.peek().cloned().filter(|_| noise * 3 <= bytes.len());
    tails.find(|tail| vocabulary::is_well_known(tail)).or(longest)
}

fn is_foreign(byte: &u8) -> bool {
    !matches!(byte, b' '..=b'~' | b'\t')
}

fn latin1(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn readable(bytes: &[u8]) -> Vec<String> {
        let mut framer = Framer::default();
        let lines = bytes.iter().filter_map(|&byte| framer.push(byte));
        lines.filter(|line| !line.is_noise).map(|line| line.text).collect()
    }

    #[test]
    fn any_mix_of_line_ends_will_do() {
        assert_eq!(readable(b"a\rb\nc\r\r\n\n d \r\nunfinished"), ["a", "b", "c", "d"]);
    }

    #[test]
    fn noise_goes_and_accents_stay() {
        assert_eq!(readable(b"\xff\xfe\r\n\xf8x\x80\r\nO\0K\r\n\xe6~\x80\x98OK\xff\r\n"), ["OK", "OK"]);
        assert_eq!(readable(b"\xff004400001234564\r"), ["004400001234564"]);
        assert_eq!(readable(b"x\x80+COPS: 0,0,\"T\xe9l\xe9\"\r"), ["+COPS: 0,0,\"Télé\""]);
    }

    #[test]
    fn an_endless_line_is_foreign() {
        assert_eq!(readable(&[&[b'x'; 3 * MAX_LINE][..], b"\r\nOK\r\n"].concat()), ["OK"]);
    }
}
