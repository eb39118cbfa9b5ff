"""A TCP relay with which tests and the benchmark simulate a network that loses or delays data."""

from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
import socket
from threading import Thread
import time

type Delay = Callable[[], float]  # returns the seconds by which the next data is held up


class Relay:
    """A proxy between two loopback ports. It discards data while `dropping` is set.

    Delayed data keeps its order, as it does in TCP.
    """

    def __init__(self, to_port: int) -> None:
        self.dropping = False
        self.delay_there: Delay = lambda: 0
        self.delay_back: Delay = lambda: 0
        self._to_port = to_port
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port: int = self._listener.getsockname()[1]
        Thread(target=self._accept, daemon=True).start()

    def set_delays(self, there: float, back: float) -> None:
        """Hold all further data up by fixed numbers of seconds."""
        self.delay_there = lambda: there
        self.delay_back = lambda: back

    def _accept(self) -> None:
        while True:
            near, _ = self._listener.accept()
            try:
                far = socket.create_connection(("127.0.0.1", self._to_port))
            except OSError:
                near.close()
                continue
            for source, sink in ((near, far), (far, near)):
                sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                on_the_way: SimpleQueue[tuple[float, bytes]] = SimpleQueue()
                arguments = source, on_the_way, source is near
                Thread(target=self._receive, args=arguments, daemon=True).start()
                Thread(target=self._deliver, args=(on_the_way, sink), daemon=True).start()

    def _receive(
        self, source: socket.socket, on_the_way: SimpleQueue[tuple[float, bytes]], there: bool
    ) -> None:
        with suppress(OSError):
            while data := source.recv(65536):
                if not self.dropping:
                    delay = self.delay_there() if there else self.delay_back()
                    on_the_way.put((time.monotonic() + delay, data))
        on_the_way.put((0, b""))

    def _deliver(self, on_the_way: SimpleQueue[tuple[float, bytes]], sink: socket.socket) -> None:
        with suppress(OSError):
            for due_at, data in iter(on_the_way.get, (0, b"")):
                time.sleep(max(0, due_at - time.monotonic()))
                sink.sendall(data)
            sink.shutdown(socket.SHUT_RDWR)
