"""A mail server on loopback, which refuses some recipients."""

import email
import email.policy
import re
import threading
from collections import defaultdict
from contextlib import contextmanager
from socketserver import StreamRequestHandler, ThreadingTCPServer
from unittest.mock import patch


class _Handler(StreamRequestHandler):
    def _say(self, line):
        self.wfile.write(f"{line}\r\n".encode())

    def handle(self):
        self._say("220 ready")
        accepted = []
        for line in map(bytes.decode, self.rfile):
            verb = line[:4].upper()
            if verb == "RCPT" and (name := re.search("<(.*)@", line)[1]) in self.server.refused:
                self._say("550 no such user")
                continue
            if verb == "RCPT":
                accepted.append(name)
            elif verb == "DATA":
                self._say("354 go on")
                content = b"".join(iter(self.rfile.readline, b".\r\n"))
                subject = email.message_from_bytes(content, policy=email.policy.default)["Subject"]
                for name in accepted:
                    self.server.subjects[name].append(str(subject))
                accepted = []
            self._say("221 bye" if verb == "QUIT" else "250 ok")


@contextmanager
def mail_server(*refused):
    """It has ``subjects`` by the recipient's name, and a ``url`` to which they are added."""
    without_pauses = patch("apprise.plugins.email.NotifyEmail.request_rate_per_sec", 0)  # Else 1 s a mail.
    with without_pauses, ThreadingTCPServer(("127.0.0.1", 0), _Handler) as server:
        server.refused, server.subjects = set(refused), defaultdict(list)
        port = server.server_address[1]
        server.url = f"mailto://127.0.0.1:{port}?smtp=127.0.0.1&from=watch@example.org"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
