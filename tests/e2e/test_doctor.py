"""mwsctl doctor and mwsc --doctor, and what keeps mwsd from starting."""

import hashlib
import json
import os
import re
import shutil
import socket

import pytest

from support.events import TIMEOUT
from support.server import typing
from support.workstation import Terminal


def read_report(result):
    """{topic: (grade, text)}, of a report in which each finding says what to do."""
    findings = {f["topic"]: (f["grade"], f["text"]) for f in json.loads(result.stdout)}
    assert all(grade == "ok" or "; " in text for grade, text in findings.values()), findings
    assert result.returncode == any(grade == "failure" for grade, _ in findings.values())
    assert "cannot read" not in result.stderr
    return findings


def examine(host):
    return read_report(host.run("mwsctl", "doctor", "--json"))


def examine_path(terminal, **how):
    return read_report(terminal.run(arguments=["--doctor", "--json"], **how))


def check(findings, **wanted):
    """Those topics have that grade and those words, and no other has a warning or a failure."""
    wanted = {topic.replace("_", "-"): value for topic, value in wanted.items()}
    for topic, (grade, words) in wanted.items():
        assert findings[topic][0] == grade, findings[topic]
        assert words in findings[topic][1]
    rest = {t: f for t, f in findings.items() if t not in wanted and f[0] not in ("ok", "note")}
    # Whether this machine's own GPU is open to the tests' account is not ours to say.
    assert rest.keys() <= {"gpu"}, rest


def check_refusal(host, words, *arguments, program="mwsd"):
    result = host.run(program, *arguments, "-l", "127.0.0.1", "-p", "0")
    assert result.returncode == 1
    assert result.stderr.count("\n") == 1
    assert words in result.stderr


@pytest.fixture
def prefix(sandbox, install):
    """A copy of the installation, to damage."""
    copy = shutil.copytree(install.bin.parent, sandbox.folder / "prefix", copy_function=os.link)
    for tool in copy.glob("bin/mws-*"):
        tool.unlink()
    return copy


def test_a_healthy_workstation(terminal, workstation):
    host = workstation.host
    before = sorted(host.home.rglob("*"))
    key = host.run("mwsd", "--fingerprint").stdout.split()[0]
    check(
        examine(host),
        host_key=("ok", key),
        devices=("ok", "1 device in"),
        user_keys=("ok", "1 key in"),
        port=("note", f"listens on UDP port {workstation.port}"),
        vulkan=("ok", ""),
        layer=("ok", "VkLayer_MWS_wsi.json"),
        encoder=("ok", "AV1"),
        pipewire=("ok", ""),
        xwayland=("ok", ""),
    )
    assert [path for path in sorted(host.home.rglob("*")) if ".cache" not in path.parts] == before


def test_a_workstation_with_everything_wrong(server, prefix):
    host = server.add_user("ada")
    host.run("mwsd", "--fingerprint", check=True)
    (host.home / ".config/mws/host.pem").chmod(0o646)
    host.write(".config/mws/authorized_devices", "# mine\r\nSHA256:short \x1b[2J\r\n")
    host.write(".ssh/authorized_keys", "", mode=0o666)
    (prefix / "libexec/mws/mws-render").unlink()
    (prefix / "libexec/mws/libVkLayer_MWS_wsi.so").unlink()
    host.write("bin/Xwayland", "#!/bin/sh\nexit 1\n", mode=0o700)
    host.write("lib/libavcodec.so.61", "not a library")
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as squatter:
        squatter.bind(("127.0.0.1", 0))
        port = squatter.getsockname()[1]
        host.write(".config/mws/mwsd.conf", f"Port {port}\nGPUs /dev/absent\n")
        env = {"PATH": f"{host.home}/bin", "LD_LIBRARY_PATH": host.home / "lib"}
        env["VK_DRIVER_FILES"] = host.home / "none.json"
        result = host.run(
            "env", *(f"{k}={v}" for k, v in env.items()), prefix / "bin/mwsctl", "doctor", "--json"
        )
    check(
        read_report(result),
        helpers=("failure", "mws-render"),
        host_key=("failure", "chmod 600"),
        modes=("failure", "chmod go-w"),
        devices=("warning", "line 2 of"),
        user_keys=("failure", "StrictModes"),
        port=("failure", f"port {port} is in use"),
        gpu=("warning", "/dev/absent"),
        vulkan=("warning", "mesa-vulkan-drivers"),
        layer=("warning", "libVkLayer_MWS_wsi.so is missing"),
        encoder=("warning", "libavcodec"),
        pipewire=("warning", "pipewire is missing"),
        xwayland=("warning", "Xwayland does not run"),
        d_bus=("warning", "dbus-daemon is missing"),
    )
    host.write(".config/mws/mwsd.conf", "GraceTime soon\n")
    assert examine(host)["settings"][0] == "failure"


