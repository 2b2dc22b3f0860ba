"""The Debian packages and the administrator's guide, on systems that have never seen the source."""

import json
import os
import re
import subprocess

import numpy as np
import pytest
from PIL import Image

from support.debian import ASKING, PATIENCE, Guest, System
from support.desktop import Desktop
from support.events import eventually
from support.install import SOURCE
from support.machine import find_kernel

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(os.getuid() != 0, reason="a new Debian system needs root"),
]

GUIDE = (SOURCE / "docs/administration.md").read_text()


def steps(heading):
    """The commands under one of the guide's headings."""
    section = GUIDE.split(f"# {heading}\n")[1].split("\n#")[0]
    return re.findall(r"^    (\S.*)", section, re.MULTILINE)


def check_logo(system):
    """Has chris run mlogo through a root mwsd that is started here. Returns that."""
    mwsd = system.start("exec mwsd")
    mwsd.err.expect("listening on")
    system.run(
        "mkdir -p .config/mws && mwsc --fingerprint >.config/mws/authorized_devices", user="chris"
    )
    system.run("mwsc --screenshot logo.png localhost mlogo", user="chris", env=ASKING)
    with Image.open(system.folder / "home/chris/logo.png") as picture:
        assert len(np.unique(np.asarray(picture.convert("L")))) > 50
    return mwsd


def test_lintian_finds_nothing(debs):
    changes = next(debs[0].parent.glob("*.changes"))
    command = ["lintian", "--fail-on", "error,warning", changes]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (result.returncode, result.stdout) == (0, "")


def test_a_clean_system_needs_only_what_the_packages_depend_on(isolated, debs):
    system = System(isolated, "xavier")
    system.add_user("chris")
    system.bring(debs)
    system.run(
        "apt update && apt install --no-install-recommends ./mercurius-{client,common}_*.deb"
    )
    assert not re.search("wlroots|libavcodec", system.run("dpkg-query -W"))
    system.run("mwsc --fingerprint", user="chris")

    system.run("apt install --no-install-recommends ./mercurius-{server,apps}_*.deb")
    mwsd = check_logo(system)
    findings = {f["topic"]: f["grade"] for f in json.loads(system.run("mwsctl doctor --json"))}
    assert {t for t, grade in findings.items() if grade == "warning"} == {"pipewire", "xwayland"}

    system.run("apt install --no-install-recommends ./libmws*.deb gcc libc6-dev pkgconf")
    example = "/usr/share/doc/libmws-dev/examples/hello.c"
    system.run(f"cc {example} -o hello $(pkg-config --cflags --libs mws)", user="chris")
    system.run("mwsc --screenshot hello.png localhost ./hello", user="chris", env=ASKING)
    with Image.open(system.folder / "home/chris/hello.png") as picture:
        assert picture.convert("RGB").getcolors() == [(320 * 200, (0xFF, 0xC2, 0x7D))]

    # Installing the portal must not take the screen.
    system.run("apt install --no-install-recommends ./mercurius-portal_*.deb")
    wanted = [path.name for path in system.folder.glob("etc/systemd/*/*.wants/mws*")]
    assert wanted == ["mwsd.service"]

    mwsd.stop()
    system.run("apt purge 'mercurius-*' 'libmws*'")
    assert not system.run(
        "find /etc /usr /var/lib -name 'mws*' -o -name 'mercurius*' -not -path '/var/lib/systemd/*'"
    )


def test_a_build_from_git_runs_under_another_prefix(isolated):
    system = System(isolated, "xavier", ["git", "gcc", "libc6-dev", "systemd", "udev"])
    system.add_user("chris")
    subprocess.run(["git", "clone", "-q", "--bare", SOURCE, system.folder / "srv/git"], check=True)
    system.run("git clone -q file:///srv/git source && cp -r source/contrib/debian source")
    system.run("apt update && apt build-dep --no-install-recommends ./source")
    system.run("apt install --no-install-recommends mesa-vulkan-drivers xkb-data")
    *lines, enable = steps("From source")
    system.run(" && ".join(["cd source", *lines, "cd", "rm -r source /srv/git"]))
    # No systemd runs here to start it.
    system.run(enable.replace(" --now", "") + " && systemd-analyze verify --man=no mwsd.service")
    check_logo(system)


def make_newer(system):
    """The packages in root's home again, in `newer` and of a later version."""
    system.run(
        r"""set -e; mkdir newer
        for deb in mercurius-{server,apps,common}_*.deb; do
            dpkg-deb -R $deb tree
            version=$(dpkg-deb -f $deb Version)
            sed -i "s/$version/&+1/" tree/DEBIAN/control
            dpkg-deb -Znone -b tree newer && rm -r tree
        done"""
    )


def count_windows(desktop):
    return sum(bool(node.get("app_id")) for node in desktop.nodes())


