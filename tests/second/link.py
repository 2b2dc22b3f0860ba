"""TLS on stream 0, and then sealed messages: docs/transport.md."""

import contextlib
import select
import struct
import threading

from OpenSSL import SSL

from .fields import Reader
from .identity import fingerprint
from .sctp import Association
from .seals import CLIENT, SERVER, Packets, Series

MAGIC = 0x4D575331
TLS_RECORDS = 0
VIDEO = 3


class Link:
    """Calls `receive(stream, opcode, reader)` on a thread of its own, holding `changed`."""

    def __init__(self, address, identity, receive, **sctp_options):
        context = SSL.Context(SSL.TLS_CLIENT_METHOD)
        context.set_min_proto_version(SSL.TLS1_3_VERSION)
        context.set_alpn_protos([b"mws"])
        context.use_certificate(identity.certificate)
        context.use_privatekey(identity.device_key)
        self.tls = SSL.Connection(context)
        self.tls.set_connect_state()
        self.host_key = None  # its fingerprint, once TLS is done
        self.receive = receive
        self.series = {}
        self.sctp = Association(address, self.deliver, **sctp_options)
        self.shake_hands()

        self.changed = threading.Condition()
        self.failure, self.closing = None, False
        self.thread = threading.Thread(target=self.run, daemon=True)
        self.thread.start()

    def export(self, label, context):
        return self.tls.export_keying_material(label, 32, context)

    def shake_hands(self):
        with contextlib.suppress(SSL.WantReadError):
            self.tls.do_handshake()
            self.host_key = fingerprint(self.tls.get_peer_certificate().to_cryptography())
            self.sctp.packets = Packets(self.export)
        with contextlib.suppress(SSL.WantReadError):
            self.sctp.send(0, TLS_RECORDS, self.tls.bio_read(65536))

    def series_of(self, context):
        if context not in self.series:
            self.series[context] = Series(self.export(b"EXPORTER-mws-message", context))
        return self.series[context]

    def deliver(self, stream, protocol, data):
        if protocol == TLS_RECORDS:
            self.tls.bio_write(data)
            if self.host_key:
                self.tls.recv(1)  # raises the alert
            self.shake_hands()
            return
        context = SERVER + stream.to_bytes(2)
        series = self.series_of(context)
        sealed = Reader(data)
        number = sealed.number(4) if stream == VIDEO else series.count
        reader = Reader(series.open(number, sealed.rest(), context))
        magic, opcode, reserved, length = reader.unpack("IHHI")
        assert (protocol, magic, reserved, length) == (MAGIC, MAGIC, 0, len(reader.data) - 12)
        assert len(reader.data) <= 16384
        self.receive(stream, opcode, reader)

    def seal(self, stream, opcode, payload):
        context = CLIENT + stream.to_bytes(2)
        header = struct.pack(">IHHI", MAGIC, opcode, 0, len(payload))
        return self.series_of(context).seal(header + payload, context)

    def send(self, stream, opcode, payload):
        with self.changed:
            self.sctp.send(stream, MAGIC, self.seal(stream, opcode, payload))
            self.sctp.flush()

    def run(self):
        while not (self.closing or self.failure or self.sctp.ended):
            ready = select.select([self.sctp.udp], [], [], 0.02)[0]
            with self.changed:
                try:
                    if ready:
                        self.sctp.read()
                    self.sctp.flush()
                except Exception as failure:
                    self.failure = failure
                self.changed.notify_all()

    def until(self, test, timeout):
        """Waits for `test()` to give something true, and returns that."""
        with self.changed:
            result = self.changed.wait_for(lambda: self.failure or test(), timeout)
        if self.failure:
            raise self.failure
        if not result:
            raise TimeoutError(f"waited in vain; the association is {self.sctp.ended or 'open'}")
        return result

    def close(self):
        self.closing = True
        self.thread.join()
        with contextlib.suppress(OSError):
            self.sctp.close()
