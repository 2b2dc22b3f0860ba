"""mwsc on an X11 desktop, where it picks its SDL back end by itself."""

import os
import random
import signal
import time
from pathlib import Path

import numpy as np
import pytest

from support.desktop import Desktop, Rect
from support.events import eventually
from support.foot import Foot
from support.sessions import wait_states
from support.xdesktop import BUTTON_RIGHT, WHEEL_DOWN, WHEEL_RIGHT, XDesktop

SIZE, MARGIN = (320, 240), 10


@pytest.fixture
def desktop(laptop):
    return XDesktop(laptop)


@pytest.fixture
def puppet(desktop, terminal, relay):
    return terminal.puppet(via=relay)


@pytest.fixture
def window(desktop, puppet):
    """One with a shadow, and so with no frame."""
    puppet.open(0, "main", SIZE, margin=MARGIN, before=["app-id 0 org.example.Main"])
    opened = desktop.window("main")
    opened.place(200, 100)
    opened.expect_pixels(puppet.picture(SIZE)[MARGIN:-MARGIN, MARGIN:-MARGIN])
    return opened


def point(desktop, puppet, window, x=50, y=50):
    desktop.move(*window.rect.at(x, y))
    puppet.expect(f"(enter 0|motion) {x + MARGIN} {y + MARGIN}")


def open_menu(desktop, puppet, position, size):
    desktop.click()
    puppet.expect("button 272 0")
    puppet.popup(1, 0, position, size, grab=True)


def test_a_windows_life(desktop, puppet, window):
    assert "org.example.Main" in window.xprop("WM_CLASS")
    puppet.do("title", 0, "Grüße")
    eventually(lambda: "Grüße" in window.xprop("_NET_WM_NAME"), "the new title")
    window.resize(401, 303)
    puppet.expect("configure 0 401 303 activated")
    window.expect_pixels(puppet.picture((421, 323))[MARGIN:-MARGIN, MARGIN:-MARGIN])
    puppet.paint(0, (220, 120), "noise")
    window.expect_pixels(puppet.picture((220, 120), "noise")[MARGIN:-MARGIN, MARGIN:-MARGIN])

    for state in ("maximize", "fullscreen"):
        puppet.do(state, 0, 1)
        puppet.expect(f"configure 0 1280 800 {state}d? activated")
        puppet.do(state, 0, 0)
        puppet.expect("configure 0 200 100 activated")

    puppet.open(1, "dialog", (100, 80), before=["parent 1 0", "limits 1 50 40 150 120"])
    dialog = desktop.window("dialog")
    assert hex(int(window.id)) in dialog.xprop("WM_TRANSIENT_FOR")
    assert "maximum size: 150 by 120" in dialog.xprop("WM_NORMAL_HINTS")
    dialog.close()
    puppet.expect("close 1")
    puppet.quit()
    window.wait_closed()
    assert puppet.process.finish() == 0


def test_a_desktop_with_both_gets_wayland_and_never_loads_sdl(desktop, laptop, terminal):
    x11 = laptop.env["DISPLAY"]
    foot = Foot(Desktop(laptop), lambda *command: terminal.start(*command, env={"DISPLAY": x11}))
    libraries = Path(f"/proc/{foot.process.pid}/maps").read_text()
    assert "libwayland-client" in libraries
    assert "libSDL" not in libraries


def test_other_users_cannot_read_its_pixels(puppet, window):
    segments = [line.split() for line in Path("/proc/sysvipc/shm").read_text().splitlines()[1:]]
    modes = {mode for _, _, mode, _, creator, *_ in segments if int(creator) == puppet.process.pid}
    assert modes
    assert all(mode.endswith("00") for mode in modes)


def test_the_pointer(desktop, puppet, window):
    point(desktop, puppet, window)
    desktop.click(BUTTON_RIGHT)
    puppet.expect("button 273 1")
    desktop.click(WHEEL_DOWN)
    puppet.expect("axis-steps 0 120")
    desktop.click(WHEEL_RIGHT)
    puppet.expect("axis-steps 1 120")
    desktop.button(True)
    desktop.move(*window.rect.at(-60, -45))
    puppet.expect("motion -50 -35")
    desktop.button(False)
    puppet.expect("button 272 0")
    puppet.expect("leave 0")