def describe(guest):
    """All that neither a restart nor an upgrade may change."""
    (session,) = json.loads(guest.run("mwsctl status --json"))
    rest = guest.run(
        f"cat /proc/{session['monitor']}/task/*/children; pidof foot; mwsd --fingerprint"
    )
    return session["id"], session["state"], session["windows"], rest


def check_login(guest):
    """logind knows the session, and nothing of the unit's binds its programs."""
    foot = f"/proc/{guest.run('pidof foot').strip()}"
    number = re.search(r"user-1000.slice/session-(\w+).scope", guest.run(f"cat {foot}/cgroup"))[1]
    facts = guest.run(f"loginctl show-session {number}").splitlines()
    assert {"Name=chris", "Service=mws", "Type=wayland", "Remote=yes", "Class=user"} <= set(facts)
    assert "NoNewPrivs:\t0\nSeccomp:\t0\n" in guest.run(f"cat {foot}/status")
    guest.run(f"[ {foot}/ns/mnt -ef /proc/1/ns/mnt ]")


def check_user_unit(guest):
    guest.run("runuser -l chris -c 'echo Port 49153 >.config/mws/mwsd.conf'")
    guest.run("systemctl --user -M chris@ enable --now mwsd")
    doctor = guest.run("runuser -l chris -c 'XDG_RUNTIME_DIR=/run/user/1000 mwsctl doctor'")
    assert "mwsd listens on UDP port 49153" in doctor


def follow_guide(xavier, laptop, desktop):
    """Types each line of it. Returns xavier, booted, and the mwsc that shows foot."""
    laptop.shown = desktop.host.runtime
    display = desktop.host.runtime / desktop.host.env["WAYLAND_DISPLAY"]
    as_ada = {"user": "ada", "env": {"WAYLAND_DISPLAY": display, **ASKING}}
    guest, shown = None, []
    for who, line in (step.split(" ", 1) for step in steps("A workstation in five minutes")):
        if who == "xavier#" and line.startswith("apt "):
            xavier.run(line)
        elif who == "xavier#":
            guest = guest or Guest(xavier)
            assert not re.search("^(warning|failure)", guest.run(line), re.MULTILINE)
        elif who == "laptop#":
            laptop.run(line)
        elif who == "laptop$" and " --" in line:
            laptop.run(line, **as_ada)
        elif who == "laptop$":
            # Vulkan in software, itself emulated, is so slow that it counts as hung.
            shown.append(laptop.start(f"exec {line.replace('mlogo', 'foot')}", **as_ada))
            eventually(lambda: count_windows(desktop) == len(shown), "a window", PATIENCE)
        else:
            assert (who, line) == ("builder$", "contrib/deb")
    foot, greeter = shown
    greeter.stop()
    return guest, foot


def check_survival(guest, desktop):
    before = describe(guest)
    guest.run("echo 'GraceTime soon' >>/etc/mws/mwsd.conf && ! systemctl reload mwsd")
    guest.run("sed -i s/soon/8h/ /etc/mws/mwsd.conf && systemctl reload mwsd")
    for change in ("systemctl restart mwsd", "apt install ./newer/*.deb"):
        daemon = guest.run("systemctl show -P MainPID mwsd")
        guest.run(change)
        assert guest.run("systemctl show -P MainPID mwsd") not in (daemon, "0\n")
        log = "journalctl -t mwsd _PID=$(systemctl show -P MainPID mwsd)"
        guest.run(f"until {log} | grep 'mwsd: resumed'; do sleep 1; done")
        assert describe(guest) == before
    assert guest.run("dpkg-query -Wf '${Version}' mercurius-server").endswith("+1\n")
    assert "\nGraceTime 8h" in guest.run("cat /etc/mws/mwsd.conf")

    # The old session starts a program through the new helpers, and its window arrives.
    guest.run("mwsctl run foot")
    eventually(lambda: count_windows(desktop) == 2, "foot's window", PATIENCE)


def test_the_guide_leads_to_a_service_whose_sessions_outlive_it(isolated, debs):
    find_kernel()
    desktop = Desktop(isolated.host("desk"))
    xavier, laptop = System(isolated, "xavier", Guest.PACKAGES), System(isolated, "laptop")
    xavier.add_user("chris")
    laptop.add_user("ada", desktop.host.account.pw_uid)
    for system in (xavier, laptop):
        system.bring(debs)
    make_newer(xavier)

    guest, foot = follow_guide(xavier, laptop, desktop)
    check_login(guest)
    check_survival(guest, desktop)
    check_user_unit(guest)
    guest.run("loginctl terminate-user chris")
    foot.finish(PATIENCE)
    guest.run('while [ "$(mwsctl list)" ]; do sleep 1; done')
