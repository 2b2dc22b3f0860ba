"""The public library: how it is installed, and its windows and input."""

import json
import os
import re
import signal
import struct
import subprocess
from pathlib import Path

import pytest

from support.desktop import BUTTON_LEFT
from support.events import eventually
from support.install import SOURCE
from support.native import Native, count, flat, pkg_config, renderers
from support.raw import ERROR, MAGIC, QUERY, SESSION_INFO, message
from support.sessions import detach, status

SIZE = (200, 120)
CREATE_WINDOW, WINDOW_CREATED, DESTROY_WINDOW, MAP_WINDOW, VK_SYNC = 200, 201, 202, 204, 301
FULLSCREEN = 2


@pytest.fixture
def native(terminal, desktop):
    return Native(terminal)


def test_only_the_public_names_are_exported(install):
    folder = Path(pkg_config(install, "--variable=libdir")[0])
    header = (SOURCE / "client/include/mws.h").read_text()
    declared = set(re.findall(r"^(?!typedef)\w.*\b(mws_\w+)\(", header, re.MULTILINE))

    def symbols(*arguments):
        command = ["nm", "--defined-only", "--extern-only", "-j", *arguments]
        return {n for n in subprocess.check_output(command, text=True).split() if "asan" not in n}

    assert symbols("-D", folder / "libmws.so") == declared | {"mwsCreateMWSSurfaceMWS"}
    archived = symbols(folder / "libmws.a")
    assert declared < archived
    assert {name for name in archived if not name.startswith("mws_")} == {"mwsCreateMWSSurfaceMWS"}


@pytest.mark.parametrize("linkage", ["shared", "static"])
def test_the_manuals_program(install, workstation, terminal, desktop, linkage):
    manual = (SOURCE / "docs/programs.md").read_text()
    source = re.search(r"```c\n(.*?)```", manual, re.DOTALL)[1]
    assert source == (SOURCE / "client/apps/hello.c").read_text()
    folder = pkg_config(install, "--variable=libdir")[0]
    shared = [*pkg_config(install, "--libs"), f"-Wl,-rpath,{folder}"]
    options = json.loads((install.build / "meson-info/intro-buildoptions.json").read_text())
    sanitizers = [o["value"] for o in options if o["name"] == "b_sanitize" and o["value"] != "none"]
    workstation.host.run(
        *["cc", "-std=c11", "-Wall", "-Wextra", "-Wpedantic", "-Werror", "-o", "hello"],
        workstation.host.write("hello.c", source),
        *pkg_config(install, "--cflags"),
        *(shared if linkage == "shared" else [f"{folder}/libmws.a"]),
        *(f"-fsanitize={value}" for value in sanitizers),
        check=True,
    )
    mwsc = terminal.start("./hello")
    window = desktop.window("Hello", app_id="hello")
    window.expect_pixels(flat((320, 200), 0xFFC27D))
    window.resize(500, 300)
    window.expect_pixels(flat((500, 300), 0xFFC27D))
    window.command("kill")
    assert mwsc.finish() == 0


def test_outside_a_session_it_says_what_to_do(laptop):
    result = laptop.run("mlogo")
    assert result.returncode == 1
    assert result.stderr.startswith("mlogo: not in a Mercurius session; start this program with")
    gone = laptop.run("mlogo", env={"MWS_SOCKET": laptop.runtime / "gone"})
    assert gone.stderr.startswith(f"mlogo: cannot connect to {laptop.runtime}/gone: No such file")


def test_create_map_unmap_and_destroy(workstation, desktop, native):
    native.do("create", 0, *SIZE, "first")
    native.paint(0, SIZE, 0x336699)
    assert native.settle() == []
    native.open(1, "second", SIZE, 0x112233)
    desktop.window("second")
    assert len(desktop.nodes()) == 1

    for title in ["première", "again"]:
        native.run(f"title 0 {title}", "map 0")
        window = desktop.window(title)
        window.expect_pixels(flat(SIZE, 0x336699))
        window.command("kill")
        native.expect("close 0")
        native.do("unmap 0")
        window.wait_closed()

    native.run("destroy 0", "destroy 1")
    desktop.until(lambda: not desktop.nodes(), "no windows")
    eventually(lambda: not renderers(), "the renderers to go")
    eventually(lambda: status(workstation.host)[0]["windows"] == 0, "the session to have none")


def test_size_limits_and_full_screen(desktop, native):
    native.open(0, "it", SIZE, 0x336699)
    window = desktop.window("it")
    native.do("request", 0, FULLSCREEN, 0)
    native.expect(r"configure 0 1280x800 1 \d+")
    native.paint(0, (1280, 800), 0x996633)
    window.watch(lambda pixels: count(pixels, 0x996633) > 1279 * 799, "a full screen")
    window.command("fullscreen disable")
    native.expect(r"configure 0 200x120 1 \d+")
    native.do("limits 0 300 200 400 400")
    native.expect(r"configure 0 300x200 1 \d+")
    native.do("limits 0 300 200 100 0")
    native.expect("failed a minimum size is above its maximum")
    native.do("create 1 -1 20000 no")
    native.expect("failed a window's side must be from 0 to 16384, not -1")


