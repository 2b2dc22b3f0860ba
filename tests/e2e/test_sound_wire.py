"""A session's sound, as a terminal that knows only the draft finds it, and one that errs."""

import struct

import numpy as np
import pytest

from support.raw import RawTerminal, message, string
from support.sound import pitch, tone, trim, wav

AUDIO_CAPS, SOUND = 5, 4
PLAYBACK, CAPTURE = 600, 620
OPEN, ACCEPT, REJECT, DATA, CLOSE = range(5)
S16, S24, F32 = range(3)
PROTOCOL, SESSION = 701, 702


def connect(terminal, command):
    peer = RawTerminal(terminal)
    peer.greet()
    peer.prove()
    peer.run(command)
    return peer


def announced(peer):
    """The fields of AUDIO_CAPS."""
    header = message(AUDIO_CAPS, length=17).hex()
    payload = next(line for line in peer.process.out.items if header in line).partition(header)[2]
    return struct.unpack(">IIIBHH", bytes.fromhex(payload))


def offer(peer, stream, rate=48000, mask=4, form=F32):
    """Opens a capture stream, and returns the answer's step."""
    peer.send(message(CAPTURE + OPEN, struct.pack(">IIIBI", stream, rate, mask, form, 0)), SOUND)
    kind, payload = peer.receive(CAPTURE + ACCEPT, CAPTURE + REJECT)
    assert payload[:4] == stream.to_bytes(4)
    return kind - CAPTURE


def send_data(peer, stream, timestamp, data):
    peer.send(message(CAPTURE + DATA, struct.pack(">IQ", stream, timestamp) + data), SOUND)


def test_a_terminal_that_knows_only_the_draft_gets_pcm(terminal, workstation):
    workstation.host.write("it.wav", wav([tone(440, 0.25), tone(660, 0.25)]))
    peer = connect(terminal, "pw-play it.wav")
    assert announced(peer)[:4] == (0b111, 0b1111, 0xFF, 1)
    while True:
        stream, rate, mask, form = struct.unpack_from(">IIIB", peer.expect(PLAYBACK + OPEN))
        if form == S16:
            break
        peer.send(message(PLAYBACK + REJECT, stream.to_bytes(4) + string(b"")), SOUND)
    assert (rate, mask) == (48000, 3)
    peer.send(message(PLAYBACK + ACCEPT, stream.to_bytes(4)), SOUND)

    data, first = b"", None
    while (got := peer.receive(PLAYBACK + DATA, PLAYBACK + CLOSE))[0] == PLAYBACK + DATA:
        number, timestamp = struct.unpack_from(">IQ", got[1])
        first = timestamp if first is None else first
        assert (number, timestamp) == (stream, first + len(data) // 4)
        data += got[1][12:]
    frames = trim(np.frombuffer(data, ">i2").reshape(-1, 2))
    assert [len(frames), *map(pitch, frames.T)] == [12000, 440, 660]
    assert not [line for line in peer.process.out.items if "4d575331028a" in line], "an extension"


def test_bad_sound_is_refused_and_the_session_goes_on(terminal):
    peer = connect(terminal, "exec sleep 600")
    send_data(peer, 1, 0, bytes(4))
    assert peer.expect_error() == (SESSION, CAPTURE + DATA, False)
    for odd in [{"rate": 8000}, {"mask": 0}, {"mask": 0x7FF}, {"form": 9}]:
        assert offer(peer, 1, **odd) == REJECT
    send_data(peer, 1, 0, bytes(4))
    assert peer.expect_error() == (SESSION, CAPTURE + DATA, False)

    assert offer(peer, 1) == ACCEPT
    send_data(peer, 1, 0, np.array([np.nan, np.inf], ">f4").tobytes())
    for timestamp, data in [(2, bytes(7)), (2**63, bytes(4))]:
        send_data(peer, 1, timestamp, data)
        assert peer.expect_error() == (PROTOCOL, CAPTURE + DATA, False)
    peer.send(message(PLAYBACK + ACCEPT, (99).to_bytes(4)), SOUND)
    assert peer.expect_error() == (SESSION, PLAYBACK + ACCEPT, False)
    assert offer(peer, 2, 96000, 0x63F, S24) == ACCEPT


@pytest.mark.parametrize("installed", [True, False])
def test_a_server_announces_and_keeps_to_what_it_lacks(terminal, workstation, installed):
    workstation.daemon.stop()
    folder = workstation.host.make_folder(workstation.host.home / "bin")
    for program in ["setpriv", "sleep", "ssh-keygen", *(["pipewire"] if installed else [])]:
        (folder / program).symlink_to(f"/usr/bin/{program}")
    path = f"{workstation.host.sandbox.install.bin}:{folder}"
    workstation.start(env={"PATH": path}, Microphone="no" if installed else "yes")
    peer = connect(terminal, "exec /usr/bin/sleep 600")
    assert announced(peer)[:4] == ((0b111, 0b1111, 0xFF, 0) if installed else (0, 0, 0, 0))
    assert offer(peer, 1) == REJECT
