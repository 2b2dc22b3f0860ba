"""mwsc --slurm, against a real Slurm with two nodes."""

import contextlib
import json
import os
import re
import shutil
import signal
import subprocess

import pytest

from support.bus import Bus
from support.cluster import NODES, Cluster
from support.desktop import Desktop
from support.events import TIMEOUT, eventually
from support.processes import descendants
from support.sessions import detach

pytestmark = pytest.mark.slow

WHERE = "echo $SLURM_JOB_ID $(hostname) $(ip -o -4 address show eth0)"


@pytest.fixture
def cluster(site, sandbox):
    if not shutil.which("slurmctld", path="/usr/sbin"):
        pytest.skip("Slurm is not installed; run contrib/test --long")
    with contextlib.closing(Cluster(site)) as opened:
        yield opened


def run(cluster, *arguments, **how):
    return cluster.laptop.run("mwsc", *arguments, **how)


def hold(cluster, options=""):
    """A session whose command copies its input. Returns mwsc once that is running."""
    mwsc = cluster.laptop.start(
        "mwsc", f"--slurm={options}", "xavier", f"{WHERE}; cat", stdin=subprocess.PIPE
    )
    job, mwsc.node, address = mwsc.out.expect(r"^(\d+) (\S+) .* inet ([\d.]+)").groups()
    assert address == NODES[mwsc.node]
    mwsc.job = int(job)
    return mwsc


def assert_echoes(mwsc, line):
    mwsc.stdin.write(f"{line}\n".encode())
    mwsc.stdin.flush()
    mwsc.out.expect(f"^{line}$")


def listed(cluster):
    jobs = json.loads(run(cluster, "--slurm", "--list", "--json", "xavier", check=True).stdout)
    return [(job["id"], job["state"], job["node"]) for job in jobs]


def assert_fails(result, words):
    assert (result.returncode, result.stdout) == (255, "")
    assert re.search(words, result.stderr.splitlines()[-1]), result.stderr


def assert_ends(mwsc, words, timeout=TIMEOUT):
    assert mwsc.finish(timeout) == 255
    assert mwsc.err.items[-1] == f"mwsc: {words}"


def wait_nothing_left(cluster):
    uid = cluster.user.account.pw_uid

    def processes():
        listing = subprocess.run(
            ["ps", "-u", str(uid), "-o", "s="], capture_output=True, check=False
        )
        return listing.stdout.replace(b"Z", b"").strip()

    eventually(lambda: not processes(), "the user's processes to go")
    folders = subprocess.run(
        ["find", "/tmp", "-maxdepth", "1", "-uid", str(uid)], capture_output=True, check=False
    )
    assert not folders.stdout


def test_sessions_are_started_detached_resumed_and_ended_across_nodes(cluster):
    laptop = cluster.laptop
    desktop = Desktop(laptop)
    hints = {}
    for node in NODES:
        mwsc = laptop.start("mwsc", f"--slurm=-w {node} -t 90", "xavier", "foot", "sh")
        job = int(mwsc.err.expect(rf"job (\d+) runs on {node}; time left: 1h(30|29)m")[1])
        window = desktop.window(app_id="foot")
        desktop.type("kept=$(hostname); printf '\\033]2;set\\a'\n")
        window.until(name="set")
        assert detach(mwsc) == job
        window.wait_closed()
        hints[node] = re.search(r"mwsc --resume.*", mwsc.err.text)[0]
    assert listed(cluster) == [(2, "detached", "n2"), (1, "detached", "n1")]
    table = run(cluster, "--slurm", "--list", "xavier", check=True).stdout.splitlines()
    assert re.fullmatch(r"1 +detached +n1 +1h\d\dm +1 +foot sh", table[2])
    several = run(cluster, "--slurm", "--resume", "-o", "BatchMode=yes", "xavier")
    assert_fails(several, "several sessions")
    answer = {"SSH_ASKPASS": laptop.write("askpass", "#!/bin/sh\necho 1\n", mode=0o700)}
    run(cluster, "--slurm", "--resume", "--screenshot=1.png", "xavier", env=answer, check=True)
    assert (laptop.home / "1.png").exists()

    def resume(node, *argv):
        mwsc = laptop.start(*argv)
        window = desktop.window(app_id="foot")
        desktop.type("printf '\\033]2;%s\\a' $kept\n")
        window.until(name=node)
        return mwsc, window

    mwsc, window = resume("n2", "sh", "-c", f"exec {hints['n2']}")
    assert listed(cluster) == [(2, "active", "n2"), (1, "detached", "n1")]
    desktop.type("exit 7\n")
    assert mwsc.finish() == 7
    window.wait_closed()
    cluster.wait_job(2, "COMPLETED")

    mwsc, _ = resume("n1", "mwsc", "--slurm", "--resume", "xavier")
    detach(mwsc)
    run(cluster, "--slurm", "--end=1", "xavier", check=True)
    cluster.wait_job(1, "CANCELLED")
    wait_nothing_left(cluster)
    assert listed(cluster) == []
    assert_fails(run(cluster, "--slurm", "--resume=1", "xavier"), "^mwsc: job 1 was cancelled")
    assert_fails(run(cluster, "--slurm", "--resume=9", "xavier"), "there is no session 9")


