"""Who may talk to the studio, and about which files."""

import http.client
import json
from urllib.parse import urlsplit

from pieces import eventually
from studio_pages import serving


def test_only_the_page_is_served_and_only_its_own_files(tmp_path):
    (secret := tmp_path / "secret.mid").write_text("private")
    with serving(tmp_path / "work") as address:
        parts = urlsplit(address)

        def ask(method, path, body=None, **headers):
            connection = http.client.HTTPConnection(parts.netloc)
            connection.request(
                method, path, body, {k.replace("_", "-"): v for k, v in headers.items()}
            )
            response = connection.getresponse()
            return response.status, response.read().decode()

        home = parts.path
        assert parts.hostname == "127.0.0.1"
        assert ask("GET", home + "state")[0] == 200
        assert ask("GET", "/state")[0] == ask("GET", f"{home[:-2]}/state")[0] == 403
        assert ask("GET", home + "state", Host="example.com")[0] == 403
        assert ask("POST", home + "files?name=a.mid", "x", Origin="http://example.com")[0] == 403
        assert ask("GET", home + "../guard.py")[0] == ask("GET", home + "%2e%2e/guard.py")[0] == 404
        assert ask("GET", f"{home}downloads/{secret}")[0] == 404
        assert ask("POST", home + "files?name=a.mp4", Content_Length=str(2**35))[0] == 413
        assert ask("PUT", home + "drawing", "[1]")[0] == 400
        assert ask("GET", home + "api/library", Origin="http://example.com")[0] == 403
        assert ask("POST", home + "api/files?name=a.mp4", Content_Length=str(2**35))[0] == 413
        assert ask("POST", home + "api/takes", json.dumps({"notes": str(secret)}))[0] == 400
        assert ask("GET", home + "api/library/..%2fsecret/picture")[0] in (400, 404)

        assert ask("POST", home + "files?name=../../../secret.mid", "new")[0] == 200
        job = json.loads(ask("POST", home + "actions/split", json.dumps({"midi": str(secret)}))[1])
        eventually(
            lambda: "no longer open" in ask("GET", f"{home}jobs/{job['id']}")[1], "a refusal"
        )
    assert secret.read_text() == "private"
    assert [path.name for path in (tmp_path / "work").rglob("*.mid")] == ["_.._.._secret.mid"]
