"""A user of a running site, over plain HTTP on loopback."""

import http.client
import secrets
from contextlib import closing
from dataclasses import dataclass
from http.cookies import SimpleCookie
from urllib.parse import urlencode


@dataclass
class Answer:
    status: int
    location: str
    body: bytes

    @property
    def key(self):
        """The row that a form made, from the page to which it leads."""
        assert self.status == 302, (self.status, self.body[-3000:])
        return int(self.location.rstrip("/").rpartition("/")[2])


class Visitor:
    """With a public host, it also does the part of the HTTPS proxy before a site in server mode."""

    def __init__(self, port, public_host=""):
        self.port = port
        self.cookies = {}
        proxied = {"X-Forwarded-Proto": "https", "Origin": f"https://{public_host}"}
        self.headers = {"Host": public_host, **proxied} if public_host else {}

    def begin(self, method, path, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        cookies = "; ".join(f"{name}={value}" for name, value in self.cookies.items())
        headers |= {"Cookie": cookies, "X-CSRFToken": self.cookies.get("csrftoken", "")}
        connection.putrequest(method, path, skip_host="Host" in self.headers)
        for name, value in (self.headers | headers).items():
            connection.putheader(name.replace("_", "-"), value)
        connection.endheaders()
        return connection

    def finish(self, connection, body=b""):
        with closing(connection):
            connection.send(body)
            response = connection.getresponse()
            for header in response.headers.get_all("Set-Cookie", []):
                self.cookies |= {name: each.value for name, each in SimpleCookie(header).items()}
            return Answer(response.status, response.getheader("Location", ""), response.read())

    def get(self, path):
        return self.finish(self.begin("GET", path))

    def post(self, path, **fields):
        body, kind = urlencode(fields).encode(), "application/x-www-form-urlencoded"
        connection = self.begin("POST", path, Content_Type=kind, Content_Length=len(body))
        return self.finish(connection, body)

    def begin_upload(self, path, file, **fields):
        """The open connection, and the body that is still to be sent."""
        boundary = secrets.token_hex(16)
        head = f"--{boundary}\r\nContent-Disposition: form-data; name="
        parts = [f'{head}"{name}"\r\n\r\n{value}\r\n' for name, value in fields.items()]
        parts.append(f'{head}"file"; filename="{file.name}"\r\n\r\n')
        body = "".join(parts).encode() + file.read_bytes() + f"\r\n--{boundary}--\r\n".encode()
        kind = f"multipart/form-data; boundary={boundary}"
        return self.begin("POST", path, Content_Type=kind, Content_Length=len(body)), body

    def upload(self, path, file, **fields):
        return self.finish(*self.begin_upload(path, file, **fields))

    def log_in(self, username, password):
        self.get("/login/")
        answer = self.post("/login/", username=username, password=password)
        assert answer.status == 302, answer.body
        return self

    def finds_site_healthy(self):
        try:
            return self.get("/healthz").status == 200
        except OSError:
            return False
