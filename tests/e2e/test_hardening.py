"""The defences that are built into every installed program and library."""

import math
import re
import subprocess

import pytest

from support.puppet import psnr_db, read_stamp
from support.workstation import Terminal, Workstation


def readelf(path, *options):
    return subprocess.check_output(["readelf", "--wide", *options, path], text=True)


@pytest.fixture(scope="module")
def binaries(install):
    files = (p for p in install.folder.rglob("*") if p.is_file() and not p.is_symlink())
    found = [path for path in files if path.read_bytes()[:4] == b"\x7fELF"]
    assert {"mwsd", "mwsc", "mws-link", "mws-auth"} <= {path.name for path in found}
    return found


def test_memory_is_laid_out_against_an_overflow(binaries):
    for path in binaries:
        headers = readelf(path, "--file-header", "--segments", "--dynamic")
        assert re.search(r"Type: +DYN", headers), f"{path.name} has a fixed address"
        for mark in ("GNU_RELRO", "BIND_NOW", "GNU_STACK"):
            assert mark in headers, f"{path.name} lacks {mark}"
        assert " RWE " not in headers, f"{path.name} can run its data"
        assert "TEXTREL" not in headers, f"{path.name} rewrites its code"


@pytest.mark.parametrize("name", ["mwsd", "mwsc", "mws-link", "mws-auth", "mws-monitor"])
def test_stacks_and_copies_are_checked(binaries, name):
    symbols = readelf(next(path for path in binaries if path.name == name), "--dyn-syms")
    assert "__stack_chk_fail" in symbols
    assert "__vsnprintf_chk" in symbols or re.search("__[at]san_init", symbols)


def test_video_does_not_depend_on_the_allocators_luck(sandbox, laptop, desktop):
    """Without glibc's cache, FFmpeg 7.1's write to a freed block ends the session."""
    uncached = {"GLIBC_TUNABLES": "glibc.malloc.tcache_count=0"}
    workstation = Workstation(sandbox.host("workstation")).start(env=uncached)
    workstation.admit(terminal := Terminal(laptop, workstation))
    puppet, size = terminal.puppet(arguments=["--encoding", "av1"]), (257, 131)
    puppet.open(0, "video", size, "video")
    window = desktop.window("video")
    puppet.do("animate 0 60")

    def is_lossy(pixels):
        exact = puppet.picture(pixels.shape[1::-1], "video", phase=read_stamp(pixels))
        return 20 < psnr_db(pixels, exact) < math.inf

    window.watch(is_lossy, "a frame of video")
    puppet.paint(0, size, "text", seed=5)
    window.expect_pixels(puppet.picture(size, "text", seed=5))
