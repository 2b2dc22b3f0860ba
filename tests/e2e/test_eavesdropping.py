"""Someone on the path between mwsc and mwsd learns nothing, and can change nothing."""

import random
import struct

from support.foot import Foot
from support.relay import DOWN, UP

INIT, ABORT, COOKIE_ECHO, COOKIE_ACK = 1, 6, 10, 11
HEADER_BYTES = 12


def crc32c(data):
    crc = 0xFFFFFFFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0x82F63B78 * (crc & 1)
    return crc ^ 0xFFFFFFFF


def sctp_packet(ports_and_tag, chunks):
    checksum = crc32c(ports_and_tag + bytes(4) + chunks)
    return ports_and_tag + struct.pack("<I", checksum) + chunks


def is_plain(data, chunk_type):
    """Whether this is an unsealed SCTP packet, with a right checksum, that starts so."""
    starts = data[HEADER_BYTES : HEADER_BYTES + 1] == bytes([chunk_type])
    return starts and data == sctp_packet(data[:8], data[HEADER_BYTES:])


def forge_abort(model, reflected=False):
    """An ABORT with the ports and the verification tag of a packet that was overheard."""
    return sctp_packet(model[:8], struct.pack(">BBH", ABORT, reflected, 4))


def test_the_packets_hold_no_text(desktop, terminal, relay):
    typed, title = "typed-marker-7f3a9c", "title-marker-51e8d2"
    foot = Foot(desktop, lambda *command: terminal.start(*command, via=relay))
    desktop.type(typed)
    # Keys travel as codes, so let what was typed also come back as text.
    foot.print(f"\x1b]2;{title} {foot.typed(typed)}\x07")
    foot.window.until(name=f"{title} {typed}")

    assert len(relay.packets.items) > len(typed)
    for direction in (UP, DOWN):
        traffic = b"".join(p.data for p in relay.packets.items if p.direction == direction)
        for secret in (typed, title, "stty raw", terminal.host.account.pw_name, "MWS1"):
            assert secret.encode() not in traffic


def test_altered_packets_change_nothing(conversation, relay):
    chance = random.Random(1)

    def alter(packet):
        """Damaged copies go first: a bit flipped, that with its checksum mended, and a part."""
        flipped = bytearray(packet.data)
        flipped[chance.randrange(len(flipped))] ^= 1 << chance.randrange(8)
        mended = sctp_packet(flipped[:8], flipped[HEADER_BYTES:])
        return [flipped, mended, packet.data[: chance.randrange(len(packet.data))], packet.data]

    relay.filter = alter
    conversation.expect_nothing_changed()


def test_replayed_and_reflected_packets_change_nothing(conversation, relay):
    for direction, data in list(relay.packets.items):
        relay.inject(direction, data)
        relay.inject(UP if direction == DOWN else DOWN, data)
    relay.filter = lambda packet: [packet.data] * 2
    conversation.expect_nothing_changed()


def test_forged_aborts_change_nothing(conversation, relay):
    def overheard(chunk_type):
        return next(p.data for p in relay.packets.items if is_plain(p.data, chunk_type))

    up, down = overheard(COOKIE_ECHO), overheard(COOKIE_ACK)
    relay.inject(UP, forge_abort(up))
    relay.inject(DOWN, forge_abort(down))
    # An ABORT may also carry its sender's own tag, and say so.
    relay.inject(UP, forge_abort(up[:4] + down[4:], reflected=True))
    relay.inject(DOWN, forge_abort(down[:4] + up[4:], reflected=True))
    conversation.expect_nothing_changed()


def test_the_same_forgery_works_before_packets_are_sealed(terminal, relay):
    """So the one above is refused for want of a seal, and not for a mistake of ours."""

    def abort_when_connected(packet):
        connected = is_plain(packet.data, COOKIE_ACK)
        return [packet.data, *[forge_abort(packet.data)] * connected]

    relay.filter = abort_when_connected
    result = terminal.run("echo ran", via=relay)
    assert (result.returncode, result.stdout) == (255, "")
