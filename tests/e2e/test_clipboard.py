"""Copying and pasting between the desktop and a session."""

import base64
import io
import random
import signal
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from PIL import Image

from support.events import eventually
from support.foot import Foot


def text_of(size):
    text = "".join(random.Random(1).choices("aé€🙂\n", k=size)).encode()
    return text[: size - 4].decode(errors="ignore").encode().ljust(size, b".")


def png():
    file = io.BytesIO()
    Image.fromarray(np.random.default_rng(1).integers(0, 256, (1500, 1500, 3), np.uint8)).save(
        file, "png", compress_level=0
    )
    return file.getvalue()


def encode(data):
    return base64.b64encode(data).decode()


def copy_here(laptop, data, *flags):
    file = laptop.write("copied", data)
    with file.open() as opened:
        copier = laptop.start("wl-copy", "--foreground", *flags, stdin=opened)
    eventually(lambda: paste_here(laptop, *flags) == data, "the desktop's own copy")
    return copier


def paste_here(laptop, *flags):
    return laptop.run("wl-paste", "--no-newline", *flags, text=False).stdout


def copy_there(terminal, workstation, data, flags="", **how):
    workstation.host.write("copied", data)
    return terminal.start(f"wl-copy --foreground {flags} <copied", **how)


def paste_there(terminal, *flags, **how):
    return terminal.run("wl-paste", "--no-newline", *flags, text=False, **how).stdout


@pytest.mark.parametrize(
    ("make", "flags"),
    [
        (lambda: text_of(256 * 1024 + 1), []),
        (png, ["--type", "image/png"]),
        (lambda: b"the primary selection", ["--primary"]),
    ],
    ids=["text", "png", "primary"],
)
def test_data_arrives_identical_each_way(desktop, laptop, terminal, workstation, make, flags):
    data = make()
    copy_here(laptop, data, *flags)
    assert paste_there(terminal, *flags) == data

    copy_there(terminal, workstation, data[::-1], " ".join(flags or ["--type", "text/plain"]))
    eventually(lambda: paste_here(laptop, *flags) == data[::-1], "the session's copy")


def test_a_copy_survives_a_change_of_focus_that_crosses_it(desktop, laptop, terminal, relay):
    """The desktop offers its old clipboard again at each change of focus."""
    how = {"via": relay, "options": {"ReconnectTime": 0}}
    foot = Foot(desktop, lambda *command: terminal.start(*command, **how))
    workstation = terminal.workstation.host
    other = Foot(desktop, lambda *command: workstation.start("mwsctl", "run", *command))
    foot.window.command("focus")
    desktop.type("a")
    foot.typed("a")

    def wait_for_foot_to_paste(data):
        foot.typed(lambda text: encode(data) in text or foot.print("\033]52;c;?\a"))

    # This offer is newer than the key with which foot will copy.
    copy_here(laptop, b"old")
    wait_for_foot_to_paste(b"old")
    relay.filter = lambda packet: [packet.data] * (packet.direction == "up")
    foot.print(f"\033]52;c;{encode(b'new')}\a")
    wait_for_foot_to_paste(b"new")
    other.window.command("focus")
    desktop.type("b")
    other.typed("b")
    relay.filter = lambda packet: [packet.data]
    eventually(lambda: paste_here(laptop) == b"new", "the session's copy")


def test_so_it_does_when_they_cross_at_a_slow_desktop(desktop, laptop, terminal, workstation):
    copy_here(laptop, b"old")
    foot = Foot(desktop, lambda *command: terminal.start(*command, env={"MWS_DEBUG": "wire"}))
    other = Foot(desktop, lambda *command: workstation.host.start("mwsctl", "run", *command))
    foot.window.command("focus")
    desktop.type("a")
    foot.typed("a")

    desktop.process.send_signal(signal.SIGSTOP)
    with ThreadPoolExecutor() as pool:
        pool.submit(other.window.command, "focus")
        try:
            foot.print(f"\033]52;c;{encode(b'new')}\a")
            foot.process.err.expect("<- .*SELECTION")
        finally:
            desktop.process.send_signal(signal.SIGCONT)
    desktop.type("b")
    other.typed("b")
    eventually(lambda: paste_here(laptop) == b"new", "the session's copy")


def test_keys_paste_into_foot_and_nothing_moves_before(desktop, laptop, terminal, relay):
    copy_here(laptop, b"x" * 500_000 + b".")
    foot = Foot(desktop, lambda *command: terminal.start(*command, via=relay))
    desktop.type("a")
    foot.typed("a")
    assert sum(len(packet.data) for packet in relay.packets.items) < 200_000
    desktop.tap("Control_L", "Shift_L", "v")
    assert foot.typed(".") == "a" + "x" * 500_000 + "."


def test_an_x11_program_pastes_and_copies(desktop, laptop, terminal, workstation):
    script = """
        wm title . x11
        bind . v {puts "got [clipboard get -type UTF8_STRING]"}
        bind . c {clipboard clear; clipboard append {from X11}}
    """
    copy_here(laptop, "to X11 €".encode())
    mwsc = terminal.start("wish", workstation.host.write("script.tcl", script))
    desktop.window("x11", focused=True)
    desktop.type("v")
    mwsc.out.expect("got to X11 €")
    desktop.type("c")
    eventually(lambda: paste_here(laptop) == b"from X11", "X11's copy")


@pytest.mark.parametrize("end", ["terminal", "workstation"])
@pytest.mark.parametrize("way", ["in", "out", "no"])
def test_the_clipboard_option_holds_at_either_end(desktop, laptop, terminal, workstation, end, way):
    options = {"Clipboard": way} if end == "terminal" else {}
    if end == "workstation":
        workstation.daemon.stop()
        workstation.start(Clipboard=way)
    copy_here(laptop, b"here")
    assert paste_there(terminal, options=options) == (b"here" if way == "in" else b"")

    # The second window shows only after the copy, and so after any offer.
    terminal.start("wl-copy there; exec foot -T after cat", options=options)
    desktop.window("after")
    assert paste_here(laptop) == (b"there" if way == "out" else b"here")


def test_the_server_reads_nothing_without_focus(desktop, laptop, terminal):
    copy_here(laptop, b"secret")
    puppet = terminal.puppet()
    puppet.open(0, "remote", (100, 100))
    puppet.expect("selection")
    puppet.do("paste")
    puppet.do("read")
    puppet.expect(r"pasted \[secret\]")

    desktop.puppet().open(0, "elsewhere", (50, 50))
    puppet.expect("blur 0")
    puppet.do("paste")
    puppet.do("read")
    puppet.expect(r"pasted \[\]")