def test_a_job_shows_its_place_and_never_waits_for_a_terminal_that_has_gone(cluster):
    first, _ = hold(cluster), hold(cluster)
    waiting = []
    for place in range(1, 6):
        waiting.append(cluster.laptop.start("mwsc", "--slurm", "xavier", "hostname"))
        waiting[-1].err.expect(rf"job {place + 2} is number {place} in the queue for all")
    assert listed(cluster)[0] == (7, "pending", "")
    assert_fails(run(cluster, "--slurm", "--resume=7", "xavier"), "job 7 is still in the queue")

    waiting[0].terminate()
    assert waiting[0].finish() == 255
    waiting[0].err.expect("stopped by SIGTERM")
    os.killpg(waiting[1].pid, signal.SIGINT)  # as Ctrl+C does, which takes ssh too
    waiting[2].kill()
    for job in (3, 4, 5):
        cluster.wait_job(job, "CANCELLED")
    cluster.slurm("scancel", 6)
    assert_ends(waiting[3], "job 6 was cancelled (CANCELLED)")

    waiting[4].err.expect(r"job 7 is number 1 in the queue for all \(\w+\)")
    first.stdin.close()
    assert (waiting[4].finish(), waiting[4].out.text) == (0, f"{first.node}\n")


def test_options_stay_text_and_a_refusal_has_slurms_reason(cluster):
    name = "a $(touch made) `touch made`; 'b' \\ * é!"
    quoted = name.replace("\\", "\\\\")
    cluster.laptop.write(
        ".config/mws/config",
        "Host xavier\r\n User ada\r\n useslurm yes\r\n SlurmOptions -t 7 -J other\r\n",
    )
    habits = (
        "SQUEUE_STATES=CD SQUEUE_PARTITION=x SLURM_LABELIO=1 SBATCH_ARRAY_INX=1-3 SBATCH_WAIT=1"
    )
    cluster.user.write(".bashrc", f"echo Welcome; export {habits}\n")
    data = os.urandom(4 << 20)
    result = run(cluster, f'--slurm=-J "{quoted}"', "xavier", "cat", input=data, text=False)
    assert (result.returncode, result.stdout == data) == (0, True), result.stderr
    assert cluster.jobs("%l %j") == {1: f"7:00 {name}"}
    assert not list(cluster.site.folder.rglob("made"))

    for options, words in [
        ("-p gpu", "the job was refused: .*Invalid partition name specified"),
        ("-t 2-0", "Requested time limit is invalid"),
        ("--bogus", "unrecognized option '--bogus'$"),
        ("script.sh", "Script arguments not permitted"),
        ("-p", "requires an argument"),
    ]:
        assert_fails(run(cluster, f"--slurm={options}", "xavier", "true"), words)

    cluster.user.run("env", "-C", "/tmp", "sbatch", "--hold", "--wrap=true", check=True)
    (other,) = cluster.jobs().keys() - {1}
    assert_fails(run(cluster, f"--end={other}", "xavier"), f"there is no session {other}")
    assert (listed(cluster), cluster.jobs()[other]) == ([], "PENDING")


