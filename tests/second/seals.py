"""Sealed records, sealed packets and receipts: docs/transport.md, "Seals"."""

import struct
import time

from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDFExpand

from .fields import Reader, varint

CLIENT, SERVER = b"\0", b"\1"
SEALED_CHUNK, HAS_RECEIPT, WANTS_RECEIPT = 62, 1, 2


class Series:
    """The records of one secret. No test lasts into the second epoch."""

    def __init__(self, secret):
        material = HKDFExpand(SHA256(), 76, b"mws seal").derive(secret)
        self.cipher, self.iv = AESGCM(material[:32]), int.from_bytes(material[32:44])
        self.count = 0

    def seal(self, plaintext, authenticated):
        self.count += 1
        nonce = (self.iv ^ (self.count - 1)).to_bytes(12)
        return self.cipher.encrypt(nonce, plaintext, authenticated)

    def open(self, number, sealed, authenticated):
        self.count += 1
        return self.cipher.decrypt((self.iv ^ number).to_bytes(12), sealed, authenticated)


def skip_receipt(reader):
    reader.take(10), reader.varint(), reader.varint()
    for _ in range(2 * reader.number(1) - 1):
        reader.varint()
    reader.take(-reader.offset % 4)


class Packets:
    """Every packet that leaves carries a receipt, once there is anything to report."""

    def __init__(self, export):
        self.ours = Series(export(b"EXPORTER-mws-packet", CLIENT))
        self.theirs = Series(export(b"EXPORTER-mws-packet", SERVER))
        self.arrived = set()
        self.highest, self.highest_us = None, 0
        self.owed = False

    def receipt(self):
        if self.highest is None:
            return b""
        runs = [0]  # arrived, missing, arrived and so on
        for number in range(self.highest, max(self.highest - 256, -1), -1):
            if (number in self.arrived) != len(runs) % 2:
                runs.append(0)
            runs[-1] += 1
        ranges = min((len(runs) + 1) // 2, 32)
        waited = min((time.monotonic_ns() // 1000 - self.highest_us) // 16, 0xFFFF)
        data = struct.pack(">IIHBBB", self.highest, self.highest_us % 2**32, waited, 0, 0, ranges)
        data += b"".join(map(varint, runs[: 2 * ranges - 1]))
        return data + bytes(-len(data) % 4)

    def seal(self, header, chunks, wants_receipt):
        receipt, self.owed = self.receipt(), False
        flags = HAS_RECEIPT * bool(receipt) | WANTS_RECEIPT * wants_receipt
        size = 24 + len(receipt) + len(chunks)
        header += struct.pack(">BBHI", SEALED_CHUNK, flags, size, self.ours.count)
        return header + self.ours.seal(receipt + chunks, header)

    def open(self, packet):
        """The chunks in a packet whose checksum is zero; none if it is plain or a repeat."""
        if packet[12] != SEALED_CHUNK:
            return b""
        flags, size, number = struct.unpack_from(">BHI", packet, 13)
        assert size == len(packet) - 12
        reader = Reader(self.theirs.open(number, packet[20:], packet[:20]))
        if number in self.arrived:
            return b""
        self.arrived.add(number)
        if flags & WANTS_RECEIPT:
            self.owed = True
            if self.highest is None or number > self.highest:
                self.highest, self.highest_us = number, time.monotonic_ns() // 1000
        if flags & HAS_RECEIPT:
            skip_receipt(reader)
        return reader.rest()
