"""A host for the wire protocol of docs/protocol.md, in the standard library alone.

It opens a serial port or pseudo-terminal (on Linux and macOS), or tcp://HOST:PORT.
"""

from __future__ import annotations

import os
import random
import select
import socket
import struct
import time
import zlib
from collections.abc import Iterator
from typing import NamedTuple

HELLO, START, COMMAND, POLL, HALT = range(1, 6)
BOARD, SENSOR, ACTUATOR, LIMIT, BLOCK, STATUS = range(0x81, 0x87)
IDLE, RUNNING = 0, 1
PATIENCE = 5.0  # s; opening its port resets an UNO, which is then deaf for up to 3


class Stopped(Exception):
    """The run is over, and there is no reading."""


class Channel(NamedTuple):
    position: int
    top: int  # the highest count
    scale: float
    offset: float
    rest: int


class Limit(NamedTuple):
    pressure: float  # mmHg
    inflated: float  # s


def frame(message: bytes) -> bytes:
    pieces = (message + struct.pack("<I", zlib.crc32(message))).split(b"\0")
    return b"\0" + b"".join(bytes([len(piece) + 1]) + piece for piece in pieces) + b"\0"


def unframe(stuffed: bytes) -> bytes | None:
    """Returns the message, or None if the frame is damaged."""
    data, at = b"", 0
    while at < len(stuffed):
        code = stuffed[at]
        data += stuffed[at + 1 : at + code] + (b"\0" if code < 255 and at + code < len(stuffed) else b"")
        at += code
    return data[:-4] if len(data) > 4 and data[-4:] == struct.pack("<I", zlib.crc32(data[:-4])) else None


def connect(port: str) -> socket.socket | int:
    if port.startswith("tcp://"):
        host, _, number = port[len("tcp://") :].rpartition(":")
        link = socket.create_connection((host, int(number)))
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return link
    import termios
    import tty

    fd = os.open(port, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)  # without waiting for a carrier
    tty.setraw(fd)
    settings = termios.tcgetattr(fd)
    settings[2] |= termios.CLOCAL | termios.CREAD
    settings[4] = settings[5] = termios.B115200
    termios.tcsetattr(fd, termios.TCSANOW, settings)
    os.set_blocking(fd, True)
    return fd


class Board:
    """One run on a board. Use it in a with statement, which halts the board however the run ends."""

    def __init__(self, port: str) -> None:
        self._link, self._unread = connect(port), b""
        self._session = random.randbytes(4)
        self.sensors: dict[str, Channel] = {}
        self.actuators: dict[str, Channel] = {}
        self.limits: dict[int, Limit] = {}  # by the sensor's position
        self.period, self.block, self._lead = 0.0, 0, 0
        self._describe()
        self._counts = [channel.rest for channel in sorted(self.actuators.values())]

    def _send(self, message: bytes) -> None:
        if isinstance(self._link, int):
            os.write(self._link, frame(message))
        else:
            self._link.sendall(frame(message))

    def _receive(self, nudge: bytes) -> Iterator[bytes]:
        """Yields messages for a while, and sends the nudge whenever the board is quiet."""
        deadline = time.monotonic() + PATIENCE
        while time.monotonic() < deadline:
            stuffed, whole, rest = self._unread.lstrip(b"\0").partition(b"\0")
            if whole:
                self._unread = rest
                if message := unframe(stuffed):
                    yield message
            elif not select.select([self._link], [], [], 0.25)[0]:
                self._send(nudge)
            elif data := os.read(self._link, 4096) if isinstance(self._link, int) else self._link.recv(4096):
                self._unread += data
            else:
                break
        raise Stopped("lost the board")

    def _describe(self) -> None:
        hello, expected = bytes([HELLO]) + self._session + b"\1", None
        self._send(hello)
        for message in self._receive(hello):
            if message[:5] == bytes([BOARD]) + self._session:
                micros, self.block, self._lead, _, _, *expected = struct.unpack_from("<IBHIIBBB", message, 6)
                self.period = micros / 1e6
            elif expected and message[0] in (SENSOR, ACTUATOR):
                position, bits, scale, offset, rest, _, size = struct.unpack_from("<BBffHfB", message, 1)
                channels = self.sensors if message[0] == SENSOR else self.actuators
                channels[message[18 : 18 + size].decode()] = Channel(position, 2**bits - 1, scale, offset, rest)
            elif expected and message[0] == LIMIT:
                _, sensor, _, pressure, _, millis = struct.unpack_from("<BBBffI", message, 1)
                self.limits[sensor] = Limit(pressure, millis / 1e3 or float("inf"))
            if expected == [len(self.sensors), len(self.actuators), len(self.limits)]:
                return

    def set(self, **values: float) -> None:
        """Sets actuators by name, from the next answer on."""
        for name, value in values.items():
            channel = self.actuators[name]
            self._counts[channel.position] = min(max(round((value - channel.offset) / channel.scale), 0), channel.top)

    def blocks(self, sensor: str) -> Iterator[tuple[float, list[float]]]:
        """Yields the time and the samples of each block, and answers it when asked for the next."""
        channel, wanted = self.sensors[sensor], 0
        self._send(nudge := bytes([START]) + self._session)
        while True:
            for message in self._receive(nudge):
                if message[:2] == bytes([STATUS, IDLE]) and wanted:
                    raise Stopped("the board was reset")
                if message[0] == BLOCK and (first := struct.unpack_from("<I", message, 1)[0]) >= wanted:
                    break
            if message[7]:
                raise Stopped(f"the board stopped the run, with fault {message[7]}")
            counts = memoryview(message[8:]).cast("H")[channel.position :: len(self.sensors)]
            yield first * self.period, [channel.offset + channel.scale * count for count in counts]
            wanted = first + self.block
            self._send(struct.pack(f"<BI{len(self._counts)}H", COMMAND, wanted + self._lead, *self._counts))
            nudge = struct.pack("<BI", POLL, wanted)

    def __enter__(self) -> Board:
        return self

    def __exit__(self, *_: object) -> None:
        """Stops the pump and vents the cuff. If the board has gone, its own guard does."""
        try:
            self._send(bytes([HALT]))
            for message in self._receive(bytes([HALT])):
                if message[0] == STATUS and message[1] != RUNNING:
                    return
        except (Stopped, OSError):
            pass
