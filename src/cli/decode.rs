//! `gmmbench decode`

use std::io::{self, Write};

use anyhow::{Context, bail, ensure};
use gmmbench_wire::llc::Frame;
use gmmbench_wire::{Direction, Fields, Message};
use serde_json::Value;

use super::Exit;
use crate::report::json;

#[derive(clap::Args)]
pub struct Args {
    /// Who sent it: ul for the handset, dl for the network
    #[arg(long, value_name = "ul|dl")]
    direction: Direction,
    /// Read a whole LLC frame, with its FCS, and the message inside
    #[arg(long)]
    llc: bool,
    /// Print the fields as JSON
    #[arg(long)]
    json: bool,
    /// The octets, from the protocol discriminator on. Spaces, colons and 0x are allowed
    #[arg(required = true)]
    hex: Vec<String>,
}

pub fn run(args: &Args) -> anyhow::Result<Exit> {
    let octets = parse_hex(&args.hex.join(" "))?;
    let (summary, fields) =
        if args.llc { decode_frame(args.direction, &octets)? } else { decode_message(args.direction, &octets)? };
    let mut out = io::stdout().lock();
    if args.json {
        json::write(out, &Value::Object(fields))?;
    } else {
        writeln!(out, "{summary}\n")?;
        write_fields(&mut out, &fields, 0)?;
    }
    Ok(Exit::Success)
}

fn parse_hex(text: &str) -> anyhow::Result<Vec<u8>> {
    let mut octets = Vec::new();
    for word in text.split(|c: char| c.is_whitespace() || c == ':' || c == ',') {
        let digits = word.strip_prefix("0x").or(word.strip_prefix("0X")).unwrap_or(word);
        if let Some(stray) = digits.chars().find(|c| !c.is_ascii_hexdigit()) {
            bail!("{stray:?} is not a hex digit: write the octets as in 080407 or 08 04 07");
        }
        ensure!(digits.len() % 2 == 0, "{word:?} has an odd number of hex digits: write two for each octet");
        octets.extend(hex::decode(digits)?);
    }
    ensure!(!octets.is_empty(), "there are no octets to decode: write them in hex, as in 080407");
    Ok(octets)
}

fn decode_message(direction: Direction, octets: &[u8]) -> anyhow::Result<(String, Fields)> {
    match Message::decode(direction, octets) {
        Ok(Message::Other(_)) | Err(_) if Frame::decode(direction, octets).is_ok() => {
            bail!("these octets are an LLC frame, not a bare message: add --llc")
        }
        Ok(other @ Message::Other(_)) => bail!(
            "{other}. Only the GMM, MM and RR messages of mobility management are decoded, \
             and the octets must start at the protocol discriminator"
        ),
        Ok(message) => Ok((message.to_string(), message.fields())),
        Err(error) => Err(error.into()),
    }
}

fn decode_frame(direction: Direction, octets: &[u8]) -> anyhow::Result<(String, Fields)> {
    let frame = Frame::decode(direction, octets)?;
    if let Some(message) = frame.signalling() {
        Message::decode(direction, message).context("in the frame's information field")?;
    }
    Ok((frame.to_string(), frame.fields()))
}

/// A line for each field. What is too big for a line is indented under its name.
fn write_fields(out: &mut impl Write, fields: &Fields, indent: usize) -> io::Result<()> {
    const MOST_ON_A_LINE: usize = 4;
    let width = fields.keys().map(String::len).max().unwrap_or(0);
    for (name, value) in fields {
        match value {
            Value::Object(inner) if inner.len() > MOST_ON_A_LINE => {
                writeln!(out, "{:indent$}{name}", "")?;
                write_fields(out, inner, indent + 2)?;
            }
            Value::Array(entries) if entries.iter().any(Value::is_object) => {
                for (number, entry) in (1..).zip(entries.iter().filter_map(Value::as_object)) {
                    writeln!(out, "{:indent$}{name} {number}", "")?;
                    write_fields(out, entry, indent + 2)?;
                }
            }
            _ => writeln!(out, "{:indent$}{name:width$}  {}", "", on_one_line(value))?,
        }
    }
    Ok(())
}

fn on_one_line(value: &Value) -> String {
    let parts: Vec<_> = match value {
        Value::String(text) => return text.clone(),
        Value::Array(values) => values.iter().map(on_one_line).collect(),
        Value::Object(fields) => fields.iter().map(|(name, value)| format!("{name} {}", on_one_line(value))).collect(),
        _ => return value.to_string(),
    };
    parts.join(", ")
}
