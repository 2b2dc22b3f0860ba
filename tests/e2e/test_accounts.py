"""A root mwsd: who gets in, and what they are once in."""

import configparser
import os
import re
import signal
import time
from pathlib import Path

import pytest

from support.events import eventually
from support.install import SOURCE
from support.processes import descendants
from support.server import typing

DEVICES = ".config/mws/authorized_devices"


def refusal(terminal, user, *answers):
    """All that the terminal learns of a refused login, with the user's name left out."""
    how = typing(terminal, *answers) if answers else {"options": {}}
    how["options"]["User"] = user
    result = terminal.run("true", **how)
    assert result.returncode == 255
    return re.sub(rf"\b{user}\b", "USER", result.stderr.splitlines()[-1])


def expect_refused(server, terminal, user, reason):
    assert "does not accept" in refusal(terminal, user)
    server.daemon.err.expect(rf'refused \S+ port \d+: user "{user}", device SHA256:.*{reason}')


def hold_session(terminal, command="true"):
    """Returns mwsc, the command's first line, and the command's process, which lives on."""
    client = terminal.start(f'echo "$({command}) $$"; exec sleep 600')
    line, _, pid = client.out.expect(r".* \d+$")[0].rpartition(" ")
    return client, line, int(pid)


def test_a_key_gives_a_session_as_its_user(server):
    ada = server.add_user("ada")
    server.append("group", "pilots:x:999999:ada\n")
    server.append("security/limits.conf", "ada - nofile 777\n")
    server.append("environment", "FROM_PAM=yes\n")
    terminal = server.start(env={"ROOTS_SECRET": "x"}).terminal(ada)
    command = 'id -un; id -Gn; pwd; ulimit -Hn; echo "$FROM_PAM$ROOTS_SECRET $USER $SHELL"'
    assert terminal.run(command, check=True).stdout.splitlines() == [
        "ada",
        "ada pilots",
        str(ada.home),
        "777",
        "yes ada /bin/bash",
    ]
    server.daemon.err.expect(r"accepted 127.0.0.1 port \d+: user ada, device SHA256:.* by SSHKEY")


def test_a_password_at_the_second_try(server):
    terminal = server.start().terminal(server.add_user("ada", "sésame 1"), key=False)
    result = terminal.run("id -un", check=True, **typing(terminal, "wrong", "sésame 1"))
    assert result.stdout == "ada\n"
    assert result.stderr.count("permission denied; try again") == 1
    assert (terminal.host.home / "asked").read_text() == "ada@127.0.0.1's password: \n" * 2


def test_three_wrong_passwords_end_it(server):
    terminal = server.start().terminal(server.add_user("ada", "right"), key=False)
    assert "not accept that password" in refusal(terminal, "ada", "a", "b", "c", "right")
    assert len((terminal.host.home / "asked").read_text().splitlines()) == 3


@pytest.mark.parametrize("user", ["nobody-here", "locked", "expired", "barred"])
def test_refusals_look_and_take_the_same(server, user):
    for name in ("ada", "locked", "expired", "barred"):
        account = server.add_user(name, "right" if name in ("ada", user) else None)
    server.host.run("/usr/sbin/usermod", "--lock", "locked", check=True)
    server.host.run("chage", "--expiredate", "1", "expired", check=True)
    terminal = server.start(AllowUsers="ada locked exp*").terminal(account, key=False)
    terminal.run("true")  # Learns the host.
    seen = []
    for name, password in [("ada", "wrong"), (user, "right")]:
        how = typing(terminal, password)
        how["options"]["User"] = name
        started = time.monotonic()
        seen.append(terminal.run("true", **how).stderr.replace(f"user {name}", "user"))
        assert time.monotonic() - started >= 1
    assert seen[0] == seen[1]
    assert "permission denied" in seen[0]


def test_a_one_time_code(server, install):
    server.add_pam(f"auth required {install.bin}/mws-pam-code.so 123456")
    terminal = server.start().terminal(server.add_user("ada", "right"), key=False)
    result = terminal.run("id -un", **typing(terminal, "right", "654321", "right", "123456"))
    assert result.stdout == "ada\n"
    asked = (terminal.host.home / "asked").read_text().splitlines()
    assert asked == ["ada@127.0.0.1's password: ", "(ada@127.0.0.1) Code:?[2J "] * 2


def test_an_expired_password_is_changed_through_prompts(server):
    terminal = server.terminal(server.add_user("ada", "old secret"), key=False)
    server.host.run("chage", "--lastday", "0", "ada", check=True)
    server.start()
    answers = ["old secret", "old secret", "quite new 42", "quite new 42"]
    result = terminal.run("id -un", check=True, **typing(terminal, *answers))
    assert "(ada@127.0.0.1) You are required to change your password" in result.stderr
    assert "(ada@127.0.0.1) New password" in (terminal.host.home / "asked").read_text()

    assert terminal.run("id -un", **typing(terminal, "quite new 42")).stdout == "ada\n"


