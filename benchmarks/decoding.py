"""Decoding one ATTACH REQUEST, with both capabilities."""

import json
import timeit
from pathlib import Path
from statistics import median

from common import Figure, cargo_bench
from pycrate_csn1.csnobj import CSN1Obj  # type: ignore[import-not-found]
from pycrate_mobile.NAS import parse_NAS_MO  # type: ignore[import-not-found]

BATCHES = 21
BATCH_SIZE = 20


def pycrate_seconds(octets: bytes) -> float:
    message, error = parse_NAS_MO(octets)
    # It keeps an element as octets if it cannot decode it, which would be less work.
    if error or not all(
        isinstance(message[name][1], CSN1Obj) for name in ("MSNetCap", "MSRACap")
    ):
        raise RuntimeError("pycrate did not decode both capabilities")
    batches = timeit.repeat(
        lambda: parse_NAS_MO(octets), repeat=BATCHES, number=BATCH_SIZE
    )
    return median(batches) / BATCH_SIZE


def beside_pycrate(_: Path) -> list[Figure]:
    ours = json.loads(cargo_bench("decode"))
    octets = bytes.fromhex(ours["hex"])
    theirs = pycrate_seconds(octets)
    ratio = theirs / ours["seconds"]
    return [
        Figure(
            "Decoding ATTACH REQUEST beside pycrate: rate",
            f"{ratio:,.0f}",
            "at least 10,000",
            ratio >= 10_000,
            f"{ours['seconds'] * 1e9:.0f} ns against {theirs * 1e3:.2f} ms"
            f" for {len(octets)} octets",
        )
    ]