def test_a_program_moves_its_window_and_the_user_resizes_it_by_the_edge(desktop, puppet, window):
    before = window.rect

    def drag(start, step, done):
        places = iter(range(1, 1000))

        def pull():
            distance = min(next(places), 20) * step
            desktop.move(start[0] + distance, start[1] + next(places) % 2)
            return done()

        eventually(pull, "the window to follow")
        desktop.button(False)

    point(desktop, puppet, window)
    desktop.button(True)
    puppet.expect("button 272 1")
    puppet.do("move", 0)
    drag(before.at(50, 50), 5, lambda: window.rect.x > before.x + 30)

    edge = window.rect.at(before.width - 1, 50)
    desktop.move(*edge)
    desktop.button(True)
    drag(edge, 5, lambda: window.rect.width > before.width + 30)


def test_a_drag_from_the_click_that_gives_the_focus(desktop, laptop, puppet, window):
    laptop.start("xterm", "-T", "elsewhere", "-geometry", "10x5+900+600", "-e", "cat")
    desktop.window("elsewhere")
    point(desktop, puppet, window)
    start = puppet.events.position
    desktop.button(True)
    eventually(lambda: {"focus 0", "button 272 1"} <= {*puppet.events.items[start:]}, "the click")
    desktop.move(*window.rect.at(-60, -45))
    puppet.expect("motion -50 -35")
    desktop.button(False)
    puppet.expect("button 272 0")
    puppet.expect("leave 0")


def test_menus_nest_and_a_click_elsewhere_dismisses_them(desktop, puppet, window):
    point(desktop, puppet, window)
    open_menu(desktop, puppet, (280, 20), (100, 150))
    menu = Rect(*window.rect.at(280, 20), 100, 150)
    desktop.expect_pixels(puppet.picture(menu.size, "noise"), menu)
    puppet.popup(2, 1, (100, 30), (80, 60), seed=2, grab=True)
    inner = Rect(*menu.at(100, 30), 80, 60)
    desktop.expect_pixels(puppet.picture(inner.size, "noise", 2), inner)

    desktop.move(*inner.at(5, 7))
    puppet.expect("enter 2 5 7")
    desktop.click()
    puppet.expect("button 272 0")
    desktop.move(900, 700)
    desktop.click()
    puppet.expect("dismissed 2")
    puppet.expect("dismissed 1")
    desktop.watch(lambda pixels: not pixels.any(), "the menus to go", inner)


def test_a_menu_at_the_screens_corner_is_whole(desktop, puppet, window):
    window.place(1280 - 300, 800 - 220)
    point(desktop, puppet, window)
    open_menu(desktop, puppet, (290, 210), (100, 150))
    puppet.expect("placed 1 191 61 100 150")
    desktop.move(0, 0)
    menu = Rect(*window.rect.at(191, 61), 100, 150)
    desktop.expect_pixels(puppet.picture(menu.size, "noise"), menu)


def test_cursors(desktop, puppet, window):
    puppet.paint(0, SIZE, "flat", 0x808080)
    around = Rect(*window.rect.at(100, 50), 100, 100)
    plain = np.full((100, 100, 3), 0x80)
    point(desktop, puppet, window, 150, 100)
    for seed in (1, 2):
        puppet.do("cursor 1 5 9")
        puppet.paint(1, (24, 24), "flat", 0xFF << 8 * seed)
        wanted = plain.copy()
        wanted[41:65, 45:69] = puppet.picture((24, 24), "flat", 0xFF << 8 * seed)
        desktop.expect_pixels(wanted, around)
    puppet.do("hide-cursor")
    desktop.expect_pixels(plain, around)
    puppet.do("shape", 9)
    desktop.watch(lambda pixels: (pixels != plain).any(), "a shape", around)