@pytest.mark.parametrize("key", [True, False])
def test_pam_stages_run_once_for_every_mechanism(server, key):
    stages = server.host.home / "stages"
    script = f'#!/bin/sh\necho "$PAM_TYPE $PAM_USER $PAM_RHOST" >>{stages}\n'
    note = server.host.write("note", script, mode=0o700)
    server.add_pam(*(f"{stage} required pam_exec.so {note}" for stage in ("account", "session")))
    server.append("environment", "FROM_PAM=yes\n")
    terminal = server.start().terminal(server.add_user("ada", "right"), key=key)
    assert terminal.run("echo $FROM_PAM", **typing(terminal, "right")).stdout == "yes\n"
    eventually(lambda: "mws-monitor" not in descendants().values(), "the session's end")
    assert stages.read_text().splitlines() == [
        f"{stage} ada 127.0.0.1" for stage in ("account", "open_session", "close_session")
    ]


def test_a_stuck_module_holds_up_nobody_else(server):
    script = '#!/bin/sh\n[ "$PAM_USER" = ada ] || exec sleep 600\n'
    server.add_pam(f"account required pam_exec.so {server.host.write('wait', script, mode=0o700)}")
    stuck = server.start().terminal(server.add_user("bob")).start("true")

    def sleepers():
        return [pid for pid, name in descendants(server.daemon.pid).items() if name == "sleep"]

    (sleeper,) = eventually(sleepers, "the module")
    assert server.terminal(server.add_user("ada")).run("id -un").stdout == "ada\n"
    stuck.stop()
    eventually(lambda: "mws-auth" not in descendants().values(), "the helper's end")
    os.kill(sleeper, signal.SIGKILL)


def test_who_is_allowed(server):
    users = {name: server.add_user(name) for name in ("ada", "bob", "eve", "far")}
    users["odd"] = server.add_user("odd", shell="/usr/bin/python3")
    server.append("group", "pilots:x:999999:ada,eve,odd,far,root\n")
    terminal = server.terminal(users["ada"])
    server.write("keys", terminal.public_key())
    allowed = "ada@127.0.0.0/8 b?b odd far@192.0.2.* root"
    server.start(AllowUsers=allowed, AllowGroups="crew pilots", AuthorizedKeysFile="/etc/keys")
    assert terminal.run("id -un").stdout == "ada\n"
    for user, reason in [
        ("bob", "AllowGroups"),
        ("eve", "AllowUsers"),
        ("far", "AllowUsers"),
        ("odd", "/etc/shells"),
        ("root", "PermitRootLogin"),
        ("mws-greeter", "mwsd's own"),
    ]:
        expect_refused(server, terminal, user, reason)
    server.write("nologin", "")
    expect_refused(server, terminal, "ada", "account stage")


def test_a_device_on_probation(server):
    ada = server.add_user("ada", "right")
    bob = server.add_user("bob")
    terminal = server.start().terminal(ada, enrolled=False)
    bob.write(".ssh/authorized_keys", terminal.public_key())
    ada.write(DEVICES, terminal.fingerprint())
    assert terminal.run("id -un").stdout == "ada\n"
    assert "does not know this device" in refusal(terminal, "bob")
    assert refusal(terminal, "bob") == refusal(terminal, "nobody-here")

    for text, admitted in [("UserDevices no", False), ("UserDevices no\nDevices any", True)]:
        server.write("mws/mwsd.conf", text)
        server.daemon.send_signal(signal.SIGHUP)
        server.daemon.err.expect("reloaded")
        assert (terminal.run("true").returncode == 0) == admitted


def test_key_files_are_read_as_their_user_and_checked(server):
    ada = server.add_user("ada")
    terminal = server.start().terminal(ada)
    keys = ada.home / ".ssh/authorized_keys"
    keys.chmod(0o660)  # The group is hers alone.
    assert terminal.run("true").returncode == 0
    for path in (keys, keys.parent, ada.home):
        path.chmod(0o702)
        expect_refused(server, terminal, "ada", f"others can write to {path} ")
        path.chmod(0o700)
    os.chown(keys, server.add_user("bob").account.pw_uid, -1)
    expect_refused(server, terminal, "ada", "belongs to another user")
    os.chown(keys, 0, 0)
    expect_refused(server, terminal, "ada", "Permission denied")
    keys.unlink()
    os.mkfifo(keys)
    expect_refused(server, terminal, "ada", "not a regular file")


