"""The Vulkan layer, call by call: VK_MWS_surface, X11's two routes, and pacing."""

import os
import signal
import time

import pytest

from support import swapper as vk
from support.desktop import Desktop
from support.events import eventually
from support.processes import descendants
from support.sessions import detach
from support.swapper import Swapper, filled

RED, GREEN, BLUE = (255, 0, 0), (0, 255, 0), (0, 0, 255)
SIZE = (200, 120)


@pytest.fixture
def swapper(desktop, terminal):
    return Swapper(terminal.host, terminal.start)


def show(desktop, swapper, colour, size=SIZE):
    assert swapper.draw(colour) == vk.SUCCESS
    window = desktop.window("swapper")
    window.watch(filled(colour, size), f"{size} of {colour}")
    return window


def open_native(swapper, mode=vk.FIFO):
    swapper.do("native", *SIZE)
    assert swapper.bind() == vk.SUCCESS
    return swapper.swapchain(mode)


def resize(swapper, window, size):
    window.resize(*size)
    swapper.expect("size {} {}".format(*size))


def xwayland(workstation):
    return next(p for p, name in descendants(workstation.daemon.pid).items() if name == "Xwayland")


def test_a_native_surface_follows_its_window_to_the_end(desktop, swapper):
    assert open_native(swapper) == SIZE
    window = show(desktop, swapper, RED)

    resize(swapper, window, (301, 203))
    assert swapper.draw(RED) == vk.SUBOPTIMAL
    assert swapper.swapchain(vk.MAILBOX) == (301, 203)
    show(desktop, swapper, GREEN, (301, 203))

    assert swapper.bind() == vk.WINDOW_IN_USE
    swapper.do("drop")
    assert swapper.bind() == vk.SUCCESS
    swapper.swapchain(vk.IMMEDIATE)
    show(desktop, swapper, BLUE, (301, 203))

    swapper.do("close")
    window.wait_closed()
    assert swapper.draw(RED) == vk.SURFACE_LOST
    assert swapper.ask("swapchain", "swapchain", vk.FIFO)[0] == vk.SURFACE_LOST
    swapper.finish()


def test_a_native_surface_has_the_monitors_pixels(desktop, terminal):
    desktop.command("output * scale 2")
    assert open_native(Swapper(terminal.host, terminal.start)) == (2 * SIZE[0], 2 * SIZE[1])


def test_wrong_numbers_get_one_refusal_that_does_no_harm(desktop, swapper):
    swapper.do("native", *SIZE)
    texts = set()
    for errors in [(1, 0, 0), (0, 1, 0), (0, 0, 1), (0, -1, 0), (0, 0, 65536)]:
        assert swapper.bind(*errors) == vk.INITIALIZATION_FAILED
        texts.add(swapper.expect("error 702 (.*)")[1])
    assert len(texts) == 1
    assert swapper.bind() == vk.SUCCESS
    swapper.swapchain()
    show(desktop, swapper, RED)
    swapper.finish()


@pytest.mark.parametrize("margin", [-1, 0], ids=["top-level", "child"])
def test_x11_frames_bypass_xwayland(desktop, workstation, swapper, margin):
    swapper.open_x11(SIZE, margin)
    swapper.swapchain(vk.FIFO_RELAXED)
    assert swapper.route().startswith("bypasses")
    window = show(desktop, swapper, RED)

    # A frame is shown before the layer asks X11 anything about it.
    server = xwayland(workstation)
    os.kill(server, signal.SIGSTOP)
    try:
        swapper.send("draw", 0x0000FF, 1)
        window.watch(filled(BLUE), "a frame while Xwayland is stopped")
    finally:
        os.kill(server, signal.SIGCONT)
    swapper.finish()


def test_an_x11_window_that_grows_takes_clicks_in_its_new_part(desktop, swapper):
    swapper.open_x11(SIZE)
    swapper.swapchain()
    window = show(desktop, swapper, RED)
    resize(swapper, window, (400, 300))
    assert swapper.draw(RED) == vk.SUBOPTIMAL
    assert swapper.swapchain() == (400, 300)
    show(desktop, swapper, BLUE, (400, 300))

    def clicked():
        desktop.move(*window.rect.at(390, 290))
        desktop.click()
        desktop.park_pointer()
        return "button 390 290" in swapper.events.items

    eventually(clicked, "a click in the corner")
    swapper.finish()


