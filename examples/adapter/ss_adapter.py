"""The adapter's end of the remote SS protocol (docs/remote-protocol.md).

Subclass `Tester` for your equipment, as empty_room.py does, and pass it to `main`.
"""

import argparse
import asyncio
import contextlib
import json
import logging
import re
import signal
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

LONGEST_LINE = 65_536
T = TypeVar("T")
log = logging.getLogger("adapter")


class Refused(Exception):
    """A request cannot be carried out. The bench shows the text to its user."""


@dataclass(frozen=True)
class Cell:
    id: int
    radio: int
    rat: str
    rai: str
    nmo: str
    att: bool
    min_level_dbm: int
    hysteresis_db: int


class Events:
    """The way to the bench, from one reset to the next. Use it on the event loop."""

    def __init__(self, write: Callable[[dict[str, Any]], None]) -> None:
        self._write = write
        self.is_current = False

    def report(self, event: str, **keys: int | str | bytes) -> None:
        """For example `report("llc", cell=1, tlli="c0000001", frame=octets)`."""
        if self.is_current:
            self._write({"event": event, **keys})


class Tester(ABC):
    """The seam: all that is particular to one protocol tester.

    The table of requests in docs/remote-protocol.md says when each method is done.
    Calls may overlap, and a reset cancels those that are under way.
    """

    identity: str
    capabilities: dict[str, Any]
    simulated = False
    speed = 1

    @abstractmethod
    async def reset(self, events: Events) -> None:
        """Switch every cell off, forget all state, and report to `events` from now."""

    @abstractmethod
    async def check(self) -> None:
        """Refuse if a cell has failed, or if an event may have been lost."""

    @abstractmethod
    async def cell_on(self, cell: Cell) -> None: ...

    @abstractmethod
    async def cell_off(self, cell: int) -> None: ...

    @abstractmethod
    async def send_llc(
        self, cell: int, tlli: str, imsi: str | None, frame: bytes
    ) -> None: ...

    @abstractmethod
    async def send_message(
        self, connection: int, domain: str, message: bytes
    ) -> None: ...

    @abstractmethod
    async def page(self, cell: int, domain: str, identity: str, imsi: str) -> None: ...

    @abstractmethod
    async def release(self, connection: int, resume_gprs: bool) -> None: ...

    async def start_integrity(
        self, connection: int, domain: str, ck: bytes, ik: bytes
    ) -> None:
        raise Refused("this tester does not declare `integrity`")

    async def attenuate(self, radio: int, db: float) -> None:
        raise Refused("this tester does not declare `attenuation`")


@dataclass(frozen=True)
class Keys:
    """A JSON object whose values are checked as they are taken."""

    values: dict[str, Any]

    def get(self, key: str, kind: type[T]) -> T:
        value = self.values.get(key)
        if kind is float and type(value) is int:
            value = float(value)
        if type(value) is not kind:
            raise Refused(f"`{key}` is missing, or is no {kind.__name__}")
        return value

    def text(self, key: str, pattern: str) -> str:
        if not re.fullmatch(pattern, value := self.get(key, str)):
            raise Refused(f"`{key}` does not have the form {pattern}")
        return value

    def octets(self, key: str) -> bytes:
        return bytes.fromhex(self.text(key, "([0-9a-fA-F]{2})*"))


async def carry_out(tester: Tester, request: Keys) -> None:
    get, text, octets = request.get, request.text, request.octets
    word, digits, domain = "[0-9a-fA-F]{8}", "[0-9]{6,15}", "cs|ps"
    match get("command", str):
        case "check":
            await tester.check()
        case "cell_on":
            cell = Keys(get("cell", dict))
            kinds = Cell.__annotations__.items()
            await tester.cell_on(Cell(*(cell.get(key, kind) for key, kind in kinds)))
        case "cell_off":
            await tester.cell_off(get("cell", int))
        case "attenuate":
            await tester.attenuate(get("radio", int), get("db", float))
        case "send_llc":
            imsi = None if request.values.get("imsi") is None else text("imsi", digits)
            tlli = text("tlli", word)
            await tester.send_llc(get("cell", int), tlli, imsi, octets("frame"))
        case "send_message":
            place = get("connection", int), text("domain", domain)
            await tester.send_message(*place, octets("message"))
        case "page":
            place = get("cell", int), text("domain", domain)
            await tester.page(*place, text("identity", word), text("imsi", digits))
        case "release":
            await tester.release(get("connection", int), get("resume_gprs", bool))
        case "start_integrity":
            place = get("connection", int), text("domain", domain)
            await tester.start_integrity(*place, octets("ck"), octets("ik"))
        case unknown:
            raise Refused(f"the command `{unknown:.40}` is unknown")


