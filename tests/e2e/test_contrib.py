"""contrib/run, the first command that a newcomer types."""

import os
import signal

import numpy as np
import pytest
from PIL import Image

from support.events import eventually
from support.install import SOURCE
from support.processes import Process, descendants


def start_contrib_run(sandbox, *command, display=None):
    env = os.environ | {"MWS_ENV": "1", "MWS_BUILD": str(sandbox.install.build)}
    env.pop("WAYLAND_DISPLAY", None)
    env.pop("DISPLAY", None)
    if display:
        env["WAYLAND_DISPLAY"] = str(display.host.runtime / display.host.env["WAYLAND_DISPLAY"])
    sandbox.started.append(Process("contrib/run", [SOURCE / "contrib/run", *command], env=env))
    return sandbox.started[-1]


def test_run_without_a_display(sandbox):
    run = start_contrib_run(sandbox)
    assert run.wait(60) == 0
    assert not descendants()
    with Image.open(run.err.expect(r"saved in (.*\.png)")[1]) as picture:
        assert np.asarray(picture.convert("L")).std() > 0


def test_run_passes_on_output_and_status(sandbox, desktop):
    run = start_contrib_run(sandbox, "sh", "-c", "echo 'two  words'; exit 7", display=desktop)
    assert run.finish(60) == 7
    assert run.out.text == "two  words\n"


@pytest.mark.parametrize(
    "ending", ["close", signal.SIGINT, signal.SIGTERM, signal.SIGKILL], ids=str
)
def test_run_leaves_no_process(sandbox, desktop, ending):
    before = descendants()
    run = start_contrib_run(sandbox, display=desktop)
    window = desktop.window(app_id="foot")
    if ending == "close":
        window.command("kill")
    else:
        # To its whole group, as Ctrl+C is.
        os.killpg(run.pid, ending)
    run.wait(60)
    if ending == signal.SIGKILL:
        eventually(lambda: descendants().keys() <= before.keys(), "the grace period to pass")
    assert descendants().keys() <= before.keys()