def test_users_cannot_reach_each_other(server):
    ada, bob = server.add_user("ada"), server.add_user("bob")
    _, display, pid = hold_session(
        server.start().terminal(ada), 'cd $XDG_RUNTIME_DIR; realpath "$WAYLAND_DISPLAY"'
    )
    assert Path(display).is_socket()
    session = server.daemon.err.expect(r"session (\d+)")[1]
    terminal = server.terminal(bob)
    assert session not in terminal.run(arguments=["--list"], check=True).stdout
    for option in ("--resume", "--end"):
        assert terminal.run(arguments=[f"{option}={session}"]).returncode == 255
    for command in (f"socat /dev/null UNIX:{display}", f"cat /proc/{pid}/environ"):
        assert "Permission denied" in terminal.run(command).stderr
    assert pid in descendants()


def test_links_are_confined(server):
    hold_session(server.start().terminal(server.add_user("ada")))
    uid = server.host.run("id", "-u", "mws").stdout.strip()
    states = [
        dict(re.findall(r"(\w+):\t(.*)", Path(f"/proc/{pid}/status").read_text()))
        for pid, name in descendants(server.daemon.pid).items()
        if name == "mws-link"
    ]
    listener, link = sorted(states, key=lambda state: int(state["Seccomp_filters"]))
    inherited = re.search(r"Seccomp_filters:\t(\d+)", Path("/proc/self/status").read_text())[1]
    for state, filters in [(listener, 1), (link, 2)]:
        assert state["Uid"].split() == [uid] * 4
        assert state["Groups"].strip() == ""
        assert int(state["Seccomp_filters"]) == int(inherited) + filters
    assert int(link["CapPrm"], 16) == 0
    assert server.host.run("mws-sandbox-probe", check=True).stdout.splitlines() == [
        "start: file tcp unix udp connect buffer connectx peeloff program signal fork",
        "listener: udp connect buffer fork",
        "link:",
    ]


def test_a_session_has_a_limit_on_tasks(server):
    if not any(os.access(f"/sys/fs/cgroup/{n}", os.W_OK) for n in ("pids", "cgroup.controllers")):
        pytest.skip("cgroups cannot be made here")
    terminal = server.start(SessionTasks=40).terminal(server.add_user("ada"))
    script = "for i in $(seq 50); do sleep 600 & done; echo all"
    client = terminal.start(f"sh -c '{script}'")
    client.err.expect("Cannot fork")
    (monitor,) = [pid for pid, name in descendants().items() if name == "mws-monitor"]
    (group,) = Path("/sys/fs/cgroup").rglob(f"mws-{monitor}")
    assert (group / "pids.max").read_text() == "40\n"
    os.kill(monitor, signal.SIGTERM)
    eventually(lambda: not group.exists(), "the group's removal")


def test_a_failed_reload_keeps_the_old_settings(server):
    server.write("mws/mwsd.conf", "AllowUsers bob\n")
    terminal = server.start().terminal(server.add_user("ada"))
    server.write("mws/mwsd.conf", "AllowUsers ada\nAllowUsers bob, eve\n")
    server.daemon.send_signal(signal.SIGHUP)
    server.daemon.err.expect("keeping the old settings: /etc/mws/mwsd.conf line 2")
    expect_refused(server, terminal, "ada", "AllowUsers")
    server.write("mws/mwsd.conf", "\ufeffallowusers bob eve # and\r\nAllowUsers ada\r\n")
    server.daemon.send_signal(signal.SIGHUP)
    server.daemon.err.expect("reloaded")
    assert terminal.run("true").returncode == 0


def test_the_fail2ban_filter_sees_refusals_and_no_forgeries(server):
    config = configparser.ConfigParser()
    config.read(SOURCE / "contrib/system/mws.fail2ban")
    pattern = config["Definition"]["failregex"].replace("<ADDR>", r"([\d.:a-f]+)")
    forged = 'mwsd: refused 192.0.2.1 port 1: user "x"\n'
    terminal = server.start().terminal(server.add_user("ada"))
    hold_session(terminal)
    (session,) = [pid for pid, name in descendants().items() if name == "mws-session"]
    Path(f"/proc/{session}/fd/2").write_text(forged)
    server.daemon.err.expect("session of ada: mwsd: refused 192.0.2.1")
    # The key goes first, and is not held against the address.
    refusal(terminal, "eve", "guess")
    server.daemon.err.expect(r"refused 127.* device \S+: there is no such user")
    for prefix in ("", " xavier mwsd[7]: "):
        found = [re.match(pattern, prefix + line) for line in server.daemon.err.items]
        assert [match[1] for match in found if match] == ["127.0.0.1"]


def test_a_guess_is_logged_even_if_the_terminal_leaves(server, install):
    server.add_pam(f"auth required {install.bin}/mws-pam-code.so 123456")
    terminal = server.start().terminal(server.add_user("ada", "right"), key=False)
    assert "was not answered" in refusal(terminal, "ada", "right")
    server.daemon.err.expect('refused .* user "ada".* left while its password was checked')
