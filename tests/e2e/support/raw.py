"""A terminal and a host that send any bytes at all, through real SCTP, TLS and seals."""

import base64
import struct
import subprocess
from collections import namedtuple

MAGIC = 0x4D575331
QUERY, AUTH_CHALLENGE, AUTH_RESPONSE, SESSION_INFO, AUTH_NONCE = 1, 2, 3, 6, 50
EXEC_REQUEST, EXEC_RESULT, ERROR = 110, 111, 700

Error = namedtuple("Error", "code offending_type fatal")


class Session(namedtuple("Session", "id seat attachment token")):
    @classmethod
    def parse(cls, payload):
        """From SESSION_INFO or SESSION_RESUME_COMPLETE."""
        return cls(*struct.unpack_from(">III", payload), payload[13:])


def message(kind, payload=b"", magic=MAGIC, reserved=0, length=None):
    length = len(payload) if length is None else length
    return struct.pack(">IHHI", magic, kind, reserved, length) + payload


def string(data, width=1):
    return len(data).to_bytes(width) + data


def query(capabilities=0):
    return message(QUERY, struct.pack(">HBIB", 1, 0, capabilities, 0))


def exec_request(command, exec_id=1):
    return message(EXEC_REQUEST, struct.pack(">I", exec_id) + string(command.encode(), 2))


class RawPeer:
    def send(self, data, stream=0):
        self.process.stdin.write(f"{stream} {data.hex()}\n".encode())
        self.process.stdin.flush()

    def receive(self, *kinds):
        """The type and payload of the next message that is of one of these kinds."""
        pattern = "|".join(f"{kind:04x}" for kind in kinds)
        found = self.process.out.expect(rf"frame \d+ {MAGIC:08x}({pattern}).{{12}}(.*)")
        return int(found[1], 16), bytes.fromhex(found[2])

    def expect(self, kind):
        """The payload of the next such message. An error before it fails the test."""
        found, payload = self.receive(kind, ERROR)
        assert found == kind, payload[16:]
        return payload

    def expect_error(self):
        code, offending_type, _, fatal = struct.unpack_from(">IIII", self.expect(ERROR))
        return Error(code, offending_type, bool(fatal))

    def expect_close(self):
        assert self.process.out.expect("ended (.*)")[1] == "the connection was closed"


class RawHost(RawPeer):
    """Serves one terminal, which takes it as `via`."""

    address = "127.0.0.1"

    def __init__(self, host):
        self.process = host.start("mws-raw-peer", "host", stdin=subprocess.PIPE, bufsize=0)
        self.port = int(self.process.out.expect(r"port (\d+)")[1])


class RawTerminal(RawPeer):
    """It has the device and the user's key of `terminal`."""

    def __init__(self, terminal):
        self.terminal = terminal
        target = terminal.workstation
        self.process = terminal.host.start(
            "mws-raw-peer", target.address, target.port, stdin=subprocess.PIPE
        )
        self.binding, self.host_key = self.process.out.expect(r"secured (\S+) (\S+)").groups()

    def greet(self, capabilities=0):
        self.send(query(capabilities))
        self.nonce = self.expect(AUTH_NONCE)
        self.expect(AUTH_CHALLENGE)

    def prove(self):
        host = self.terminal.host
        user = string(host.account.pw_name.encode())
        scope = string(bytes.fromhex(self.binding)) + string(self.host_key.encode()) + self.nonce
        sign = ["ssh-keygen", "-Y", "sign", "-n", "mws", "-f", self.terminal.key]
        armoured = host.run(*sign, input=user + scope, text=False, check=True).stdout
        signature = base64.b64decode(b"".join(armoured.splitlines()[1:-1]))
        self.send(message(AUTH_RESPONSE, string(b"SSHKEY") + string(user + signature, 2)))
        self.session = Session.parse(self.expect(SESSION_INFO))

    def run(self, command):
        """Runs a command in the session, and waits until it has started."""
        self.send(exec_request(command))
        assert self.expect(EXEC_RESULT)[4] == 0
