"""Time and peak memory of whole processes."""

import re
import shutil
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from common import PROGRAM, ROOT, Figure

ROUNDS = 15
FLAT = 1.25

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Cost:
    seconds: float
    mebibytes: float

    def time_beside(self, other: "Cost") -> tuple[float, str]:
        """The ratio, and both values in words."""
        words = f"{self.seconds * 1e3:.0f} ms against {other.seconds * 1e3:.0f} ms"
        return self.seconds / other.seconds, words

    def memory_beside(self, other: "Cost") -> tuple[float, str]:
        words = f"{self.mebibytes:.1f} MiB against {other.mebibytes:.1f} MiB"
        return self.mebibytes / other.mebibytes, words


def cost(command: Command, folder: Path) -> Cost:
    """It must exit with 0. A child of Python would inherit Python's peak memory."""
    shutil.rmtree(folder / "store", ignore_errors=True)
    peak = folder / "peak"
    start = time.perf_counter()
    subprocess.run(
        ["/usr/bin/time", "--format=%M", f"--output={peak}", *command],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        check=True,
    )
    return Cost(time.perf_counter() - start, int(peak.read_text()) / 1024)


def in_turn(commands: Sequence[Command], folder: Path) -> list[Cost]:
    """The median cost of each. A first round warms the caches, and is left out."""
    rounds = [[cost(each, folder) for each in commands] for _ in range(ROUNDS + 1)]
    return [
        Cost(median(c.seconds for c in costs), median(c.mebibytes for c in costs))
        for costs in zip(*rounds[1:], strict=True)
    ]


def beside_openhtf(folder: Path) -> list[Figure]:
    ours, theirs = in_turn(
        [
            [PROGRAM, "run", "--store", "store"],
            [sys.executable, ROOT / "benchmarks/peers/empty_openhtf_test.py"],
        ],
        folder,
    )
    duration, times = ours.time_beside(theirs)
    memory, sizes = ours.memory_beside(theirs)
    return [
        Figure(
            "All 16 beside OpenHTF: time",
            f"{duration:.2f}",
            "at most 0.5",
            duration <= 0.5,
            times,
        ),
        Figure(
            "All 16 beside OpenHTF: peak memory",
            f"{memory:.2f}",
            "under 1",
            memory < 1,
            sizes,
        ),
    ]


def copy_catalog(copy: int, folder: Path) -> list[Path]:
    """Under new ids, as a run takes each id once."""
    copies = []
    for source in sorted((ROOT / "src/procedure/catalog").glob("*.yaml")):
        text = re.sub(r"(?m)^id: .*", f"id: {source.stem}.{copy}", source.read_text())
        copies.append(folder / f"{copy}-{source.name}")
        copies[-1].write_text(text)
    return copies


def ten_times(folder: Path) -> list[Figure]:
    catalogs = [copy_catalog(copy, folder) for copy in range(100, 110)]
    run: Command = [PROGRAM, "run", "--store", "store"]
    everything = [file for catalog in catalogs for file in catalog]
    one, ten = in_turn([[*run, *catalogs[0]], [*run, *everything]], folder)
    duration, times = ten.time_beside(one)
    memory, sizes = ten.memory_beside(one)
    return [
        Figure(
            "Ten times the campaign: time",
            f"{duration:.1f}",
            "at most 11",
            duration <= 11,
            times,
        ),
        Figure(
            "Ten times the campaign: peak memory",
            f"{memory:.2f}",
            f"flat (to {FLAT})",
            memory <= FLAT,
            sizes,
        ),
    ]
