"""Windows and pipes across a resume, and across a link that is lost and found again."""

import random
import subprocess
import threading

import numpy as np
from PIL import Image

from support.desktop import Desktop, Rect
from support.events import eventually
from support.foot import Foot
from support.server import typing
from support.sessions import detach, kill_daemon, kill_links, listed, wait_states
from support.workstation import Terminal

SIZE, DIALOG_SIZE, CURSOR_SIZE = (300, 200), (120, 80), (24, 24)


def test_a_program_that_never_repaints_comes_back_on_another_screen(
    sandbox, desktop, terminal, workstation
):
    puppet = terminal.puppet()
    # The dialog is older than its parent.
    puppet.open(1, "dialog", DIALOG_SIZE, "noise", before=["ignore-sizes 1"])
    puppet.open(0, "main", SIZE, before=["ignore-sizes 0", "app-id 0 org.example.Still"])
    puppet.do("parent", 1, 0)
    desktop.window("dialog").place(0, 0)
    desktop.window("main").expect_pixels(puppet.picture(SIZE))
    desktop.tap("Control_L", "Alt_L", "Shift_L", "d")
    assert puppet.process.finish() == 0
    assert not [event for event in puppet.events.items if event == "key 32 1"]
    (session,) = listed(terminal)
    assert (session["state"], session["windows"]) == ("detached", 2)
    assert session["programs"] == "org.example.Still"
    puppet.do("title", 0, "renamed")

    other = Terminal(sandbox.host("other"), workstation)
    workstation.admit(other)
    shot = other.host.home / "shot.png"
    other.run(arguments=["--resume", "--screenshot", shot], check=True)
    wanted = puppet.picture(DIALOG_SIZE, "noise"), puppet.picture(SIZE)
    found = np.asarray(Image.open(shot).convert("RGB"))
    assert any(np.array_equal(found, picture) for picture in wanted)
    wait_states(workstation.host, "detached")

    screen = Desktop(other.host, (800, 600), config="")
    mwsc = other.start(arguments=["--resume"])
    main, dialog = screen.window("renamed", app_id="org.example.Still"), screen.window("dialog")
    # On a tiling desktop, only a window with a parent floats.
    assert (main.node["type"], dialog.node["type"]) == ("con", "floating_con")
    dialog.place(400, 300)
    screen.expect_pixels(wanted[1], Rect(0, 0, *SIZE))
    dialog.expect_pixels(wanted[0])
    screen.move(50, 50)
    puppet.expect(r"enter 0 .*")
    puppet.paint(2, CURSOR_SIZE, "noise")
    puppet.do("cursor", 2, 0, 0)
    puppet.do("commit", 2)
    cursor = puppet.picture(CURSOR_SIZE, "noise"), Rect(50, 50, *CURSOR_SIZE)
    screen.expect_pixels(*cursor, cursor=True)
    main.command("fullscreen enable")
    puppet.expect(r"configure 0 800 600 .*fullscreen.*")
    detach(mwsc)

    other.start(arguments=["--resume"])
    screen.window("renamed", fullscreen_mode=1)
    screen.window("dialog").command("move scratchpad")
    screen.move(60, 60)
    # A program names its cursor on each enter, but need not draw it again.
    puppet.expect("motion 60 60|enter 0 60 60")
    puppet.do("cursor", 2, 0, 0)
    screen.expect_pixels(cursor[0], Rect(60, 60, *CURSOR_SIZE), cursor=True)


