"""Nothing runs before the host, the device and the user are all proved."""

import contextlib
import os
import select
import signal
import socket
import termios

import pytest

from support.events import TIMEOUT, eventually
from support.processes import descendants
from support.workstation import Terminal, Workstation

ASK = {"BatchMode": None, "StrictHostKeyChecking": None}
INTERACTIVE = {"BatchMode": None}


def assert_refused(terminal, *phrases, **how):
    """mwsc fails with these words, and the workstation starts nothing."""
    result = terminal.run("touch ran", **how)
    assert result.returncode == 255
    for phrase in phrases:
        assert phrase in result.stderr
    assert "accepted" not in terminal.workstation.daemon.err.text
    assert not (terminal.workstation.host.home / "ran").exists()
    return result


def new_key(terminal, *arguments, passphrase="", name=None):
    """Replaces the terminal's key, or makes another; returns its line for authorized_keys."""
    key = terminal.key.with_name(name or terminal.key.name)
    key.unlink(missing_ok=True)
    terminal.host.run("ssh-keygen", "-q", "-N", passphrase, "-f", key, *arguments, check=True)
    return key.with_suffix(".pub").read_text()


def authorize(workstation, text):
    workstation.host.write(".ssh/authorized_keys", text)


def askpass(host, script):
    """The environment in which this shell script answers all questions."""
    program = host.write("askpass", f'#!/bin/sh\necho "$1" >>asked\n{script}\n', mode=0o700)
    return {"SSH_ASKPASS": program}


def start_agent(host, *keys):
    """The environment of an agent that holds these keys."""
    env = {"SSH_AUTH_SOCK": host.runtime / "agent"}
    host.start("ssh-agent", "-D", "-a", env["SSH_AUTH_SOCK"])
    eventually(lambda: host.run("ssh-add", *keys, env=env).returncode == 0, "the agent")
    return env


def test_an_unknown_device_is_told_the_line_that_admits_it(terminal, workstation):
    workstation.host.write(".config/mws/authorized_devices", "")
    result = assert_refused(terminal, "does not know this device", "authorized_devices")
    workstation.daemon.err.expect("refused 127.0.0.1 port .* device SHA256:")
    line = result.stderr.rpartition("there: ")[2]
    assert line == terminal.fingerprint()
    workstation.host.write(".config/mws/authorized_devices", "\ufeff" + line[:-1] + "\r\n")
    assert terminal.run("echo in").stdout == "in\n"


def test_a_wrong_key(terminal, workstation):
    new_key(terminal)
    assert_refused(terminal, f"does not accept the key {terminal.key}", "authorized_keys")
    workstation.daemon.err.expect("refused .* key SHA256:.* it is not in")


def test_a_wrong_user(terminal):
    assert_refused(terminal, "for user stranger", options={"User": "stranger"})


def test_a_restricted_key_is_refused(terminal, workstation):
    authorize(workstation, 'command="true" ' + terminal.public_key())
    assert_refused(terminal, "does not accept")
    workstation.daemon.err.expect("authorized_keys line 1: its options restrict it")


def test_no_key_at_all(terminal):
    terminal.key.unlink()
    assert_refused(terminal, f"cannot read {terminal.key}", "no key to log in with")


def test_a_changed_host_key(terminal, workstation, laptop):
    assert "added [127.0.0.1]:" in terminal.run("true", check=True).stderr
    known = (laptop.home / ".config/mws/known_hosts").read_text()
    assert known.split()[0] == workstation.host.run("mwsd", "--fingerprint").stdout.split()[0]
    workstation.daemon.stop()
    (workstation.host.home / ".config/mws/host.pem").unlink()
    workstation.start()
    assert_refused(terminal, "has changed", "remove line 1 of")
    assert (laptop.home / ".config/mws/known_hosts").read_text() == known


@pytest.mark.parametrize(
    "options", [{"StrictHostKeyChecking": "yes"}, {"StrictHostKeyChecking": "ask"}, ASK]
)
def test_an_unknown_host_is_not_trusted_unasked(terminal, laptop, options):
    assert_refused(terminal, "is not a known host", options=options)
    assert not (laptop.home / ".config/mws/known_hosts").exists()


