"""mwsc --slurm against a script in the login node's place. test_cluster.py has a real Slurm."""

import json
import signal
import struct
import subprocess

from support.processes import descendants, send_signal, wait_gone

WAITING, STARTED, LISTED, DONE, FAILED, OVER = range(6)


def report(news, job=7, left=0, place=0, state="", node="", partition="", reason=""):
    """As docs/routes.md has it."""
    body = struct.pack(">5I", news, job, left, 0, place)
    session = bytes(17)
    for field in [*(text.encode() for text in (state, node, partition, reason)), session]:
        body += struct.pack(">H", len(field)) + field
    return b"\nMWS1-SLURM " + struct.pack(">H", len(body)) + body


def login_node(host, *reports, then="exit"):
    """mwsc's arguments. The file `asked` gets each command that ssh would have run."""
    host.write("reports", b"".join(reports))
    script = f'for last; do :; done; printf "%s\\n" "$last" >>asked; cat reports; {then}'
    return ["mwsc", "-o", f"SSHCommand=sh {host.write('ssh', script)}"]


def test_a_lost_link_resumes_the_job_until_a_status_says_that_it_is_over(laptop):
    queued = report(WAITING, place=2, partition="gpu", reason="Priority")
    ending = "test -e over && exit 83; mwsd --stdio; test $? != 137 || exit 83"
    argv = login_node(
        laptop, queued, queued, report(STARTED, left=600, node="n1"), report(DONE), then=ending
    )
    mwsc = laptop.start(*argv, "--slurm=-J 'a; b'", "login", "cat", stdin=subprocess.PIPE)

    def find_daemons():
        """Once the link is up. Parents come first."""
        mwsc.stdin.write(b"up\n")
        mwsc.stdin.flush()
        mwsc.out.expect("up")
        return [pid for pid, name in descendants(mwsc.pid).items() if name == "mwsd"]

    first = find_daemons()
    for pid in first:
        send_signal(pid, signal.SIGTERM)
    assert wait_gone(first)
    second = find_daemons()
    laptop.write("over", "")
    for pid in second:
        send_signal(pid, signal.SIGKILL)
    assert mwsc.finish() == 255
    assert mwsc.err.items[:2] == [
        "mwsc: job 7 is number 2 in the queue for gpu (Priority)",
        "mwsc: job 7 runs on n1; time left: 10m",
    ]
    assert mwsc.err.items[-1] == "mwsc: job 7 reached its time limit (TIMEOUT)"
    start, *later = (laptop.home / "asked").read_text().splitlines()
    assert (start, set(later)) == ("mwsd --slurm start -J 'a; b'", {"mwsd --slurm resume 7"})


def test_a_login_nodes_words_stay_text(laptop):
    words = '"\x1b]2;x\x07\n'
    refused = laptop.run(
        *login_node(laptop, report(FAILED, reason=words)), "--slurm", "login", "id"
    )
    assert (refused.returncode, refused.stderr) == (255, 'mwsc: login says: "?]2;x??\n')
    argv = login_node(laptop, report(LISTED, state="PENDING", reason=words), report(DONE))
    (job,) = json.loads(laptop.run(*argv, "--slurm", "--list", "--json", "login").stdout)
    assert (job["id"], job["state"], job["reason"]) == (7, "pending", '"?]2;x??')


def test_an_endless_list_is_refused(laptop):
    argv = login_node(laptop, report(LISTED) * 1001, report(DONE))
    result = laptop.run(*argv, "--slurm", "--list", "login")
    assert (result.returncode, result.stdout) == (255, "")
    assert "more than 1000 jobs" in result.stderr


def test_nothing_is_submitted_for_a_bad_command_line(laptop):
    for arguments, words in [
        (["--slurm=--array=1-9", "login", "id"], "--array cannot be used"),
        (["--slurm", "login"], "--slurm takes a command"),
    ]:
        result = laptop.run(*login_node(laptop), *arguments)
        assert (result.returncode, words in result.stderr) == (255, True)
    assert not (laptop.home / "asked").exists()