def test_a_game_locks_the_pointer(desktop, puppet, window):
    point(desktop, puppet, window)
    puppet.do("take-motion")
    puppet.do("lock", 0)
    puppet.expect("locked_pointer.locked")
    desktop.do(*["mousemove_relative", 100, 0] * 100, "click", 1)
    puppet.expect("button 272 0")
    moves = [event.split() for event in puppet.events.items if "relative_motion" in event]
    assert sum(float(move[3]) for move in moves) == 10000
    desktop.tap("ctrl", "alt", "shift", "g")
    puppet.expect("locked_pointer.unlocked")
    desktop.park_pointer()
    puppet.expect("leave 0")


def test_a_confined_pointer_stops_at_the_edge(desktop, puppet, window):
    point(desktop, puppet, window)
    puppet.do("confine", 0, 40, 40, 100, 50)
    puppet.expect("confined_pointer.confined")
    desktop.do("mousemove_relative", 500, 0)
    puppet.expect("motion 1(39|40) 60")


def test_no_window_is_larger_than_the_screen(desktop, puppet):
    puppet.open(1, "huge", (16, 16), before=["viewport 1 0 0 16 16 16000 16000", "ignore-sizes 1"])
    width, height = desktop.window("huge").rect.size
    assert width <= desktop.screen.width
    assert height <= desktop.screen.height


def test_at_scale_2(desktop, laptop, terminal):
    resources = ["-f", "RESOURCE_MANAGER", "8s", "-set", "RESOURCE_MANAGER", "Xft.dpi: 192"]
    laptop.run("xprop", "-root", *resources, check=True)
    puppet = terminal.puppet()
    puppet.open(0, "sharp", (400, 200), "noise", before=["viewport 0 0 0 400 200 200 100"])
    puppet.do("ignore-sizes", 0)
    window = desktop.window("sharp")
    window.expect_pixels(puppet.picture((400, 200), "noise"))
    desktop.move(*window.rect.at(301, 100))
    puppet.expect("(enter 0|motion) 150.5 50")


def test_keys_follow_the_layout_and_survive_a_stall(desktop, terminal, relay):
    foot = Foot(desktop, lambda *command: terminal.start(*command, via=relay))
    desktop.type("Hello, zy@")
    desktop.tap("ctrl", "c")
    desktop.keymap("de")
    desktop.type("zyäß@~{€")
    desktop.tap("dead_acute")
    desktop.type("e")
    assert foot.typed("é") == "Hello, zy@\x03zyäß@~{€é"

    desktop.press("a")
    foot.typed("a")
    relay.stall()
    desktop.release("a")
    # The fault itself: longer than the delay after which foot would repeat the key.
    time.sleep(1)
    relay.resume()
    desktop.type("b")
    assert foot.typed("b").endswith("éab")
    desktop.press("c")
    foot.typed("cccc")
    desktop.release("c")


def test_no_letter_is_lost_at_a_password_managers_speed(desktop, terminal):
    foot = Foot(desktop, terminal.start)
    text = "Mississippi a b a c " * 20 + "."
    desktop.type(text)
    assert foot.typed(".") == text


def test_a_modifier_held_as_focus_leaves(desktop, laptop, terminal):
    foot = Foot(desktop, terminal.start)
    desktop.press("Alt_L")
    laptop.start("xterm", "-T", "elsewhere", "-e", "cat")
    desktop.window("elsewhere")
    desktop.release("Alt_L")
    desktop.do("windowactivate", "--sync", foot.window.id)
    desktop.type("a.")
    assert foot.typed(lambda text: len(text) >= 2) == "a."


def test_an_input_method_composes(desktop, laptop, terminal):
    desktop.keymap("us", "compose:menu")
    # Xlib's own method, with a sequence that the session knows nothing of.
    laptop.env["XMODIFIERS"] = "@im=local"
    laptop.write(".XCompose", '<Multi_key> <n> <i> : "日本"\n')
    foot = Foot(desktop, lambda *command: terminal.start(*command, env={"MWS_DEBUG": "wire"}))
    foot.process.err.expect("TEXT_FIELD")
    desktop.type("a")
    desktop.tap("Multi_key")
    desktop.type("niB.")
    assert foot.typed(".") == "a日本B."


