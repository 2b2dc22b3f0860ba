"""VK_SUBMIT, VK_SYNC and VK_DESTROY, as mws-render runs them. tests/unit/render has more faults."""

import os
import signal
import struct

import numpy as np
import pytest

from support.events import eventually
from support.native import VALIDATING, Native, check_validation, count, flat, renderers
from support.raw import Error, RawTerminal, message
from support.workstation import connect

SIZE = (240, 120)
TRIANGLES, STRIP = 0, 1
OPAQUE, OVER, ADD = 0, 1, 2
DEPTH, CULL, INSTANCED = 1, 2, 4
NEAREST = 1
AMBER = 0xFFB020

COLORED = (
    """layout(location = 0) in vec3 at; layout(location = 1) in vec4 paint;
    layout(location = 0) flat out vec4 tint;
    void main() { gl_Position = vec4(at, 1); tint = paint; }""",
    """layout(location = 0) flat in vec4 tint; layout(location = 0) out vec4 color;
    void main() { color = tint; }""",
)
WHOLE = """layout(location = 0) out vec2 place;
    void main() { place = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 2;
    gl_Position = vec4(place * 2 - 1, 0, 1); }"""
TEXTURED = """layout(binding = 0) uniform sampler2D picture; layout(location = 0) in vec2 place;
    layout(location = 0) out vec4 color; void main() { color = texture(picture, place); }"""
# Some drivers cut a lone loop short.
ENDLESS = """layout(push_constant) uniform P { float never; }; layout(location = 0) out vec4 color;
    void main() { float x = gl_FragCoord.x; while (x != never - 9)
    { for (int i = 0; i < 60000; i++) x = sin(x) + 2; } color = vec4(x); }"""


@pytest.fixture
def native(terminal, desktop):
    tool = Native(terminal)
    tool.open(0, "it", SIZE, 0x336699)
    return tool


def band(left, right, depth, rgba):
    """Four vertices, anticlockwise as a strip, from the top of the picture to its bottom."""
    return [[x, y, depth, *rgba] for x in (left, right) for y in (-1, 1)]


def test_every_operation(workstation, terminal, desktop):
    workstation.daemon.stop()
    workstation.start(env=VALIDATING)
    native = Native(terminal)
    native.open(0, "it", SIZE, 0)
    window = desktop.window("it")

    photo = np.random.default_rng(1).integers(0, 256, (*SIZE[::-1], 4), np.uint8)
    native.run(
        f"texture 1 240 120 {NEAREST}",
        f"write-texture 1 0 0 240 120 {native.file(photo, np.uint8)}",
        f"write-texture 1 8 4 1 1 {native.file([1, 2, 3, 4], np.uint8)}",
        f"pipeline 2 {TRIANGLES} {OPAQUE} 0 0 0 {native.shaders(WHOLE, TEXTURED)}",
        *["begin 240 120", "bind 2 0 0 1", "draw 0 3 0 1", "present", "submit 0"],
    )
    wanted = photo[..., :3].copy()
    wanted[4, 8] = 1, 2, 3
    window.expect_pixels(wanted)

    # The picture lasts, and only the scissor's part changes.
    native.run("begin 240 120", "scissor 10 20 30 40", "clear 0x102030", "present", "submit 0")
    wanted[20:60, 10:40] = 0x10, 0x20, 0x30
    window.expect_pixels(wanted)

    near, far = band(-1, 0, 0.2, (1, 0, 0, 1)), band(-0.5, 0.5, 0.8, (0, 1, 0, 1))
    backwards, veil = band(1, 0.5, 0, (1, 1, 1, 1)), band(-1, -0.5, 0, (0, 0, 0.2, 0.2))
    stem = native.shaders(*COLORED)
    native.run(
        "buffer 3 448",
        f"write-buffer 3 0 {native.file(near + far + backwards + veil)}",
        f"indices 4 {native.file([9, 9, 9, 4, 5, 6, 6, 5, 7], np.uint32)}",
        f"pipeline 5 {STRIP} {OPAQUE} {DEPTH | CULL} 3 4 {stem}",
        f"pipeline 6 {TRIANGLES} {OPAQUE} {DEPTH} 3 4 {stem}",
        f"pipeline 7 {STRIP} {OVER} 0 3 4 {stem}",
        *["begin 240 120", "clear 0", "bind 5 3 0 0", "draw 0 4 0 1", "draw 8 4 0 1"],
        *["bind 6 3 4 0", "draw 3 6 0 1", "bind 7 3 0 0", "draw 12 4 0 1", "present", "submit 0"],
    )
    stripes = [flat((60, 120), number) for number in (0xCC0033, 0xFF0000, 0x00FF00, 0)]
    window.expect_pixels(np.hstack(stripes))

    native.run(*(f"free 0 {number}" for number in range(1, 8)), "buffer 1 4", "submit 0")
    assert native.settle() == []
    native.quit()
    check_validation(workstation, native.process)


