"""Commands behave as they do through ssh, and their sessions leave nothing behind."""

import hashlib
import os
import random
import signal
import subprocess
from pathlib import Path

import pytest

from support.events import eventually
from support.processes import descendants, wait_gone
from support.workstation import connect


def test_the_three_pipes_stay_apart(terminal):
    terminal.run("true")  # meets the host, and says so
    result = terminal.run("tr a-z A-Z; echo trouble >&2", input="hello")
    assert (result.returncode, result.stdout, result.stderr) == (0, "HELLO", "trouble\n")


@pytest.mark.parametrize(
    ("command", "status"), [("exit 3", 3), ("no-such-program", 127), ("kill -KILL $$", 137)]
)
def test_exit_status(terminal, command, status):
    assert terminal.run(command).returncode == status


def test_several_words_are_quoted_and_one_is_a_line(terminal):
    words = ["my file.txt", "", "it's", "$HOME", "*", "a\\b\n", "-p", "né;"]
    assert terminal.run("printf", "<%s>", *words).stdout == "".join(f"<{w}>" for w in words)
    assert terminal.run("echo $((6 * 7)) | rev").stdout == "24\n"


def test_binary_data_beyond_the_credit_goes_both_ways(terminal):
    data = random.Random(1).randbytes(10 << 20)
    result = terminal.run("cat", input=data, text=False)
    assert result.returncode == 0
    assert hashlib.sha256(result.stdout).digest() == hashlib.sha256(data).digest()


def test_a_stuck_reader_holds_up_nothing_else_and_loses_nothing(terminal):
    size = 12 << 20
    mwsc = terminal.start(
        f"head -c {size} /dev/zero & read line; echo $line >&2; wait",
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    )
    assert mwsc.stdout.peek(1)
    mwsc.stdin.write(b"still here\n")
    mwsc.stdin.flush()
    mwsc.err.expect("still here")
    assert len(mwsc.stdout.read()) == size
    assert mwsc.finish() == 0


def test_output_is_written_even_when_the_session_has_long_ended(terminal, workstation):
    mwsc = terminal.start("head -c 1000000 /dev/zero", stdout=subprocess.PIPE)
    workstation.daemon.err.expect("has ended")
    assert len(mwsc.stdout.read()) == 1000000
    assert mwsc.finish() == 0


def test_a_reader_that_leaves_breaks_the_commands_pipe(terminal):
    mwsc = terminal.start("exec yes", stdout=subprocess.PIPE)
    assert mwsc.stdout.readline() == b"y\n"
    mwsc.stdout.close()
    assert mwsc.finish() == 128 + signal.SIGPIPE


def test_output_that_cannot_be_written_is_a_failure(terminal):
    with open("/dev/full", "w") as full:
        result = terminal.run("echo lost", stdout=full)
    assert result.returncode == 255
    assert "No space left" in result.stderr


def test_input_that_cannot_be_read_is_reported(terminal):
    folder = os.open("/", os.O_RDONLY)
    assert "cannot read standard input: Is a directory" in terminal.run("cat", stdin=folder).stderr
    os.close(folder)


def test_a_signal_closes_the_association_even_if_nothing_can_be_said(sandbox):
    terminal = connect(sandbox, GraceTime=0)
    mwsc = terminal.start(
        "head -c 1000000 /dev/zero >&2; echo full; sleep 600", stderr=subprocess.PIPE
    )
    mwsc.out.expect("full")
    mwsc.terminate()
    terminal.workstation.daemon.err.expect("was abandoned", timeout=10)
    mwsc.stderr.close()
    assert mwsc.finish() == 255


def test_endless_input_does_not_outlast_the_command(terminal):
    with open("/dev/zero") as zeros:
        assert terminal.run("head -c 5 | wc -c", stdin=zeros).stdout == "5\n"


def test_a_background_job_runs_and_leaves_the_terminal_alone(terminal, laptop):
    """Typed text waits for the foreground, and the terminal stays blocking."""
    typist, tty = os.openpty()
    script = 'set -m; "$@" & read go; echo "shell got $go"; fg >/dev/null'
    argv = terminal.argv('echo ready; read line; echo "job got $line"')
    shell = laptop.start(
        "setsid", "-wc", "bash", "-c", f"exec 2>&0; {script}", "bash", *argv, stdin=tty
    )
    shell.out.expect("ready")
    os.write(typist, b"first\n")
    shell.out.expect("shell got first")
    assert os.get_blocking(tty)
    os.write(typist, b"second\n")
    shell.out.expect("job got second")
    assert shell.finish() == 0
    os.close(typist)
    os.close(tty)


