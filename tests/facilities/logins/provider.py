"""A small OpenID Connect provider on loopback, which checks its client as a real one does."""

import json
import secrets
import threading
import time
from base64 import b64encode, urlsafe_b64encode
from functools import cache
from hashlib import sha256
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

import jwt
from cryptography.hazmat.primitives.asymmetric import rsa

from facilities.logins.config import provider_from


@cache
def key(name):
    return rsa.generate_private_key(public_exponent=65537, key_size=2048)


class Provider(HTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.claims = {"sub": "u-1", "email": "Nurse@example.org", "email_verified": True}
        self.user_info = {}
        self.described = {}
        self.signing = (key("published"), "RS256")
        self.asked = {}
        self.setting = provider_from(
            {
                "SURGEBOARD_OIDC_ISSUER": self.url,
                "SURGEBOARD_OIDC_CLIENT_ID": "surgeboard",
                "SURGEBOARD_OIDC_CLIENT_SECRET": "hush",
                "SURGEBOARD_OIDC_NAME": "Harbor Health",
            }
        )
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def stop(self):
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        provider, address = self.server, urlsplit(self.path)
        if address.path == "/authorize":
            code, query = secrets.token_hex(), dict(parse_qsl(address.query))
            provider.asked[code] = query
            back = urlencode({"code": code, "state": query["state"]})
            self.answer(302, {}, Location=f"{query['redirect_uri']}?{back}")
        elif address.path == "/keys":
            public = jwt.algorithms.RSAAlgorithm.to_jwk(key("published").public_key(), as_dict=True)
            self.answer(200, {"keys": [public | {"kid": "one"}]})
        elif address.path == "/me" and self.headers["Authorization"] == "Bearer access":
            self.answer(200, provider.user_info)
        elif address.path == "/.well-known/openid-configuration":
            described = {
                "issuer": provider.url,
                "authorization_endpoint": f"{provider.url}/authorize",
                "token_endpoint": f"{provider.url}/token",
                "userinfo_endpoint": f"{provider.url}/me",
                "jwks_uri": f"{provider.url}/keys",
            }
            self.answer(200, described | provider.described)
        else:
            self.answer(404, {})

    def do_POST(self):
        provider = self.server
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        asked = provider.asked.pop(form["code"], {})
        proof = urlsafe_b64encode(sha256(form["code_verifier"].encode()).digest()).rstrip(b"=")
        if "token_endpoint_auth_methods_supported" in provider.described:
            known = (form.get("client_id"), form.get("client_secret")) == ("surgeboard", "hush")
        else:
            known = (
                self.headers["Authorization"] == f"Basic {b64encode(b'surgeboard:hush').decode()}"
            )
        if not (
            known
            and asked.get("code_challenge_method") == "S256"
            and asked["code_challenge"] == proof.decode()
            and asked["redirect_uri"] == form["redirect_uri"]
        ):
            self.answer(400, {"error": "invalid_grant"})
            return
        now = int(time.time())
        claims = {"iss": provider.url, "aud": "surgeboard", "iat": now, "exp": now + 300}
        claims |= {"nonce": asked["nonce"], **provider.claims}
        token = jwt.encode(claims, *provider.signing, headers={"kid": "one"})
        self.answer(200, {"access_token": "access", "token_type": "Bearer", "id_token": token})

    def answer(self, status, body, **headers):
        self.send_response(status)
        for name, value in {"Content-Type": "application/json", **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *args):
        pass
