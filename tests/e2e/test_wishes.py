"""What programs ask of the desktop beyond xdg-shell reaches it."""

import os
import signal

import pytest

from support.desktop import Desktop
from support.events import eventually

SIZE = (300, 200)


def test_a_program_keeps_the_screen_awake_for_as_long_as_it_asks(desktop, terminal):
    puppet = terminal.puppet()
    puppet.open(0, "player", SIZE, before=["keep-awake 0"])
    window = desktop.window("player")
    eventually(lambda: window.node["inhibit_idle"], "an inhibitor")
    puppet.do("let-sleep")
    eventually(lambda: not window.node["inhibit_idle"], "the inhibitor's end")


def test_a_program_takes_the_desktops_shortcuts(desktop, terminal):
    desktop.command("bindsym F5 nop")
    puppet = terminal.puppet()
    puppet.open(0, "nested", SIZE)
    window = desktop.window("nested", focused=True)
    desktop.tap("F5")
    desktop.tap("F6")
    assert puppet.expect(r"key (\d+) 1")[1] == "64"
    puppet.do("take-shortcuts 0")
    puppet.do("title 0 taken")
    window.until(name="taken")
    desktop.tap("F5")
    puppet.expect("key 63 1")


def test_a_press_lets_a_program_raise_another_window(desktop, terminal):
    desktop.command("focus_on_window_activation focus")
    puppet = terminal.puppet()
    for number, title in enumerate(["behind", "in front"]):
        puppet.open(number, title, SIZE)
        desktop.window(title, focused=True)
    desktop.tap("a")
    puppet.expect(r"key \d+ 0")
    puppet.do("activate 0")
    desktop.window("behind", focused=True)


def test_a_dialog_of_another_program_finds_its_parent(laptop, terminal):
    desktop = Desktop(laptop, config="")
    puppet = terminal.puppet()
    puppet.open(0, "main", SIZE)
    desktop.window("main")
    puppet.do("export 0")
    handle = puppet.expect(r"exported (\S+)")[1]
    puppet.open(1, "chooser", SIZE, before=[f"adopt 1 {handle}"])
    assert desktop.window("chooser").node["type"] == "floating_con"


def test_a_click_outside_the_input_region_goes_to_what_is_behind(desktop, terminal):
    behind, front = desktop.puppet(), terminal.puppet()
    behind.open(0, "behind", SIZE)
    desktop.window("behind").place(100, 100)
    front.open(0, "front", SIZE, before=["input-region 0 50 50 100 100"])
    front.popup(1, 0, (200, 20), (80, 80))
    front.do("input-region 1 0 0 0 0")
    front.do("commit 1")
    desktop.window("front").place(100, 100)
    desktop.move(200, 200)
    front.expect("enter 0 100 100")

    def reaches_behind():
        desktop.move(200, 200)
        desktop.move(340, 160)
        return "enter 0 240 60" in behind.events.text

    eventually(reaches_behind, "the pointer to pass through")


@pytest.mark.slow
def test_a_hung_program_is_marked_until_it_draws_again(desktop, terminal):
    puppet = terminal.puppet()
    puppet.open(0, "busy", SIZE, before=["count-keys 0"])
    window = desktop.window("busy", focused=True)
    os.kill(puppet.pid, signal.SIGSTOP)
    desktop.tap("a")
    window.until(name="busy (not responding)")
    os.kill(puppet.pid, signal.SIGCONT)
    window.until(name="busy")


def test_the_opaque_region_of_a_translucent_window_reaches_the_desktop(desktop, terminal):
    puppet = terminal.puppet(env={"WAYLAND_DEBUG": "client"})
    puppet.open(0, "glass", SIZE, "alpha", before=["opaque-region 0 10 20 200 100"])
    region = puppet.process.err.expect(r"(wl_region.\d+)\.add\(10, 20, 200, 100\)")[1]
    puppet.process.err.expect(rf"set_opaque_region\({region}\)")


def test_a_modal_dialog_is_called_one(desktop, terminal):
    puppet = terminal.puppet(env={"MWS_DEBUG": "wire"})
    puppet.open(0, "main", SIZE)
    puppet.open(1, "question", SIZE, before=["parent 1 0", "modal 1"])
    for title, modal in [("main", False), ("question", True)]:
        states = puppet.process.err.expect(rf"CONFIGURE_WINDOW.* states=(\d+).*{title}")[1]
        assert bool(int(states) & 1 << 13) == modal


def test_gtk_leaves_the_frame_to_a_desktop_that_draws_them(desktop, terminal):
    terminal.start("gtk4-demo --run=sizegroup")
    assert desktop.window("Size Groups").node["border"] != "csd"
