"""Moving pictures may go through AV1, and are exact again once they rest."""

import platform
import shutil
import time

import numpy as np
import pytest

from support.desktop import Desktop
from support.processes import descendants
from support.puppet import psnr_db, read_stamp
from support.relay import DOWN
from support.workstation import Terminal, Workstation


def play(desktop, puppet, size):
    puppet.open(0, "video", size, "video")
    window = desktop.window("video")
    window.expect_pixels(puppet.picture(size, "video"))
    puppet.do("animate 0 60")
    return window


def quality_db(puppet, pixels):
    return psnr_db(pixels, puppet.picture(pixels.shape[1::-1], "video", phase=read_stamp(pixels)))


def expect_lossy_frames_then_rest(desktop, puppet, size):
    window, lossy = play(desktop, puppet, size), set()

    def note(pixels):
        if 28 < quality_db(puppet, pixels) < np.inf:
            lossy.add(read_stamp(pixels))
        return len(lossy) >= 5

    window.watch(note, "five frames that are close but not exact")
    assert window.rect.size == size
    puppet.paint(0, size, "video", phase=1)
    window.expect_pixels(puppet.picture(size, "video", phase=1))


@pytest.mark.parametrize("size", [(641, 479), (257, 131)], ids=str)
def test_av1_on_request(desktop, terminal, size):
    expect_lossy_frames_then_rest(desktop, terminal.puppet(arguments=["--encoding", "av1"]), size)


@pytest.mark.parametrize("size", [(1, 1), (2, 21), (3440, 1440)], ids=str)
def test_extreme_sizes_survive_av1(laptop, terminal, size):
    desktop = Desktop(laptop, (max(size[0] + 8, 64), max(size[1] + 8, 64)))
    puppet = terminal.puppet(arguments=["--encoding", "av1"])
    window = play(desktop, puppet, size)
    for _ in range(6):
        puppet.expect("presented 0")
    puppet.paint(0, size, "text", seed=5)
    window.expect_pixels(puppet.picture(size, "text", seed=5))


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() != "x86_64", reason="only x86 has AVX2 to do without")
def test_a_workstation_with_neither_a_gpu_nor_avx2(desktop, sandbox):
    """The session runs on an emulated processor of 2008, which faults on any AVX instruction."""
    host = sandbox.host("workstation")
    prefix = shutil.copytree(sandbox.install.bin.parent, host.home / "prefix")
    real = (prefix / "libexec/mws/mws-session").rename(prefix / "libexec/mws/emulated")
    script = f'#!/bin/sh\nexec qemu-x86_64 -cpu Nehalem {real} "$@"\n'
    host.write(real.with_name("mws-session"), script, mode=0o700)
    host.env["PATH"] = f"{prefix}/bin:/usr/bin:/bin"
    workstation = Workstation(host).start()
    terminal = Terminal(desktop.host, workstation)
    workstation.admit(terminal)

    puppet = terminal.puppet(arguments=["--encoding", "av1"])
    expect_lossy_frames_then_rest(desktop, puppet, (257, 131))
    puppet.paint(0, (257, 131), "text", seed=5)
    desktop.window("video").expect_pixels(puppet.picture((257, 131), "text", seed=5))
    assert "qemu-x86_64" in descendants(workstation.daemon.pid).values()


def limit_rate(mbit_s):
    """A relay filter that drops whatever comes down faster than this."""
    free_at = 0

    def police(packet):
        nonlocal free_at
        if packet.direction == DOWN:
            now = time.monotonic()
            if free_at > now + 0.02:
                return []
            free_at = max(free_at, now) + len(packet.data) * 8 / mbit_s / 1e6
        return [packet.data]

    return police


def test_av1_takes_over_when_exact_frames_do_not_fit_the_link(desktop, terminal, relay):
    relay.filter = limit_rate(10)
    expect_lossy_frames_then_rest(desktop, terminal.puppet(via=relay), (641, 479))


def test_lossless_never_shows_an_approximate_pixel(desktop, terminal):
    size, seen = (320, 240), set()
    puppet = terminal.puppet(arguments=["--encoding", "lossless"])
    window = play(desktop, puppet, size)

    def note(pixels):
        # A frame may be shown slice by slice, so only the stamp's own rows are sure to be its.
        phase = read_stamp(pixels)
        assert np.array_equal(pixels[0], puppet.picture(size, "video", phase=phase)[0])
        seen.add(phase)
        return len(seen) >= 20

    window.watch(note, "twenty frames")


def test_scrolling_text_stays_exact_on_a_slow_link(desktop, terminal, relay):
    size = (400, 300)
    relay.filter = limit_rate(2)
    puppet = terminal.puppet(via=relay)
    puppet.open(0, "text", size)
    window = desktop.window("text")
    puppet.do("animate 0 60")
    seen = set()

    def note(pixels):
        assert not pixels[..., 1:].any(), "red on black has bled into other colours"
        seen.add(pixels.tobytes())
        return len(seen) >= 20

    window.watch(note, "twenty frames")


def test_text_is_exact_after_scrolling_and_stays_so_beside_a_blinking_caret(desktop, terminal):
    size, blinks = (400, 300), set()
    puppet = terminal.puppet(arguments=["--encoding", "av1"])
    window = play(desktop, puppet, size)
    window.watch(lambda pixels: quality_db(puppet, pixels) < np.inf, "a frame of AV1")
    puppet.paint(0, size, "text")
    puppet.do("animate 0 60")
    for _ in range(10):
        puppet.expect("presented 0")
    puppet.do("subsurface", 1, 0, 0, 0)
    puppet.paint(1, (2, 17), "noise")
    puppet.paint(0, size, "text", phase=99)
    puppet.do("animate 1 10")
    text = puppet.picture(size, "text", phase=99)[:, 2:]
    window.watch(lambda pixels: np.array_equal(pixels[:, 2:], text), "the exact text")

    def note(pixels):
        assert np.array_equal(pixels[:, 2:], text)
        blinks.add(pixels[:17, :2].tobytes())
        return len(blinks) >= 6

    window.watch(note, "six blinks")


def test_a_single_frame_of_video_is_shown(desktop, terminal):
    puppet = terminal.puppet(arguments=["--encoding", "av1"])
    puppet.open(0, "still", (320, 240), "video")
    desktop.window("still").expect_pixels(puppet.picture((320, 240), "video"))


def test_quality_spans_from_rough_to_nearly_exact(desktop, terminal):
    size, found = (320, 240), []
    for quality in (1, 10):
        puppet, seen = terminal.puppet(arguments=["--encoding", "av1", "--quality", quality]), {}
        window = play(desktop, puppet, size)

        def note(pixels, puppet=puppet, seen=seen):
            if (db := quality_db(puppet, pixels)) < np.inf:
                seen[read_stamp(pixels)] = db
            return len(seen) >= 30

        window.watch(note, "thirty frames of AV1")
        found.append(np.median(list(seen.values())[-10:]))
        puppet.quit()
        window.wait_closed()
    assert found[0] + 3 < found[1]


def test_a_picture_that_keeps_changing_kind_and_size_comes_to_rest_exact(desktop, terminal, relay):
    relay.filter = limit_rate(10)
    puppet = terminal.puppet(via=relay)
    puppet.open(0, "restless", (400, 300), before=["ignore-sizes 0"])
    window = desktop.window("restless")
    window.place(0, 0)
    for frame in range(60):
        size = (400 + frame // 20 * 33, 300)
        puppet.paint(0, size, ["video", "noise", "text", "game"][frame % 4], phase=frame)
        puppet.expect("presented 0")
    window.expect_pixels(puppet.picture(size, "game", phase=59))