def test_a_session_outlives_its_link_and_the_controller_but_not_its_job(cluster):
    mwsc = hold(cluster)
    for victim in ("ssh", "srun"):
        (pid,) = [pid for pid, name in descendants().items() if name == victim][:1]
        os.kill(pid, signal.SIGKILL)
        mwsc.err.expect("reconnected to xavier")
        assert_echoes(mwsc, victim)
    cluster.slurm("scontrol", "suspend", mwsc.job)
    mwsc.err.expect(f"job {mwsc.job} is suspended")
    cluster.slurm("scontrol", "resume", mwsc.job)
    assert_echoes(mwsc, "woken")
    cluster.controller.stop()
    assert_echoes(mwsc, "unwatched")
    cluster.start_controller()
    assert cluster.jobs() == {mwsc.job: "RUNNING"}

    cluster.slurm("scancel", mwsc.job)
    assert_ends(mwsc, f"job {mwsc.job} was cancelled (CANCELLED)")
    wait_nothing_left(cluster)


def test_the_loss_of_a_node_is_named(cluster):
    mwsc = hold(cluster)
    cluster.slurm("scontrol", "update", f"node={mwsc.node}", "state=down", "reason=smoke")
    assert mwsc.finish() == 255
    mwsc.err.expect(rf"^mwsc: job {mwsc.job} lost its node \(NODE_FAIL")


def test_a_session_may_run_steps_on_its_other_nodes(cluster):
    command = "hostname; srun hostname | sort; mwsctl status | head -n 1"
    result = run(cluster, "--slurm=-N 2", "xavier", command, check=True)
    assert result.stdout == "n1\nn1\nn2\nsession 1 of ada\n"


def test_a_job_that_cannot_serve_says_where_to_look(cluster):
    log = cluster.user.home / ".local/state/mws/job.log"
    cluster.user.write(".config/mws/mwsd.conf", "Colour red\n")
    result = run(cluster, "--slurm", "xavier", "true")
    assert (result.returncode, "see ~/.local/state/mws/job.log" in result.stderr) == (255, True)
    assert 'unknown option "Colour"' in log.read_text()
    cluster.wait_job(1, "COMPLETED")
    result = run(cluster, "--slurm=-o /nowhere/log", "xavier", "true")
    assert_fails(result, r"job 2 failed \(FAILED")


def abandon(cluster):
    """Returns a job that is free to start, and whose helper died with no chance to cancel it."""
    mwsc = cluster.laptop.start("mwsc", "--slurm=--hold", "xavier", "true")
    job = int(mwsc.err.expect(r"job (\d+) is number 1 .*JobHeldUser")[1])
    (helper,) = [pid for pid, name in descendants().items() if name == "mws-slurm"]
    os.kill(helper, signal.SIGKILL)
    assert mwsc.finish() == 255
    cluster.slurm("scontrol", "release", job)
    return job


def test_a_warning_precedes_the_limit_and_an_abandoned_job_ends(cluster):
    """One test, since both must wait for minutes."""
    abandoned = abandon(cluster)
    Desktop(cluster.laptop)
    bus = Bus(cluster.laptop)
    bus.start_notifier()
    job = detach(hold(cluster, "-t 60"))
    cluster.slurm("scontrol", "update", f"job={job}", "TimeLimit=1")
    mwsc = cluster.laptop.start(
        "mwsc", "--slurm", f"--resume={job}", "xavier", stdin=subprocess.PIPE
    )
    (shown,) = bus.notifications(1)
    assert shown["summary"] == f"Job {job} ends within a minute"
    assert (shown["app-name"], shown["urgency"]) == ("Slurm on xavier", 2)
    # Slurm looks at the limits twice a minute.
    assert_ends(mwsc, f"job {job} reached its time limit (TIMEOUT)", 90 + TIMEOUT)
    cluster.wait_job(abandoned, "FAILED", 120 + TIMEOUT)
    log = (cluster.user.home / ".local/state/mws/job.log").read_text()
    assert f"job {abandoned}: no terminal came in 120 seconds" in log
    wait_nothing_left(cluster)