def copy_here(laptop, data, *flags):
    copier = laptop.start("xclip", "-quiet", *flags, laptop.write("copied", data))
    eventually(lambda: paste_here(laptop, *flags) == data, "the desktop's own copy")
    return copier


def paste_here(laptop, *flags):
    return laptop.run("xclip", "-o", *flags, text=False).stdout


@pytest.mark.parametrize(
    ("size", "here", "there"),
    [
        (256 * 1024 + 1, ["-selection", "clipboard"], ["--type", "text/plain;charset=utf-8"]),
        (5_000_000, ["-selection", "clipboard", "-t", "image/png"], ["--type", "image/png"]),
        (20, [], ["--primary", "--type", "text/plain;charset=utf-8"]),
    ],
    ids=["text", "image", "primary"],
)
def test_the_clipboard_each_way(desktop, laptop, terminal, workstation, size, here, there):
    data = random.Random(1).randbytes(size)
    copy_here(laptop, data, *here)
    assert terminal.run("wl-paste", "--no-newline", *there, text=False).stdout == data

    with workstation.host.write("copied", data[::-1]).open() as file:
        terminal.start("wl-copy", "--foreground", *there, stdin=file)
        eventually(lambda: paste_here(laptop, *here) == data[::-1], "the session's copy")


def test_the_clipboard_needs_focus_and_a_hung_owner_stops_nothing(desktop, laptop, puppet, window):
    owner = copy_here(laptop, b"secret", "-selection", "clipboard", "-t", "text/plain")
    puppet.expect("selection")
    os.kill(owner.pid, signal.SIGSTOP)
    puppet.do("paste")
    desktop.tap("a")
    puppet.expect("key 30 0")
    os.kill(owner.pid, signal.SIGCONT)
    puppet.do("read")
    puppet.expect(r"pasted \[secret\]")

    laptop.start("xterm", "-e", "cat")
    puppet.expect("blur 0")
    puppet.do("paste")
    puppet.do("read")
    puppet.expect(r"pasted \[\]")


def test_windows_wait_for_the_link(desktop, puppet, window, workstation):
    before = window.screenshot()
    workstation.daemon.stop()
    assert desktop.window(r"\[reconnecting\] main").id == window.id
    window.watch(lambda pixels: pixels.max() < 200, "the window to dim")
    workstation.start()
    window.expect_pixels(before)
    desktop.tap("a")
    puppet.expect("key 30 1")


def test_programs_outlive_the_x_server(desktop, puppet, window, workstation):
    desktop.process.kill()
    assert puppet.process.finish() == 255
    assert "lost the X11 display" in puppet.process.err.text
    wait_states(workstation.host, "grace")


def test_with_no_window_manager(laptop, terminal):
    desktop = XDesktop(laptop, managed=False)
    foot = Foot(desktop, terminal.start)
    desktop.type("bare.")
    assert foot.typed(".") == "bare."


def test_kate(desktop, terminal, workstation):
    notes = workstation.host.write("notes.txt", "")
    mwsc = terminal.start("kate", notes.name)
    window = desktop.window("notes.txt.*Kate")
    desktop.type("Typed on X11.")
    desktop.window(r"notes.txt.*\*.*Kate")
    rect = Rect(*window.rect.at(10, 200), 200, 200)
    before = desktop.screenshot(rect)
    desktop.move(*window.rect.at(20, 9))
    desktop.click()
    desktop.watch(lambda p: (p != before).any(axis=(1, 2)).mean() > 0.9, "the File menu", rect)
    desktop.tap("s")
    eventually(lambda: notes.read_text().startswith("Typed on X11."), "File, Save")
    desktop.window("notes.txt[^*]*Kate").close()
    assert mwsc.finish() == 0
