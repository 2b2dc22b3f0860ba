"""mwsc's key log, and the dissector that reads a capture with it."""

import json
import shutil
import struct

import pytest

from support.events import eventually
from support.install import SOURCE
from support.relay import UP

RAW_IPV4 = 228


def pcap(packets):
    """The server is on an unusual port, and no checksum is set."""
    parts = [struct.pack("=IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, RAW_IPV4)]
    for number, (direction, data) in enumerate(packets):
        step = 1 if direction == UP else -1
        hosts, ports = [0xC0000201, 0xC0000202][::step], [40001, 40002][::step]
        size = 28 + len(data)
        parts.append(struct.pack("=IIII", 0, number, size, size))
        parts.append(struct.pack(">BxH4xBB2xII", 0x45, size, 64, 17, *hosts))
        parts.append(struct.pack(">HHH2x", *ports, size - 20) + data)
    return b"".join(parts)


def dissect(host, packets, keys, *fields, options=()):
    """Every value of each field, in order."""
    # tshark runs no script as root, and the user may be unable to read the source tree.
    for folder in ["contrib/wireshark", "protocol/include", "protocol/wire"]:
        shutil.copytree(SOURCE / folder, host.home / folder, dirs_exist_ok=True)
    command = ["tshark", "-X", "lua_script:contrib/wireshark/mws.lua", "-o", f"mws.keylog:{keys}"]
    command += ["-n", "-r", host.write("mws.pcap", pcap(packets)), "-T", "json", *options]
    output = host.run(*command, *(f"-e{n}" for n in [*fields, "_ws.lua.error"]), check=True).stdout
    packets = [packet["_source"]["layers"] for packet in json.loads(output)]
    assert not [packet for packet in packets if "_ws.lua.error" in packet]
    return [[value for packet in packets for value in packet.get(name, [])] for name in fields]


def test_keys_are_logged_only_on_request_and_in_private(terminal):
    keys = terminal.host.home / "keys"
    terminal.run("true", env={"SSLKEYLOGFILE": keys}, check=True)
    assert not keys.exists()
    for _ in range(2):
        assert str(keys) in terminal.run("true", env={"MWS_KEYLOG": keys}, check=True).stderr
    assert keys.read_text().count("EXPORTER_SECRET ") == 2
    assert keys.stat().st_mode & 0o777 == 0o600

    keys.chmod(0o644)
    for path in [keys, keys.parent / "missing/keys"]:
        refused = terminal.run("true", env={"MWS_KEYLOG": path})
        assert refused.returncode == 255
        assert f"the key log {path}" in refused.stderr
    assert keys.read_text().count("EXPORTER_SECRET ") == 2


@pytest.mark.slow
def test_tshark_reads_two_logins_and_a_long_output(terminal, relay):
    keys, commands = terminal.host.home / "keys", ["echo café", "seq 20000"]
    outputs = [terminal.run(c, via=relay, env={"MWS_KEYLOG": keys}).stdout for c in commands]
    # Each packet comes twice, as urgent ones may.
    capture = [packet for packet in relay.packets.items for _ in range(2)]

    fields = "mws.exec_request.command", "mws.exec_data.data", "mws.packet"
    for options in [[], ["-2"]]:
        found, data, _ = dissect(terminal.host, capture, keys, *fields, options=options)
        assert found == commands
        assert bytes.fromhex("".join(data).replace(":", "")).decode() == "".join(outputs)

    found, data, packets = dissect(terminal.host, capture, "missing", *fields)
    assert (found, data) == ([], [])
    assert packets


@pytest.mark.slow
def test_tshark_reads_windows_and_video(desktop, terminal, relay):
    keys, size = terminal.host.home / "keys", (128, 96)
    puppet = terminal.puppet(via=relay, env={"MWS_KEYLOG": keys}, arguments=["--encoding", "av1"])
    puppet.open(0, "a film", size, "video")
    desktop.window("a film")

    def play():
        for phase in range(60):
            puppet.paint(0, size, "video", phase=phase)
            desktop.screenshot()
        fields = "mws.configure_window.title", "mws.window_created.kind", "mws.av1_frame.number"
        found = dissect(terminal.host, relay.packets.items[:], keys, *fields)
        return all(found) and found

    titles, kinds, frames = eventually(play, "video")
    assert (titles[-1], kinds, frames[0]) == ("a film", ["0"], "0")


@pytest.mark.slow
def test_motion_on_the_wire_is_both_absolute_and_relative(desktop, terminal, relay):
    puppet = terminal.puppet(via=relay, env={"MWS_KEYLOG": "keys"})
    puppet.open(0, "pad", (300, 200))
    window = desktop.window("pad")
    desktop.move(*window.rect.at(10, 50))
    puppet.expect("enter 0 .*")
    desktop.move(*window.rect.at(40, 30))
    puppet.expect("motion 40 30")
    desktop.click()  # by its arrival, the relay has recorded the motion
    puppet.expect("button 272 0")
    fields = [f"mws.input_event.{name}" for name in ("x", "y", "delta_x", "delta_y")]
    events = zip(*dissect(terminal.host, relay.packets.items[:], "keys", *fields), strict=True)
    assert ("40", "30", "30", "-20") in events
