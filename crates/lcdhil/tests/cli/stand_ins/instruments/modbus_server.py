"""Serves holding registers with pymodbus, on loopback or on a pseudo-terminal.

Usage: modbus_server.py tcp|rtu-tcp|rtu UNIT ADDRESS=WORD|ADDRESS=f:NUMBER ...

`f:` is a float in two registers, the low word first. Other registers do not exist. The first line
printed is the address for hil.toml. Each write is then printed as `ADDRESS WORD ...`.
"""

import os
import select
import socket
import struct
import sys
import threading
import time
import tty

import pymodbus
from pymodbus.datastore import ModbusServerContext, ModbusSlaveContext, ModbusSparseDataBlock
from pymodbus.server import StartTcpServer

LOOPBACK = "127.0.0.1"
# pymodbus stores the register that a frame calls N at N + 1.
OFFSET = 1


class PrintedBlock(ModbusSparseDataBlock):  # type: ignore[misc]
    def setValues(self, address: int, values: list[int], use_as_default: bool = False) -> None:
        print(address - OFFSET, *values, flush=True)
        super().setValues(address, values)


def parse_registers(arguments: list[str]) -> dict[int, int]:
    registers: dict[int, int] = {}
    for argument in arguments:
        address, value = argument.split("=")
        if value.startswith("f:"):
            words = struct.unpack("<HH", struct.pack("<f", float(value[2:])))
        else:
            words = (int(value, 0) & 0xFFFF,)
        for index, word in enumerate(words):
            registers[int(address, 0) + OFFSET + index] = word
    return registers


def framer(is_rtu: bool) -> object:
    """Each Debian and Ubuntu release has a pymodbus that names these differently."""
    names = getattr(pymodbus, "FramerType", None) or getattr(pymodbus, "Framer", None)
    if names is not None:
        return names.RTU if is_rtu else names.SOCKET
    from pymodbus.transaction import ModbusRtuFramer, ModbusSocketFramer

    return ModbusRtuFramer if is_rtu else ModbusSocketFramer


def free_port() -> int:
    with socket.create_server((LOOPBACK, 0)) as probe:
        return int(probe.getsockname()[1])


def connect_when_listening(port: int) -> socket.socket:
    while True:
        try:
            return socket.create_connection((LOOPBACK, port))
        except ConnectionRefusedError:
            time.sleep(0.02)


def relay(terminal: int, server: socket.socket) -> None:
    while True:
        ready, _, _ = select.select([terminal, server.fileno()], [], [])
        if terminal in ready:
            server.sendall(os.read(terminal, 256))
        if server.fileno() in ready:
            os.write(terminal, server.recv(256))


def announce(link: str, port: int, unit: int) -> None:
    server = connect_when_listening(port)
    if link != "rtu":
        server.close()
        print(f"modbus-{link}:{LOOPBACK}:{port}/{unit}", flush=True)
        return
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    print(f"modbus-rtu:{os.ttyname(theirs)}@19200,8N2/{unit}", flush=True)
    relay(ours, server)


def main() -> None:
    link, unit = sys.argv[1], int(sys.argv[2])
    registers = PrintedBlock(parse_registers(sys.argv[3:]))
    # Some releases ignore `hr` unless `di` is given too.
    device = ModbusSlaveContext(di=registers, hr=registers)
    port = free_port()
    threading.Thread(target=announce, args=(link, port, unit), daemon=True).start()
    StartTcpServer(
        context=ModbusServerContext({unit: device}, single=False),
        address=(LOOPBACK, port),
        framer=framer(link != "tcp"),
        ignore_missing_slaves=True,
    )


if __name__ == "__main__":
    main()
