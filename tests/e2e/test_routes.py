"""The other ways to a host: its local socket, a proxy command, ssh, and enrolling through ssh."""

import json
import os
import re
import signal
import subprocess

import pytest

from support.desktop import Desktop
from support.events import eventually
from support.fleet import block_udp, full_disk, shell, start_sshd, udp_ports
from support.processes import descendants

PROXY = ["--proxy-command", "mwsd --stdio"]


def assert_fails(result, *phrases):
    assert (result.returncode, result.stdout) == (255, "")
    for phrase in phrases:
        assert phrase in result.stderr


def wait_daemons_gone():
    eventually(lambda: not {"mwsd", "mws-link"} & set(descendants().values()), "mwsd to leave")


def assert_carries_bulk(host, *way):
    data = os.urandom(8 << 20)
    result = host.run("mwsc", "-v", *way, "cat; exit 7", input=data, text=False)
    assert (result.returncode, result.stdout == data) == (7, True), result.stderr
    return result.stderr.decode()


def assert_session_persists(client, *way):
    """A window outlives its terminal and every mwsd, and is listed and resumed."""
    desktop = Desktop(client)
    first = client.start("mwsc", *way, "foot", "sh")
    window = desktop.window(app_id="foot")
    desktop.type("kept=42; printf '\\033]2;set\\a'\n")
    window.until(name="set")
    first.send_signal(signal.SIGUSR1)
    assert first.finish() == 0
    window.wait_closed()
    wait_daemons_gone()

    (session,) = json.loads(client.run("mwsc", "--list", "--json", *way, check=True).stdout)
    assert session["state"] == "detached"
    hint = re.search(r"mwsc .*--resume.*", first.err.text)[0]
    second = client.start("sh", "-c", f"exec {hint}")
    window = desktop.window(app_id="foot")
    desktop.type("printf '\\033]2;%s\\a' $kept\n")
    window.until(name="42")
    desktop.type("exit\n")
    assert second.finish() == 0


def test_the_local_socket_needs_no_key_and_no_enrolment(workstation):
    host = workstation.host
    assert_carries_bulk(host, "-l")
    workstation.daemon.err.expect("accepted local .* by PEERCRED")
    assert not (host.home / ".config/mws/known_hosts").exists()

    second = host.start("mwsd", "-l", "127.0.0.1", "-p", "0")
    second.err.expect("mwsc -l will not reach this mwsd: .*in use")
    second.stop()
    assert host.run("mwsc", "-lc", "true").returncode == 0

    workstation.daemon.kill()
    wait_daemons_gone()
    assert_fails(host.run("mwsc", "-l", "true"), f"no mwsd listens on {host.runtime}/mws/local")
    workstation.start()
    assert host.run("mwsc", "-l", "true").returncode == 0
    workstation.daemon.stop()
    assert not (host.runtime / "mws/local").exists()


def test_the_systems_socket_logs_each_user_in_as_themselves(site):
    ada, bob, eve = (site.add_user(name) for name in ("ada", "bob", "eve"))
    (site.etc / "mws").rmdir()
    site.start(AllowUsers="ada bob")
    assert ada.run("mwsc", "-l", "id -un").stdout == "ada\n"
    assert bob.run("mwsc", "-l", "-o", "User=ada", "id -un").stdout == "bob\n"
    assert_fails(eve.run("mwsc", "-l", "true"), "permission denied")
    site.daemon.err.expect('refused local .*user "eve".*AllowUsers')

    ada.start("mwsd", "-p", "0", env={"MINE": "yes"}).err.expect("listening on")
    assert ada.run("mwsc", "-l", "echo $MINE").stdout == "yes\n"
    (ada.runtime / "mws/local").chmod(0o666)
    for folder in (ada.runtime.parent, ada.runtime, ada.runtime / "mws"):
        folder.chmod(0o711)
    result = bob.run("mwsc", "-l", "true", env={"XDG_RUNTIME_DIR": ada.runtime})
    assert_fails(result, "is neither you nor root")


