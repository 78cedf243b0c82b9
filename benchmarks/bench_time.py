"""Where the bench time of a campaign goes, from its stored traces."""

import json
import subprocess
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from common import PROGRAM, Entry, Figure, stored_traces

POLLS = {"AT", "AT+CGREG?", "AT+CREG?"}
SWITCH_OFF = "AT+CPOF"


def seconds(entry: Entry) -> float:
    return float(entry["at_us"] / 1e6)


def happenings(trace: list[Entry]) -> Iterator[Entry]:
    """What crossed a wire or the air. A poll and its reply change nothing."""
    poll_at = None
    for entry in trace:
        if entry["kind"] == "line" and entry["device"] == "handset":
            if entry["flow"] == "to_device":
                poll_at = entry["at_us"] if entry["text"] in POLLS else None
            if entry["at_us"] == poll_at:
                continue
        if entry["kind"] in ("line", "air", "radio", "switch"):
            yield entry


def is_from_far_side(entry: Entry) -> bool:
    """From the handset, an instrument or the SS, which times its own release.

    A page is not, as the bench holds it back for a time first.
    """
    return bool(
        entry.get("flow") == "from_device"
        or entry.get("direction") == "ul"
        or (entry["kind"] == "radio" and not entry["text"].startswith("PAGING"))
        or entry.get("name") == "CHANNEL RELEASE"
    )


def starts_hold(entry: Entry) -> bool:
    """The handset needs its key held, and its supply and SIM contacts to settle."""
    return bool(entry["kind"] == "switch" and (entry["on"] or entry["line"] != "key"))


def own_time(trace: list[Entry]) -> Counter[str]:
    """The microseconds that nothing but the bench accounts for, by cause."""
    fixed_waits = [
        (entry["at_us"], entry["at_us"] + round(entry["seconds"] * 1e6))
        for entry in trace
        if entry["kind"] == "waiting" and entry["fixed"]
    ]
    own: Counter[str] = Counter()
    cause = "other"
    for before, after in pairwise(happenings(trace)):
        if before.get("text") == SWITCH_OFF:
            cause = "switch-off"
        elif before.get("flow") == "to_device":
            cause = "other"
        start, end = before["at_us"], after["at_us"]
        if is_from_far_side(after) or starts_hold(before):
            continue
        fixed = sum(max(0, min(end, to) - max(start, at)) for at, to in fixed_waits)
        own[cause] += end - start - fixed
    return own


def shares(folder: Path) -> list[Figure]:
    run = [str(PROGRAM), "run", "--json", "--store", str(folder)]
    output = subprocess.check_output(run, stderr=subprocess.DEVNULL)
    in_steps = sum(result["seconds"] for result in json.loads(output)["results"])
    traces = stored_traces(folder)
    total = sum(seconds(trace[-1]) - seconds(trace[0]) for trace in traces)
    causes = sum(map(own_time, traces), Counter[str]())
    own, switching_off = causes.total() / 1e6, causes["switch-off"] / 1e6
    around = total - in_steps
    return [
        Figure(
            "The bench's own share of bench time",
            f"{own / total * 100:.1f} %",
            "at most 2 %",
            own / total <= 0.02,
            f"{own:.0f} s of {total:.0f} s; {switching_off:.0f} s of that"
            f" ({switching_off / total * 100:.1f} %) make sure of a switch-off",
        ),
        Figure(
            "Preambles and postambles",
            f"{around / total * 100:.1f} %",
            "at most 10 %",
            around / total <= 0.1,
            f"{around:.0f} s of {total:.0f} s, in {len(traces)} passes",
        ),
    ]
