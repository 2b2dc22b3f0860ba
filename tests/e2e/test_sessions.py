"""A session's life: detaching, listing, resuming, taking over and ending."""

import json
import shutil
import signal
import struct
import subprocess
from pathlib import Path

import pytest

from support.events import eventually
from support.processes import descendants, wait_gone
from support.raw import EXEC_RESULT, Error, RawTerminal, Session, exec_request, message, string
from support.sessions import detach, kill_daemon, listed, status, wait_states
from support.workstation import connect

RESUME_REQUEST, RESUME_COMPLETE, SESSION_END, ATTACHMENT = 101, 102, 150, 153


def start(terminal, command="exec sleep 600", **how):
    mwsc = terminal.start(f"echo ready $$ $XDG_RUNTIME_DIR; {command}", **how)
    pid, folder = mwsc.out.expect(r"ready (\d+) (\S+)").groups()
    mwsc.program, mwsc.folder = int(pid), Path(folder)
    return mwsc


def log_in(terminal):
    peer = RawTerminal(terminal)
    peer.greet()
    peer.prove()
    return peer


def resume_request(number, token=b""):
    return message(RESUME_REQUEST, struct.pack(">I", number) + string(token))


def test_a_command_carries_on_after_a_detach(terminal, workstation):
    command = 'cat go; echo meanwhile; touch said; read a; echo "got $a" >&2; exit 7'
    workstation.host.run("mkfifo", "go", check=True)
    first = start(terminal, command, stdin=subprocess.PIPE)
    wait_states(workstation.host, "active")
    number = detach(first)
    (session,) = listed(terminal)
    assert (session["id"], session["state"], session["windows"]) == (number, "detached", 0)
    assert session["command"].endswith(command)
    assert f"{number} " in terminal.run(arguments=["--list"]).stdout.splitlines()[1]
    (workstation.host.home / "go").write_text("")
    eventually((workstation.host.home / "said").exists, "output with no terminal")

    # The very line that it printed.
    line = first.err.items[-1].partition("resume it with: ")[2]
    second = terminal.host.run("sh", "-c", line, input="two\n")
    assert (second.returncode, second.stdout, second.stderr) == (7, "meanwhile\n", "got two\n")
    who = rf"127.0.0.1 port \d+: user \S+, device SHA256:\S+, session {number}"
    workstation.daemon.err.expect(f"resumed {who}$")
    workstation.daemon.err.expect(f"ended {who} has ended: its programs exited")
    assert listed(terminal) == []


def test_only_an_abandoned_session_goes_with_the_grace_time(sandbox):
    terminal = connect(sandbox, GraceTime=2)
    host = terminal.workstation.host
    detached, kept = start(terminal), start(terminal, arguments=["--keep"])
    abandoned = start(terminal, "trap '' HUP TERM; setsid sleep 600 & wait")
    monitor = status(host)[0]["monitor"]
    processes = [monitor, *descendants(monitor)]
    detach(detached)
    for mwsc in kept, abandoned:
        mwsc.terminate()
        assert mwsc.finish() == 255
        mwsc.err.expect("resume it with: mwsc --resume=")
    terminal.workstation.daemon.err.expect("has ended: it was abandoned")
    assert wait_gone(processes)
    assert not abandoned.folder.exists()
    wait_states(host, "detached", "detached")
    assert {detached.program, kept.program} <= set(descendants())


def test_a_detached_session_goes_with_the_detached_time(sandbox):
    terminal = connect(sandbox, DetachedTime=1)
    number = detach(start(terminal))
    terminal.workstation.daemon.err.expect("has ended: .*DetachedTime")
    late = terminal.run(arguments=[f"--resume={number}"])
    assert late.returncode == 255
    assert f"there is no session {number}" in late.stderr


