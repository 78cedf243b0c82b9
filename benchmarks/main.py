"""Takes the measures, and prints each figure beside its target."""

import argparse
import os
import tempfile
from collections.abc import Callable
from pathlib import Path

import bench_time
import decoding
import processes
import wired
from common import ROOT, Figure, cargo_bench

MEASURES: dict[str, Callable[[Path], list[Figure]]] = {
    "openhtf": processes.beside_openhtf,
    "bench-time": bench_time.shares,
    "answer": wired.answer_time,
    "decode": decoding.beside_pycrate,
    "waiting": wired.waiting_load,
    "scaling": processes.ten_times,
}


def show(figure: Figure) -> None:
    outcome = "met" if figure.met else "MISSED"
    print(f"{figure.measure:<44}{figure.value:>10}   {figure.target:<18}{outcome}")
    print(f"    {figure.detail}", flush=True)


def main() -> None:
    names = [*MEASURES, "history"]
    parser = argparse.ArgumentParser(prog="benchmarks/run", description=__doc__)
    parser.add_argument("--only", action="append", choices=names)
    wanted = parser.parse_args().only or names

    print(f"{os.cpu_count()} cores, load average {os.getloadavg()[0]:.2f}\n")
    for name, measure in MEASURES.items():
        if name in wanted:
            # /tmp may be in memory, where writing records would cost too little.
            with tempfile.TemporaryDirectory(dir=ROOT / "target") as folder:
                for figure in measure(Path(folder)):
                    show(figure)
    if "history" in wanted:
        print(f"\ngmmbench history IMEI, on a large store\n{cargo_bench('history')}")


if __name__ == "__main__":
    main()
