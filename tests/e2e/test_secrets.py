"""What our processes keep in memory once they have used it, and who may dump core."""

import contextlib
import hashlib
import os
import re
import signal
from pathlib import Path

from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.kdf.hkdf import HKDFExpand

from support.events import eventually
from support.processes import descendants
from support.server import typing
from support.workstation import Terminal, Workstation

# free() writes over a block's first bytes, so it is the end of a secret that gives it away.
TAIL = 16
PADDING = "long enough to outlast free(): "
HOLDERS = {"mwsc", "mwsd", "mws-link", "mws-monitor", "mws-session"}


def memory(pid):
    """The parts that a process can write, less the vast ones that a sanitizer reserves."""
    with open(f"/proc/{pid}/mem", "rb", buffering=0) as file:
        for line in Path(f"/proc/{pid}/maps").read_text().splitlines():
            span, rights = line.split()[:2]
            start, end = (int(each, 16) for each in span.split("-"))
            if rights.startswith("rw") and end - start <= 64 << 20:
                with contextlib.suppress(OSError):
                    yield os.pread(file.fileno(), end - start, start)


def keepers(secret):
    """The names of our processes that have a copy."""
    found = set()
    for pid, name in descendants().items():
        with contextlib.suppress(FileNotFoundError, ProcessLookupError):
            if name.startswith("mws") and any(secret[-TAIL:] in part for part in memory(pid)):
                found.add(name)
    return found


def expect_only(secret, what, *names):
    """A process may still be on its way to wiping it."""
    with contextlib.suppress(TimeoutError):
        eventually(lambda: keepers(secret) == set(names), what)
    assert keepers(secret) == set(names), f"who has {what}"


def log_in(terminal, *answers, command="echo in", **env):
    how = typing(terminal, *answers)
    how["env"] |= env
    client = terminal.start(f"{command}; exec sleep 600", **how)
    client.out.expect("in")
    return client


def test_passwords_and_codes_are_wiped(server, install):
    wrong, right, code = (PADDING + os.urandom(TAIL).hex() for _ in range(3))
    server.add_pam(f"auth required {install.bin}/mws-pam-code.so [{code}]")
    terminal = server.start().terminal(server.add_user("ada", right), key=False)
    log_in(terminal, wrong, right, code, command="echo in # no secret, so it is found\n:")
    assert "mwsc" in keepers(b"no secret, so it is found")
    for secret, what in [(wrong, "the wrong password"), (right, "the password")]:
        expect_only(secret.encode(), what)
    # The monitor has read PAM's file, where the test's module gets its code.
    eventually(lambda: keepers(code.encode()) <= {"mws-monitor"}, "the code's last copy")


def test_only_its_judge_has_a_password_while_pam_runs(server):
    password = PADDING + os.urandom(TAIL).hex()
    waiting = server.host.write("wait", "#!/bin/sh\nexec sleep 600\n", mode=0o700)
    server.add_pam(f"account required pam_exec.so {waiting}")
    terminal = server.start().terminal(server.add_user("ada", password), key=False)
    terminal.start("true", **typing(terminal, password))
    (sleeper,) = eventually(
        lambda: [pid for pid, name in descendants(server.daemon.pid).items() if name == "sleep"],
        "the account stage",
    )
    try:
        assert core_limits()["mws-auth"] == {"1"}
        expect_only(password.encode(), "the password", "mws-auth")
    finally:
        os.kill(sleeper, signal.SIGKILL)


def private_numbers(key):
    """In either byte order, since OpenSSL's are the machine's."""
    value = key.private_numbers().private_value
    return [value.to_bytes(32, order) for order in ("big", "little")]


def test_private_keys_are_kept_only_where_they_are_needed(server):
    terminal = server.start().terminal(server.add_user("ada"))
    log_in(terminal)
    text = terminal.key.read_bytes()
    user = serialization.load_ssh_private_key(text, None)
    expect_only(user.private_bytes_raw(), "the user's key")
    expect_only(text.splitlines()[4], "the text of the user's key")
    for path, holder in [
        (server.etc / "mws/host.pem", "mwsd"),
        (terminal.host.home / ".config/mws/device.pem", "mwsc"),
    ]:
        text = path.read_bytes()
        forms = private_numbers(serialization.load_pem_private_key(text, None))
        assert set.union(*map(keepers, forms)) == {holder}
        expect_only(text.splitlines()[2][:24], f"the text of {path.name}")