def test_an_unknown_host_is_asked_about(terminal, workstation, laptop):
    assert_refused(terminal, "not confirmed", options=ASK, env=askpass(laptop, "echo no"))
    key = workstation.host.run("mwsd", "--fingerprint").stdout.split()[0]
    assert key in (laptop.home / "asked").read_text()
    terminal.run("true", options=ASK, env=askpass(laptop, f"echo {key}"), check=True)
    terminal.run("true", options={"StrictHostKeyChecking": "yes"}, check=True)


@pytest.mark.parametrize("kind", ["ecdsa", "rsa -b 2048 -m PEM"])
def test_other_kinds_of_key_need_no_pub_file(terminal, workstation, kind):
    authorize(workstation, new_key(terminal, "-t", *kind.split()))
    terminal.key.with_suffix(".pub").unlink()
    assert terminal.run("echo in").stdout == "in\n"


def test_only_a_choice_of_keys_costs_a_round_trip(terminal, workstation):
    trace = {"MWS_DEBUG": "wire"}
    assert "AUTH_KEY_QUERY" not in terminal.run("true", env=trace, check=True).stderr
    authorize(workstation, new_key(terminal, name="second"))
    result = terminal.run("true", arguments=["-i", "~/.ssh/second"], env=trace, check=True)
    assert result.stderr.rindex("-> AUTH_KEY_QUERY") < result.stderr.index("<- AUTH_KEY_ANSWER")


def test_the_agent(terminal, workstation, laptop):
    authorize(workstation, new_key(terminal, "-t", "rsa", "-b", "2048", name="held"))
    held = terminal.key.with_name("held")
    env = start_agent(laptop, held)
    held.unlink()
    assert terminal.run("echo in", env=env).stdout == "in\n"


def test_the_agent_spares_the_passphrase(terminal, laptop):
    env = start_agent(laptop, terminal.key)
    laptop.run("ssh-keygen", "-p", "-a1", "-N", "sesame", "-f", terminal.key, check=True)
    assert terminal.run("echo in", env=env).stdout == "in\n"


def test_passphrases(terminal, workstation, laptop):
    line = new_key(terminal, "-a1", passphrase="sesame")
    wrong = {"options": INTERACTIVE, "env": askpass(laptop, "echo wrong")}
    assert_refused(terminal, "does not accept", **wrong)
    authorize(workstation, line)
    assert_refused(terminal, "needs a passphrase, and BatchMode is on", env=wrong["env"])
    assert not (laptop.home / "asked").exists()
    assert_refused(terminal, "wrong passphrase", **wrong)
    assert (laptop.home / "asked").read_text().count("passphrase for key") == 3
    terminal.run("true", options=INTERACTIVE, env=askpass(laptop, "echo sesame"), check=True)


class Console:
    """A terminal device, on which mwsc is waiting for a passphrase."""

    def __init__(self, terminal):
        authorize(terminal.workstation, new_key(terminal, "-a1", passphrase="sesame"))
        self.typist, self.tty = os.openpty()
        argv = terminal.argv("echo in", options=INTERACTIVE)
        self.process = terminal.host.start("setsid", "-wc", *argv, stdin=self.tty)
        shown = b""
        while b"Enter passphrase" not in shown:
            assert select.select([self.typist], [], [], TIMEOUT)[0]
            shown += os.read(self.typist, 1024)

    def echoes(self):
        return bool(termios.tcgetattr(self.tty)[3] & termios.ECHO)

    def close(self):
        os.close(self.typist)
        os.close(self.tty)


@pytest.mark.parametrize(("typed", "status"), [(b"sesame\n", 0), (b"ses\x03", 255)])
def test_a_passphrase_is_typed_unseen(terminal, typed, status):
    with contextlib.closing(Console(terminal)) as console:
        assert not console.echoes()
        os.write(console.typist, typed)
        assert console.process.finish() == status
        assert console.echoes()


def test_the_login_time_limit_is_heard_during_a_prompt(terminal, workstation):
    workstation.daemon.stop()
    workstation.start(LoginGraceTime=2)
    with contextlib.closing(Console(terminal)) as console:
        console.process.err.expect("no login within 2 seconds")
        assert console.process.finish() == 255
        assert console.echoes()


def test_max_startups(terminal, workstation):
    workstation.daemon.stop()
    workstation.start(MaxStartups=1)
    with contextlib.closing(Console(terminal)) as console:
        assert_refused(terminal, "mwsd")
        workstation.daemon.err.expect("MaxStartups")
        os.write(console.typist, b"sesame\n")
        assert console.process.finish() == 0


