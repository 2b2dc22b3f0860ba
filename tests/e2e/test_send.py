"""mwsctl send: files for the terminal's download folder."""

import json
import os
import resource
import shutil
import signal
import struct
import subprocess

import pytest

from support.events import eventually
from support.files import UNASKED, Choke, contents, downloads, hashes, make_awkward, make_large
from support.processes import descendants
from support.raw import RawTerminal, message
from support.relay import DOWN
from support.sessions import detach, kill_links

FILES_REQUEST, FILES_END = 871, 874
CAP_FILES_OUT = 1 << 11
FAILED, POLICY = 4, 704
# Slow enough that a transfer of 20 MB outlasts any test.
SLOW = {"MaxBandwidth": "1M"}


def send(terminal, *words, options=UNASKED):
    return terminal.run("mwsctl", "send", *words, options=options)


def wait_for_part(laptop):
    eventually(lambda: list(downloads(laptop).glob(".mws-part-*/large")), "the first bytes")
    assert not (downloads(laptop) / "large").exists()


def test_a_folder_with_awkward_names_arrives(terminal, workstation, laptop):
    folder = make_awkward(workstation.host)
    done = terminal.run(
        "cd odd*/below && mwsctl send --json -- .. -rf/ ../../.ssh", options=UNASKED
    )
    assert json.loads(done.stdout)["count"] == 3
    assert hashes(downloads(laptop)) == {
        folder.name: hashes(folder),
        "-rf": hashes(folder / "below/-rf"),
        ".ssh": hashes(workstation.host.home / ".ssh"),
    }


def test_nothing_is_overwritten_followed_or_executable(terminal, workstation, laptop):
    host = workstation.host
    script = host.write("box/run.sh", "#!/bin/sh\n", 0o6777)
    os.utime(script, (1e9, 1e9))
    (script.parent / "link").symlink_to(host.write("secret", "secret"))
    os.mkfifo(script.parent / "pipe")
    host.write("a.tar.gz", "new")
    host.write("trap", "new")
    old = laptop.write("Downloads/a.tar.gz", "old")
    (old.parent / "trap").symlink_to(laptop.home / "victim")
    (old.parent / "box").symlink_to(laptop.home)

    done = send(terminal, "box", "a.tar.gz", "trap")
    assert done.returncode == 0
    assert "left out: 2 links or special files" in done.stderr
    assert old.read_text() == "old"
    assert not (laptop.home / "victim").exists()
    assert [(old.parent / name).read_text() for name in ("a (2).tar.gz", "trap (2)")] == ["new"] * 2
    assert contents(old.parent / "box (2)") == ["run.sh"]
    arrived = (old.parent / "box (2)/run.sh").stat()
    assert (arrived.st_mode & 0o7133, arrived.st_mtime) == (0, 1e9)


def test_the_download_folder_is_the_desktops_or_the_options(terminal, workstation, laptop):
    workstation.host.write(".profile", "text")
    laptop.write(".config/user-dirs.dirs", '# folders\r\nXDG_DOWNLOAD_DIR="$HOME/Té lé"\r\n')
    send(terminal, ".profile")
    assert contents(laptop.home / "Té lé") == [".profile"]
    send(terminal, ".profile", options=UNASKED | {"DownloadFolder": "~/"})
    assert (laptop.home / "_profile").exists()
    assert not (laptop.home / ".profile").exists()


def test_the_user_is_asked_first(bus, terminal, workstation, laptop):
    workstation.host.write("<b>\n.txt", "x" * 1500)
    mwsc = terminal.start("for i in 1 2 3; do mwsctl send ./*.txt; echo $?; done; sleep 600")
    for answer, status in [(["invoke", "1"], 1), (["dismiss"], 1), (["invoke", "0"], 0)]:
        (question,) = bus.notifications(1)
        assert question["body"] == '127.0.0.1 offers "&lt;b&gt;?.txt" (1.5 kB).'
        assert question["actions"] == {"0": "Save", "1": "Decline"}
        assert contents(downloads(laptop)) == []
        laptop.run("makoctl", *answer, check=True)
        mwsc.out.expect(f"^{status}$")
        eventually(lambda old=question: bus.notifications(1)[0]["id"] != old["id"], "the next")
    for _ in range(2):
        mwsc.err.expect("nothing was sent: it was declined at the terminal")
    assert contents(downloads(laptop)) == ["<b>\n.txt"]
    assert bus.notifications(1)[0]["summary"] == "Files were saved"


def test_with_nobody_to_ask_nothing_moves(terminal, workstation, laptop):
    workstation.host.write("a", "text")
    done = send(terminal, "a", options={})
    assert done.returncode == 1
    assert "-o ConfirmFiles=no" in done.stderr
    assert contents(downloads(laptop)) == []


@pytest.mark.parametrize(
    ("end", "options"),
    [
        ("terminal", {"Files": "in"}),
        ("terminal", {"Clipboard": "no"}),
        ("workstation", {"Files": "no"}),
    ],
    ids=str,
)
def test_either_end_can_forbid_it(terminal, workstation, laptop, end, options):
    if end == "workstation":
        workstation.daemon.stop()
        workstation.start(**options)
    workstation.host.write("a", "text")
    done = send(terminal, "a", options=UNASKED | (options if end == "terminal" else {}))
    assert done.returncode == 1
    assert "lets no files out of the session" in done.stderr
    assert contents(downloads(laptop)) == []


