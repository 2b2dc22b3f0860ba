"""The tools themselves, with no product between them, so that a failure elsewhere is not theirs."""

import pytest

from support.desktop import BUTTON_LEFT
from support.processes import Sandbox


def test_the_robot_sees_what_the_puppet_paints(desktop):
    puppet = desktop.puppet()
    puppet.open(0, "picture", (301, 203))
    window = desktop.window("picture")
    window.expect_pixels(puppet.picture((301, 203)))
    puppet.paint(0, (301, 203), "video", phase=7)
    window.expect_pixels(puppet.picture((301, 203), "video", phase=7))


def test_the_puppet_feels_what_the_robot_does(desktop):
    puppet = desktop.puppet()
    puppet.open(0, "input", (300, 200))
    window = desktop.window("input")
    puppet.expect("focus 0")
    desktop.type("A")
    for event in ["key 42 1", "modifiers 1 0 0 0", "key 30 1", "key 30 0", "key 42 0"]:
        puppet.expect(event)
    desktop.move(*window.rect.at(20, 30))
    desktop.click()
    for event in ["enter 0 20 30", f"button {BUTTON_LEFT} 1", f"button {BUTTON_LEFT} 0"]:
        puppet.expect(event)


def test_a_process_that_is_left_behind_fails_the_test(install):
    sandbox = Sandbox(install)
    sandbox.host("careless").run("sh", "-c", "sleep 60 >&- 2>&- &")
    with pytest.raises(AssertionError, match="left behind"):
        sandbox.close(patience=0)
