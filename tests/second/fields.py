"""The protocol's field types."""

import struct


def bytes8(data):
    return len(data).to_bytes(1) + data


def bytes16(data):
    return len(data).to_bytes(2) + data


def varint(value):
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + varint(value >> 7)


class Reader:
    """True while bytes remain."""

    def __init__(self, data):
        self.data, self.offset = data, 0

    def __bool__(self):
        return self.offset < len(self.data)

    def take(self, size):
        self.offset += size
        assert self.offset <= len(self.data), "a field is cut short"
        return self.data[self.offset - size : self.offset]

    def rest(self):
        return self.take(len(self.data) - self.offset)

    def number(self, size):
        return int.from_bytes(self.take(size))

    def string(self, width):
        return self.take(self.number(width))

    def unpack(self, layout):
        return struct.unpack(">" + layout, self.take(struct.calcsize(">" + layout)))

    def varint(self):
        byte = self.number(1)
        return byte if byte < 128 else byte & 127 | self.varint() << 7