@pytest.mark.parametrize("as_sibling", [0, 1], ids=["child", "sibling"])
def test_a_covered_x11_window_falls_back_and_returns(desktop, swapper, as_sibling):
    swapper.open_x11(SIZE, margin=0)
    swapper.swapchain()
    assert swapper.route().startswith("bypasses")
    window = show(desktop, swapper, RED)

    for _ in range(2):
        swapper.do("cover", as_sibling)
        assert swapper.draw(RED) == vk.OUT_OF_DATE
        assert swapper.draw(RED) == vk.OUT_OF_DATE
        swapper.swapchain()
        assert swapper.route() == "goes through Xwayland: another window covers it"
        assert swapper.draw(BLUE) == vk.SUCCESS
        window.watch(lambda p: (p[10:30, 10:30] == GREEN).all() and (p[30:] == BLUE).all(), "both")

        swapper.do("uncover")
        assert swapper.draw(BLUE) == vk.SUBOPTIMAL
        swapper.swapchain()
        assert swapper.route().startswith("bypasses")
        show(desktop, swapper, RED)
    swapper.finish()


def test_a_view_inside_a_larger_x11_window_keeps_its_surroundings(desktop, swapper):
    swapper.open_x11(SIZE, margin=20)
    swapper.swapchain()
    assert swapper.route() == "goes through Xwayland: it does not fill its top-level"
    assert swapper.draw(RED) == vk.SUCCESS
    window = desktop.window("swapper")
    window.watch(lambda p: (p[:20] == GREEN).all() and (p[20:] == RED).all(), "both parts")
    swapper.finish()


def test_an_unmapped_x11_window_never_blocks_its_program(desktop, swapper):
    swapper.open_x11(SIZE, mapped=False)
    swapper.swapchain(vk.FIFO)
    for colour in (RED, BLUE):
        assert swapper.draw(GREEN, 8) == vk.SUCCESS
        swapper.do("map 1")
        window = show(desktop, swapper, colour)
        swapper.do("map 0")
        window.wait_closed()
    swapper.finish()


def seconds_to_draw(swapper, frames):
    start = time.monotonic()
    assert swapper.draw(RED, frames) == vk.SUCCESS
    return time.monotonic() - start


@pytest.mark.parametrize("kind", ["native", "bypass", "fallback"])
def test_no_mode_outruns_the_terminal(laptop, terminal, kind):
    desktop = Desktop(laptop, hz=30)
    swapper = Swapper(laptop, terminal.start)
    if kind == "native":
        open_native(swapper, vk.IMMEDIATE)
    else:
        swapper.open_x11(SIZE, margin=1 if kind == "fallback" else -1)
        swapper.swapchain(vk.IMMEDIATE)
    swapper.draw(RED)
    desktop.window("swapper")
    # A few pass before the layer is sure. A slow machine only makes this more true.
    assert seconds_to_draw(swapper, 30) > 20 / 30


def test_a_detached_game_idles_and_comes_back(desktop, terminal, swapper):
    open_native(swapper, vk.MAILBOX)
    show(desktop, swapper, RED)
    detach(swapper.process)
    assert seconds_to_draw(swapper, 7) > 1
    terminal.start(arguments=["--resume"])
    desktop.window("swapper").watch(filled(RED), "the last frame")
    show(desktop, swapper, BLUE)


@pytest.mark.parametrize(
    ("setting", "result"),
    [
        ("DISABLE_MWS_WSI=1", vk.EXTENSION_NOT_PRESENT),
        ("ENABLE_MWS_WSI=", vk.EXTENSION_NOT_PRESENT),
        ("MWS_WSI_SOCKET=gone", vk.SURFACE_LOST),
    ],
    ids=["turned off", "outside a session", "session gone"],
)
def test_without_the_layer_or_the_session_x11_works_as_ever(desktop, terminal, setting, result):
    swapper = Swapper(terminal.host, terminal.start, setting)
    assert swapper.bind() == result
    swapper.open_x11(SIZE)
    swapper.swapchain()
    show(desktop, swapper, RED)
    swapper.finish()
    assert "bypasses" not in swapper.process.err.text


def test_a_window_of_another_x_server_is_left_alone(laptop, terminal):
    desktop = Desktop(laptop, xwayland=True)
    swapper = Swapper(laptop, terminal.start, f"DISPLAY={laptop.env['DISPLAY']}")
    swapper.open_x11(SIZE)
    assert swapper.route() == "is not in a session that answers"
    swapper.swapchain()
    show(desktop, swapper, RED)
    swapper.finish()


def test_the_sessions_end_loses_the_surface(desktop, laptop, workstation, terminal):
    """The program runs beside the session, so as to outlive it."""
    mwsc = terminal.start("env -0 >variables; echo ready; sleep 1d")
    mwsc.out.expect("ready")
    lines = (workstation.host.home / "variables").read_text().split("\0")
    ours = [line for line in lines if line.startswith(("MWS_", "ENABLE_MWS", "VK_"))]
    swapper = Swapper(laptop, laptop.start, *ours)
    open_native(swapper)
    window = show(desktop, swapper, RED)
    below = descendants(workstation.daemon.pid)
    os.kill(next(pid for pid, name in below.items() if name == "mws-session"), signal.SIGKILL)
    window.wait_closed()
    assert swapper.draw(RED, 10) == vk.SURFACE_LOST
    swapper.finish()
