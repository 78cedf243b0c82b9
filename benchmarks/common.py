"""What the measures share."""

import json
import sqlite3
import subprocess
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = ROOT / "target/release/gmmbench"

Entry = dict[str, Any]


@dataclass(frozen=True)
class Figure:
    measure: str
    value: str
    target: str
    met: bool
    detail: str


def cargo_bench(name: str) -> str:
    """What one of the Rust benchmarks prints."""
    command = ["cargo", "bench", "--quiet", "--locked", "--target-dir", "target"]
    return subprocess.check_output([*command, "--bench", name], cwd=ROOT, text=True)


def stored_traces(store: Path) -> list[list[Entry]]:
    """The trace of each pass that ran, in order of time."""
    with closing(sqlite3.connect(store / "gmmbench.sqlite")) as database:
        rows = database.execute("SELECT entries FROM traces WHERE entries != ''")
        return [
            sorted(map(json.loads, lines.splitlines()), key=lambda e: e["at_us"])
            for (lines,) in rows
        ]
