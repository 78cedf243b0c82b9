//! Text with placeholders such as `{channel}`. Any other brace is plain text, so JSON needs no escapes.

use gmmbench_api::BenchError;

/// Replaces each placeholder that `values` names.
pub(crate) fn fill(template: &str, values: &[(&str, String)]) -> String {
    let fill_one = |text: String, (name, value): &(&str, String)| text.replace(&format!("{{{name}}}"), value);
    values.iter().fold(template.to_owned(), fill_one)
}

/// Refuses `texts` if they hold a placeholder that is not `allowed`, or none of `needed`, unless that is empty.
///
/// The error does not quote them, as a command may hold a password.
pub(crate) fn check(
    part: &str,
    what: &str,
    texts: &[impl AsRef<str>],
    allowed: &[&str],
    needed: &[&str],
) -> Result<(), BenchError> {
    let used: Vec<&str> = texts.iter().flat_map(|text| placeholders(text.as_ref())).collect();
    let (cause, remedy) = if let Some(unknown) = used.iter().find(|name| !allowed.contains(name)) {
        let remedy = if allowed.is_empty() { "Remove it".into() } else { advise(allowed) };
        (format!("its {what} has the unknown placeholder {{{unknown}}}"), remedy)
    } else if !needed.is_empty() && !used.iter().any(|name| needed.contains(name)) {
        (format!("its {what} has no place for the value"), advise(needed))
    } else {
        return Ok(());
    };
    Err(BenchError::new(part, cause, format!("{remedy}.")))
}

fn advise(names: &[&str]) -> String {
    format!("Use {{{}}}", names.join("} or {"))
}

fn placeholders(text: &str) -> impl Iterator<Item = &str> {
    let is_name = |name: &&str| !name.is_empty() && name.chars().all(|c| c.is_ascii_alphabetic() || c == '_');
    text.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0)).filter(is_name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn json_keeps_its_braces() {
        let json = r#"{"id":{channel},"more":{}}"#;
        assert_eq!(check("plug", "command", &[json], &["channel"], &["channel"]), Ok(()));
        assert_eq!(fill(json, &[("channel", "2".into())]), r#"{"id":2,"more":{}}"#);
    }
}
