"""An HTTP proxy on loopback that passes requests to the server, except for the faults that a test has planned."""

import http.client
import json
import socket
import threading
from contextlib import closing, suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit


@dataclass
class Seen:
    method: str
    path: str
    headers: http.client.HTTPMessage
    body: bytes


class FaultProxy(ThreadingHTTPServer):
    daemon_threads = False

    def __init__(self, upstream_url):
        super().__init__(("127.0.0.1", 0), Exchange)
        self.upstream = urlsplit(upstream_url)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.seen = []
        self.sockets = []
        self._planned = []
        self._lock = threading.Lock()
        self._closing = False
        self._thread = threading.Thread(target=self._accept)

    def plan(self, *faults, on=""):
        """Has the next requests whose method and path contain `on` meet these faults, one each."""
        with self._lock:
            self._planned += [(on, fault) for fault in faults]

    def requests(self, on=""):
        return [seen for seen in self.seen if on in f"{seen.method} {seen.path}"]

    def take_fault(self, seen):
        with self._lock:
            self.seen.append(seen)
            for index, (on, fault) in enumerate(self._planned):
                if on in f"{seen.method} {seen.path}":
                    del self._planned[index]
                    return fault
        return Exchange.relay

    def cut_connections(self):
        for connection in list(self.sockets):
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)

    def _accept(self):
        while not self._closing:
            self.handle_request()

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._closing = True
        socket.create_connection(self.server_address).close()
        self._thread.join()
        self.cut_connections()
        self.server_close()


class Exchange(BaseHTTPRequestHandler):
    """One request, after which the connection is closed."""

    def handle(self):
        self.server.sockets.append(self.connection)
        with suppress(OSError, http.client.HTTPException):
            super().handle()

    def do_GET(self):
        self.body = self._read_body()
        self.server.take_fault(Seen(self.command, self.path, self.headers, self.body))(self)

    do_POST = do_PUT = do_DELETE = do_GET  # noqa: N815

    def _read_body(self):
        if "Transfer-Encoding" not in self.headers:
            return self.rfile.read(int(self.headers.get("Content-Length", 0)))
        chunks = []
        while not chunks or chunks[-1]:
            chunks.append(self.rfile.read(int(self.rfile.readline() or b"0", 16) + 2)[:-2])
        return b"".join(chunks)

    def relay(self, *, answer=True, max_bytes=None, without=()):
        dropped = ("Host", "Transfer-Encoding", "Accept-Encoding", *without)
        headers = {name: value for name, value in self.headers.items() if name not in dropped}
        with closing(http.client.HTTPConnection(self.server.upstream.netloc)) as upstream:
            upstream.request(self.command, self.server.upstream.path + self.path, self.body or None, headers)
            self.server.sockets.append(upstream.sock)
            with upstream.getresponse() as response:
                if not answer:
                    return
                self.start(response.status, {k: v for k, v in response.getheaders() if k != "Transfer-Encoding"})
                if max_bytes is not None:
                    self.wfile.write(response.read(max_bytes))
                    return
                while chunk := response.read1(65536):
                    self.wfile.write(chunk)

    def start(self, status, headers):
        self.send_response_only(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()


def lose_answer(exchange):
    exchange.relay(answer=False)


def cut_answer(max_bytes):
    return lambda exchange: exchange.relay(max_bytes=max_bytes)


def answer(status, content_type, text, **headers):
    def fault(exchange):
        exchange.start(status, {"Content-Type": content_type, "Content-Length": len(text.encode()), **headers})
        exchange.wfile.write(text.encode())

    return fault


def problem(status, code, **headers):
    return answer(status, "application/problem+json", json.dumps({"code": code, "detail": "planned"}), **headers)


def preceded_by(action, fault=Exchange.relay):
    def both(exchange):
        action()
        fault(exchange)

    return both