def test_mistakes_are_named(terminal, workstation, laptop):
    host = workstation.host
    host.write("box/shut", "text", 0)
    host.write("deep/" * 65 + "file", "text")
    host.write("a", "text")
    lines = ["", "a missing", "/dev/null", "box", "deep", "$(yes a | head -16385)"]
    done = terminal.run("; ".join(f"mwsctl send {line}" for line in lines), options=UNASKED)
    for words in [
        "say which files to send",
        "cannot read missing: No such file or directory",
        'cannot read "null": it is neither a file nor a folder',
        'cannot read "shut" in "box": Permission denied',
        "its folders are too deep",
        "16385 files are too many",
    ]:
        assert words in done.stderr
    assert contents(downloads(laptop)) == []

    mwsc = terminal.start("echo ready; sleep 600")
    mwsc.out.expect("ready")
    session = detach(mwsc)
    alone = host.run("mwsctl", "send", "a", env={"MWS_SESSION": session})
    assert "the session has no terminal" in alone.stderr


def test_transfers_at_once_are_limited(terminal, workstation):
    os.truncate(workstation.host.write("large", ""), 20_000_000)
    mwsc = terminal.start("for i in $(seq 17); do mwsctl send large & done", options=UNASKED | SLOW)
    mwsc.err.expect("nothing was sent: too many transfers are under way")


def test_a_full_disk_leaves_nothing(terminal, workstation, laptop):
    make_large(workstation.host, 3_000_000)
    os.truncate(workstation.host.write("huge", ""), shutil.disk_usage(laptop.home).total + 2**30)
    script = "echo ready; read -r _; mwsctl send huge; mwsctl send large"
    mwsc = terminal.start(script, options=UNASKED, stdin=subprocess.PIPE)
    mwsc.out.expect("ready")
    limit = ["prlimit", "--pid", mwsc.pid, f"--fsize={2**20}:{resource.RLIM_INFINITY}"]
    laptop.run(*limit, check=True)
    mwsc.stdin.close()
    assert mwsc.finish() == 1
    assert "nothing was sent: there is no space for" in mwsc.err.text
    assert 'nothing was sent: cannot write "large": File too large' in mwsc.err.text
    assert contents(downloads(laptop)) == []


def test_progress_shows_and_the_terminal_can_cancel(bus, terminal, workstation, laptop):
    make_large(workstation.host, 20_000_000)
    mwsc = terminal.start("mwsctl send large", options=UNASKED | SLOW)
    (progress,) = bus.notifications(1)
    assert progress["summary"] == "Receiving files"
    assert progress["body"].endswith(" % of 20.0 MB")
    eventually(lambda: bus.notifications(1)[0]["body"] != progress["body"], "more progress")
    wait_for_part(laptop)
    laptop.run("makoctl", "invoke", "0", check=True)
    mwsc.err.expect("nothing was sent: it was cancelled at the terminal")
    assert contents(downloads(laptop)) == []


@pytest.mark.parametrize("victim", ["mwsctl", "mwsc"])
def test_an_interruption_leaves_nothing(terminal, workstation, laptop, victim):
    make_large(workstation.host, 20_000_000)
    terminal.start("mwsctl send large; sleep 600", options=UNASKED | SLOW)
    wait_for_part(laptop)
    (pid,) = [pid for pid, name in descendants().items() if name == victim]
    os.kill(pid, signal.SIGKILL)
    eventually(lambda: contents(downloads(laptop)) == [], "the part to go")


def test_a_large_file_goes_on_across_a_cut_link(terminal, workstation, laptop, relay):
    large = make_large(workstation.host, 8_000_000)
    choke = Choke(relay, DOWN, 6_000_000)
    mwsc = terminal.start("mwsctl send large", options=UNASKED, via=relay)
    choke.wait()
    wait_for_part(laptop)
    kill_links(workstation)
    choke.open()
    assert mwsc.finish() == 0
    assert "reconnected to" in mwsc.err.text
    assert hashes(downloads(laptop)) == {"large": hashes(large)}
    assert choke.passed < 14_000_000, "it began again"


def test_a_new_terminal_gets_what_the_last_one_did_not(terminal, workstation, laptop):
    large = make_large(workstation.host, 20_000_000)
    first = terminal.start("mwsctl send large", options=UNASKED | SLOW)
    wait_for_part(laptop)
    first.kill()
    eventually(lambda: contents(downloads(laptop)) == [], "the part to go")
    assert terminal.run(arguments=["--resume"], options=UNASKED).returncode == 0
    assert hashes(downloads(laptop)) == {"large": hashes(large)}


@pytest.mark.parametrize("capabilities", [0, CAP_FILES_OUT])
def test_a_peer_cannot_ask_for_what_was_not_offered(terminal, capabilities):
    raw = RawTerminal(terminal)
    raw.greet(capabilities)
    raw.prove()
    raw.send(message(FILES_REQUEST, struct.pack(">QQ", 1, 0)))
    if capabilities:
        assert struct.unpack_from(">QB", raw.expect(FILES_END)) == (1, FAILED)
    else:
        assert raw.expect_error() == (POLICY, FILES_REQUEST, False)