def test_the_environment(sandbox):
    terminal = connect(sandbox, env={"MARK": "from mwsd", "SHELL": "/bin/false", "USER": None})
    host = terminal.workstation.host
    command = 'printf "%s\\n" "$MARK" "$USER" "$LOGNAME" "$SHELL" "$HOME" "$(pwd)"'
    name, shell, home = host.account.pw_name, host.account.pw_shell, str(host.home)
    assert terminal.run(command).stdout.splitlines() == ["from mwsd", name, name, shell, home, home]


def test_the_runtime_folder_is_private_and_goes_with_the_session(terminal, workstation):
    kept = workstation.host.write("kept/file", "")
    command = """cd $XDG_RUNTIME_DIR && stat -c '%a %n' $PWD &&
        ln -s ~/kept link && mkdir -p a/b && touch a/b/c && chmod 0 a/b a"""
    mode, folder = terminal.run(command, check=True).stdout.split()
    workstation.daemon.err.expect("has ended")
    assert mode == "700"
    assert not Path(folder).exists()
    assert kept.exists()


def test_sessions_run_side_by_side(terminal):
    command = "echo $XDG_RUNTIME_DIR; read status; exit $status"
    sessions = [terminal.start(command, stdin=subprocess.PIPE) for _ in range(4)]
    assert len({mwsc.out.expect("/.*")[0] for mwsc in sessions}) == 4
    for status, mwsc in enumerate(sessions):
        mwsc.stdin.write(b"%d\n" % status)
        mwsc.stdin.close()
        assert mwsc.finish() == status


def test_max_sessions(sandbox):
    terminal = connect(sandbox, MaxSessions=1)
    first = terminal.start("echo ready; cat", stdin=subprocess.PIPE)
    first.out.expect("ready")
    refused = terminal.run("true")
    assert refused.returncode == 255
    assert "MaxSessions" in refused.stderr
    first.stdin.close()
    terminal.workstation.daemon.err.expect("has ended")
    assert terminal.run("true").returncode == 0


@pytest.mark.parametrize("victim", ["mwsc", "mwsd"])
def test_a_session_outlives_its_terminal_and_its_daemon(terminal, workstation, victim):
    go, done = workstation.host.home / "go", workstation.host.home / "done"
    mwsc = terminal.start("mkfifo go; echo ready; cat go; touch done", options={"ReconnectTime": 0})
    mwsc.out.expect("ready")
    links = [pid for pid, name in descendants().items() if name == "mws-link"]
    (mwsc if victim == "mwsc" else workstation.daemon).terminate()
    assert mwsc.finish() == 255
    eventually(lambda: not set(links) <= set(descendants()), "the link to go")
    go.write_text("")
    eventually(done.exists, "the command to go on")


def test_an_abandoned_session_goes_with_even_its_stubborn_processes(sandbox):
    terminal = connect(sandbox, GraceTime=0)
    stubborn = "trap '' HUP TERM; echo $$ $XDG_RUNTIME_DIR; sleep 600"
    mwsc = terminal.start("setsid", "-f", "sh", "-c", stubborn)
    pid, folder = mwsc.out.expect(r"(\d+) (\S+)").groups()
    mwsc.terminate()
    mwsc.err.expect("stopped by SIGTERM; session [0-9]+ runs on")
    terminal.workstation.daemon.err.expect("has ended: it was abandoned")
    assert wait_gone([int(pid)], timeout=0)
    assert not Path(folder).exists()


def test_a_session_that_is_ended_at_the_host_fails_its_terminal(terminal, workstation):
    mwsc = terminal.start("echo ready; sleep 600")
    mwsc.out.expect("ready")
    session = descendants(workstation.daemon.pid)
    (monitor,) = [pid for pid, name in session.items() if name == "mws-monitor"]
    programs = descendants(monitor)
    os.kill(monitor, signal.SIGTERM)
    assert mwsc.finish() != 0
    assert wait_gone([monitor, *programs])


def test_a_window_without_a_display_is_explained(terminal):
    mwsc = terminal.start("foot sleep 600 & read go; kill $!", stdin=subprocess.PIPE)
    mwsc.err.expect("opened a window, which cannot be shown.*--screenshot")
    mwsc.stdin.close()
    assert mwsc.finish() == 0


@pytest.mark.parametrize(("command", "status"), [("exit 3", 3), ("true", 255)])
def test_a_screenshot_of_no_window_is_an_error(terminal, laptop, command, status):
    result = terminal.run(command, arguments=["--screenshot", "shot.png"])
    assert result.returncode == status
    assert "no screenshot" in result.stderr
    assert not (laptop.home / "shot.png").exists()


def test_stats(terminal):
    mwsc = terminal.start("cat", arguments=["--stats"], stdin=subprocess.PIPE)
    mwsc.err.expect(r"rtt [\d.]+ ms, down [\d.]+ Mbit/s, .* coding idle")
    mwsc.stdin.close()
    assert mwsc.finish() == 0
