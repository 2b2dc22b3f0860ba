"""A man in the middle, on loopback, between one mwsc and a test's own mwsd."""

import contextlib
import queue
import select
import socket
import threading
import time
from typing import NamedTuple

from .events import Log

UP, DOWN = "up", "down"


class Packet(NamedTuple):
    direction: str
    data: bytes


class Relay:
    """Forwards UDP, and records in `packets` all that either end sends.

    As a NAT does, it gives each of mwsc's ports a port of its own.
    `filter` turns each Packet into the payloads to forward in its place: none drops it.
    """

    address = "127.0.0.1"

    def __init__(self, port):
        self.packets = Log("the relay")
        self.filter = lambda packet: [packet.data]
        self._front = self._open()
        self._server = (self.address, port)
        self._backs = {}  # by mwsc's address
        self._forgotten = []
        self._outside = self.address
        self._client = None  # the last that spoke
        self.port = self._front.getsockname()[1]
        self._held = None
        self._lock = threading.Lock()
        self._quit, self._quitter = socket.socketpair()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def _open(self, address=address):
        udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4 << 20)
        udp.bind((address, 0))
        return udp

    def _run(self):
        while True:
            clients = {back: client for client, back in self._backs.items()}
            ready = select.select([self._front, *clients, self._quit], [], [])[0]
            if self._quit in ready:
                return
            for udp in ready:
                data, sender = udp.recvfrom(65536)
                if udp is not self._front:
                    if udp not in self._forgotten:
                        self._forward(Packet(DOWN, data), clients[udp])
                    continue
                if sender not in self._backs or self._backs[sender] in self._forgotten:
                    self._backs[sender] = self._open(self._outside)
                self._client = sender
                self._forward(Packet(UP, data), sender)

    def _forward(self, packet, client):
        with self._lock:
            if self._held is None:
                for data in self.filter(packet):
                    self.inject(packet.direction, data, client)
            else:
                self._held.append((*packet, client))
        self.packets.append(packet)

    def inject(self, direction, data, client=None):
        """Sends a packet that seems to come from the other end."""
        client = client or self._client
        if direction == UP:
            self._backs[client].sendto(data, self._server)
        else:
            self._front.sendto(data, client)

    def delay(self, seconds):
        """From now on, every packet takes this much longer."""
        waiting = queue.SimpleQueue()

        def deliver():
            with contextlib.suppress(OSError):  # the relay has closed
                while True:
                    due, packet = waiting.get()
                    time.sleep(max(0, due - time.monotonic()))
                    self.inject(*packet)

        threading.Thread(target=deliver, daemon=True).start()
        self.filter = lambda packet: waiting.put((time.monotonic() + seconds, packet)) or []

    def rebind(self, address=address):
        """Forgets its ports, as a NAT may. mwsc's next packet gets a new one, at this address."""
        self._outside = address
        self._forgotten += list(self._backs.values())

    def stall(self):
        """Holds every packet back until `resume`."""
        with self._lock:
            self._held = []

    def resume(self):
        with self._lock:
            held, self._held = self._held, None
            for packet in held:
                self.inject(*packet)

    def close(self):
        self._quitter.close()
        self._thread.join()
        for udp in [self._front, *self._backs.values(), *self._forgotten, self._quit]:
            udp.close()
