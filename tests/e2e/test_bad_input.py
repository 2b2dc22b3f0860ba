"""Input that no real device gives is refused or harmless, and the program lives on."""

import struct

import pytest

from support.puppet import Puppet
from support.raw import RawTerminal, message, string

INPUT_EVENT, DEVICES, PEN_TOOL, PEN, TEXT_EDIT = 400, 470, 472, 473, 475
WINDOW_CREATED, TEXT_FIELD = 201, 474
TOUCH_DOWN, METHOD_IN = 18, 69
PROTOCOL, SESSION, RESOURCE = 701, 702, 705
BUTTON_TOOL_PEN, FAR = 0x140, 2**31 - 1


class Hands(RawTerminal):
    """A terminal with one window, the puppet's."""

    def __init__(self, terminal):
        super().__init__(terminal)
        self.greet(capabilities=1)
        self.prove()
        self.tell(DEVICES, "I", 3)
        self.puppet = Puppet(terminal.host, lambda *command: self.run(" ".join(command)))
        for what in ("touch", "pens", "gestures", "text"):
            self.puppet.do(f"take-{what}")
        self.puppet.open(0, "target", (100, 100))
        (self.window,) = struct.unpack_from(">I", self.expect(WINDOW_CREATED))
        self.puppet.expect("presented 0")

    def tell(self, kind, layout, *values, rest=b""):
        self.send(message(kind, struct.pack(f">I{layout}", self.session.seat, *values) + rest), 2)

    def event(self, kind, code=0):
        self.tell(INPUT_EVENT, "IB8xI20x", self.window, kind, code)

    def pen(self, tool, window=None, buttons=0, x=256):
        values = [window or self.window, tool, 1, buttons, x, x]
        self.tell(PEN, "I8xBBHii26x", *values)

    def edit(self, field, begin, end, preedit):
        texts = string(preedit.encode(), 2) + string(b"", 2)
        self.tell(TEXT_EDIT, "II4xhh", self.window, field, begin, end, rest=texts)


@pytest.fixture
def hands(terminal):
    return Hands(terminal)


def test_too_many_fingers(hands):
    for finger in range(33):
        hands.event(TOUCH_DOWN, finger)
    assert hands.expect_error() == (RESOURCE, INPUT_EVENT, False)
    hands.puppet.expect(r"touch.down \d+ 0 31 0 0")


def test_pens(hands):
    hands.pen(0)
    assert hands.expect_error() == (SESSION, PEN, False)
    # Each takes the number from the last, in the middle of its stroke.
    for kind in range(BUTTON_TOOL_PEN, BUTTON_TOOL_PEN + 8):
        hands.tell(PEN_TOOL, "BHB16x", 0, kind, 0xFF)
        hands.pen(0, buttons=0xFFFF)
        hands.pen(0, buttons=0xFFFF, x=FAR)
        hands.puppet.expect("tablet_tool.down .*")
    hands.pen(0, window=hands.window + 1000)
    assert hands.expect_error() == (SESSION, PEN, False)
    hands.tell(PEN_TOOL, "BHB16x", 16, BUTTON_TOOL_PEN, 0)
    assert hands.expect_error() == (PROTOCOL, PEN_TOOL, True)
    hands.puppet.expect("tablet_tool.proximity_out")


def test_a_pre_edit_for_another_field_or_with_a_cursor_inside_a_character(hands):
    hands.event(METHOD_IN)
    hands.puppet.expect("text_input.enter")
    hands.puppet.do("field", 0, 0, FAR, -FAR, FAR, -1, 0, 0, "")
    (field,) = struct.unpack_from(">8xI", hands.expect(TEXT_FIELD))
    hands.edit(field + 1, 0, 0, "stale")
    hands.edit(field, 1, 300, "あ")
    assert hands.puppet.expect("text_input.preedit_string (.*)")[1] == "あ -1 -1"
