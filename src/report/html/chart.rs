//! The message sequence chart. It is made of HTML rows, so that it breaks across pages and each message can unfold.

use gmmbench_api::{Carrier, Phase};
use gmmbench_wire::llc::Frame;
use gmmbench_wire::{Direction, Message};
use serde_json::{Value, json};

use crate::outcome::{Judgement, Verdict};
use crate::record::Trace;
use crate::report::sequence::{Kind, Row, Sequence};
use crate::report::words;

/// `None` if nothing happened in `phase`.
pub fn chart(trace: &Trace, phase: Phase, judgement: &Judgement) -> Option<Value> {
    let Sequence { cells, rows } = Sequence::new(trace, &[phase]);
    // In per cent of the chart's width. The last cell is at the right edge, and the labels keep most of the room.
    let spacing = (36.0 / cells.len() as f64).min(12.0);
    let place = |cell: usize| (100.0 - spacing * (cells.len() - 1 - cell) as f64).round();
    let failed_step = judgement.step.as_deref().filter(|_| judgement.verdict == Verdict::Fail && phase == Phase::Steps);
    let rows: Vec<_> = rows.iter().filter_map(|each| row(each, place, failed_step)).collect();
    let lifelines: Vec<_> =
        cells.iter().enumerate().map(|(cell, name)| json!({ "name": name, "x": place(cell) })).collect();
    (!rows.is_empty()).then(|| json!({ "cells": lifelines, "rows": rows }))
}

fn row(row: &Row, place: impl Fn(usize) -> f64, failed_step: Option<&str>) -> Option<Value> {
    let mut value = match &row.kind {
        Kind::Arrow { cell, direction, name, detail, octets } => json!({
            "kind": "arrow",
            "x": place(*cell),
            "direction": direction,
            "name": name,
            "detail": detail.trim_start_matches([':', ',', ' ']),
            "octets": octets.map(|(_, octets)| words::octets(octets)),
            "fields": octets.map(|(carrier, octets)| fields(*direction, carrier, octets)),
            "marked": row.step.is_some() && row.step == failed_step,
        }),
        Kind::Step(text) => json!({ "kind": "action", "text": text }),
        Kind::Event(text) => json!({ "kind": "event", "text": text }),
        Kind::Silence(seconds) => json!({ "kind": "silence", "text": words::span(*seconds) }),
        Kind::Broken { outcome, expected, seen } => {
            json!({ "kind": "broken", "outcome": words::outcome(*outcome), "expected": expected, "seen": seen })
        }
        Kind::Detail(_) => return None,
    };
    value["time"] = format!("{:.3}", row.seconds).into();
    value["step"] = row.step.unwrap_or_default().into();
    Some(value)
}

/// The fields of a message by name, decoded afresh from the stored octets. An LLC header comes last, as one field.
fn fields(direction: Direction, carrier: Carrier, octets: &[u8]) -> Vec<(String, String)> {
    let decoded = match carrier {
        Carrier::Llc { tlli, .. } => Frame::decode(direction, octets).map(|frame| {
            let mut header = frame.fields();
            let mut all = match header.shift_remove("gmm") {
                Some(Value::Object(message)) => message,
                _ => Default::default(),
            };
            all.shift_remove("hex");
            header.insert("tlli".into(), tlli.to_string().into());
            all.insert("llc".into(), header.into());
            all
        }),
        Carrier::Connection { .. } | Carrier::Paging => {
            Message::decode(direction, octets).map(|message| message.fields())
        }
    };
    match decoded {
        Ok(decoded) => decoded.into_iter().map(|(name, value)| (name, in_line(&value))).collect(),
        Err(error) => vec![("error".into(), error.to_string())],
    }
}

fn in_line(value: &Value) -> String {
    match value {
        Value::Object(inner) => {
            let parts = inner.iter().map(|(name, value)| format!("{name} {}", in_line(value)));
            parts.collect::<Vec<_>>().join(", ")
        }
        Value::Array(elements) => {
            let parts = elements.iter().map(|element| format!("[{}]", in_line(element)));
            parts.collect::<Vec<_>>().join(" ")
        }
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}
