"""The GPU path, on QEMU's Cirrus card with llvmpipe as its driver. test_gpu.py runs these."""

import os
from pathlib import Path

import numpy as np
import pytest

from support.processes import descendants
from support.swapper import OUT_OF_DATE, SUCCESS, Swapper
from support.workstation import Workstation

SIZE = (301, 203)
VGEM = "/dev/dri/renderD128"  # the card has no render node
CARD = "/dev/dri/" + next(Path("/sys/bus/pci/devices").glob("*/drm/card*")).name


@pytest.fixture
def workstation(sandbox):
    """The first session tries /dev/null first."""
    env = {
        "WLR_RENDERER_ALLOW_SOFTWARE": "1",
        "MESA_SHADER_CACHE_DIR": "/tmp/shaders",
        "LD_PRELOAD": sandbox.install.bin / "mws-gpu-faults.so",
    }
    gpus = f"{CARD}:/dev/null"
    return Workstation(sandbox.host("workstation")).start(env=env, GPUs=gpus)


def attach(puppet, seed, kind="noise", fourcc="XR24", flaw="none", size=SIZE, damage=None):
    puppet.do("attach 0", flaw, fourcc, kind, seed, *size, 0)
    for box in damage or [(0, 0, *size)]:
        puppet.do("damage 0", *box)
    return puppet.picture(size, kind, seed)


def show(puppet, window, *arguments, **keywords):
    picture = attach(puppet, *arguments, **keywords)
    puppet.do("commit 0")
    window.expect_pixels(picture)
    return picture


def open_window(desktop, terminal):
    puppet = terminal.puppet(arguments=["--encoding", "lossless"])
    puppet.open(0, "dmabuf", SIZE)
    window = desktop.window("dmabuf")
    window.expect_pixels(puppet.picture(SIZE))
    return puppet, window


def test_dmabufs_are_read_exactly_and_only_where_damaged(desktop, workstation, terminal):
    puppet, window = open_window(desktop, terminal)
    workstation.daemon.err.expect("not using /dev/null: no renderer passed the trial")
    workstation.daemon.err.expect(f"using {CARD}, through gles2")
    for seed, fourcc in enumerate(["AR24", "XB24", "XR30"]):
        show(puppet, window, seed, fourcc=fourcc)
        puppet.expect("released")
    show(puppet, window, 3, size=(600, 40))
    wanted = show(puppet, window, 4).copy()

    reads = workstation.host.write("gpu-reads", "")
    boxes = [(7, 9, 30, 11), (200, 150, 101, 53)]
    newer = attach(puppet, 5, damage=boxes)
    puppet.do("commit 0")
    for x, y, width, height in boxes:
        wanted[y : y + height, x : x + width] = newer[y : y + height, x : x + width]
    window.expect_pixels(wanted)
    assert [tuple(map(int, line.split())) for line in reads.read_text().splitlines()] == boxes

    # Until its fence signals, a buffer is not shown, and holds up neither the session nor the game.
    unfinished = attach(puppet, 6)
    puppet.do("fence", VGEM)
    puppet.do("call-back 0")
    puppet.do("commit 0")
    puppet.expect("called back")
    assert np.array_equal(window.screenshot(), wanted)
    assert len(reads.read_text().splitlines()) == len(boxes)
    puppet.do("signal")
    window.expect_pixels(unfinished)

    attach(puppet, 7)
    puppet.do("fence", VGEM)
    puppet.do("commit 0")
    puppet.do("destroy 0")
    puppet.do("signal")
    window.wait_closed()
    puppet.quit()
    assert puppet.process.finish() == 0


def test_a_bad_dmabuf_costs_only_its_own_frame(desktop, workstation, terminal):
    puppet, window = open_window(desktop, terminal)
    puppet.do("list-formats 0")
    assert int(puppet.expect(r"formats (\d+)")[1]) > 4
    attach(puppet, 1, fourcc="????")
    puppet.do("commit 0")
    puppet.expect("formats 4")
    for flaw in ("tiled", "narrow"):
        attach(puppet, 2, flaw=flaw)
        puppet.do("commit 0")
        puppet.expect("released")
    show(puppet, window, 3)
    assert "failed" not in workstation.daemon.err.text

    puppet.send("attach 0 memfd XR24 noise 1", *SIZE, 0)
    puppet.process.err.expect("importing the supplied dmabufs failed")


def test_a_failing_gpu_is_opened_again_and_then_done_without(desktop, workstation, terminal):
    puppet, window = open_window(desktop, terminal)
    below = descendants(workstation.daemon.pid)
    shell = next(pid for pid, name in below.items() if name == "mws-puppet")
    variables = Path(f"/proc/{shell}/environ").read_bytes().split(b"\0")
    assert f"MWS_GPU={CARD}".encode() in variables
    ours = [os.fsdecode(v) for v in variables if v.startswith((b"MWS_", b"ENABLE_MWS", b"VK_"))]
    swapper = Swapper(terminal.host, terminal.host.start, *ours, "VK_INSTANCE_LAYERS=")
    swapper.do("native 64 64")
    swapper.bind()
    swapper.swapchain()

    workstation.host.write("gpu-reset", "")
    show(puppet, window, 1)
    workstation.daemon.err.expect("failed, and has been opened again")
    swapper.expect("revoked")
    assert swapper.draw((0, 0, 0)) == OUT_OF_DATE

    workstation.host.write("gpu-broken", "")
    show(puppet, window, 2, fourcc="XB24")
    workstation.daemon.err.expect("going on in software")
    show(puppet, window, 3)
    swapper.swapchain()
    assert swapper.draw((0, 0, 0)) == SUCCESS
    swapper.quit()
