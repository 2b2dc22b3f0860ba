"""Composing with the terminal's input method, which here is the robot."""

from pathlib import Path

import numpy as np
import pytest

from support.desktop import Desktop, Rect
from support.events import eventually
from support.foot import Foot
from support.sessions import detach
from support.xdesktop import XDesktop

MAGENTA = (255, 0, 255)
HINT_SPELLCHECK, PURPOSE_NAME = 2, 7


@pytest.fixture
def method(desktop):
    desktop.robot.do("input-method")
    return desktop.robot


@pytest.fixture
def editor(desktop, terminal, method):
    puppet = terminal.puppet()
    puppet.do("take-text")
    puppet.open(0, "editor", (320, 240), "flat", margin=10)
    desktop.window("editor").place(200, 100)
    puppet.expect("text_input.enter")
    return puppet


def field(puppet, text, cursor=None, anchor=None, caret=(40, 50, 2, 20)):
    cursor = len(text.encode()) if cursor is None else cursor
    anchor = cursor if anchor is None else anchor
    puppet.do("field", HINT_SPELLCHECK, PURPOSE_NAME, *caret, cursor, anchor, text)


def candidates(desktop, test):
    """Waits for the candidates to show at a corner that passes `test`, and returns it."""

    def corner(pixels):
        rows, columns = np.nonzero((pixels == MAGENTA).all(axis=2))
        return rows.size and (int(columns.min()), int(rows.min()))

    where = Rect(0, 0, 640, 400)
    return corner(desktop.watch(lambda p: (at := corner(p)) and test(*at), "candidates", where))


def test_japanese_in_foot(desktop, terminal, method):
    foot = Foot(desktop, terminal.start)
    foot.window.place(100, 100)
    method.expect("activate")
    method.do("candidates")
    x, y = candidates(desktop, lambda x, y: 100 <= x < 110 and 105 < y < 130)
    foot.print("\r\n\r\n" + "x" * 20)
    candidates(desktop, lambda now_x, now_y: now_x > x + 100 and now_y > y + 20)

    before = foot.window.screenshot()[:, :300]
    method.do("preedit", 9, 9, "にほん")
    foot.window.watch(lambda p: (p[:, :300] != before).any(), "the pre-edit")
    method.do("insert", 0, 0, "日本語")
    desktop.type(".")
    assert foot.typed(".") == "日本語."


def test_a_field_and_its_edits(desktop, editor, method):
    field(editor, "東京 to", 6, 3)
    method.expect("activate")
    method.expect("surrounding 6 3 東京 to")
    method.expect(f"content {HINT_SPELLCHECK} {PURPOSE_NAME}")
    method.do("preedit", 3, 6, "とうきょう")
    editor.expect("text_input.preedit_string とうきょう 3 6")
    editor.expect("text_input.done 1")
    method.do("insert", 3, 1, "都")
    editor.expect("text_input.commit_string 都")
    editor.expect("text_input.delete_surrounding_text 3 1")
    editor.do("no-field")
    method.expect("deactivate")


@pytest.mark.parametrize("scale", [1, 2])
def test_candidates_show_where_they_would_for_a_local_window(desktop, terminal, method, scale):
    desktop.command(f"output * scale {scale}")
    method.do("candidates")
    corners = []
    for start in (desktop.puppet, terminal.puppet):
        puppet = start()
        puppet.do("take-text")
        puppet.open(0, f"{puppet.pid}", (320, 240), "flat", margin=10)
        desktop.window(f"{puppet.pid}").place(100, 50)
        puppet.expect("text_input.enter")
        field(puppet, "", caret=(140, 90, 2, 20))
        method.expect("activate")
        corners.append(candidates(desktop, lambda x, y: x > 200 * scale))
        # Away again, so that the next window cannot pass by leaving them where they are.
        field(puppet, "", caret=(0, 0, 2, 20))
        candidates(desktop, lambda x, y: x < 150 * scale)
        puppet.do("no-field")
        method.expect("deactivate")
    assert corners[1] == corners[0]


def test_long_text_is_cut_between_characters_and_bad_text_is_withheld(editor, method):
    field(editor, "あ" * 1000, 1500, 0)
    method.expect(f"surrounding 399 0 {'あ' * 266}")
    field(editor, "あ", 1)
    field(editor, "well")
    assert method.expect("surrounding .*[^あ]|surrounding 1 .*")[0] == "surrounding 4 4 well"


def test_composing_goes_on_after_a_resume(desktop, terminal, editor, method):
    field(editor, "before")
    method.expect("surrounding 6 6 before")
    detach(editor.process)
    editor.expect("text_input.leave")
    terminal.start(arguments=["--resume"])
    editor.expect("text_input.enter")
    field(editor, "after")
    method.expect("surrounding 5 5 after")
    method.do("insert", 0, 0, "再")
    editor.expect("text_input.commit_string 再")


def start_fcitx(laptop):
    """Fcitx 5 with Anthy, which turns Latin letters into kana, and Space those into kanji."""
    group = "[Groups/0]\nName=Default\nDefault Layout=us\nDefaultIM=anthy\n"
    items = "[Groups/0/Items/0]\nName=keyboard-us\n[Groups/0/Items/1]\nName=anthy\n"
    laptop.write(".config/fcitx5/profile", f"{group}{items}[GroupOrder]\n0=Default\n")
    laptop.write(".config/fcitx5/config", "[Behavior]\nActiveByDefault=True\n")
    fcitx = laptop.start("fcitx5", "--disable=dbus,notifications", "--verbose=default=4")
    fcitx.err.expect("Loaded addon classicui")
    return fcitx


@pytest.mark.slow
@pytest.mark.parametrize("kind", [Desktop, XDesktop], ids=["wayland", "x11"])
def test_fcitx_writes_kanji_in_gtk(laptop, terminal, workstation, kind):
    desktop = kind(laptop)
    laptop.env["XMODIFIERS"] = "@im=fcitx"
    fcitx = start_fcitx(laptop)
    sketch = Path(__file__).with_name("programs") / "sketch.py"
    sketch = workstation.host.write("sketch.py", sketch.read_text())
    mwsc = terminal.start("python3", sketch, env={"MWS_DEBUG": "wire"})
    desktop.window("sketch")
    mwsc.err.expect("TEXT_FIELD")
    fcitx.err.expect("Loaded addon anthy")
    desktop.type("nihongo ")
    # On X11, Fcitx draws the pre-edit itself.
    if kind is Desktop:
        mwsc.out.expect("preedit にほんご")
        mwsc.out.expect("preedit 日本語")
    desktop.tap("Return")
    mwsc.out.expect("text 日本語")
    desktop.tap("BackSpace")
    mwsc.out.expect("text 日本$")


@pytest.mark.slow
def test_fcitx_writes_kanji_in_kate(desktop, laptop, terminal, workstation):
    fcitx = start_fcitx(laptop)
    notes = workstation.host.write("notes.txt", "")
    terminal.start("kate", notes.name)
    window = desktop.window(app_id="org.kde.kate")
    desktop.until(lambda: notes.name in window.node["name"], "the file's name in the title")
    fcitx.err.expect("Loaded addon anthy")
    desktop.type("nihongo \n")
    desktop.tap("Control_L", "s")
    eventually(lambda: notes.read_text().strip() == "日本語", "the kanji in the file")