def test_the_systems_workstation_as_root_and_as_a_user(server):
    ada = server.add_user("ada")
    check(examine(server.host), host_key=("note", "start mwsd"), port=("failure", "not running"))
    assert not (server.etc / "mws/host.pem").exists()

    server.start()
    server.terminal(ada)
    check(examine(ada), host_key=("note", "as root"), user_keys=("ok", "1 key"))

    server.add_pam("-session required pam_absent.so", "session required pam_mistyped.so")
    server.write("passwd", (server.etc / "passwd").read_text().replace("mws-greeter:", "other:"))
    (server.etc / "ufw").mkdir(exist_ok=True)
    server.write("ufw/ufw.conf", "# on\nENABLED=yes\n")
    (server.etc / "mws/host.pem").unlink()
    check(
        examine(server.host),
        host_key=("warning", "is gone"),
        accounts=("failure", "mws-greeter"),
        pam=("failure", "pam_mistyped.so"),
        firewall=("warning", f"ufw allow {server.port}/udp"),
    )


def test_the_path_to_a_host_step_by_step(sandbox, workstation, desktop, laptop):
    terminal = Terminal(laptop, workstation)
    check(
        examine_path(terminal),
        display=("ok", "Wayland"),
        port=("ok", str(workstation.port)),
        host_key=("note", "is new here"),
        login=("failure", "--enroll"),
    )
    workstation.admit(terminal)
    check(examine_path(terminal), host_key=("ok", "as expected"), link=("ok", "ms"))
    assert workstation.host.run("mwsctl", "list").stdout == ""

    workstation.daemon.stop()
    findings = examine_path(terminal)
    check(findings, port=("failure", "check on mwsd there"))
    assert "login" not in findings

    workstation.start(Clipboard="in")
    check(examine_path(terminal), features=("note", "does not offer copying out of sessions"))

    workstation.daemon.stop()
    (workstation.host.home / ".config/mws/host.pem").unlink()
    workstation.start()
    check(examine_path(terminal), host_key=("failure", "has changed"))


def test_the_path_with_a_password_and_no_display(server):
    terminal = server.terminal(server.add_user("ada", "secret"), key=False)
    server.start()
    findings = examine_path(terminal, **typing(terminal, "secret"))
    check(findings, display=("warning", "no desktop"), login=("ok", "ada@"))


def test_a_doctor_takes_no_command(laptop):
    assert "nothing to do there" in laptop.run("mwsc", "--doctor", "localhost", "foot").stderr
    assert "unexpected argument" in laptop.run("mwsctl", "doctor", "3").stderr


def test_any_missing_helper_stops_the_start(laptop, prefix):
    # A running mwsd needs neither the portal's nor Slurm's.
    helpers = (prefix / "libexec/mws").glob("mws[-d]*")
    helpers = [path for path in helpers if not re.search("portal|slurm", path.name)]
    assert len(helpers) > 10
    for helper in helpers:
        hidden = helper.rename(prefix / "hidden")
        check_refusal(laptop, f"cannot find {helper.name} ", program=prefix / "bin/mwsd")
        hidden.rename(helper)


def test_an_unreadable_key_stops_the_start(laptop):
    check_refusal(laptop, str(laptop.write(".config/mws/host.pem", "key", mode=0)))
    check_refusal(laptop, str(laptop.write(".config/mws/host.pem", "key")))


def test_a_missing_pam_file_stops_the_start(server):
    (server.etc / "pam.d/mws").unlink()
    check_refusal(server.host, "/etc/pam.d/mws")
    check_refusal(server.host, "/etc/pam.d/mws", "-t")


def test_readiness_is_told_once_logins_work_and_not_by_sessions(terminal, workstation):
    workstation.daemon.stop()
    path = workstation.host.runtime / "notify"
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(str(path))
        workstation.host.give(path)
        manager.settimeout(TIMEOUT)
        arguments = ["-l", workstation.address, "-p", workstation.port]
        workstation.host.start("mwsd", *arguments, env={"NOTIFY_SOCKET": path})
        assert manager.recv(100) == b"READY=1"
    assert terminal.run('echo "${NOTIFY_SOCKET-unset}"').stdout == "unset\n"


def test_the_tlsa_record_is_that_of_the_hosts_key(laptop):
    record = laptop.run("mwsd", "-p", "4000", "--tlsa=xavier.lab.example", check=True).stdout
    public = ["openssl", "pkey", "-in", ".config/mws/host.pem", "-pubout", "-outform", "DER"]
    digest = hashlib.sha256(laptop.run(*public, text=False, check=True).stdout).hexdigest()
    assert record == f"_4000._sctp.xavier.lab.example. IN TLSA 3 1 1 {digest}\n"
    assert laptop.run("mwsd", "--tlsa", "xavier.lab.example.", "-p4000").stdout == record
    assert digest in laptop.run("ldns-read-zone", input=record, check=True).stdout
    check_refusal(laptop, "not a domain name", "-p4000", "--tlsa=a b\nc")
    check_refusal(laptop, "one port", "--tlsa=xavier.lab.example")
