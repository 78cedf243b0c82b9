//! What the event log shows. The vendor lists none of its texts, so the laboratory states them.

use crate::reply;

/// The entries of one cell's log at its last poll: time, category and text.
#[derive(Default)]
pub struct Log {
    reply: String,
    entries: Vec<[String; 3]>,
}

impl Log {
    /// The messages that `phrases` find in the entries which are new in `reply`, oldest first.
    pub fn advance(&mut self, reply: String, phrases: &[(&'static str, String)]) -> Vec<&'static str> {
        if reply == self.reply {
            return Vec::new();
        }
        let entries = reply::fields(&reply).as_chunks().0.to_vec();
        // A full log drops its oldest entries.
        let kept = (0..self.entries.len())
            .map(|dropped| &self.entries[dropped..])
            .find(|kept| entries.starts_with(kept))
            .map_or(0, <[_]>::len);
        let names = entries[kept..].iter().filter_map(|[_, _, text]| name_in(text, phrases)).collect();
        *self = Self { reply, entries };
        names
    }
}

/// The longest phrase wins, so that one may hold another.
fn name_in(text: &str, phrases: &[(&'static str, String)]) -> Option<&'static str> {
    let text = text.to_lowercase();
    let found = phrases.iter().filter(|(_, phrase)| text.contains(&phrase.to_lowercase()));
    found.max_by_key(|(_, phrase)| phrase.len()).map(|&(name, _)| name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_entry_counts_once_while_the_log_grows_and_wraps() {
        let phrases = [("request", "attach".to_owned()), ("reject", "Attach refused".to_owned())];
        let [a, b, c] =
            [r#""10:00:01",INFO,"Attach""#, r#""10:00:01",WARN,"attach refused, 13""#, r#""10:00:09",INFO,"SMS""#];
        let mut log = Log::default();
        let mut read = |entries: &[&str]| log.advance(entries.join(","), &phrases);
        assert_eq!(read(&["NAV"]), [""; 0]);
        assert_eq!(read(&[a, b]), ["request", "reject"]);
        assert_eq!(read(&[a, b]), [""; 0]);
        assert_eq!(read(&[a, b, a]), ["request"]);
        assert_eq!(read(&[a, c, b]), ["reject"]);
    }
}