def test_one_local_user_cannot_keep_the_others_out(site):
    ada, bob = site.add_user("ada"), site.add_user("bob")
    site.start(MaxStartups=2)
    idle = ["socat", "-u", "UNIX-CONNECT:/run/mws/local", "-"]
    bob.start(*idle).out.expect("^MWS1 ")
    assert_fails(bob.run("mwsc", "-l", "true"), "turned us away")
    site.daemon.err.expect("refused local .*too many logins")
    assert ada.run("mwsc", "-l", "true").returncode == 0


def test_a_proxy_command_needs_no_daemon_and_leaves_none(laptop):
    noisy = "echo Welcome to %h; printf 'no newline'; mwsd --stdio"
    assert "over the stream" in assert_carries_bulk(laptop, "--proxy-command", noisy, "xavier")
    wait_daemons_gone()
    assert not (laptop.home / ".config/mws/known_hosts").exists()


def test_a_session_outlives_its_proxy_command(laptop):
    assert_session_persists(laptop, *PROXY, "xavier")


def test_a_proxy_command_that_dies_is_run_again(laptop):
    proxy = ["--proxy-command", "echo $$ >pid; exec mwsd --stdio"]
    mwsc = laptop.start("mwsc", "-v", *proxy, "xavier", "cat", stdin=subprocess.PIPE)
    for line in ("before", "after"):
        mwsc.err.expect("logged in")
        mwsc.stdin.write(f"{line}\n".encode())
        mwsc.stdin.flush()
        mwsc.out.expect(line)
        if line == "before":
            os.kill(int((laptop.home / "pid").read_text()), signal.SIGKILL)
    mwsc.stdin.close()
    assert mwsc.finish() == 0


def test_a_proxy_command_opens_no_port(site):
    ada = site.add_user("ada")
    ada.write(".config/mws/config", "Host box\n  ProxyCommand mwsd --stdio | cat\n")
    ada.start("mwsc", "box", "echo in; cat", stdin=subprocess.PIPE).out.expect("in")
    assert not udp_ports()


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("exit 3", "exited with status 3"),
        ("yes", "no greeting from mwsd"),
        ("echo MWS1 junk", "greeting is damaged"),
        ("mwsd --stdio -o Colour=red", 'unknown option "Colour"'),
        ("mwsd --stdio -p 1 -l 127.0.0.1.9.", "cannot listen on"),
        ("mwsd --stdio | { head -n 2; yes; }", "something other than packets"),
        ("mwsd --stdio | head -n 2", "the handshake with xavier failed"),
        ("mwsd --stdio %x", "must be followed by"),
    ],
)
def test_a_bad_proxy_command_is_explained(site, command, words):
    ada = site.add_user("ada")
    assert_fails(ada.run("mwsc", "--proxy-command", command, "xavier", "id"), words)


@pytest.mark.parametrize(("field", "words"), [(2, "not trusted"), (4, "ticket is wrong")])
def test_the_greetings_key_and_ticket_are_both_checked(laptop, field, words):
    """The stream itself is left alone."""
    digits = "A" * 43
    value = {2: f"SHA256:{digits}", 4: f"A{digits}"}[field]
    alter = f"read -r _; read -r line; echo $line | awk '{{ ${field} = \"{value}\"; print }}'; cat"
    command = f"mwsd --stdio | {{ {alter}; }}"
    assert_fails(laptop.run("mwsc", "--proxy-command", command, "xavier", "echo in"), words)


@pytest.fixture
def accounts(site):
    """(flash, ada): a device's account, and the one at xavier that its ssh key opens."""
    flash, ada = site.add_user("flash"), site.add_user("ada", password="unused")
    start_sshd(site, ada, flash)
    return flash, ada


