//! The syntax of a command line (ITU-T V.250 clause 5).

/// One command of a line. Names are in upper case, and quotes are taken off the arguments.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Command {
    pub name: String,
    pub form: Form,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Form {
    /// `E1` or `&F`: a missing number counts as 0.
    Basic(u32),
    Action,
    Read,
    Test,
    Set(Vec<String>),
}

#[derive(Debug, PartialEq, Eq)]
pub enum Line {
    /// It has no `AT`, and gets no answer.
    Noise,
    Malformed,
    Commands(Vec<Command>),
}

pub fn parse(line: &[u8]) -> Line {
    let Some(prefix) = line.windows(2).position(|pair| pair.eq_ignore_ascii_case(b"AT")) else {
        return Line::Noise;
    };
    let body = std::str::from_utf8(&line[prefix + 2..]).ok().filter(|body| body.is_ascii());
    body.and_then(commands).map_or(Line::Malformed, Line::Commands)
}

fn commands(body: &str) -> Option<Vec<Command>> {
    let mut commands = Vec::new();
    for part in split_outside_quotes(body, ';')? {
        let mut rest = part.trim();
        while !rest.is_empty() && !rest.starts_with('+') {
            let (name, tail) = rest.split_at_checked(if rest.starts_with('&') { 2 } else { 1 })?;
            let after = tail.trim_start_matches(|c: char| c.is_ascii_digit());
            let digits = &tail[..tail.len() - after.len()];
            let number = if digits.is_empty() { 0 } else { digits.parse().ok()? };
            commands.push(Command { name: name.to_ascii_uppercase(), form: Form::Basic(number) });
            rest = after.trim_start();
        }
        if !rest.is_empty() {
            commands.push(extended(rest)?);
        }
    }
    Some(commands)
}

fn extended(text: &str) -> Option<Command> {
    let (name, tail) = text.split_at(text.find(['=', '?']).unwrap_or(text.len()));
    let form = match tail {
        "" => Form::Action,
        "?" => Form::Read,
        "=?" => Form::Test,
        _ => {
            let arguments = split_outside_quotes(tail.strip_prefix('=')?, ',')?;
            Form::Set(arguments.iter().map(|it| it.trim().trim_matches('"').to_owned()).collect())
        }
    };
    Some(Command { name: name.trim().to_ascii_uppercase(), form })
}

/// `None` if a quote is left open.
fn split_outside_quotes(text: &str, separator: char) -> Option<Vec<&str>> {
    let mut quoted = false;
    let parts = Vec::from_iter(text.split(|character| {
        quoted ^= character == '"';
        character == separator && !quoted
    }));
    (!quoted).then_some(parts)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn basic_and_extended_commands_share_a_line() {
        let command = |name: &str, form| Command { name: name.to_owned(), form };
        assert_eq!(
            parse(b"\x1bate0&F +cops=1, 2,\"a;,b\";+CREG?"),
            Line::Commands(vec![
                command("E", Form::Basic(0)),
                command("&F", Form::Basic(0)),
                command("+COPS", Form::Set(["1", "2", "a;,b"].map(String::from).into())),
                command("+CREG", Form::Read),
            ])
        );
    }

    #[test]
    fn bad_lines_are_told_from_noise() {
        assert_eq!(parse(b"hello"), Line::Noise);
        for line in [&b"AT+COPS=\"1"[..], b"AT&", b"ATE99999999999", b"AT\xff", b"AT+CREG?1"] {
            assert_eq!(parse(line), Line::Malformed, "{line:?}");
        }
    }
}
