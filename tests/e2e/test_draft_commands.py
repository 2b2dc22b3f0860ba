"""Every command line in section 7.1.2 of the draft, as it is written."""

import pytest

from support.desktop import Desktop
from support.fleet import shell
from support.native import shows_the_sign
from support.workstation import Terminal

NAMES = "localhost xavier xavier.tebibyte.org"


@pytest.fixture
def chris(site):
    return site.add_user("chris", password="secret")


def start_mwsd(site, line="mwsd"):
    # Only this machine's own mounts change.
    script = 'mount -t tmpfs -o mode=755 bin /usr/local/bin && cp "$0" /usr/local/bin'
    site.host.run("sh", "-c", script, site.sandbox.install.bin / "mlogo", check=True)
    site.daemon = site.host.start(*line.split())
    site.daemon.err.expect(r"listening on \S+ port 49152$")


def equip(site, host, chris):
    """Gives a machine a desktop, and what it takes to log in as chris without a question."""
    terminal = Terminal(host, site)
    site.enroll(terminal)
    keys = chris.home / ".ssh/authorized_keys"
    chris.write(keys, (keys.read_text() if keys.exists() else "") + terminal.public_key())
    key = shell(site.host, "mwsd --fingerprint").split()[0]
    host.write(".config/mws/known_hosts", f"{key} {NAMES}\n")
    host.write(".config/mws/config", "User chris\n")
    return Desktop(host)


def thin_client(site, name, chris):
    return equip(site, site.sandbox.host(name, site.enter), chris)


def start(desktop, line):
    return desktop.host.start("sh", "-c", f"exec {line}")


def close(window, mwsc):
    window.watch(shows_the_sign, "the logo")
    window.command("kill")
    window.wait_closed()
    assert mwsc.finish() == 0, mwsc.err.text


def shows_logo(desktop, *lines):
    for line in lines:
        mwsc = start(desktop, line)
        close(desktop.window(app_id="mlogo"), mwsc)


def test_on_the_workstation(site, chris):
    start_mwsd(site)
    shows_logo(
        equip(site, chris, chris),
        "mwsc -l mlogo",
        "mwsc -lc mlogo",
        "mwsc --local mlogo",
        "mwsc --local --command /usr/local/bin/mlogo",
        "mwsc localhost mlogo",
    )


def test_from_a_thin_client(site, chris):
    start_mwsd(site, "mwsd -p 49152")
    shows_logo(
        thin_client(site, "flash", chris),
        "mwsc --host xavier --port 49152 mlogo",
        "mwsc -h xavier -c mlogo",
        'mwsc chris@xavier.tebibyte.org "/usr/local/bin/mlogo"',
    )


def test_two_clients_have_separate_sessions(site, chris):
    start_mwsd(site)
    flash, kitty = (thin_client(site, name, chris) for name in ("flash", "kitty"))
    first, second = (start(desktop, "mwsc xavier mlogo") for desktop in (flash, kitty))
    windows = [desktop.window(app_id="mlogo") for desktop in (flash, kitty)]
    assert len({site.daemon.err.expect(r"accepted .* session (\d+)")[1] for _ in windows}) == 2
    close(windows[0], first)
    windows[1].resize(500, 300)
    windows[1].watch(lambda pixels: pixels.shape[:2] == (300, 500), "a larger logo")
    assert len(kitty.nodes()) == 1
    close(windows[1], second)


@pytest.mark.parametrize("program", ["mwsd", "mwsc"])
def test_help_and_version(laptop, program):
    assert shell(laptop, f"{program} --help").startswith(f"usage: {program} ")
    assert shell(laptop, f"{program} --version").startswith(f"{program} 0.")
