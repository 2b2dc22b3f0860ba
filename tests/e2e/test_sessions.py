"""A session's life: detaching, listing, resuming, taking over and ending."""

import json
import signal
import subprocess

from support.events import eventually


def listed(terminal):
    return json.loads(terminal.run(arguments=["--list", "--json"], check=True).stdout)


def states(terminal):
    return [session["state"] for session in listed(terminal)]


def test_a_command_carries_on_after_a_detach(terminal, workstation):
    command = 'echo ready; read a; echo "got $a"; read b; echo "got $b" >&2; exit 7'
    first = terminal.start(command, stdin=subprocess.PIPE)
    first.out.expect("ready")
    first.stdin.write(b"one\n")
    first.stdin.flush()
    first.out.expect("got one")
    assert states(terminal) == ["active"]
    first.send_signal(signal.SIGUSR1)
    assert first.finish() == 0
    (session,) = listed(terminal)
    assert (session["state"], session["command"]) == ("detached", command)
    first.err.expect(f"mwsc --resume={session['id']} .* 127.0.0.1")

    second = terminal.run(arguments=["--resume"], input="two\n")
    assert (second.returncode, second.stdout, second.stderr) == (7, "", "got two\n")
    workstation.daemon.err.expect(
        rf"resumed .*: user \S+, device SHA256:\S+, session {session['id']}"
    )
    workstation.daemon.err.expect(f"session {session['id']} has ended: its programs exited")
    eventually(lambda: listed(terminal) == [], "an empty list")
