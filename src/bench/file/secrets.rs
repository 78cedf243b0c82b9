//! The text of a bench file as it may be recorded.

use crate::settings::{Table, Value};

const SECRET_KEYS: [&str; 4] = ["k", "opc", "pin", "password"];
/// What people call them in comments.
const SECRET_WORDS: [&str; 7] = ["k", "ki", "op", "opc", "pin", "puk", "password"];

/// `text` without keys, PINs and passwords, including those that were commented out.
pub fn blanked(text: &str, root: Table<'_>) -> String {
    let mut secrets = find(root);
    secrets.sort_by_key(|secret| std::cmp::Reverse(secret.span().start));
    let mut text = text.to_owned();
    for secret in &secrets {
        text.replace_range(secret.span(), "\"***\"");
    }
    let values =
        Vec::from_iter(secrets.iter().filter_map(|secret| secret.spelling().ok()).filter(|value| !value.is_empty()));
    let line = |line: &str| match line.split_once('#') {
        Some((setting, comment)) if may_hold_a_secret(comment, &values) => {
            format!("{setting}# ***\n")
        }
        _ => format!("{line}\n"),
    };
    text.lines().map(line).collect()
}

fn find(table: Table<'_>) -> Vec<Value<'_>> {
    let within = |value| match Value::table(value) {
        Ok(inner) => find(inner),
        Err(_) => Vec::from_iter(SECRET_KEYS.contains(&value.key()).then_some(value)),
    };
    table.values().into_iter().flat_map(Value::list).flat_map(within).collect()
}

fn may_hold_a_secret(comment: &str, values: &[&str]) -> bool {
    let mut words = comment.split(|c: char| !c.is_alphanumeric());
    let names_one = words.clone().any(|word| SECRET_WORDS.iter().any(|secret| secret.eq_ignore_ascii_case(word)));
    names_one && comment.contains(|c: char| c.is_ascii_digit() || "=:".contains(c))
        || words.any(|word| word.len() >= 32)
        || values.iter().any(|value| comment.contains(value))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::TomlFile;

    #[test]
    fn secrets_go_wherever_they_stand() {
        let text = "# calibrated in May\n[pixit]\nk = '00ff' # was 00ff\n# opc = 'abcd'\n[[handset]]\npin = 4711\nsim = { opc = \"77\", imsi = '001' }\n";
        let file = TomlFile::parse("b".as_ref(), text).unwrap();
        assert_eq!(
            blanked(text, file.root()),
            "# calibrated in May\n[pixit]\nk = \"***\" # ***\n# ***\n[[handset]]\npin = \"***\"\nsim = { opc = \"***\", imsi = '001' }\n"
        );
    }
}