def test_a_passphrase_and_the_key_that_it_opens_are_wiped(server):
    phrase = PADDING + os.urandom(TAIL).hex()
    ada = server.add_user("ada")
    terminal = server.start().terminal(ada)
    terminal.key.unlink()
    keygen = ["ssh-keygen", "-q", "-t", "ecdsa", "-m", "PKCS8", "-N", phrase, "-f", terminal.key]
    terminal.host.run(*keygen, check=True)
    ada.write(".ssh/authorized_keys", terminal.public_key())
    log_in(terminal, phrase)
    expect_only(phrase.encode(), "the passphrase")
    key = serialization.load_pem_private_key(terminal.key.read_bytes(), phrase.encode())
    for form in private_numbers(key):
        expect_only(form, "the user's key")


def export(secret, label, context):
    """RFC 8446, section 7.5."""
    digest = {32: hashes.SHA256, 48: hashes.SHA384}[len(secret)]()

    def expand(key, name, data, size):
        fields = [b"tls13 " + name, hashlib.new(digest.name, data).digest()]
        info = size.to_bytes(2) + b"".join(bytes([len(each)]) + each for each in fields)
        return HKDFExpand(digest, size, info).derive(key)

    return expand(expand(secret, label, b"", len(secret)), b"exporter", context, 32)


def test_exported_values_and_the_resume_token_go_no_further_than_needed(server):
    terminal = server.start().terminal(server.add_user("ada"))
    log_in(terminal, MWS_KEYLOG="keys")
    log = (terminal.host.home / "keys").read_text()
    secret = bytes.fromhex(re.search(r"^EXPORTER_SECRET \S+ (\S+)", log, re.MULTILINE)[1])
    for sender in (b"\0", b"\1"):
        expect_only(export(secret, b"EXPORTER-mws-packet", sender), "the first packet secret")
    binding = export(secret, b"EXPORTER-mws-binding", b"")
    expect_only(binding, "the login's binding", "mwsc", "mws-link")

    (record,) = Path(f"/proc/{server.daemon.pid}/root/var/lib/mws/sessions").glob("*/*[0-9]")
    token = re.search(rb"(?s)\x10(.{16}).127\.0\.0\.1 port", record.read_bytes())[1]
    eventually(lambda: not keepers(token) & {"mwsd", "mws-link"}, "the token's passing")
    assert {"mwsc", "mws-monitor"} <= keepers(token)


def core_limits():
    """The soft limits of our processes, by name."""
    limits = {}
    for pid, name in descendants().items():
        with contextlib.suppress(FileNotFoundError, ProcessLookupError):
            found = re.search(r"core file size +(\S+)", Path(f"/proc/{pid}/limits").read_text())
            limits.setdefault(name, set()).update(found.groups() if found else ())
    return limits


def test_holders_of_secrets_dump_no_core_but_programs_may(server):
    server.append("security/limits.conf", "ada soft core 7\n")
    terminal = server.start().terminal(server.add_user("ada"))
    terminal.host.prefix += ["prlimit", "--core=unlimited:"]
    client = log_in(terminal)
    limits = core_limits()
    assert {name: limits[name] for name in HOLDERS} == {name: {"1"} for name in HOLDERS}
    eventually(lambda: "7168" in core_limits()["sleep"], "PAM's limit on the command")
    client.send_signal(signal.SIGABRT)
    assert os.waitid(os.P_PID, client.pid, os.WEXITED | os.WNOWAIT).si_code == os.CLD_KILLED


def test_a_users_own_daemon_passes_its_limit_on(sandbox, laptop):
    workstation = Workstation(sandbox.host("workstation", ["prlimit", "--core=7168:"])).start()
    workstation.admit(terminal := Terminal(laptop, workstation))
    assert terminal.run("grep core /proc/self/limits").stdout.split()[4] == "7168"
    assert core_limits()["mwsd"] == {"1"}
