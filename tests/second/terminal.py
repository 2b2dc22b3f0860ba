"""Login, sessions, windows and keys: docs/login.md and docs/protocol.md."""

import collections
import itertools
import struct
import time

import zstandard

from .fields import Reader, bytes8, bytes16
from .link import Link
from .pictures import Stream

QUERY, AUTH_CHALLENGE, AUTH_RESPONSE, SESSION_INFO, AUTH_NONCE = 1, 2, 3, 6, 50
RESUME_OFFER, RESUME_REQUEST, RESUME_COMPLETE, ATTACHMENT = 100, 101, 102, 153
EXEC_REQUEST, EXEC_RESULT, ERROR = 110, 111, 700
CONFIGURE_WINDOW, OUTPUT, WINDOW_STATE, WINDOW_CLOSE = 206, 250, 251, 252
DRAW, DRAW_SHAPE, DRAW_END, DRAW_MARK, DRAW_ACK = range(350, 355)
INPUT_EVENT, KEYMAP, MODIFIERS = 400, 450, 452

CONTROL, RENDER, INPUT = range(3)
EXACT, LOSSY = (1, 1), (3, 2)  # capabilities, and an encoding
PRESS, RELEASE, FOCUS_IN = 2, 3, 9
ACTIVE, DECORATED = 1 << 3, 1 << 9

ROWS = {2: "1234567890", 16: "qwertyuiop", 28: "\n", 30: "asdfghjkl", 44: "zxcvbnm", 57: " "}
KEYS = {key: code for first, row in ROWS.items() for code, key in enumerate(row, first)}

Error = collections.namedtuple("Error", "code offending_type window fatal")


def keymap():
    names = {"\n": "Return", " ": "space"}
    codes = "".join(f"<K{code}> = {code + 8};" for code in KEYS.values())
    symbols = "".join(f"key <K{code}> {{ [{names.get(k, k)}] }};" for k, code in KEYS.items())
    return f"""xkb_keymap {{
        xkb_keycodes {{ {codes} }};
        xkb_types {{ type "ONE_LEVEL" {{ modifiers = none; }}; }};
        xkb_compat {{ }};
        xkb_symbols {{ {symbols} }};
    }};""".encode()


