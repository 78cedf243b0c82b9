//! The checks that switch no cell on. None sends `cell_on`, not even a bad one, as a wrong adapter might obey it.

use std::time::Duration;

use gmmbench_api::Domain;
use serde_json::json;
use tokio::time::timeout;

use super::probe::{Connection, Probe, refusal};
use super::{Checked, Complaint, right, samples};
use crate::lines::{LONGEST_LINE, LineError};

/// How long a second bench waits for a hello that must not come.
const SECOND_BENCH_WAIT: Duration = Duration::from_millis(500);
/// Time for half a line to arrive by itself.
const PAUSE: Duration = Duration::from_millis(50);

pub(super) async fn reset(probe: &mut Probe<'_>) -> Checked {
    probe.reset().await?;
    right("it is accepted twice in a row")
}

pub(super) async fn reconnecting(probe: &mut Probe<'_>) -> Checked {
    probe.reconnect().await?;
    probe.reset().await?;
    right("it comes back with the same hello")
}

pub(super) async fn check(probe: &mut Probe<'_>) -> Checked {
    probe.check().await?;
    right("it is accepted with no cell on")
}

pub(super) async fn ids(probe: &mut Probe<'_>) -> Checked {
    let (mut ids, mut lines) = (Vec::new(), String::new());
    for skip in [0, 1_000, 100_000] {
        let (id, line) = probe.open(json!({ "command": "check" }), skip)?;
        ids.push(id);
        lines += &(line + "\n");
    }
    probe.write(&lines).await?;
    for id in ids {
        // Whether it may refuse is the matter of another check.
        let _outcome = probe.reply(id).await?;
    }
    probe.reset().await?;
    right("requests that are sent together get one reply each")
}

pub(super) async fn framing(probe: &mut Probe<'_>) -> Checked {
    let long = json!({ "command": "reset", "padding": "x".repeat(LONGEST_LINE - 100) });
    for (what, request, start, end) in [
        ("a request that ends in CR LF", json!({ "command": "reset" }), "", "\r\n"),
        ("a request after a blank line", json!({ "command": "reset" }), "\n", "\n"),
        ("a request with an unknown key", json!({ "command": "reset", "later": [1] }), "", "\n"),
        ("a request of nearly the greatest length", long, "", "\n"),
    ] {
        let remedy = "Read up to each LF, allow 65,536 bytes, skip blank lines, and ignore unknown keys.";
        let sending = async {
            let (id, line) = probe.open(request, 0)?;
            let (first, second) = line.split_at(line.len() / 2);
            probe.write(&format!("{start}{first}")).await?;
            probe.wait_for(PAUSE, |_| false).await?;
            probe.write(&format!("{second}{end}")).await?;
            probe.reply(id).await
        };
        let outcome = sending
            .await
            .map_err(|complaint| Complaint::new(format!("given {what}, in two pieces: {}", complaint.what), remedy))?;
        outcome.map_err(|trouble| refusal(what, &trouble, remedy))?;
    }
    right("it takes CR LF, blank lines, unknown keys, long lines and lines in pieces")
}

pub(super) async fn unknown_command(probe: &mut Probe<'_>) -> Checked {
    let remedy = "Refuse it, so that a later bench does not take it for done.";
    probe.must_refuse("an unknown command", json!({ "command": "no_such_command" }), remedy).await?;
    probe.reset().await?;
    right("it is refused, and the connection stays")
}

pub(super) async fn bad_arguments(probe: &mut Probe<'_>) -> Checked {
    let (mut bad_octets, mut bad_domain) = (samples::send_message(), samples::page(Domain::Ps));
    bad_octets["message"] = json!("05g");
    bad_domain["domain"] = json!("both");
    for (what, request) in [
        ("`cell_off` with no `cell`", json!({ "command": "cell_off" })),
        ("`cell_off` with text for a `cell`", json!({ "command": "cell_off", "cell": "A" })),
        ("`send_message` with a `message` that is not hex", bad_octets),
        ("`page` with an unknown `domain`", bad_domain),
    ] {
        let remedy = "Check each key of a request, and refuse it if one is missing or bad.";
        probe.must_refuse(what, request, remedy).await?;
    }
    probe.reset().await?;
    right("they are refused, and the connection stays")
}

pub(super) async fn ended_connection(probe: &mut Probe<'_>) -> Checked {
    probe.must_accept("`release` for a connection that it does not have", samples::release(), DROP_IT).await?;
    right("a release of it is dropped, and answered with `ok`")
}

pub(super) const DROP_IT: &str =
    "Drop it and reply with `ok`: a handset may end a connection while the request is on its way.";

pub(super) async fn bad_lines(probe: &mut Probe<'_>) -> Checked {
    let endless = "x".repeat(2 * LONGEST_LINE);
    for (what, line) in [("a line that is no JSON", "{not json\n"), ("a line beyond the limit", &endless)] {
        // It may hang up before all is written.
        let _ = probe.write(line).await;
        let (limit, lines) = (probe.checker.reply_limit, &mut probe.connection()?.lines);
        let closing = async { while !matches!(lines.next().await, Err(LineError::Closed | LineError::Io(_))) {} };
        if timeout(limit, closing).await.is_err() {
            let remedy = "Hang up and switch every cell off, since a request has been lost.";
            return Err(Complaint::new(format!("it kept the connection after {what}"), remedy));
        }
        probe.reconnect().await?;
        probe.reset().await?;
    }
    right("a malformed or oversized line ends the connection, and it comes back")
}

pub(super) async fn one_bench(probe: &mut Probe<'_>) -> Checked {
    let greeted = async {
        let mut second = Connection::new(probe.checker.connector.connect().await.ok()?);
        second.lines.next().await.ok().filter(|line| line.get("hello").is_some())
    };
    if let Ok(Some(_)) = timeout(SECOND_BENCH_WAIT, greeted).await {
        let remedy = "Let it wait or turn it away, as it would reset the cells of the first.";
        return Err(Complaint::new("it greeted a second bench while it served the first", remedy));
    }
    probe.reset().await?;
    right("a second bench gets no hello meanwhile")
}
