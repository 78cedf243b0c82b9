"""An adapter for a simulated GSM tester with no handset in reach.

Copy this file, and put your equipment's calls in its methods. To try it:

    python3 examples/adapter/empty_room.py &
    gmmbench check-adapter 127.0.0.1:4730
"""

import asyncio

from ss_adapter import Cell, Events, Refused, Tester, main

RADIOS = 2
PAGING_CYCLE_S = 0.47


class EmptyRoom(Tester):
    identity = "gmmbench example adapter 1.0"
    # Remove this line once a radio is behind it: the bench's radio safety rests on it.
    simulated = True

    def __init__(self) -> None:
        self.capabilities = {
            "rats": ["gsm"],
            "radios": RADIOS,
            "network_modes": ["I", "II", "III"],
            "stimuli": ["any_message", "cs_paging", "ps_paging"],
            "observations": ["messages", "llc_frames", "access", "page_sent"],
        }
        self.cells: dict[int, Cell] = {}

    async def reset(self, events: Events) -> None:
        self.cells.clear()
        # Report the uplink here too: access, assigned, connected, message, llc.
        self.events = events

    async def check(self) -> None:
        """Simulated cells do not fail, and their events wait in no buffer."""

    async def cell_on(self, cell: Cell) -> None:
        if cell.rat != "gsm" or cell.radio not in range(RADIOS):
            raise Refused(f"there is no radio {cell.radio} for {cell.rat}")
        if any(
            cell.id == on.id or cell.radio == on.radio for on in self.cells.values()
        ):
            raise Refused(f"cell {cell.id} or radio {cell.radio} is on already")
        self.cells[cell.id] = cell

    async def cell_off(self, cell: int) -> None:
        self.cells.pop(cell, None)

    async def send_llc(
        self, cell: int, tlli: str, imsi: str | None, frame: bytes
    ) -> None:
        self.on_air(cell)

    async def page(self, cell: int, domain: str, identity: str, imsi: str) -> None:
        paged = self.on_air(cell)

        def transmit() -> None:
            if self.cells.get(cell) is paged:
                self.events.report(
                    "page_sent", cell=cell, domain=domain, identity=identity
                )

        asyncio.get_running_loop().call_later(PAGING_CYCLE_S, transmit)

    async def send_message(self, connection: int, domain: str, message: bytes) -> None:
        """With no handset there is no connection, and a request for one is dropped."""

    async def release(self, connection: int, resume_gprs: bool) -> None:
        """Dropped in the same way."""

    def on_air(self, cell: int) -> Cell:
        if cell not in self.cells:
            raise Refused(f"cell {cell} is not on")
        return self.cells[cell]


if __name__ == "__main__":
    main(EmptyRoom())