def test_windows_wait_for_the_link_and_stay_the_same_windows(desktop, terminal, workstation):
    puppet = terminal.puppet()
    puppet.open(1, "doomed", DIALOG_SIZE)
    doomed = desktop.window("doomed")
    doomed.place(0, 0)
    puppet.open(0, "main", SIZE)
    window, before = desktop.window("main"), puppet.picture(SIZE)
    window.expect_pixels(before)

    kill_daemon(workstation)
    puppet.process.err.expect("reconnecting to session")
    window.until(name="[reconnecting] main")
    window.expect_pixels(before // 2 + 31)
    puppet.do("destroy", 1)
    puppet.paint(0, SIZE, "noise")
    puppet.do("commit", 0)
    puppet.open(2, "new", DIALOG_SIZE)

    workstation.start()
    puppet.process.err.expect("reconnected to")
    doomed.wait_closed()
    desktop.window("new").place(0, 0)
    window.until(name="main")
    window.expect_pixels(puppet.picture(SIZE, "noise"))


def test_a_modifier_held_as_the_link_is_lost(desktop, terminal, workstation):
    foot = Foot(desktop, terminal.start)
    desktop.type("x")
    foot.typed("x")
    desktop.press("Alt_L")
    desktop.tap("y")
    foot.typed("\x1by")
    kill_links(workstation)
    desktop.release("Alt_L")
    foot.process.err.expect("reconnected to")
    desktop.type("a.")
    assert foot.typed(".") == "x\x1bya."


def test_pipes_lose_nothing_with_a_link(terminal, workstation):
    data = random.Random(1).randbytes(20_000_000)
    mwsc = terminal.start("cat; exit 9", stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def feed():
        with mwsc.stdin:
            mwsc.stdin.write(data)

    threading.Thread(target=feed, daemon=True).start()
    head = mwsc.stdout.read(5_000_000)
    kill_links(workstation)
    assert head + mwsc.stdout.read() == data
    assert mwsc.finish() == 9
    mwsc.err.expect("reconnected to")


def test_a_result_waits_for_its_terminal(terminal, workstation):
    mwsc = terminal.start("mkfifo go; echo ready; cat go; touch over; exit 5")
    mwsc.out.expect("ready")
    kill_daemon(workstation)
    (workstation.host.home / "go").write_text("last words\n")
    eventually((workstation.host.home / "over").exists, "the command's end")
    workstation.start()
    assert mwsc.finish() == 5
    mwsc.out.expect("last words")


def test_a_terminal_that_was_cut_off_does_not_take_the_session_back(terminal, workstation, relay):
    first = terminal.start("echo ready; cat", via=relay, stdin=subprocess.PIPE)
    first.out.expect("ready")
    relay.filter = lambda packet: []
    kill_links(workstation)
    second = terminal.start(arguments=["--resume"], stdin=subprocess.PIPE)
    workstation.daemon.err.expect("resumed")
    relay.filter = lambda packet: [packet.data]
    assert first.finish() == 255
    first.err.expect("resumed elsewhere")
    assert second.poll() is None


def test_reconnecting_gives_up_in_the_end(terminal, workstation):
    mwsc = terminal.start("echo ready; sleep 600", options={"ReconnectTime": 1})
    mwsc.out.expect("ready")
    kill_daemon(workstation)
    assert mwsc.finish() == 255
    mwsc.err.expect("gave up on session")


def test_a_password_is_asked_for_again(server):
    ada = server.add_user("ada", "secret")
    terminal = server.start().terminal(ada, key=False)
    how = typing(terminal, "secret", "secret")
    mwsc = terminal.start("echo ready; cat", stdin=subprocess.PIPE, **how)
    mwsc.out.expect("ready")
    kill_links(server)
    mwsc.stdin.write(b"again\n")
    mwsc.stdin.close()
    assert mwsc.finish() == 0
    mwsc.out.expect("again")
    assert len((terminal.host.home / "asked").read_text().splitlines()) == 2


def test_kate_keeps_unsaved_text_through_everything(desktop, terminal, workstation):
    notes = workstation.host.write("notes.txt", "")

    def find_kate():
        window = desktop.window(app_id="org.kde.kate", focused=True)
        desktop.until(lambda: notes.name in window.node["name"], "the file's name in the title")
        return window

    def add(window, text):
        """Saves a line, and leaves a plus sign unsaved."""
        desktop.type(text + "\n")

        def save():
            """Qt takes no shortcuts in the moment after it gets the focus."""
            desktop.tap("Control_L", "s")
            return notes.read_text().endswith(text + "\n")

        eventually(save, "the save")
        desktop.until(lambda: "*" not in window.node["name"], "the mark to go")
        desktop.type("+")
        desktop.until(lambda: "*" in window.node["name"], "the mark of a changed file")

    mwsc = terminal.start("kate", notes.name)
    window = find_kate()
    add(window, "1")
    mwsc.kill()
    window.wait_closed()
    mwsc = terminal.start(arguments=["--resume"])
    window = find_kate()
    add(window, "2")

    kill_links(workstation)
    mwsc.err.expect("reconnected to")
    add(window, "3")
    kill_daemon(workstation)
    workstation.start()
    mwsc.err.expect("reconnected to")
    add(window, "4")

    terminal.start(arguments=["--resume"])
    assert mwsc.finish() == 255
    mwsc.err.expect("taken over")
    window.wait_closed()
    add(find_kate(), "5")
    assert notes.read_text() == "1\n+2\n+3\n+4\n+5\n"


def test_a_single_instance_program_ignores_its_twin_at_the_console(desktop, terminal):
    host = terminal.workstation.host
    console = Desktop(host)
    probe = f"[D-BUS Service]\nName=org.example.Probe\nExec=/bin/sh -c 'env >{host.home}/seen'\n"
    host.write(".local/share/dbus-1/services/org.example.Probe.service", probe)
    host.env["XDG_DATA_HOME"] = host.home / ".local/share"
    bus = host.start("dbus-daemon", "--session", "--nofork", "--print-address")
    host.env["DBUS_SESSION_BUS_ADDRESS"] = bus.out.expect("unix:.*")[0]
    host.start("kate")
    console.window(app_id="org.kde.kate")
    kill_daemon(terminal.workstation)
    terminal.workstation.start()

    terminal.start("dbus-update-activation-environment --all; touch a.txt; kate a.txt")
    desktop.window(app_id="org.kde.kate")
    assert len(console.nodes()) == 1
    host.start("dbus-send", "--session", "--print-reply", "--dest=org.example.Probe", "/", "a.b.c")
    seen = host.home / "seen"
    eventually(lambda: seen.exists() and "WAYLAND_DISPLAY" in seen.read_text(), "the service")
    assert f"XDG_RUNTIME_DIR={host.runtime}\n" in seen.read_text()
    assert "MWS_SESSION" not in seen.read_text()
