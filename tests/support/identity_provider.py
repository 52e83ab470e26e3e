"""A mock OpenID Connect provider on loopback, which signs in whoever the test names."""

import json
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

from joserfc import jwt
from joserfc.jwk import RSAKey

CLIENT = "stylobate-test"


class Provider(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def _answer(self, document):
        self.send_response(200)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps(document).encode())

    def do_GET(self):
        server, url = self.server, urlsplit(self.path)
        if url.path == "/keys":
            return self._answer({"keys": [server.key.as_dict(private=False)]})
        if url.path != "/authorize":
            ends = {"authorization_endpoint": "authorize", "token_endpoint": "token", "jwks_uri": "keys"}
            return self._answer(
                {"issuer": server.url, **{name: f"{server.url}/{path}" for name, path in ends.items()}}
            )
        asked = dict(parse_qsl(url.query))
        server.nonce = asked["nonce"]
        self.send_response(302)
        self.send_header(
            "Location", f"{asked['redirect_uri']}?{urlencode({'code': 'code', 'state': asked['state']})}"
        )
        self.end_headers()

    def do_POST(self):
        server, now = self.server, int(time.time())
        self.rfile.read(int(self.headers["Content-Length"]))
        claims = {"iss": server.url, "aud": CLIENT, "sub": server.email, "iat": now, "exp": now + 600}
        claims |= {"nonce": server.nonce, "email": server.email, "email_verified": True}
        token = jwt.encode({"alg": "RS256", "kid": "test"}, claims, server.key)
        self._answer({"access_token": "unused", "token_type": "Bearer", "id_token": token})


@contextmanager
def identity_provider():
    """Set ``email`` on what is yielded before each sign-in."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Provider) as server:
        server.url = f"http://127.0.0.1:{server.server_port}"
        server.key = RSAKey.generate_key(2048, {"kid": "test"})
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()
