//! Reads the values in a reply (IEEE 488.2 8.7).

/// The fields between the commas, with strings unquoted.
pub fn fields(reply: &str) -> Vec<String> {
    let (mut fields, mut field) = (Vec::new(), String::new());
    let (mut quote, mut characters) = (None, reply.chars().peekable());
    while let Some(character) = characters.next() {
        match (character, quote) {
            (',', None) => fields.push(std::mem::take(&mut field)),
            ('"' | '\'', None) => quote = Some(character),
            // Within a string, a doubled quote stands for itself.
            (_, Some(open)) if character == open && characters.next_if_eq(&open).is_none() => quote = None,
            _ => field.push(character),
        }
    }
    fields.push(field);
    fields.iter().map(|field| field.trim().to_owned()).collect()
}

/// Whether `reply` starts with the values of `wanted`, in any of their spellings. Optional values may follow.
pub fn agrees(wanted: &str, reply: &str) -> bool {
    let (wanted, read) = (fields(wanted), fields(reply));
    read.len() >= wanted.len() && wanted.iter().zip(&read).all(|(wanted, read)| is_same(wanted, read))
}

/// Half of the finest step of any setting, which is a level's.
const ROUNDING: f64 = 0.005;

fn is_same(wanted: &str, read: &str) -> bool {
    if let Some((wanted, read)) = whole_number(wanted).zip(whole_number(read)) {
        return wanted == read;
    }
    match number(wanted).zip(number(read)) {
        Some((wanted, read)) => (wanted - read).abs() <= ROUNDING,
        None => {
            let short = wanted.trim_end_matches(|letter: char| letter.is_ascii_lowercase());
            read.eq_ignore_ascii_case(wanted) || read.eq_ignore_ascii_case(short)
        }
    }
}

fn whole_number(text: &str) -> Option<u128> {
    match text.split_at_checked(2) {
        _ if text == "OFF" => Some(0),
        _ if text == "ON" => Some(1),
        Some(("#H", digits)) => u128::from_str_radix(digits, 16).ok(),
        Some(("#B", digits)) => u128::from_str_radix(digits, 2).ok(),
        _ => text.parse().ok(),
    }
}

fn number(text: &str) -> Option<f64> {
    whole_number(text).map(|whole| whole as f64).or_else(|| text.parse().ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_string_may_hold_commas_and_quotes() {
        assert_eq!(fields(r#""1:2", INFO,"a, ""b"" 'c'""#), ["1:2", "INFO", r#"a, "b" 'c'"#]);
    }

    #[test]
    fn a_value_agrees_with_its_other_spellings() {
        for (wanted, reply) in [
            ("OFF", "0"),
            ("THRee", "THR"),
            ("001", "1"),
            ("#HA", "#H000A"),
            ("#B11", "3"),
            ("-60.00", "-6.000000E+001"),
            ("ON,G09,20", "1,G09,20,OFF,0"),
            ("'001010123456063'", "\"001010123456063\""),
        ] {
            assert!(agrees(wanted, reply), "{wanted} and {reply}");
        }
    }

    #[test]
    fn another_value_does_not_agree() {
        let (key, other_key) = (format!("#H{:X}", u128::MAX), format!("#H{:X}", u128::MAX - 1));
        for (wanted, reply) in [
            ("C13", "C1"),
            ("C13", "OFF"),
            ("-100.00", "-95"),
            ("1,D2", "1"),
            ("0", "NAV"),
            ("0", ""),
            (&key, &other_key),
        ] {
            assert!(!agrees(wanted, reply), "{wanted} and {reply}");
        }
    }
}