def test_choosing_taking_over_and_ending(sandbox):
    terminal = connect(sandbox, MaxSessions=2)
    host = terminal.workstation.host
    assert "no session to resume" in terminal.run(arguments=["--resume"]).stderr
    old, new = start(terminal, "cat", stdin=subprocess.PIPE), start(terminal)
    newer, older = (session["id"] for session in listed(terminal))
    unsure = terminal.run(arguments=["--resume"])
    assert unsure.returncode == 255
    assert "name one with --resume=ID" in unsure.stderr
    assert unsure.stderr.count(" active ") == 2

    # At the limit of sessions, both of these must still work.
    assert terminal.run(arguments=[f"--end={newer}"]).returncode == 0
    assert wait_gone([new.program], timeout=0)
    assert not new.folder.exists()
    assert new.finish() != 0
    asker = host.write("askpass", f"#!/bin/sh\necho {older}\n", mode=0o700)
    third = start(terminal)
    taker = terminal.run(
        arguments=["--resume"],
        input="hi\n",
        env={"SSH_ASKPASS": asker},
        options={"BatchMode": None},
    )
    assert (taker.returncode, taker.stdout) == (0, "hi\n")
    assert old.finish() == 255
    old.err.expect(f"session {older} was taken over by a terminal at 127.0.0.1")

    assert f"no session {newer}" in terminal.run(arguments=[f"--end={newer}"]).stderr
    assert terminal.run(arguments=[f"--end={detach(third)}"]).returncode == 0
    left = [path.name for path in (host.home / ".local").rglob("*") if not path.is_dir()]
    assert left == ["last-id"]


def test_sessions_and_their_ids_outlast_mwsd(terminal, workstation):
    number = detach(start(terminal, "cat", stdin=subprocess.PIPE))
    doomed = start(terminal)
    dead = detach(doomed)
    kill_daemon(workstation)
    workstation.host.run("sh", "-c", f"kill -9 {status(workstation.host)[0]['monitor']}")
    wait_states(workstation.host, "detached")
    workstation.start()
    assert int(terminal.run("echo $MWS_SESSION").stdout) > dead > number
    assert terminal.run(arguments=[f"--resume={number}"], input="still\n").stdout == "still\n"
    assert wait_gone([doomed.program])
    shutil.rmtree(doomed.folder)


def test_a_folder_that_others_can_write_is_not_trusted(terminal, workstation):
    detach(start(terminal))
    (folder,) = (workstation.host.home / ".local/state/mws").glob("sessions-*")
    folder.chmod(0o777)
    assert "others can write to it" in terminal.run(arguments=["--resume"]).stderr
    assert status(workstation.host) == []


def test_tokens_and_moves(terminal, workstation):
    first = log_in(terminal)
    first.run("sleep 600")
    session = first.session
    second = log_in(terminal)
    refusal = Error(702, RESUME_REQUEST, fatal=False)
    for request in (session.id, bytes(16)), (session.id, b"x"), (session.id + 1000, b""):
        second.send(resume_request(*request))
        assert second.expect_error() == refusal

    second.send(resume_request(session.id, session.token))
    moved = Session.parse(second.expect(RESUME_COMPLETE))
    assert moved == (session.id, session.seat + 1, 2, session.token)
    # Until the stream is marked, what it carries was meant for the session that was left.
    second.send(message(SESSION_END, struct.pack(">I", session.id)))
    second.send(message(ATTACHMENT, struct.pack(">I", 2)))
    second.send(exec_request("sleep 600", 2))
    assert second.expect(EXEC_RESULT)[:5] == struct.pack(">IB", 2, 0)

    third = log_in(terminal)
    third.send(resume_request(session.id))
    assert Session.parse(third.expect(RESUME_COMPLETE)).token != session.token
    second.expect_close()
    stale = log_in(terminal)
    stale.send(resume_request(session.id, session.token))
    assert stale.expect_error() == refusal
    wait_states(workstation.host, "active")


