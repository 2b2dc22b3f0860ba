"""Sessions with a GPU, and without."""

from pathlib import Path

import pytest

from support.machine import Machine
from support.processes import descendants
from support.workstation import connect


@pytest.mark.parametrize("gpus", ["none", "/dev/null", "/dev/dri/missing"])
def test_without_a_working_gpu_a_session_offers_no_dmabufs(sandbox, gpus):
    terminal = connect(sandbox, GPUs=gpus)
    script = "WAYLAND_DEBUG=client vulkaninfo --summary 2>&1; echo gpu=$MWS_GPU; sleep 1d"
    mwsc = terminal.start(script)
    mwsc.out.expect("^gpu=$")
    assert "wl_shm" in mwsc.out.text
    assert "dmabuf" not in mwsc.out.text
    daemon = terminal.workstation.daemon
    if gpus != "none":
        daemon.err.expect(f"(cannot use the GPU|not using) {gpus}: ")
    if gpus != "/dev/null":
        session = next(p for p, name in descendants(daemon.pid).items() if name == "mws-session")
        libraries = Path(f"/proc/{session}/maps").read_text()
        assert "libwlroots" in libraries
        assert not any(name in libraries for name in ("mesa", "gallium", "LLVM", "avcodec"))


@pytest.mark.slow
def test_dmabufs(sandbox):
    machine = Machine(sandbox, ["cirrus", "vgem"], ["-device", "cirrus-vga,romfile="])
    machine.pytest("dmabufs.py", "chmod 666 /dev/dri/[cr]*")
