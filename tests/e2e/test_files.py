"""Pasting and dragging files between the desktop and a session."""

import os
import signal
import subprocess

import pytest

from support.events import eventually
from support.files import (
    UNASKED,
    URIS,
    Choke,
    contents,
    hashes,
    make_awkward,
    make_large,
    pastes,
    to_paths,
    to_uris,
)
from support.processes import descendants
from support.relay import DOWN, UP
from support.sessions import kill_links
from support.xdesktop import XDesktop
from test_clipboard import copy_here, copy_there, paste_here, paste_there
from test_drag import COPY, TO, begin, hover, pair  # noqa: F401

AS_URIS = ["--type", URIS]


def read_list(puppet):
    """What it has pasted or been dropped, once that has come."""
    puppet.do("read-list")
    return to_paths(puppet.expect(r"listed(.*)")[1].encode())


def open_paster(terminal, **how):
    puppet = terminal.puppet(**how)
    puppet.open(0, "paster", (100, 100))
    puppet.expect("focus 0")
    eventually(lambda: "selection" in puppet.events.items, "the offer")
    return puppet


def paste_by_key(desktop, puppet, *keys):
    desktop.tap(*keys)
    puppet.expect(r"key (47|110) 1")
    puppet.do("paste-list")
    return read_list(puppet)


def wait_for_offer(laptop, kind=URIS):
    eventually(lambda: kind in laptop.run("wl-paste", "--list-types").stdout, "the offer")


def test_a_folder_with_awkward_names_is_pasted_in(desktop, laptop, terminal, workstation):
    folder = make_awkward(laptop)
    twins = [laptop.write(f"{side}/twin.txt", side) for side in ("left", "right")]
    copy_here(laptop, to_uris(folder, *twins), *AS_URIS)
    puppet = open_paster(terminal)
    arrived = paste_by_key(desktop, puppet, "Control_L", "v")
    assert [path.name for path in arrived] == [folder.name, "twin.txt", "twin (3).txt"]
    assert all(path.is_relative_to(pastes(workstation.host)) for path in arrived)
    assert list(map(hashes, arrived)) == list(map(hashes, [folder, *twins]))

    assert paste_by_key(desktop, puppet, "Control_L", "v") == arrived, "it moved twice"

    laptop.write(folder / "below" / "later", "a change deep inside")
    again = paste_by_key(desktop, puppet, "Shift_L", "Insert")
    assert hashes(again[0]) == hashes(folder)


def test_a_folder_with_awkward_names_is_pasted_out(desktop, laptop, terminal, workstation):
    folder = make_awkward(workstation.host)
    recent = laptop.make_folder(pastes(laptop) / "recent")
    copy_there(terminal, workstation, to_uris(folder), f"--type {URIS}")
    wait_for_offer(laptop)
    assert contents(pastes(laptop)) == [recent.name]
    (arrived,) = to_paths(paste_here(laptop, *AS_URIS))
    assert arrived.is_relative_to(pastes(laptop))
    assert (arrived.name, hashes(arrived)) == (folder.name, hashes(folder))
    assert recent.exists()

    (arrived / "below/-rf/-rf").write_text("an edit of the copy")
    assert hashes(*to_paths(paste_here(laptop, *AS_URIS))) == hashes(folder)


def test_an_x11_terminal_pastes_files_in(laptop, terminal, workstation):
    desktop, notes = XDesktop(laptop), laptop.write("notes", "text")
    with laptop.write("copied", to_uris(notes)).open() as file:
        laptop.start("xclip", "-quiet", "-selection", "clipboard", "-t", URIS, stdin=file)
    (arrived,) = paste_by_key(desktop, open_paster(terminal), "Control_L", "v")
    assert arrived.is_relative_to(pastes(workstation.host))
    assert arrived.read_text() == "text"


def test_links_stay_links(desktop, laptop, terminal, workstation):
    copy_here(laptop, b"# two\r\nhttps://example.org/a%20b\r\nmailto:a@example.org", *AS_URIS)
    assert (
        paste_there(terminal, *AS_URIS) == b"https://example.org/a%20b\r\nmailto:a@example.org\r\n"
    )
    assert contents(pastes(workstation.host)) == []


def test_the_server_gets_no_file_that_was_only_copied(desktop, laptop, terminal, workstation):
    copy_here(laptop, to_uris(laptop.write("secret", "text")), *AS_URIS)
    puppet = open_paster(terminal)
    assert paste_by_key(desktop, puppet, "v") == []
    assert contents(pastes(workstation.host)) == []