def test_a_host_block(terminal, workstation, laptop):
    laptop.write(
        ".config/mws/config",
        f"Host other\r\n  Port 1\r\nHost work\r\n  hostname localhost\r\n"
        f"  PORT={workstation.port}\r\n  StrictHostKeyChecking accept-new\r\n",
    )
    user = laptop.account.pw_name
    assert laptop.run("mwsc", "-h", f"{user}@work", "-c", "echo", "in").stdout == "in\n"


def test_ipv6(sandbox, laptop):
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("this machine has no IPv6 loopback")
    workstation = Workstation(sandbox.host("workstation"), "::1").start()
    terminal = Terminal(laptop, workstation)
    workstation.admit(terminal)
    assert terminal.run("echo in").stdout == "in\n"


def test_a_silent_address_does_not_hide_the_next(sandbox, laptop):
    found = socket.getaddrinfo("localhost", 0, type=socket.SOCK_DGRAM)
    (family, *_, first), last = found[0], found[-1][4]
    if first[0] == last[0]:
        pytest.skip("localhost has only one address")
    workstation = Workstation(sandbox.host("workstation"), last[0]).start()
    terminal = Terminal(laptop, workstation)
    workstation.admit(terminal)
    with socket.socket(family, socket.SOCK_DGRAM) as silent:
        silent.bind((first[0], workstation.port))
        assert terminal.run("echo in", options={"HostName": "localhost"}).stdout == "in\n"
        assert silent.recv(2048, socket.MSG_DONTWAIT)


def test_a_name_that_does_not_resolve(laptop):
    # An empty label fails in the resolver itself, so that no name server is asked.
    result = laptop.run("mwsc", "no..such.invalid", "true")
    assert result.returncode == 255
    assert "cannot resolve no..such.invalid" in result.stderr


def test_a_port_where_nothing_listens(terminal, workstation):
    workstation.daemon.stop()
    assert_refused(terminal, "cannot connect to 127.0.0.1", "check on mwsd")


def test_silent_hosts_are_given_up_on(terminal, workstation, relay):
    relay.stall()
    os.kill(workstation.daemon.pid, signal.SIGSTOP)
    unheard, hung = terminal.start("true", via=relay), terminal.start("true")
    assert (unheard.finish(), hung.finish()) == (255, 255)
    assert "does not answer; check that the host is up" in unheard.err.text
    assert "mwsd" in hung.err.text


def test_mwsd_checks_its_configuration(sandbox):
    host = sandbox.host("workstation")
    host.write(".config/mws/mwsd.conf", "\ufeffgracetime 30m\r\n")
    assert host.run("mwsd", "-t").returncode == 0
    host.write("other.conf", "# ours\nGraceTime soon\n")
    result = host.run("mwsd", "-t", "-f", "other.conf")
    assert result.returncode == 1
    assert "other.conf line 2: GraceTime must be a time" in result.stderr


def test_mwsd_names_a_port_that_is_taken(workstation):
    result = workstation.host.run("mwsd", "-l", workstation.address, "-p", workstation.port)
    assert result.returncode == 1
    assert f"port {workstation.port}: Address already in use" in result.stderr


def test_mwsd_takes_its_listener_with_it(workstation):
    workstation.daemon.terminate()
    assert workstation.daemon.finish() == 0
    assert not descendants()


@pytest.mark.parametrize("kind", ["ed25519-sk", "ecdsa-sk"])
def test_a_security_key_in_the_agent(terminal, workstation, laptop, install, kind):
    token = install.bin / "mws-security-key.so"
    agent = {"SSH_AUTH_SOCK": laptop.runtime / "agent"}
    laptop.start("ssh-agent", "-D", "-P", token, "-a", agent["SSH_AUTH_SOCK"])
    eventually(agent["SSH_AUTH_SOCK"].exists, "the agent")
    for made_with, options, complaint in [
        ("application=ssh:a", "", None),
        ("application=ssh:a", "verify-required", "without a PIN"),
        ("no-touch-required", "", "without a touch"),
        ("no-touch-required", "no-touch-required", None),
    ]:
        authorize(
            workstation, f"{options} " + new_key(terminal, "-t", kind, "-w", token, "-O", made_with)
        )
        laptop.run("ssh-add", "-S", token, terminal.key, env=agent, check=True)
        result = terminal.run("true", env=agent)
        assert result.returncode == (255 if complaint else 0)
        assert "is not an" not in result.stderr
        workstation.daemon.err.expect(complaint or "accepted")
