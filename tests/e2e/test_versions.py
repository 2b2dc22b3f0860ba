"""Ends of different versions work together, or say which to upgrade."""

import struct

from support.raw import (
    AUTH_CHALLENGE,
    AUTH_NONCE,
    AUTH_RESPONSE,
    ERROR,
    QUERY,
    RawHost,
    RawTerminal,
    message,
    string,
)

SURFACE_CAPS = 4


def test_terminals_of_other_versions(terminal):
    newer = RawTerminal(terminal)
    newer.send(message(QUERY, struct.pack(">HBIB", 2, 0, 1 << 31, 0) + b"a later field"))
    newer.nonce = newer.expect(AUTH_NONCE)
    newer.prove()
    older = RawTerminal(terminal)
    older.send(message(QUERY, struct.pack(">HBIB", 0, 0, 0, 0)))
    assert b"upgrade mwsc" in older.expect(ERROR)


def test_a_host_that_is_too_old(terminal, workstation):
    host = RawHost(workstation.host)
    mwsc = terminal.start("true", via=host)
    host.expect(QUERY)
    host.send(message(AUTH_NONCE, string(bytes(32))))
    host.send(message(AUTH_CHALLENGE, b"\1" + string(b"SSHKEY")))
    host.expect(AUTH_RESPONSE)
    host.send(message(SURFACE_CAPS, struct.pack(">HI", 0, 0)))
    assert mwsc.finish() == 255
    assert "upgrade mwsd" in mwsc.err.text
