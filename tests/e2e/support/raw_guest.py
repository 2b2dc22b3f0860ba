"""A guest that sends whatever it is told to, and the parts of an invitation."""

import base64
import struct

from second.fields import bytes8, bytes16
from second.identity import Identity
from second.terminal import (
    AUTH_CHALLENGE,
    AUTH_RESPONSE,
    CONTROL,
    QUERY,
    SESSION_INFO,
    SecondTerminal,
)

from .events import TIMEOUT
from .guests import ctl, invite

GUEST_STATE, GUEST_DECIDE = 170, 171
WAITING, VIEWING, CONTROLLING, REMOVED, UNANSWERED, OWNER_LEFT, CLOSED, NO_ROOM, LEFT = range(9)
CAP_GUEST = 1 << 6


def unpack(invitation):
    """The user's id, the session's, the secret, the port, and the digest of the host's key."""
    return struct.unpack(">II18sH32s", base64.urlsafe_b64decode(invitation.removeprefix("mws1_")))


def pack(*fields):
    return "mws1_" + base64.urlsafe_b64encode(struct.pack(">II18sH32s", *fields)).decode()


class RawGuest(SecondTerminal):
    """A device that the workstation has never seen, and that sends whatever it is told to."""

    def __init__(self, workstation, capabilities=1):
        super().__init__((workstation.address, workstation.port), Identity(), TIMEOUT)
        workstation.host.sandbox.cleanups.callback(self.close)
        self.until(lambda: self.link.host_key)
        self.send(CONTROL, QUERY, struct.pack(">HBIB", 1, 0, CAP_GUEST | capabilities, 1))

    def present(self, invitation, name=b"ada"):
        assert self.expect(AUTH_CHALLENGE).rest() == b"\1\5GUEST"
        credential = struct.pack(">II18s", *unpack(invitation)[:3]) + bytes8(name)
        self.send(CONTROL, AUTH_RESPONSE, bytes8(b"GUEST") + bytes16(credential))
        return self

    def knock(self, invitation, name=b"ada", state=WAITING):
        self.present(invitation, name).expect(SESSION_INFO)
        assert self.next_state() == state
        return self

    def next_state(self):
        return self.until(lambda: self.inbox[GUEST_STATE]).popleft().number(1)


def enter(workstation, *options):
    """A RawGuest whom the owner has admitted, on the terms of these options of mwsctl share."""
    guest = RawGuest(workstation).knock(invite(workstation.host, *options))
    ctl(workstation.host, "admit")
    if guest.next_state() == CONTROLLING:
        guest.describe()
    return guest
