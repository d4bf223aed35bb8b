"""A stand-in for the model hub, on the loopback."""

import contextlib
import http.server
import threading

from wordtutor.verifier import download


class Hub(http.server.ThreadingHTTPServer):
    """`fault` is "altered", "cut", "stalled" or "gone"."""

    def __init__(self, weights, folder):
        super().__init__(("127.0.0.1", 0), Answer)
        self.weights, self.fault, self.requests = weights, None, []
        self.stalled, self.closing = threading.Event(), threading.Event()
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.env = {"HF_ENDPOINT": self.url, "HF_HOME": str(folder / "hf"), "NO_PROXY": "127.0.0.1"}


class Answer(http.server.BaseHTTPRequestHandler):
    def do_HEAD(self):
        self.server.requests.append((self.path, str(self.headers)))
        self.send_response(404 if self.server.fault == "gone" else 200)
        self.send_header("X-Repo-Commit", download._REVISION)
        self.send_header("ETag", f'"{download._SHA256}"')
        self.send_header("Content-Length", self.server.weights.stat().st_size)
        self.end_headers()

    def do_GET(self):
        self.do_HEAD()
        hub = self.server
        with hub.weights.open("rb") as file, contextlib.suppress(ConnectionError):
            self.wfile.write(file.read(2**20)[:: -1 if hub.fault == "altered" else 1])
            if hub.fault == "stalled":
                hub.stalled.set()
                hub.closing.wait(120)
            elif hub.fault != "cut":
                self.connection.sendfile(file, 2**20)

    def log_message(self, *_):
        pass
