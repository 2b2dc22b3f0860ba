"""As little of SCTP in UDP (RFC 9260, RFC 6951) as a terminal needs.

Messages are delivered in the order of their chunks' numbers, whatever their stream.
"""

import collections
import random
import socket
import struct
import time

from .fields import Reader

DATA, INIT, INIT_ACK, SACK, HEARTBEAT, HEARTBEAT_ACK, ABORT, SHUTDOWN, SHUTDOWN_ACK = range(9)
COOKIE_ECHO, COOKIE_ACK, PIECE, FORWARD_TSN = 10, 11, 61, 192
STATE_COOKIE, PADDING, FORWARD_TSN_SUPPORTED = 7, 0x8005, 0xC000
ENDS, BEGINS = 1, 2
PORT, WINDOW, FRAGMENT, FLIGHT = 49152, 4 << 20, 1000, 32
RETRY_S, KEEP_ALIVE_S = 0.2, 2


def crc_of_byte(value):
    for _ in range(8):
        value = value >> 1 ^ (0x82F63B78 if value & 1 else 0)
    return value


CRC_TABLE = [crc_of_byte(value) for value in range(256)]


def checksum(packet):
    crc = 0xFFFFFFFF
    for byte in packet:
        crc = CRC_TABLE[(crc ^ byte) & 255] ^ crc >> 8
    return (crc ^ 0xFFFFFFFF).to_bytes(4, "little")


def item(tag, value=b""):
    """A parameter or a chunk: they differ only in how the first two bytes are read."""
    return struct.pack(">HH", tag, 4 + len(value)) + value + bytes(-len(value) % 4)


def chunk(kind, value=b"", flags=0):
    return item(kind << 8 | flags, value)


def items(data):
    offset = 0
    while offset < len(data):
        tag, size = struct.unpack_from(">HH", data, offset)
        assert 4 <= size <= len(data) - offset
        yield tag, data[offset + 4 : offset + size]
        offset += size + -size % 4


class Association:
    """Calls `deliver(stream, protocol, data)`. Its owner calls `read`, and then `flush`."""

    def __init__(self, address, deliver, streams=288):
        self.udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, WINDOW)
        self.udp.connect(address)
        self.deliver = deliver
        self.packets = None  # set to seal them
        self.ended = None  # "shutdown" or "abort"
        self.tag, self.tsn, self.their_tsn = 0, 1, None
        self.sequence = collections.Counter()
        self.unacknowledged = {}  # by TSN: [when it is due to leave, the chunk]
        self.early, self.partial, self.sack_owed = {}, b"", False
        self.last_packet, self.last_asked = b"", 0

        init = struct.pack(">IIHHI", random.randrange(1, 2**32), WINDOW, streams, streams, self.tsn)
        init += item(FORWARD_TSN_SUPPORTED) + item(PADDING, bytes(120))
        self.opening = [0, chunk(INIT, init)]

    def transmit(self, chunks, wants_receipt=False):
        packet = struct.pack(">HHII", self.udp.getsockname()[1], PORT, self.tag, 0)
        if self.packets:
            packet = self.packets.seal(packet, chunks, wants_receipt)
        else:
            packet += chunks
        packet = packet[:8] + checksum(packet) + packet[12:]
        if wants_receipt:
            self.last_packet, self.last_asked = packet, time.monotonic()
        self.udp.send(packet)

    def send(self, stream, protocol, data):
        for start in range(0, len(data), FRAGMENT):
            flags = BEGINS * (start == 0) | ENDS * (start + FRAGMENT >= len(data))
            head = struct.pack(">IHHI", self.tsn, stream, self.sequence[stream] % 2**16, protocol)
            self.unacknowledged[self.tsn] = [0, chunk(DATA, head + data[start:][:FRAGMENT], flags)]
            self.tsn += 1
        self.sequence[stream] += 1

    def flush(self):
        if self.ended:
            return
        now = time.monotonic()
        for entry in [self.opening] if self.opening else [*self.unacknowledged.values()][:FLIGHT]:
            if entry[0] <= now:
                entry[0] = now + RETRY_S
                self.transmit(entry[1], wants_receipt=True)
        if self.sack_owed:
            self.sack_owed = False
            self.transmit(chunk(SACK, struct.pack(">IIHH", self.their_tsn, WINDOW, 0, 0)))
        if self.packets and now - self.last_asked > KEEP_ALIVE_S:
            self.transmit(b"", wants_receipt=True)
        if self.packets and self.packets.owed:
            self.transmit(b"")

    def read(self):
        received = self.udp.recv(65536)
        if received[12] == PIECE:
            return  # our receipt for the next probe makes packets whole again
        packet = received[:8] + bytes(4) + received[12:]
        assert checksum(packet) == received[8:12]
        for tag, value in items(self.packets.open(packet) if self.packets else packet[12:]):
            self.handle(tag >> 8, tag & 255, Reader(value))

    def handle(self, kind, flags, value):
        if kind == INIT_ACK and not self.tag:
            self.tag, _, _, _, first_tsn = value.unpack("IIHHI")
            self.their_tsn = (first_tsn - 1) % 2**32
            self.opening = [0, chunk(COOKIE_ECHO, dict(items(value.rest()))[STATE_COOKIE])]
        elif kind == COOKIE_ACK:
            self.opening = None
        elif kind == DATA:
            tsn, stream, _, protocol = value.unpack("IHHI")
            self.early[tsn] = flags, stream, protocol, value.rest()
            self.reassemble()
        elif kind == FORWARD_TSN:
            gap = (value.number(4) - self.their_tsn) % 2**32
            for step in range(gap if gap < 2**31 else 0):
                self.early.setdefault((self.their_tsn + 1 + step) % 2**32, (0, 0, 0, b""))
            self.reassemble()
        elif kind in (SACK, SHUTDOWN):
            done = value.number(4)
            self.unacknowledged = {n: v for n, v in self.unacknowledged.items() if n > done}
            if kind == SHUTDOWN:
                self.transmit(chunk(SHUTDOWN_ACK))
                self.ended = "shutdown"
        elif kind == HEARTBEAT:
            self.transmit(chunk(HEARTBEAT_ACK, value.rest()))
        elif kind == ABORT:
            self.ended = "abort"

    def reassemble(self):
        self.sack_owed = True
        while (tsn := (self.their_tsn + 1) % 2**32) in self.early:
            self.their_tsn = tsn
            flags, stream, protocol, data = self.early.pop(tsn)
            self.partial = data if flags & BEGINS else self.partial + data
            if flags & ENDS:
                self.deliver(stream, protocol, self.partial)

    def close(self):
        if not self.ended:
            self.transmit(chunk(ABORT))
            self.ended = "abort"
        self.udp.close()