def test_input(desktop, native):
    desktop.keymap("de")
    native.open(0, "left", SIZE, 0x336699)
    desktop.window("left").place(10, 10)
    native.expect("focus 0 1")
    desktop.tap("z")
    native.expect("key 0 21 1 7a 0 'z'")
    native.expect("key 0 21 0 7a 0 'z'")
    desktop.type("Ä")
    native.expect("key 0 40 1 c4 1 'Ä'")

    native.open(1, "right", SIZE, 0x336699)
    desktop.window("right").place(400, 10)
    native.expect("focus 0 0")
    native.expect("focus 1 1")
    desktop.tap("Return")
    native.expect("key 1 28 1 ff0d 0 ''")
    desktop.move(40, 60)
    native.expect("motion 0 30,50 0 0")
    desktop.click()
    native.expect(f"button 0 30,50 {BUTTON_LEFT} 1")
    native.expect(f"button 0 30,50 {BUTTON_LEFT} 0")
    desktop.finger(12)
    native.expect("scroll 0 0,12")
    desktop.park_pointer()
    native.expect("leave 0")


def test_sizes_and_places_are_in_pixels(desktop, terminal):
    desktop.set_scale(2)
    native = Native(terminal)
    native.do("create", 0, *SIZE, "it")
    native.expect(r"configure 0 400x240 2 \d+")
    native.paint(0, (400, 240), 0x336699)
    native.do("map 0")
    window = desktop.window("it")
    window.expect_pixels(flat((400, 240), 0x336699))
    assert window.rect.size == SIZE
    desktop.move(*window.rect.at(30, 50))
    native.expect("motion 0 60,100 0 0")


def test_detach_and_resume(terminal, desktop, native):
    native.open(0, "shown", SIZE, 0x336699)
    native.do("create", 1, *SIZE, "never mapped")
    native.paint(1, SIZE, 0x111111)
    native.expect("focus 0 1")
    detach(native.process)
    native.expect("focus 0 0")
    native.paint(0, SIZE, 0x996633)
    assert native.settle() == []
    terminal.start(arguments=["--resume"])
    desktop.window("shown").expect_pixels(flat(SIZE, 0x996633))
    assert len(desktop.nodes()) == 1


def test_a_stopped_program_is_marked_and_loses_no_key(desktop, native):
    native.open(0, "it", SIZE, 0x336699)
    window = desktop.window("it")
    native.expect("focus 0 1")
    os.kill(native.pid, signal.SIGSTOP)
    desktop.tap("a")
    desktop.until(lambda: "not responding" in window.node["name"], "the mark")
    os.kill(native.pid, signal.SIGCONT)
    native.expect("key 0 30 1 61 0 'a'")
    window.until(name="it")
    desktop.tap("Control_L", "Alt_L", "Shift_L", "k")
    window.wait_closed()


def converse(native, *messages):
    """Sends (stream, message) pairs to MWS_SOCKET, and returns the answers as (type, payload)."""
    environment = Path(f"/proc/{native.pid}/environ").read_text()
    path = re.search("MWS_SOCKET=([^\0]*)", environment)[1]
    data = b"".join(stream.to_bytes(2) + body for stream, body in messages)
    command = ["socat", "-t", "30", "-", f"UNIX:{path}"]
    rest, answers = native.host.run(*command, input=data, text=False).stdout, []
    while rest:
        _, magic, kind, _, length = struct.unpack_from(">HIHHI", rest)
        assert magic == MAGIC
        answers.append((kind, rest[14 : 14 + length]))
        rest = rest[14 + length :]
    return answers


def test_a_program_can_work_only_its_own_windows(desktop, native):
    native.open(0, "victim", SIZE, 0x336699)
    native.do("id 0")
    theirs = int(native.expect(r"id (\d+)")[1])
    hello = (0, message(QUERY, struct.pack(">HBIB", 1, 1, 0, 0)))
    answers = converse(
        native,
        hello,
        (0, message(DESTROY_WINDOW, struct.pack(">I", theirs))),
        (0, message(DESTROY_WINDOW, struct.pack(">I", theirs ^ 0x1000))),
        (1, message(VK_SYNC, struct.pack(">II", theirs, 1))),
        (0, message(110, struct.pack(">IH", 1, 4) + b"true")),
        (0, message(CREATE_WINDOW, struct.pack(">HH", 9, 9))),
    )
    errors = [payload for kind, payload in answers if kind == ERROR]
    assert [struct.unpack_from(">IIII", error) for error in errors] == [
        (702, DESTROY_WINDOW, 0, 0),
        (702, DESTROY_WINDOW, 0, 0),
        (702, VK_SYNC, 0, 0),
        (701, 110, 0, 0),
    ]
    assert errors[0] == errors[1]
    assert {SESSION_INFO, WINDOW_CREATED} < {kind for kind, _ in answers}

    for first in [message(MAP_WINDOW, bytes(4)), message(QUERY, struct.pack(">HBIB", 1, 0, 0, 0))]:
        ((kind, payload),) = converse(native, (0, first), hello)
        assert (kind, payload[16:]) == (
            ERROR,
            b"a program must begin with a QUERY that names its role",
        )
    desktop.window("victim").expect_pixels(flat(SIZE, 0x336699))
