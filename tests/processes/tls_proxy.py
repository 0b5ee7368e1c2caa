"""A small proxy that ends TLS and sets the headers that docs/operations.md asks for."""

import ssl
import threading
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from tests.processes.installations import succeed


@contextmanager
def tls_proxy(port, upstream_port, folder):
    """Yields the path of its certificate."""
    certificate, key = folder / "certificate.pem", folder / "key.pem"
    subject = ["-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost"]
    new_key = ["-newkey", "rsa:2048", "-nodes", "-keyout", key]
    succeed(["openssl", "req", "-x509", *subject, *new_key, "-out", certificate], None)

    class Relay(BaseHTTPRequestHandler):
        def relay(self):
            callers = ", ".join(filter(None, [self.headers["X-Forwarded-For"], self.client_address[0]]))
            headers = dict(self.headers) | {"X-Forwarded-Proto": "https", "X-Forwarded-For": callers}
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            with closing(HTTPConnection("127.0.0.1", upstream_port)) as upstream:
                upstream.request(self.command, self.path, body, headers)
                reply = upstream.getresponse()
                self.send_response_only(reply.status)
                for name, value in [*reply.getheaders(), ("Connection", "close")]:
                    if name != "Transfer-Encoding" and value != "keep-alive":
                        self.send_header(name, value)
                self.end_headers()
                self.wfile.write(reply.read())

        do_GET = do_POST = relay

    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    with ThreadingHTTPServer(("127.0.0.1", port), Relay) as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield certificate
        finally:
            server.shutdown()
