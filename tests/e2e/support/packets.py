"""Single SCTP packets, as a stranger would send them."""

import struct

from second.sctp import INIT, PADDING, PORT, WINDOW, checksum, chunk, item


def packet(tag, chunks, source=5000):
    head = struct.pack(">HHI", source, PORT, tag)
    return head + checksum(head + bytes(4) + chunks) + chunks


def init_packet(tag, size=160, source=5000):
    """`tag` is the one that the answer will bear."""
    fields = struct.pack(">IIHHI", tag, WINDOW, 288, 288, 1)
    return packet(0, chunk(INIT, fields + item(PADDING, bytes(size - 36))), source)