class Session:
    """One bench, from the hello until it leaves or breaks the protocol."""

    def __init__(self, tester: Tester, writer: asyncio.StreamWriter) -> None:
        self.tester = tester
        self.writer = writer
        self.events = Events(self.write)
        self.running: dict[int, asyncio.Task[None]] = {}

    def write(self, line: dict[str, Any]) -> None:
        if not self.writer.is_closing():
            self.writer.write(json.dumps(line, default=bytes.hex).encode() + b"\n")

    async def serve(self, reader: asyncio.StreamReader) -> None:
        hello = {"hello": "gmmbench-ss", "version": 1}
        about = ("identity", "simulated", "speed", "capabilities")
        self.write(hello | {key: getattr(self.tester, key) for key in about})
        try:
            while line := await reader.readline():
                if line.strip():
                    await self.begin(Keys(dict(json.loads(line))))
                await self.writer.drain()
        except (OSError, ValueError, TypeError, RecursionError, Refused) as error:
            log.warning("hanging up: %s", error)
        finally:
            # However the bench went, nothing may stay on the air.
            try:
                await self.reset()
            except Exception:
                log.exception("the reset failed, so a cell may still be on")

    async def begin(self, request: Keys) -> None:
        request_id = request.get("id", int)
        answering = self.answer(request_id, request)
        if request.values.get("command") == "reset":
            await answering
        else:
            # Side by side, so that a cell that is slow to start holds up nothing.
            self.running[request_id] = asyncio.create_task(answering)

    async def answer(self, request_id: int, request: Keys) -> None:
        is_reset = request.values.get("command") == "reset"
        try:
            await (self.reset() if is_reset else carry_out(self.tester, request))
        except Exception as error:
            if not isinstance(error, Refused):
                log.exception("the tester failed")
            self.reply(request_id, str(error) or repr(error))
        else:
            self.reply(request_id)
            self.events.is_current |= is_reset

    def reply(self, request_id: int, error: str | None = None) -> None:
        self.running.pop(request_id, None)
        outcome = {"ok": False, "error": error} if error else {"ok": True}
        self.write({"id": request_id, **outcome})

    async def reset(self) -> None:
        self.events.is_current = False
        for task in self.running.values():
            task.cancel()
        await asyncio.gather(*self.running.values(), return_exceptions=True)
        for overtaken in list(self.running):
            self.reply(overtaken, "a reset came before it was done")
        self.events = Events(self.write)
        await self.tester.reset(self.events)


async def listen(tester: Tester, host: str, port: int) -> None:
    """Serve one bench at a time until a signal comes, and leave every cell off."""
    waiting = asyncio.Queue[tuple[asyncio.StreamReader, asyncio.StreamWriter]]()

    async def serve_in_turn() -> None:
        while True:
            reader, writer = await waiting.get()
            with contextlib.closing(writer):
                await Session(tester, writer).serve(reader)

    # asyncio sets TCP_NODELAY by itself.
    server = await asyncio.start_server(
        lambda *ends: waiting.put_nowait(ends), host, port, limit=LONGEST_LINE
    )
    serving = asyncio.create_task(serve_in_turn())
    for stop in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(stop, serving.cancel)
    print(f"Listening on {host}:{server.sockets[0].getsockname()[1]}", flush=True)
    with contextlib.closing(server), contextlib.suppress(asyncio.CancelledError):
        await serving


def main(tester: Tester) -> None:
    parser = argparse.ArgumentParser(description="An adapter for gmmbench.")
    parser.add_argument(
        "--host", default="127.0.0.1", help="whoever reaches it can start a cell"
    )
    parser.add_argument("--port", type=int, default=4730, help="0 picks a free one")
    arguments = parser.parse_args()
    try:
        asyncio.run(listen(tester, arguments.host, arguments.port))
    except (OSError, OverflowError) as error:
        parser.exit(1, f"error: {error}\n")
