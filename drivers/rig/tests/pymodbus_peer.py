"""A Modbus server and client built on pymodbus, for the tests in rig/pymodbus.rs.

Usage: pymodbus_peer.py serve|exercise rtu|tcp|rtu-over-tcp DEVICE|HOST:PORT
"""

import asyncio
import sys

from pymodbus import FramerType
from pymodbus.client import ModbusSerialClient, ModbusTcpClient
from pymodbus.server import ModbusSerialServer, ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

COILS = 16
REPLY_LIMIT_S = 10
FRAMERS = {"tcp": FramerType.SOCKET, "rtu-over-tcp": FramerType.RTU}


def host_and_port(place: str) -> tuple[str, int]:
    host, port = place.rsplit(":", 1)
    return host, int(port)


async def serve(transport: str, place: str) -> None:
    """Be unit 7, with coils 2 and 15 on, and print the place once ready."""
    coils = [coil in (2, 15) for coil in range(COILS)]
    bits = SimData(0, values=coils, datatype=DataType.BITS)
    registers = SimData(0, datatype=DataType.REGISTERS)
    device = SimDevice(7, simdata=([bits], [bits], [registers], [registers]))
    server: ModbusSerialServer | ModbusTcpServer
    if transport == "rtu":
        server = ModbusSerialServer(device, port=place, baudrate=9600)
    else:
        address = host_and_port(place)
        server = ModbusTcpServer(device, framer=FRAMERS[transport], address=address)
    await server.serve_forever(background=True)
    if isinstance(listener := server.transport, asyncio.Server):
        host, port = listener.sockets[0].getsockname()
        place = f"{host}:{port}"
    print(place, flush=True)
    await server.serving


def exercise(transport: str, place: str) -> None:
    """Work unit 1, and print what it answered."""
    client: ModbusSerialClient | ModbusTcpClient
    if transport == "rtu":
        client = ModbusSerialClient(place, baudrate=9600, timeout=REPLY_LIMIT_S)
    else:
        host, port = host_and_port(place)
        framer = FRAMERS[transport]
        client = ModbusTcpClient(host, port=port, framer=framer, timeout=REPLY_LIMIT_S)
    with client:
        writes = [
            client.write_coil(0, True),
            client.write_coils(7, [True, False, True]),
        ]
        if any(reply.isError() for reply in writes):
            sys.exit(f"a write was refused: {writes}")
        coils = client.read_coils(0, count=COILS).bits
        print("on:", [coil for coil, on in enumerate(coils) if on])
        refused = [client.write_coil(COILS, True), client.read_holding_registers(0)]
        print("exceptions:", [reply.exception_code for reply in refused])


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["serve", transport, place]:
            asyncio.run(serve(transport, place))
        case ["exercise", transport, place]:
            exercise(transport, place)
        case _:
            sys.exit(__doc__)
