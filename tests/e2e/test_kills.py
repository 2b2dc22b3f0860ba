"""Each of our processes is killed in turn. Only a session's compositor or monitor takes its
programs with it, and then the user is told why."""

import os
import subprocess

import pytest

from support.desktop import Desktop
from support.events import TIMEOUT, eventually
from support.processes import find, kill, wait_gone
from support.raw import RawTerminal
from support.sessions import detach, kill_daemon, kill_links, wait_states
from support.survivor import Survivor

# Each of these starts a helper of the session's.
WAKE_HELPERS = "pw-cli info 0; busctl --user list"
FRONT = ["link", "listener", "mwsd"]


def kill_front(workstation, victim):
    """Leaves an mwsd running, as a service manager would."""
    if victim == "link":
        kill_links(workstation)
        return
    if victim == "mwsd":
        kill_daemon(workstation)
    else:
        listener, *links = find("mws-link", workstation.daemon.pid)
        kill(listener)
        assert workstation.daemon.wait(TIMEOUT) == 1
        workstation.daemon.err.expect("the listener, mws-link, has exited")
        assert wait_gone(links)
    workstation.start()


@pytest.mark.parametrize("victim", FRONT)
def test_at_each_stage_of_a_login(desktop, terminal, workstation, victim):
    survivor = Survivor(desktop, terminal)
    detach(survivor.mwsc)
    for steps in range(3):
        peer = RawTerminal(terminal)
        for step in [peer.greet, peer.prove][:steps]:
            step()
        kill_front(workstation, victim)
        peer.process.kill()
    survivor.resume()
    survivor.expect_to_work()
    wait_states(workstation.host, "active")


# Before login, only 20 s of silence tell a terminal that its link has died.
@pytest.mark.parametrize(
    "victim", [pytest.param("link", marks=pytest.mark.slow), *FRONT[1:], "mws-auth", "mwsc"]
)
def test_while_pam_waits_for_an_answer(server, install, victim):
    user = server.add_user("chris", "secret")
    server.add_pam(f"auth required {install.bin}/mws-pam-code.so 123456")
    server.start()
    keyed = server.terminal(user)
    earlier = keyed.start("echo ready; exec cat", stdin=subprocess.PIPE, bufsize=0)
    earlier.out.expect("ready")
    session = detach(earlier)

    stranger = server.terminal(user, key=False)
    script = "#!/bin/sh\n[ -e first ] && touch second && exec cat gate\ntouch first; echo secret\n"
    os.mkfifo(gate := stranger.host.home / "gate")
    stranger.host.give(gate)
    env = {"SSH_ASKPASS": stranger.host.write("askpass", script, mode=0o700)}
    mwsc = stranger.start("true", env=env, options={"BatchMode": None})
    eventually((stranger.host.home / "second").exists, "PAM's own question")
    if victim in FRONT:
        kill_front(server, victim)
    else:
        kill(*([mwsc.pid] if victim == "mwsc" else find("mws-auth")))
    if victim == "mwsc":
        gate.write_text("")
    else:
        assert mwsc.finish() == 255
        assert server.address in mwsc.err.items[-1]

    resumed = keyed.run(arguments=[f"--resume={session}"], input="still here\n", check=True)
    assert resumed.stdout == "still here\n"


@pytest.mark.parametrize("attached", [True, False], ids=["attached", "detached"])
def test_in_a_session(desktop, terminal, workstation, attached):
    survivor = Survivor(desktop, terminal)
    wake = ["mwsctl", "run", "--wait", "sh", "-c", WAKE_HELPERS]
    workstation.host.run(*wake, check=True)
    helpers = ["mws-audio", "mws-desk", "mws-exec"]
    for victim in [*helpers, *FRONT[not attached :], *["mwsc"][:attached]]:
        if not attached:
            detach(survivor.mwsc)
        if victim in helpers:
            kill(*eventually(lambda name=victim: find(name, survivor.monitor)[:1], victim))
        elif victim == "mwsc":
            kill(survivor.mwsc.pid)
        else:
            kill_front(workstation, victim)
        if not attached or victim == "mwsc":
            survivor.resume()
        elif victim in FRONT:
            survivor.mwsc.err.expect("reconnected to")
        survivor.expect_to_work()


def test_a_command_without_a_window_outlives_its_keeper(terminal):
    mwsc = terminal.start("cat; exit 3", stdin=subprocess.PIPE, bufsize=0)
    mwsc.stdin.write(b"before\n")
    mwsc.out.expect("before")
    (keeper,) = find("mws-exec")
    kill(keeper)
    eventually(lambda: not os.path.exists(f"/proc/{keeper}"), "the session to notice")
    mwsc.stdin.write(b"after\n")
    mwsc.out.expect("after")
    mwsc.stdin.close()
    assert mwsc.finish() == 255
    mwsc.err.expect("mws-exec was killed, so the exit status is lost")


@pytest.mark.parametrize("attached", [True, False], ids=["attached", "detached"])
@pytest.mark.parametrize(
    ("victim", "cause"),
    [
        ("mws-session", "its compositor crashed, or was killed"),
        ("mws-monitor", "its monitor was killed"),
    ],
    ids=["compositor", "monitor"],
)
def test_the_user_is_told_why_a_session_died(terminal, victim, cause, attached):
    mwsc = terminal.start("echo $MWS_SESSION; exec sleep 1d")
    session = mwsc.out.expect(r"\d+")[0]
    if not attached:
        detach(mwsc)
    programs = eventually(lambda: find("sleep"), "the program")
    kill(*find(victim))
    assert wait_gone(programs)
    if not attached:
        mwsc = terminal.start(arguments=[f"--resume={session}"])
    assert mwsc.finish() == 255
    assert f"session {session} has ended: {cause}" in mwsc.err.items[-1]


def test_a_whole_desktop_outlives_its_nest(desktop, terminal, workstation):
    config = "default_border none\nexec foot sh -c 'stty raw; exec cat >typed'\n"
    home = workstation.host.home
    workstation.host.write(".config/sway/config", config)
    terminal.start("sway")
    desktop.window()
    eventually((home / "typed").exists, "the desktop's program")
    kill(*find("mws-nest"))

    def has_a_key():
        desktop.tap("a")
        return (home / "typed").read_text()

    assert set(eventually(has_a_key, "a key")) == {"a"}


@pytest.mark.parametrize("victim", ["mwsdm", "mws-session"])
def test_at_the_greeter(server, victim):
    terminal = server.start().terminal(server.add_user("chris"))
    terminal.host.write(".config/mws/config", "")
    desktop = Desktop(terminal.host)
    mwsc = terminal.start()
    desktop.window(pid=mwsc.pid)
    kill(*find(victim))
    assert mwsc.finish() == 255
    assert "see mwsd's log" in mwsc.err.items[-1]
    desktop.window(pid=terminal.start().pid)
