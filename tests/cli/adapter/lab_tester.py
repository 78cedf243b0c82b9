"""The SS of `gmmbench sim --dir`, at $LAB_SS, behind the example adapter's seam."""

import asyncio
import dataclasses
import json
import os
import socket
from typing import Any

from ss_adapter import Cell, Events, Refused, Tester, main


class LabTester(Tester):
    identity = "the simulated lab, through the example adapter"
    simulated = True

    def __init__(self, address: str) -> None:
        host, port = address.rsplit(":", 1)
        self.socket = socket.create_connection((host, int(port)))
        hello = json.loads(self.socket.makefile().readline())
        self.speed, self.capabilities = hello["speed"], hello["capabilities"]
        self.replies: list[asyncio.Future[dict[str, Any]]] = []

    async def listen(self, reader: asyncio.StreamReader) -> None:
        async for text in reader:
            line = json.loads(text)
            if "event" in line:
                self.events.report(**line)
            elif not (reply := self.replies[line["id"]]).cancelled():
                reply.set_result(line)

    async def ask(self, command: str, **keys: object) -> None:
        request = {"id": len(self.replies), "command": command, **keys}
        self.replies.append(asyncio.Future())
        self.writer.write(json.dumps(request, default=bytes.hex).encode() + b"\n")
        if error := (await self.replies[-1]).get("error"):
            raise Refused(error)

    async def reset(self, events: Events) -> None:
        if not self.replies:
            reader, self.writer = await asyncio.open_connection(sock=self.socket)
            self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self.listening = asyncio.create_task(self.listen(reader))
        await self.ask("reset")
        self.events = events

    async def check(self) -> None:
        await self.ask("check")

    async def cell_on(self, cell: Cell) -> None:
        await self.ask("cell_on", cell=dataclasses.asdict(cell))

    async def cell_off(self, cell: int) -> None:
        await self.ask("cell_off", cell=cell)

    async def send_llc(
        self, cell: int, tlli: str, imsi: str | None, frame: bytes
    ) -> None:
        await self.ask("send_llc", cell=cell, tlli=tlli, imsi=imsi, frame=frame)

    async def send_message(self, connection: int, domain: str, message: bytes) -> None:
        await self.ask(
            "send_message", connection=connection, domain=domain, message=message
        )

    async def page(self, cell: int, domain: str, identity: str, imsi: str) -> None:
        await self.ask("page", cell=cell, domain=domain, identity=identity, imsi=imsi)

    async def release(self, connection: int, resume_gprs: bool) -> None:
        await self.ask("release", connection=connection, resume_gprs=resume_gprs)

    async def start_integrity(
        self, connection: int, domain: str, ck: bytes, ik: bytes
    ) -> None:
        await self.ask(
            "start_integrity", connection=connection, domain=domain, ck=ck, ik=ik
        )


if __name__ == "__main__":
    main(LabTester(os.environ["LAB_SS"]))