@pytest.mark.parametrize("medium", ["UDP", "the stream"])
def test_ssh_reaches_a_host_without_a_daemon(accounts, medium):
    flash, ada = accounts
    ada.write(".bashrc", "echo Have a nice day\n")
    if medium != "UDP":
        block_udp()
    assert f"connected over {medium}" in assert_carries_bulk(flash, "--ssh", "ada@xavier")
    assert_session_persists(flash, "--ssh", "ada@xavier")
    assert not (ada.home / ".config/mws/authorized_devices").exists()
    assert not (flash.home / ".config/mws/known_hosts").exists()


def test_over_udp_ssh_leaves_and_the_port_admits_nobody_else(accounts):
    flash, ada = accounts
    mwsc = flash.start("mwsc", "-v", "--ssh", "ada@xavier", "cat", stdin=subprocess.PIPE)
    port = mwsc.err.expect(r"connecting to 127.0.0.1 port (\d+)")[1]
    mwsc.err.expect("logged in")
    eventually(lambda: "ssh" not in descendants().values(), "ssh to leave")
    mwsc.stdin.write(b"still here\n")
    mwsc.stdin.flush()
    mwsc.out.expect("still here")

    ada.write(".config/mws/authorized_devices", shell(flash, "mwsc --fingerprint"))
    direct = ["-p", port, "-o", "StrictHostKeyChecking=accept-new", "ada@xavier", "echo in"]
    assert_fails(flash.run("mwsc", *direct), "does not know this device")


def test_a_failure_of_ssh_is_explained(accounts):
    flash, _ = accounts
    for arguments, words in [
        (["-o", "BatchMode=yes", "flash@xavier"], "Permission denied"),
        (["-p", "23", "ada@xavier"], "port 23: Connection refused"),
        (["-o", "RemoteProgram=no-mwsd", "ada@xavier"], "mwsd is not in the PATH there"),
    ]:
        assert_fails(flash.run("mwsc", "--ssh", *arguments, "id"), words, "through ssh")


def enroll(flash, *arguments):
    return flash.run("mwsc", "--enroll", *arguments, "ada@xavier")


@pytest.mark.parametrize("daemon", ["root's", "her own"])
def test_enrolling_is_all_that_a_new_device_needs(site, accounts, daemon):
    flash, ada = accounts
    site.start()
    port = []
    if daemon == "her own":
        port = ["-p", "5000"]
        ada.start("mwsd", *port).err.expect("listening on")
    login = ["mwsc", *port, "-o", "BatchMode=yes", "ada@xavier", "id -un"]
    assert_fails(flash.run(*login), "is not a known host")

    ada.write(".config/mws/authorized_devices", "# no newline at the end")
    for _ in range(2):
        assert enroll(flash, *port).returncode == 0
    assert flash.run(*login).stdout == "ada\n"
    devices = (ada.home / ".config/mws/authorized_devices").read_text()
    assert devices == "# no newline at the end\n" + shell(flash, "mwsc --fingerprint")
    assert len((flash.home / ".config/mws/known_hosts").read_text().splitlines()) == 1


def test_enrolling_needs_no_udp_and_never_replaces_a_hosts_key(accounts):
    flash, ada = accounts
    block_udp()
    assert enroll(flash).returncode == 0
    known = (flash.home / ".config/mws/known_hosts").read_text()
    assert known == shell(ada, "mwsd --fingerprint").split()[0] + " xavier\n"
    (ada.home / ".config/mws/host.pem").unlink()
    assert_fails(enroll(flash), "has changed")
    assert (flash.home / ".config/mws/known_hosts").read_text() == known


@pytest.mark.parametrize("name", ["authorized_devices", "known_hosts"])
def test_a_full_disk_leaves_a_trust_file_as_it_was(site, accounts, name):
    flash, ada = accounts
    shell(flash, "mwsc --fingerprint")
    shell(ada, "mwsd --fingerprint")
    owner = ada if name == "authorized_devices" else flash
    # Half of the new line still fits the file's last page.
    before = "#" * (os.sysconf("SC_PAGESIZE") - 30) + "\n"
    owner.write(f".config/mws/{name}", before)
    read = full_disk(site, owner, ".config/mws")
    assert_fails(enroll(flash), f"{name}: No space left on device")
    assert read(name) == before
