"""Fixtures. Each test gets machines of its own, and must leave no process on them.

MWS_BUILD names the build tree to test; the default is `build`. MWS_TEST_TIMEOUT is how many
seconds to wait for any one thing before failing; the default is 30.
"""

import contextlib
import fcntl
import os
import signal
import subprocess
import tempfile
from pathlib import Path

import pytest

from support.bus import Bus
from support.conversation import Conversation
from support.desktop import Desktop
from support.fleet import HOST, private_network
from support.install import SOURCE, Install
from support.processes import Sandbox
from support.relay import Relay
from support.server import Server
from support.workstation import Terminal, Workstation


@pytest.fixture(scope="session")
def install():
    build = SOURCE / os.environ.get("MWS_BUILD", "build")
    if outer := os.environ.get("MWS_INSTALLED"):  # set in a Machine
        yield Install(build, Path(outer), done=True)
        return
    with tempfile.TemporaryDirectory(prefix="mws-install-", dir="/tmp") as folder:
        yield Install(build, Path(folder))


@pytest.fixture
def sandbox(install):
    with contextlib.closing(Sandbox(install)) as opened:
        yield opened


@pytest.fixture
def workstation(sandbox):
    """A running mwsd that trusts nobody yet."""
    return Workstation(sandbox.host("workstation")).start()


@pytest.fixture
def server(sandbox):
    """A machine for a root mwsd, with no users yet. Call its start()."""
    if os.getuid() != 0:
        pytest.skip("a root mwsd, with accounts of its own, needs root")
    return Server(sandbox)


@pytest.fixture
def site(request):
    """A `server` named xavier, on a network of its own. Ask for it before any other fixture."""
    if os.getuid() != 0:
        pytest.skip("a network of its own needs root")
    with private_network():
        machine = request.getfixturevalue("server")
        machine.port = 49152
        machine.write("hosts", f"127.0.0.1 localhost xavier {HOST} xavier.tebibyte.org\n")
        machine.write("resolv.conf", "nameserver 127.0.0.1\n")
        yield machine


@pytest.fixture(scope="session")
def debs(tmp_path_factory, worker_id):
    """The packages' files, built once for all workers. MWS_DEBS names some that are built."""
    shared = tmp_path_factory.getbasetemp()
    folder = Path(
        os.environ.get("MWS_DEBS") or (shared if worker_id == "master" else shared.parent) / "debs"
    )
    folder.mkdir(exist_ok=True)
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not any(folder.glob("*.deb")):
            subprocess.run([SOURCE / "contrib/deb", folder], check=True)
    return sorted(folder.glob("*.deb"))


@pytest.fixture
def isolated(request):
    """A sandbox on a network of its own."""
    with private_network():
        yield request.getfixturevalue("sandbox")


@pytest.fixture
def laptop(sandbox):
    """The Host that the terminal and the desktop share."""
    return sandbox.host("laptop")


@pytest.fixture
def terminal(laptop, workstation):
    """A terminal that the workstation admits. It has a display if the test has `desktop`."""
    admitted = Terminal(laptop, workstation)
    workstation.admit(admitted)
    return admitted


@pytest.fixture
def desktop(laptop):
    return Desktop(laptop)


@pytest.fixture
def bus(desktop):
    """The desktop's D-Bus, with `mako` on it for notifications."""
    started = Bus(desktop.host)
    started.mako = started.start_notifier()
    return started


@pytest.fixture
def relay(workstation):
    with contextlib.closing(Relay(workstation.port)) as opened:
        yield opened


@pytest.fixture
def conversation(desktop, terminal, relay):
    return Conversation(desktop, terminal, relay)


def pytest_addoption(parser):
    parser.addoption("--long", action="store_true", help="also run the tests marked slow")


def pytest_configure():
    # A background job inherits these ignored, and would pass that on to the programs under test.
    for number in (signal.SIGHUP, signal.SIGINT, signal.SIGQUIT):
        if signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, lambda *_: None)


def pytest_collection_modifyitems(config, items):
    if not config.getoption("long"):
        config.hook.pytest_deselected(items=[i for i in items if i.get_closest_marker("slow")])
        items[:] = [item for item in items if not item.get_closest_marker("slow")]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """Shows what every program logged beside a failure."""
    report = yield
    if report.failed and (opened := getattr(item, "funcargs", {}).get("sandbox")):
        report.sections.append(("logs", opened.logs()))
    return report