def test_a_bad_list_is_refused_unexecuted(desktop, native):
    stem = native.shaders(*COLORED)
    good = [f"pipeline 1 {TRIANGLES} {OPAQUE} 0 3 4 {stem}", "buffer 2 84"]
    drawing = ["begin 240 120", "clear 0xff0000", "bind 1 2 3 0", "draw 0 3 0 1", "present"]
    native.run(*good, f"indices 3 {native.file([0, 1, 3], np.uint32)}", *drawing, "submit 0")
    assert native.settle() == [
        "error 0 701 list 2: operation 7 (DRAW): the index 3 is out of range: "
        "the buffer holds 3 elements"
    ]

    broken = native.shaders(*COLORED).with_suffix(".frag.spv")
    broken.write_bytes(broken.read_bytes()[:-8])
    native.run(f"pipeline 1 0 0 0 3 4 {str(broken).removesuffix('.frag.spv')}", "submit 0")
    (error,) = native.settle()
    assert "701 list 3: operation 1 (PIPELINE): the fragment shader: invalid SPIR-V: " in error

    # Neither has left anything behind.
    native.run("free 0 1", *good, "begin 240 120", "scissor 0 0 1 1", "clear 0", "present")
    native.do("submit 0")
    assert native.settle() == ["error 0 701 there is no object 1 to destroy"]
    wanted = flat(SIZE, 0x336699)
    wanted[0, 0] = 0
    desktop.window("it").expect_pixels(wanted)

    native.run("begin 0 70000", "present", "submit 0")
    assert native.settle() == ["failed cannot add BEGIN to a list: width 0 is out of range"]


def test_limits_are_for_the_whole_session(native):
    native.do("create", 1, *SIZE, "other")
    too_large = ["error 1 705 list 1: a session's objects and pictures may take only 1024 MiB"]
    native.run(f"buffer 1 {64 << 20}", "submit 0")
    assert native.settle(0) == []
    native.run(f"buffer 1 {970 << 20}", "submit 1")
    assert native.settle(1) == too_large
    native.run("begin 16384 16384", "present", "submit 1")
    assert native.settle(1) == [too_large[0].replace("list 1", "list 2")]

    for number in range(2, 4097):
        native.send("buffer", number, 4)
    native.send("submit 0")
    assert native.settle(0) == []
    native.run("buffer 1 4", "submit 1")
    assert native.settle(1) == ["error 1 705 list 3: a session may have only 4096 objects"]
    native.do("free 0 0")
    assert native.settle(0) == []
    native.run("buffer 1 4", "submit 1")
    assert native.settle(1) == []


def test_an_endless_shader_costs_only_its_window(workstation, desktop, native):
    window = desktop.window("it")
    window.place(10, 10)
    native.open(1, "other", SIZE, 0x112233)
    other = desktop.window("other")
    stem = native.shaders(WHOLE, ENDLESS)
    native.run(f"pipeline 1 0 0 0 0 0 {stem}", "begin 240 120", "bind 1 0 0 0", "draw 0 3 0 10000")
    native.run("present", "submit 0", "sync 0 5")
    native.paint(1, SIZE, 0x445566)
    other.expect_pixels(flat(SIZE, 0x445566))
    assert "revoked 0" not in native.events.items

    native.expect("revoked 0")
    native.expect("sync 0 5")
    window.watch(lambda pixels: count(pixels, AMBER) > 300, "the placeholder")
    eventually(lambda: len(renderers()) == 1, "the hung renderer to end")
    workstation.daemon.err.expect(r"the renderer of window \d+ has hung")
    native.paint(0, SIZE, 0x778899)
    window.expect_pixels(flat(SIZE, 0x778899))
    assert "revoked 1" not in native.events.items


def test_a_renderer_that_keeps_failing_is_given_up(native):
    for _ in range(3):
        native.paint(0, SIZE, 0x336699)
        assert native.settle() == []
        os.kill(*renderers(), signal.SIGKILL)
        native.expect("revoked 0")
        eventually(lambda: not renderers(), "the renderer to be reaped")
    native.paint(0, SIZE, 0x336699)
    assert native.settle() == [
        "error 0 704 list 5: this window's renderer has hung or failed 3 times"
    ]


def test_without_a_driver(sandbox):
    terminal = connect(sandbox, env={"VK_DRIVER_FILES": "/nonexistent"})
    result = terminal.run("mlogo")
    assert result.returncode == 1
    assert "the workstation has no Vulkan 1.1 device; install a driver" in result.stderr


def operation(code, fields=b""):
    return struct.pack(">BI", code, len(fields)) + fields


def test_a_terminal_makes_and_draws_a_window(terminal):
    create, created, destroy, destroyed, map_window, revoked = 200, 201, 202, 203, 204, 208
    frame, submit, sync, shape, placeholder = 291, 300, 301, 351, 501
    raw = RawTerminal(terminal)
    raw.greet(capabilities=1)
    raw.prove()
    raw.send(message(create, struct.pack(">HH", 64, 48)))
    window = raw.expect(created)[:4]

    def send_list(operations, more=False):
        raw.send(message(submit, window + struct.pack(">IB", 1, more) + operations), 1)

    picture = operation(6, struct.pack(">HH", 64, 48)) + operation(12)
    raw.send(message(map_window, window))
    send_list(picture[:3], more=True)
    send_list(picture[3:])
    assert raw.expect(shape)[:8] == window + struct.pack(">HH", 64, 48)
    raw.process.out.position = 0
    assert raw.expect(frame) == window

    for malformed in [picture[:-1], operation(99), picture + picture]:
        send_list(malformed)
        assert raw.expect_error() == Error(701, submit, fatal=False)
    for _ in range(22):
        send_list(operation(12) * 3000, more=True)
    send_list(b"")
    assert raw.expect_error() == Error(705, submit, fatal=False)
    raw.send(message(sync, bytes(8)), 1)
    assert raw.expect_error() == Error(702, sync, fatal=False)

    os.kill(*renderers(), signal.SIGKILL)
    assert {raw.receive(revoked, placeholder) for _ in range(2)} == {
        (revoked, window),
        (placeholder, window),
    }
    raw.send(message(destroy, window))
    assert raw.expect(destroyed) == window
