"""Inputs at a URL."""

import hashlib
import http.server
import threading


def test_an_input_at_a_url(land, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    body, answers = (land.folder / "totals.csv").read_bytes(), []

    class Handler(http.server.BaseHTTPRequestHandler):
        def log_message(self, *_):
            pass

        def do_GET(self):
            unchanged = self.headers["If-None-Match"] == "v1"
            answers.append(404 if "gone" in self.path else 304 if unchanged else 200 if answers else 503)
            self.send_response(answers[-1])
            self.send_header("ETag", "v1")
            self.end_headers()
            self.wfile.write(body if answers[-1] == 200 else b"")

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        totals = land.inputs[-1]
        totals["path"] = f"http://127.0.0.1:{server.server_port}/totals.csv?token=secret"
        land.command("load")
        assert "up to date" in land.command("load")
        assert (answers, land.annual_t("pollutant")) == ([503, 200, 304], {"NOx": 8.76})
        totals["sha256"] = "0" * 64
        land.refused(f"has the SHA-256 {hashlib.sha256(body).hexdigest()}")
        totals["path"] = totals["path"].replace("totals", "gone")
        land.refused("answers 404")
        assert "secret" not in land.messages
        server.shutdown()