def test_a_paste_without_its_key_asks_the_user(bus, laptop, terminal, workstation):
    copy_here(laptop, to_uris(laptop.write("notes", "text")), *AS_URIS)
    puppet = open_paster(terminal)
    puppet.do("paste-list")
    (question,) = bus.notifications(1)
    assert question["body"] == '127.0.0.1 asks for "notes", which you copied.'
    assert contents(pastes(workstation.host)) == []
    laptop.run("makoctl", "invoke", "0", check=True)
    assert read_list(puppet)[0].read_text() == "text"


@pytest.mark.parametrize(("end", "way"), [("terminal", "out"), ("workstation", "in")])
def test_either_end_can_forbid_a_way(desktop, laptop, terminal, workstation, end, way):
    options = UNASKED | ({"Files": way} if end == "terminal" else {})
    if end == "workstation":
        workstation.daemon.stop()
        workstation.start(Files=way)
    here, there = laptop.write("here", "text"), workstation.host.write("there", "text")
    copier = copy_here(laptop, to_uris(here), *AS_URIS)
    assert (to_paths(paste_there(terminal, *AS_URIS, options=options)) == [here]) == (way == "out")

    copy_there(terminal, workstation, to_uris(there), f"--type {URIS}", options=options)
    copier.finish()
    wait_for_offer(laptop)
    assert (to_paths(paste_here(laptop, *AS_URIS)) == [there]) == (way == "in")
    assert contents(pastes(laptop if way == "in" else workstation.host)) == []


def test_a_paste_goes_on_across_a_cut_link(desktop, laptop, terminal, workstation, relay):
    large = make_large(laptop, 8_000_000)
    copy_here(laptop, to_uris(large), *AS_URIS)
    choke = Choke(relay, UP, 6_000_000)
    mwsc = terminal.start("wl-paste", *AS_URIS, options=UNASKED, via=relay, stdout=subprocess.PIPE)
    choke.wait()
    kill_links(workstation)
    choke.open()
    assert mwsc.finish() == 0
    with mwsc.stdout:
        assert hashes(*to_paths(mwsc.stdout.read())) == hashes(large)
    assert "reconnected to" in mwsc.err.text
    assert choke.passed < 14_000_000, "it began again"


def hosts(laptop, workstation, source):
    """Where a drag's files are, and where they should go."""
    return (
        (workstation.host, laptop) if source.process.name == "mwsc" else (laptop, workstation.host)
    )


@pytest.mark.parametrize("pair", ["local remote", "remote local"], indirect=True)
def test_a_folder_is_dragged(desktop, laptop, workstation, pair):  # noqa: F811
    source, target = pair
    origin, goal = hosts(laptop, workstation, source)
    folder = make_awkward(origin)
    target.do("accept", URIS, COPY)
    begin(desktop, source, URIS, folder.as_uri())
    hover(desktop, target)
    desktop.button(False)
    target.expect("drop")
    (arrived,) = read_list(target)
    assert arrived.is_relative_to(pastes(goal))
    assert hashes(arrived) == hashes(folder)
    target.do("finish")
    source.expect(f"drag-finished {COPY}")


@pytest.mark.parametrize("pair", ["local remote"], indirect=True)
def test_a_drag_gives_only_names_until_it_is_dropped(desktop, laptop, workstation, pair):  # noqa: F811
    source, target = pair
    notes = laptop.write("notes", "text")
    target.do("accept", URIS, COPY)
    begin(desktop, source, URIS, notes.as_uri())
    hover(desktop, target)
    target.do("peek")
    assert [path.name for path in read_list(target)] == ["notes"]
    assert contents(pastes(workstation.host)) == []

    desktop.button(False)
    target.expect(f"drag-enter {TO}")
    target.expect("drag-motion 50 60")
    target.expect("drop")
    assert read_list(target)[0].read_text() == "text"
    target.do("finish")
    eventually(lambda: f"drag-finished {COPY}" in source.events.items, "the drag's end")
    desktop.move(560, 170)
    desktop.click()
    target.expect("button 272 0")


def test_a_session_stays_until_its_files_have_left(desktop, laptop, terminal, workstation, relay):
    large = make_large(workstation.host, 6_000_000)
    choke = Choke(relay, DOWN, 1_000_000)
    mwsc = copy_there(terminal, workstation, to_uris(large), f"--type {URIS}", via=relay)
    wait_for_offer(laptop)
    paster = laptop.start("wl-paste", *AS_URIS)
    choke.wait()
    (copier,) = [pid for pid, name in descendants().items() if name == "wl-copy"]
    os.kill(copier, signal.SIGKILL)
    eventually(lambda: "mws-exec" not in descendants().values(), "the command's end")
    choke.open()
    assert paster.finish() == 0
    assert hashes(*to_paths(paster.out.text.encode())) == hashes(large)
    mwsc.finish()
