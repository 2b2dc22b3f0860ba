"""Looking at sessions, and at the processes that serve them."""

import json
import signal

from .events import TIMEOUT, eventually
from .processes import descendants, find, kill, wait_gone


def listed(terminal):
    return json.loads(terminal.run(arguments=["--list", "--json"], check=True).stdout)


def status(host):
    """What mwsctl says of every session. It needs no login, and so leaves no trace."""
    return json.loads(host.run("mwsctl", "status", "--json", check=True).stdout)


def wait_states(host, *states, timeout=TIMEOUT):
    """Newest first."""
    eventually(
        lambda: tuple(s["state"] for s in status(host)) == states, f"sessions {states}", timeout
    )


def detach(mwsc):
    """Returns the session's id."""
    mwsc.send_signal(signal.SIGUSR1)
    assert mwsc.finish() == 0
    return int(mwsc.err.expect(r"is detached; resume it with: mwsc --resume=(\d+) ")[1])


def kill_links(workstation):
    """Spares the listener, whose children they are."""
    helpers = find("mws-link", workstation.daemon.pid)
    kill(*(pid for helper in helpers for pid in descendants(helper)))


def kill_daemon(workstation):
    """Returns once its port is free."""
    helpers = find("mws-link", workstation.daemon.pid)
    workstation.daemon.kill()
    assert wait_gone([workstation.daemon.pid, *helpers])
