"""A stand-in for the model hub, on the loopback."""

import contextlib
import http.server
import threading

from wordtutor.verifier import published


class Hub(http.server.ThreadingHTTPServer):
    """`fault` is "altered", "cut", "stalled" or "gone"."""

    def __init__(self, files, folder):
        super().__init__(("127.0.0.1", 0), Answer)
        self.files, self.fault, self.requests = files, None, []
        self.stalled, self.closing = threading.Event(), threading.Event()
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.env = {"HF_ENDPOINT": self.url, "HF_HOME": str(folder / "hf"), "NO_PROXY": "127.0.0.1"}


class Answer(http.server.BaseHTTPRequestHandler):
    @property
    def file(self):
        return self.server.files / self.path.rpartition("/")[2]

    def do_HEAD(self):
        self.server.requests.append((self.path, str(self.headers)))
        self.send_response(404 if self.server.fault == "gone" else 200)
        self.send_header("X-Repo-Commit", published.REVISION)
        self.send_header("ETag", f'"{published.SHA256[self.file.name]}"')
        self.send_header("Content-Length", self.file.stat().st_size)
        self.end_headers()

    def do_GET(self):
        self.do_HEAD()
        hub = self.server
        with self.file.open("rb") as file, contextlib.suppress(ConnectionError):
            self.wfile.write(file.read(2**20)[:: -1 if hub.fault == "altered" else 1])
            if hub.fault == "stalled":
                hub.stalled.set()
                hub.closing.wait(120)
            elif hub.fault != "cut":
                self.connection.sendfile(file, 2**20)

    def log_message(self, *_):
        pass