class SecondTerminal:
    def __init__(self, address, identity, timeout, **sctp_options):
        self.identity, self.timeout = identity, timeout
        self.inbox = collections.defaultdict(collections.deque)  # unread payloads, by opcode
        self.streams = collections.defaultdict(Stream)
        self.titles, self.states = {}, {}
        self.routes = set()  # each (opcode, stream) that has come
        self.attachment, self.marks = 1, {}
        self.serials, self.commands = itertools.count(1), itertools.count(1)
        self.acknowledges = True
        self.link = Link(address, identity, self.receive, **sctp_options)

    def receive(self, stream, opcode, payload):
        self.routes.add((opcode, stream))
        if opcode == DRAW_SHAPE:
            window, *size = payload.unpack("IHH")
            self.streams[stream].pictures[window].size = tuple(size)
        elif opcode == DRAW:
            window, part = payload.unpack("IB")
            assert window in self.streams[stream].pictures, "drawing comes before its shape"
            self.streams[stream].draw(self.streams[stream].pictures[window], part, payload.rest())
        elif opcode == DRAW_END:
            del self.streams[stream].pictures[payload.number(4)]
            if not self.streams[stream].pictures:
                del self.streams[stream]
        elif opcode == DRAW_MARK and self.acknowledges:
            self.send(RENDER, DRAW_ACK, payload.take(4))
        elif opcode == CONFIGURE_WINDOW:
            window, _, states = payload.unpack("III8x")
            self.states[window] = states
            self.titles[payload.string(2).decode()] = window
        else:
            if opcode in (SESSION_INFO, RESUME_COMPLETE):
                self.session, self.seat, self.attachment = payload.unpack("III")
            self.inbox[opcode].append(payload)

    def send(self, stream, opcode, payload):
        with self.link.changed:
            if self.marks.get(stream, 1) != self.attachment:
                self.marks[stream] = self.attachment
                self.link.send(stream, ATTACHMENT, self.attachment.to_bytes(4))
            self.link.send(stream, opcode, payload)

    def until(self, test):
        return self.link.until(test, self.timeout)

    def expect(self, opcode):
        """A Reader of the next such message. An error in its place fails."""
        self.until(lambda: self.inbox[opcode] or self.inbox[ERROR])
        assert self.inbox[opcode], self.inbox[ERROR][0].rest()
        return self.inbox[opcode].popleft()

    def expect_error(self):
        return Error(*self.expect(ERROR).unpack("IIII"))

    def greet(self, user, wishes=EXACT):
        """Returns the fields of the statement to sign."""
        self.until(lambda: self.link.host_key)
        self.send(CONTROL, QUERY, struct.pack(">HBIB", 1, 0, *wishes))
        nonce = self.expect(AUTH_NONCE).string(1)
        challenge = self.expect(AUTH_CHALLENGE)
        assert b"SSHKEY" in [challenge.string(1) for _ in range(challenge.number(1))]
        with self.link.changed:
            binding = self.link.export(b"EXPORTER-mws-binding", b"")
        host = self.link.host_key.encode()
        return {"user": user.encode(), "binding": binding, "host": host, "nonce": nonce}

    def prove(self, statement):
        signature = self.identity.sign(b"".join(map(bytes8, statement.values())))
        credential = bytes8(statement["user"]) + signature
        self.send(CONTROL, AUTH_RESPONSE, bytes8(b"SSHKEY") + bytes16(credential))

    def log_in(self, user, wishes=EXACT):
        self.prove(self.greet(user, wishes))
        self.expect(SESSION_INFO)

    def describe(self):
        """Tells the session of the monitor and the keyboard."""
        self.send(CONTROL, OUTPUT, struct.pack(">HHHIBBBhh", 1280, 800, 120, 60000, 1, 0, 0, 0, 0))
        self.send_keymap(keymap())

    def send_keymap(self, text):
        self.send(INPUT, KEYMAP, self.seat.to_bytes(4) + b"\1" + bytes16(zstandard.compress(text)))

    def offered(self):
        """The ids of the sessions in the offer."""
        sessions, ids = Reader(self.expect(RESUME_OFFER).string(2)), []
        while sessions:
            ids.append(Reader(sessions.string(2)).number(4))
        return ids

    def resume(self, session):
        self.send(CONTROL, RESUME_REQUEST, session.to_bytes(4) + bytes8(b""))
        self.expect(RESUME_COMPLETE)
        self.describe()

    def run(self, command):
        """Waits until the command has started."""
        number = next(self.commands)
        self.send(CONTROL, EXEC_REQUEST, number.to_bytes(4) + bytes16(command.encode()))
        while (result := self.expect(EXEC_RESULT).unpack("IB"))[0] != number:
            pass
        assert result[1] == 0

    def window(self, title):
        return self.until(lambda: self.titles.get(title))

    def pixels(self, window):
        """Rows of (red, green, blue), or None until the window has a whole picture."""
        with self.link.changed:
            found = [s.pictures[window] for s in self.streams.values() if window in s.pictures]
            return found[0].exact if found else None

    def configure(self, window, size=(0, 0)):
        state = window, next(self.serials), ACTIVE | DECORATED, 0, 0, *size, 1, 0
        self.send(CONTROL, WINDOW_STATE, struct.pack(">IIIhhHHBH", *state))

    def event(self, window, kind, code=0):
        now_ms = time.monotonic_ns() // 10**6 % 2**32
        fields = self.seat, window, kind, next(self.serials), now_ms, code
        self.send(INPUT, INPUT_EVENT, struct.pack(">IIBIII20x", *fields))

    def focus(self, window):
        self.event(window, FOCUS_IN)
        self.send(INPUT, MODIFIERS, self.seat.to_bytes(4) + bytes(16))

    def type(self, window, text):
        for key in text:
            self.event(window, PRESS, KEYS[key])
            self.event(window, RELEASE, KEYS[key])

    def close(self):
        self.link.close()
