"""Gamepads, on a kernel that has uinput, with udev and our rule for it. See test_gamepads.py."""

import stat
import subprocess
from pathlib import Path

import pytest

from support.desktop import Desktop
from support.events import eventually
from support.gamepad import BUTTONS, HAT_X, HAT_Y, STICKS, TRIGGERS, Gamepad, nodes
from support.sessions import detach

PLAYER = Path(__file__).parents[1] / "programs/player.py"
REMOTE_NAME = "Mercurius gamepad"


@pytest.fixture
def plug_in(sandbox):
    def plug():
        pad = Gamepad(sandbox.install.account)
        sandbox.cleanups.callback(pad.unplug)
        return pad

    return plug


def press_until(pad, test, what):
    """Nothing says when mwsc has opened the gamepad."""

    def tap():
        pad.tap(0)
        return test()

    return eventually(tap, what)


def test_a_game_under_a_root_mwsd(server, plug_in):
    player, other = server.add_user("player"), server.add_user("other")
    terminal = server.start().terminal(player)
    desktop = Desktop(terminal.host)
    player.write("player.py", PLAYER.read_text())
    # The server's /run is its own, so SDL there must do without udev.
    script = "SDL_JOYSTICK_DISABLE_UDEV=1 python3 player.py & foot -T game cat"
    mwsc = terminal.start(script)
    window, game = desktop.window("game", focused=True), mwsc.out
    game.expect("ready")

    pad = plug_in()
    press_until(pad, lambda: "down 0" in game.items, "the game to see the gamepad")
    for number in range(1, len(BUTTONS)):
        pad.tap(number)
        game.expect(f"^down {number}$")
        game.expect(f"^up {number}$")
    for number, (axis, value) in enumerate([(HAT_Y, -1), (HAT_Y, 1), (HAT_X, -1), (HAT_X, 1)], 11):
        pad.axis(axis, value)
        game.expect(f"^down {number}$")
    for number, axis in enumerate(STICKS):
        pad.axis(axis, -20000 - number * 100)
        assert abs(int(game.expect(rf"^axis {number} (-\d\d+)")[1]) + 20000 + number * 100) <= 2
    for number, axis in enumerate(TRIGGERS, len(STICKS)):
        pad.axis(axis, 1023)
        game.expect(f"^axis {number} 32767$")
    pad.rumbles.take((0x1234, 0xABCD).__eq__, "the game's rumble")

    subprocess.run(["udevadm", "settle"], check=True)
    assert len(nodes(REMOTE_NAME)) == 2
    for node in nodes(REMOTE_NAME):
        assert (node.stat().st_uid, stat.S_IMODE(node.stat().st_mode)) == (
            player.account.pw_uid,
            0o600,
        )
        assert "Permission denied" in other.run("head", "-c0", node).stderr
        facts = subprocess.check_output(["udevadm", "info", node], text=True).splitlines()
        assert "E: ID_SEAT=seat-mws" in facts
        assert not [fact for fact in facts if "CURRENT_TAGS" in fact and "uaccess" in fact]

    # In the background, the session's gamepad is at rest and the motors stop.
    pad.button(1, True)
    game.expect("^down 1$")
    desktop.puppet().open(0, "elsewhere", (50, 50))
    game.expect("^up 1$")
    pad.rumbles.take((0, 0).__eq__, "the motors' stop")
    pad.button(1, False)
    pad.tap(2)
    start = game.position
    window.command("focus")
    game.expect("^down 14$")
    assert "down 2" not in game.items[start:]

    pad.unplug()
    game.expect("removed")
    pad = plug_in()
    press_until(pad, lambda: game.items.count("added") == 2, "the gamepad's return")
    detach(mwsc)
    eventually(lambda: not nodes(REMOTE_NAME), "the session's gamepad to go")


def test_a_users_own_mwsd_on_the_same_machine(desktop, terminal, plug_in):
    pad = plug_in()
    mwsc = terminal.start("foot", "-T", "refused", "cat", options={"Gamepads": "yes"})
    mwsc.err.expect("cannot make a gamepad with /dev/uinput: Permission denied")
    desktop.window("refused").command("kill")

    Path("/dev/uinput").chmod(0o666)
    mwsc = terminal.start("foot", "cat", options={"Gamepads": "yes"}, env={"MWS_DEBUG": "wire"})
    eventually(lambda: nodes(REMOTE_NAME), "the session's gamepad, though it is unused")
    # mwsc can open that one too, but must not pass it on.
    subprocess.run(["udevadm", "settle"], check=True)
    pad.unplug()
    eventually(lambda: not nodes(REMOTE_NAME), "every gamepad to go")
    mwsc.stop()
    mwsc.finish()
    assert mwsc.err.text.count("mwsc: -> GAMEPAD(") == 2