def test_mwsctl(terminal, workstation):
    host = workstation.host

    def mwsctl(*words):
        return host.run("mwsctl", *words)

    assert (mwsctl("list").stdout, mwsctl("list", "--json").stdout) == ("", "[]\n")
    awkward = 'read a; mwsctl detach; exec sleep 600 # "é\\ \x1b[2J'
    mwsc = start(terminal, awkward, stdin=subprocess.PIPE)
    (session,) = json.loads(mwsctl("--json", "list").stdout)
    assert session["command"].endswith('# "é\\ ?[2J')
    assert session["user"] == host.account.pw_name
    assert "\x1b" not in mwsctl("list").stdout + mwsctl("status").stdout
    number = session["id"]

    ran = mwsctl(
        "run", "--wait", number, "sh", "-c", 'echo "$MWS_SESSION $1" >ran; exit 3', "-", "a b"
    )
    assert ran.returncode == 3
    assert (host.home / "ran").read_text() == f"{number} a b\n"
    assert mwsctl("run", "--wait", "no-such-program").returncode == 127
    lasting = json.loads(mwsctl("run", "--json", "exec sleep 600").stdout)
    assert lasting["status"] is None

    mwsc.stdin.write(b"\n")
    mwsc.stdin.flush()
    assert mwsc.finish() == 0
    mwsc.err.expect("is detached")
    details = json.loads(mwsctl("status", number, "--json").stdout)
    assert details["state"] == "detached"
    assert details["ends"] > details["since"]
    assert mwsctl("end").returncode == 0
    assert wait_gone([mwsc.program, lasting["pid"]], timeout=0)


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("", "say what to do"),
        ("stop", 'cannot "stop"'),
        ("end", "there is no session"),
        ("end 7", "there is no session 7"),
        ("end seven", "not a session's id"),
        ("end 7 9", "unexpected argument"),
        ("run 7", "no command was given"),
    ],
)
def test_mwsctl_explains_mistakes(laptop, words, complaint):
    result = laptop.run("mwsctl", *words.split())
    assert result.returncode == 1
    assert complaint in result.stderr


def test_users_see_only_their_own_sessions_and_root_sees_all(server):
    ada, bob = server.add_user("ada"), server.add_user("bob")
    server.start()
    hers, his = server.terminal(ada), server.terminal(bob)
    number = detach(start(hers, "cat", stdin=subprocess.PIPE))
    own = start(his)
    assert [s["user"] for s in status(server.host)] == ["bob", "ada"]
    assert [s["user"] for s in status(bob)] == ["bob"]
    assert number not in [s["id"] for s in listed(his)]

    def attempts(target):
        tried = [his.run(arguments=[f"--{verb}={target}"]) for verb in ("resume", "end")]
        tried += [bob.run("mwsctl", verb, target) for verb in ("status", "end")]
        assert all(result.returncode for result in tried)
        return [result.stderr.replace(f"session {target}", "") for result in tried]

    assert attempts(number) == attempts(number + 1000)
    folder = f"/var/lib/mws/sessions/{ada.account.pw_uid}"
    assert bob.run("ls", folder).returncode
    assert ada.run("touch", f"{folder}/99").returncode

    assert ada.run("mwsctl", "run", "--wait", "id -un >who").returncode == 0
    assert (ada.home / "who").read_text() == "ada\n"
    assert server.host.run("mwsctl", "detach", status(bob)[0]["id"]).returncode == 0
    assert own.finish() == 0
    kill_daemon(server)
    server.start()
    assert hers.run(arguments=["--resume"], input="mine\n").stdout == "mine\n"
    assert bob.run("mwsctl", "end").returncode == 0
    wait_states(server.host)


def test_a_detach_that_the_host_cannot_hear_is_not_called_one(terminal, relay):
    mwsc = start(terminal, via=relay)
    relay.stall()
    mwsc.send_signal(signal.SIGUSR1)
    assert mwsc.finish() == 255
    mwsc.err.expect("left in its grace period")
