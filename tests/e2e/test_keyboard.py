"""Typing into a remote foot gives the same text as locally: nothing stuck, lost or doubled."""

import string
import time

import pytest

from support.foot import Foot


@pytest.fixture
def foot(desktop, terminal, relay):
    return Foot(desktop, lambda *command: terminal.start(*command, via=relay))


def leave(desktop):
    desktop.puppet().open(0, "elsewhere", (50, 50))
    desktop.window("elsewhere", focused=True)


def test_every_printable_character_and_control_keys(desktop, foot):
    text = string.ascii_letters + string.digits + string.punctuation + " "
    desktop.type(text)
    desktop.tap("Control_L", "c")
    desktop.tap("Alt_L", "x")
    desktop.tap("Up")
    assert foot.typed("\x1b[A") == text + "\x03\x1bx\x1b[A"


@pytest.mark.parametrize("modifier", ["Alt_L", "Control_L", "Shift_R"])
def test_a_modifier_held_as_focus_leaves(desktop, foot, modifier):
    desktop.press(modifier)
    leave(desktop)
    desktop.release(modifier)
    foot.window.command("focus")
    desktop.type("a.")
    assert foot.typed(lambda text: len(text) >= 2) == "a."


def test_modifiers_and_locks_set_elsewhere_apply_on_return(desktop, foot):
    leave(desktop)
    desktop.tap("Caps_Lock")
    desktop.press("Shift_L")
    # This key goes to the other window, and is still down when foot gets the focus.
    desktop.press("x")
    foot.window.command("focus")
    desktop.release("x")
    desktop.tap("1")
    desktop.release("Shift_L")
    desktop.type("a.")
    assert foot.typed(".") == "!A."


def test_a_link_stalled_between_press_and_release_gives_one_character(desktop, foot, relay):
    desktop.press("a")
    foot.typed("a")
    relay.stall()
    desktop.release("a")
    # The fault itself: longer than the 600 ms after which foot would repeat the key.
    time.sleep(1)
    relay.resume()
    desktop.type("b")
    assert foot.typed("b") == "ab"


def test_a_key_that_is_really_held_repeats_until_it_is_released(desktop, foot):
    desktop.press("a")
    foot.typed("a" * 10)
    desktop.release("a")
    desktop.type("bc")
    assert foot.typed("c").lstrip("a") == "bc"


def test_the_desktops_repeat_rate_reaches_the_program(desktop, terminal):
    puppet = terminal.puppet()
    puppet.open(0, "repeat", (100, 100))
    puppet.expect("focus 0")
    desktop.command("input * repeat_delay 345; input * repeat_rate 43")
    puppet.expect("repeat 43 345")


def test_the_german_layout(desktop, terminal):
    desktop.keymap("de")
    foot = Foot(desktop, terminal.start)
    desktop.type("zyäß@~{€")
    for dead_key, letter in [("dead_acute", "e"), ("dead_grave", "a"), ("dead_circumflex", "O")]:
        desktop.tap(dead_key)
        desktop.type(letter)
    desktop.type(".")
    assert foot.typed(".") == "zyäß@~{€éàÔ."


def test_switching_layouts_while_running(desktop, foot):
    desktop.type("zy;")
    desktop.keymap("de,ru", "grp:caps_toggle")
    desktop.type("zyö")
    desktop.tap("ISO_Next_Group")
    desktop.type("Жя")
    desktop.tap("ISO_Next_Group")
    desktop.type("z.")
    assert foot.typed(".") == "zy;zyöЖяz."
