"""X11 programs, through the session's own Xwayland."""

import os
import signal
import subprocess
import time

import numpy as np
import pytest

from support.events import eventually
from support.processes import descendants
from support.tk import BLUE, GREEN, MENUS, RED, YELLOW, patch, wish


def hover(desktop, rect):
    for x in (10, 14):
        desktop.move(*rect.at(x, rect.height // 2))


def open_level(desktop, menu, colour):
    hover(desktop, menu)
    return patch(desktop, colour)


def xwayland_pids(workstation):
    return [pid for pid, name in descendants(workstation.daemon.pid).items() if name == "Xwayland"]


@pytest.fixture
def xterm(desktop, terminal, relay):
    """Returns mwsc, the window, and a function that waits for the typed text's end."""
    typed = desktop.host.home / "typed"
    script = f"stty raw -echo; exec cat >{typed}"
    mwsc = terminal.start("xterm", "-T", "an xterm", "-e", "sh", "-c", script, via=relay)
    window = desktop.window("an xterm", app_id="XTerm", focused=True)
    eventually(typed.exists, "xterm's shell")

    def until(end):
        eventually(lambda: typed.read_text().endswith(end), f"{end!r} in xterm")
        return typed.read_text()

    return mwsc, window, until


def test_xterm_takes_input_resizes_and_closes(desktop, xterm):
    mwsc, window, typed = xterm
    desktop.type("Hello, X11.")
    assert typed(".") == "Hello, X11."
    window.resize(801, 501)
    window.watch(lambda p: p.shape[:2] == (501, 801) and p[-20:, -20:].min() == 255, "its size")
    window.command("kill")
    window.wait_closed()
    assert mwsc.finish() != 255


def test_a_link_stalled_between_press_and_release_gives_one_character(desktop, xterm, relay):
    _, _, typed = xterm
    desktop.press("a")
    typed("a")
    relay.stall()
    desktop.release("a")
    # The fault itself: longer than the delay after which Xwayland would repeat the key.
    time.sleep(1)
    relay.resume()
    desktop.type("b")
    assert typed("b") == "ab"


def test_three_levels_of_menu_stand_side_by_side(desktop, terminal, workstation):
    mwsc = wish(terminal, workstation, MENUS)
    window = desktop.window("menus")
    window.place(200, 100)
    desktop.move(*patch(desktop, BLUE).at(40, 30))
    desktop.click()
    mwsc.out.expect("click 40 30")

    first = patch(desktop, RED)
    assert first[:2] == (260, 130)
    second = open_level(desktop, first, GREEN)
    third = open_level(desktop, second, YELLOW)
    for outer, inner in [(first, second), (second, third)]:
        assert abs(inner.x - outer.x - outer.width) <= 8
        assert abs(inner.y - outer.y) <= 8
    assert patch(desktop, RED).y == first.y
    assert len(desktop.nodes()) == 1

    hover(desktop, third)
    desktop.click()
    mwsc.out.expect("chosen")


def test_a_menu_at_the_screens_corner_is_whole(desktop, terminal, workstation):
    wish(terminal, workstation, MENUS)
    window = desktop.window("menus")
    window.place(desktop.screen.width - 300, desktop.screen.height - 200)
    desktop.move(*patch(desktop, BLUE).at(270, 170))
    desktop.click()
    menu = patch(desktop, RED)
    assert menu.width > 60
    assert menu.height > 12
    assert menu.x + menu.width > desktop.screen.width - 10
    submenu = open_level(desktop, menu, GREEN)
    assert abs(menu.x - submenu.x - submenu.width) <= 8


def test_a_dialog_keeps_its_size_limits(desktop, terminal, workstation):
    script = """
        wm title . main
        update
        toplevel .d; wm title .d dialog; wm transient .d .
        wm minsize .d 210 110; wm maxsize .d 320 220
    """
    wish(terminal, workstation, script)
    dialog = desktop.window("dialog")
    for asked, allowed in [((900, 700), (320, 220)), ((20, 20), (210, 110))]:
        dialog.resize(*asked)
        eventually(lambda size=allowed: dialog.rect.size == size, f"a size of {allowed}")


def test_pixels_and_clicks_are_the_monitors_own_at_scale_2(desktop, terminal, workstation):
    desktop.command("output * scale 2")
    script = """
        wm title . grid
        image create photo board -width 200 -height 100
        board put {{#ff0000 #0000ff} {#0000ff #ff0000}} -to 0 0 200 100
        pack [label .l -image board -borderwidth 0 -padx 0 -pady 0]
        bind .l <Button-1> {puts "click %x %y"}
    """
    mwsc = wish(terminal, workstation, script)
    window = desktop.window("grid")
    assert window.rect.size == (100, 50)
    wanted = np.tile(np.array([[RED, BLUE], [BLUE, RED]], np.uint8), (50, 100, 1))
    window.expect_pixels(wanted)
    x, y = window.rect.at(90, 40)
    desktop.move(2 * x, 2 * y)
    desktop.click()
    mwsc.out.expect("click 180 80")


def test_xwayland_starts_when_needed_and_again_after_a_crash(desktop, terminal, workstation):
    script = "foot -T wayland cat & while read -r title; do xterm -T $title -e cat & done"
    mwsc = terminal.start(script, stdin=subprocess.PIPE)
    foot = desktop.window("wayland")
    assert not xwayland_pids(workstation)
    for title in ("first", "second"):
        mwsc.stdin.write(f"{title}\n".encode())
        mwsc.stdin.flush()
        window = desktop.window(title)
        os.kill(*xwayland_pids(workstation), signal.SIGKILL)
        window.wait_closed()
    assert foot.node


def test_forty_sessions_each_get_a_display(terminal, workstation):
    displays = set()
    for _ in range(40):
        mwsc = terminal.start("echo $DISPLAY; cat", stdin=subprocess.PIPE)
        displays.add(mwsc.out.expect(r"^:\d+$")[0])
    assert len(displays) == 40
    assert "number of screens:    1" in terminal.run("xdpyinfo").stdout


@pytest.mark.skipif(os.getuid() != 0, reason="only root can act as a second user")
def test_another_user_cannot_connect(terminal):
    mwsc = terminal.start("xdpyinfo >/dev/null && echo $DISPLAY; cat", stdin=subprocess.PIPE)
    display = mwsc.out.expect(r"^:\d+$")[0]
    other = subprocess.run(
        ["xdpyinfo", "-display", display], user="nobody", capture_output=True, text=True
    )
    assert other.returncode != 0
    assert "Authorization required" in other.stderr


@pytest.mark.parametrize("program", ["foot", "xterm"])
def test_the_kill_key_ends_a_hung_program_and_no_other(desktop, terminal, workstation, program):
    mwsc = terminal.start(
        f"xterm -T other -e cat & read -r _; {program} -T hung -e cat; echo $?",
        stdin=subprocess.PIPE,
    )
    other = desktop.window("other")
    spared = descendants(workstation.daemon.pid)
    mwsc.stdin.close()
    hung = desktop.window("hung", focused=True)
    for pid, name in descendants(workstation.daemon.pid).items():
        if name == program and pid not in spared:
            os.kill(pid, signal.SIGSTOP)
    desktop.tap("Control_L", "Alt_L", "Shift_L", "k")
    hung.wait_closed()
    mwsc.out.expect(f"^{128 + signal.SIGKILL}$")
    assert other.node


ICONS = """
wm title . iconic
foreach {name side} {small 16 right 96 huge 256} {
    image create photo $name -width $side -height $side
    $name put #ff0000 -to 0 0 $side $side
}
wm iconphoto . small right huge
"""


def test_an_icon_is_shrunk_to_the_limit(desktop, terminal, workstation):
    script = workstation.host.write("script.tcl", ICONS)
    mwsc = terminal.start("wish", script, env={"MWS_DEBUG": "wire"})
    mwsc.err.expect(r"WINDOW_ICON.* side=48,")


def test_icons_past_the_limit_are_refused_and_the_window_shows(desktop, terminal, workstation):
    wish(terminal, workstation, ICONS.replace("256", "1030"))
    workstation.daemon.err.expect("ignored an X11 window's icons: they have over 4194304 bytes")
    desktop.window("iconic")
