"""Measures on the wired bench: `gmmbench sim` in one process, a run in another."""

import json
import os
import pty
import select
import socket
import struct
import subprocess
import time
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median, quantiles

from common import PROGRAM, Figure

ANSWERS = 2000
WINDOW_SECONDS = 30
PATIENCE_SECONDS = 60
# Linux's number, which Python does not name.
SO_TIMESTAMPNS = 35

ATTACH = ["expect: ATTACH REQUEST", "send: ATTACH ACCEPT, result: GPRS, rai: RAI-1"]
# The protocol discriminator and message type, after three octets of LLC header.
ATTACH_REQUEST, ATTACH_ACCEPT = "0801", "0802"


def write_procedure(folder: Path, rows: list[str]) -> Path:
    """One that attaches the handset, and goes on with `rows`."""
    steps = ["cell: A, handset: [switch on, attach]", *ATTACH, *rows]
    file = folder / "procedure.yaml"
    file.write_text(
        "id: benchmark\ntitle: Benchmark\nstandard: none\nlimit: 600 min\n"
        "passes: [{ modes: [C] }]\n"
        "cells: { A: { rai: RAI-1, nmo: II, starts: on } }\n"
        "handset: { holds: [IMSI, P-TMSI-1], area: RAI-1 }\nsteps:\n"
        + "".join(f"  - {{ step: {n}, {row} }}\n" for n, row in enumerate(steps, 1))
    )
    return file


@contextmanager
def lab(folder: Path, speed: int) -> Iterator[Path]:
    """Gives its bench file."""
    command = [str(PROGRAM), "sim", "--dir", str(folder), "--speed", str(speed)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            if not process.stdout or not process.stdout.readline():
                raise RuntimeError("the simulated lab did not start")
            yield folder / "bench.toml"
        finally:
            process.terminate()


@contextmanager
def running(procedure: Path, bench_file: Path) -> Iterator[int]:
    """Gives the process id of a run that draws on a terminal. The run must pass."""
    screen, terminal = pty.openpty()
    # It ends, with an error, when the run closes the terminal.
    reader = subprocess.Popen(
        ["cat"], stdin=screen, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    os.close(screen)
    store = procedure.with_name("store")
    with (
        reader,
        subprocess.Popen(
            [PROGRAM, "run", procedure, "--bench", bench_file, "--store", store],
            stdout=terminal,
            stderr=terminal,
            env={**os.environ, "TERM": "xterm"},
        ) as process,
    ):
        os.close(terminal)
        try:
            yield process.pid
            if process.wait(PATIENCE_SECONDS) != 0:
                raise RuntimeError(f"the run ended with status {process.returncode}")
        finally:
            process.terminate()


def relay(bench: socket.socket, ss: socket.socket) -> list[tuple[int, bytes]]:
    """Passes lines both ways until one side closes, and gives each with its time.

    A line for the bench is timed before it is sent. The kernel times one from the bench
    as it arrives, which leaves out how long this process takes to wake.
    """
    lines: list[tuple[int, bytes]] = []
    begun = {bench: b"", ss: b""}
    for end in (bench, ss):
        end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    bench.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
    while ready := select.select([bench, ss], [], [], PATIENCE_SECONDS)[0]:
        for source in ready:
            data, stamps, _, _ = source.recvmsg(65536, socket.CMSG_SPACE(16))
            now = time.time_ns()
            for _, _, stamp in stamps:
                seconds, nanoseconds = struct.unpack("ll", stamp)
                now = seconds * 10**9 + nanoseconds
            if not data:
                return lines
            (ss if source is bench else bench).sendall(data)
            *whole, begun[source] = (begun[source] + data).split(b"\n")
            lines += [(now, line) for line in whole]
    raise TimeoutError("the bench and the SS fell silent")


def answer_time(folder: Path) -> list[Figure]:
    again = ["send: DETACH REQUEST, type: re-attach required", "expect: DETACH ACCEPT"]
    procedure = write_procedure(folder, [*again, *ATTACH] * (ANSWERS - 2))
    with lab(folder, 50) as bench_file, socket.create_server(("127.0.0.1", 0)) as tap:
        text = bench_file.read_text()
        address = tomllib.loads(text)["ss"]["address"]
        host, port = address.split(":")
        tapped = folder / "tapped.toml"
        tapped.write_text(text.replace(address, f"{host}:{tap.getsockname()[1]}"))
        tap.settimeout(PATIENCE_SECONDS)
        with (
            running(procedure, tapped),
            tap.accept()[0] as bench,
            socket.create_connection((host, port)) as ss,
        ):
            lines = relay(bench, ss)

    def times(message: str) -> list[int]:
        frames = ((at, json.loads(line).get("frame", "")) for at, line in lines)
        return [at for at, frame in frames if frame[6:10] == message]

    pairs = zip(times(ATTACH_REQUEST), times(ATTACH_ACCEPT), strict=True)
    delays = [(answered - asked) / 1e6 for asked, answered in pairs]
    p99 = quantiles(delays, n=100)[98]
    return [
        Figure(
            "Uplink in to answer out, 99th percentile",
            f"{p99:.2f} ms",
            "under 1 ms",
            p99 < 1,
            f"median {median(delays):.2f} ms, longest {max(delays):.2f} ms,"
            f" of {len(delays)} answers",
        )
    ]


def cpu_seconds(pid: int) -> float:
    """Of all its threads, to the nanosecond."""
    threads = Path(f"/proc/{pid}/task").glob("*/schedstat")
    return sum(int(thread.read_text().split()[0]) for thread in threads) / 1e9


def await_fixed_wait(store: Path) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < deadline:
        journals = store.glob("runs/*/*.journal")
        if any(b'"fixed":true' in journal.read_bytes() for journal in journals):
            return
        time.sleep(0.2)
    raise TimeoutError("the run did not reach its silence")


def waiting_load(folder: Path) -> list[Figure]:
    procedure = write_procedure(
        folder, [f"silence: {WINDOW_SECONDS + 2} s, forbid: LLC frame"]
    )
    with lab(folder, 1) as bench_file, running(procedure, bench_file) as pid:
        await_fixed_wait(folder / "store")
        before = cpu_seconds(pid)
        time.sleep(WINDOW_SECONDS)
        used = cpu_seconds(pid) - before
    share = used / WINDOW_SECONDS
    return [
        Figure(
            "Waiting in real time, share of a core",
            f"{share * 100:.2f} %",
            "under 1 %",
            share < 0.01,
            f"{used * 1e3:.0f} ms of CPU in {WINDOW_SECONDS} s",
        )
    ]
