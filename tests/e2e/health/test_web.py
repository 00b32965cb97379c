"""The API, the web server's guards, and Prometheus."""
import contextlib
import json
import pathlib
import re
import select
import shutil
import signal
import socket
import subprocess
import urllib.parse
import urllib.request

import pytest

from air import Air
from amplifiers import AILING, MARKUP, Site, STEADY
from harness import AMPWATCH, AMPWATCHD, refusal, ROOT, run, wait_until

needs_prometheus = pytest.mark.skipif(not shutil.which("promtool"),
                                      reason="prometheus and promtool are not on PATH")


@pytest.mark.threads
def test_the_api_gives_ranking_history_alerts_and_constellation(step, serve):
    site = serve()
    assert site.get("transmitters") == {"total": 0, "transmitters": []}
    site.feed(*step)
    site.await_frames(400)
    ranking = site.get("transmitters")["transmitters"]
    assert [(each["transmitter"], each["ssid"]) for each in ranking] == [
        (AILING, None), (STEADY, MARKUP)]
    assert len(site.get("transmitters?limit=1")["transmitters"]) == 1
    assert wait_until(lambda: site.get("alerts")["alerts"]) == ranking[0]["alerts"]
    assert site.get(f"transmitters/{STEADY}/alerts") == {"alerts": []}
    [series] = site.get(f"transmitters/{STEADY}/history")["series"]
    assert series["points"][0]["distortion_db"] == pytest.approx(-28, abs=0.4)

    def error(points):
        levels = [level / 10 ** 0.5 for level in (-3, -1, 1, 3)]
        return sum(min((part - level) ** 2 for level in levels) for pair in points for part in pair)
    constellation = site.get(f"transmitters/{AILING}/constellation")
    assert constellation["modulation"] == "16-QAM" and len(constellation["after"]) == 512
    assert error(constellation["after"]) < 0.8 * error(constellation["before"])
    for route in site.get("")["routes"]:
        assert site.request(route.replace("ADDRESS", AILING.upper()))[0] == 200
    site.daemon.stop()


def test_the_spectrum_shows_a_tone_at_its_place_and_level(start_daemon, tmp_path):
    air = Air(tmp_path)
    tone = air.save(air.tone(64000, 2.5e6, -20) + air.noise(64000, -50))
    site = Site(start_daemon("--input", tone, "--loop", "--realtime", "--http", "127.0.0.1:*",
                             "--publish", "none"))
    levels = wait_until(lambda: site.get("spectrum")["any_time_dbfs"])
    spectrum = site.get("spectrum")
    assert spectrum["first_offset_hz"] + levels.index(max(levels)) * spectrum["bin_hz"] == 2.5e6
    assert sum(10 ** (level / 10) for level in levels) == pytest.approx(0.01, rel=0.05)


def test_healthz_fails_while_nothing_is_received(start_daemon, endpoint):
    site = Site(start_daemon("--wait-subscriber", "--publish", endpoint, "--http", "127.0.0.1:*"))
    assert site.request("/healthz")[0] == 503
    assert "\nampwatch_receiving 0\n" in site.request("/metrics")[1]


def test_only_reads_for_our_own_host_are_answered(serve):
    site = serve("--http-hosts", "proxy.test, other.test")
    for host, status in {"localhost": 200, f"[::1]:{site.port}": 200, "Other.test:443": 200,
                         "elsewhere.test": 403, "localhost.elsewhere.test": 403, "proxy": 403,
                         "127.0.0.1.elsewhere.test": 403, "localhost:1@elsewhere.test": 403,
                         "[::1": 403, "": 403, "x" * 999: 403}.items():
        assert site.request("/healthz", Host=host)[0] == status, host
    assert site.request("/", "HEAD") == (200, "")
    assert site.request("/api/v1/transmitters", "POST", "{}")[0] == 405
    assert site.request("/", "GET", "body")[0] == 413
    for path, status in {"/../meson.build": 404, "/api/v1/transmitters/02:00": 404,
                         "/api/v1/alerts?limit=0": 400, "/api/v1/alerts?span=1;": 400}.items():
        assert site.request(path)[0] == status
    assert "in use" in refusal(AMPWATCHD, "--json", "--http", site.port, status=1)


def test_a_request_is_limited(serve):
    with contextlib.suppress(ConnectionError):  # it may hang up before it has read everything
        assert serve().request("/", Padding="x" * 20000)[0] == 431


@pytest.mark.parametrize("opening", [
    b"", b"GET / HTTP/1.1\r\nHost: localhost\r\nSlow: ",
    b"HEAD / HTTP/1.1\r\nHost: localhost\r\n\r\nGET /",
    b"GET /main.js HTTP/1.1\r\nHost: localhost\r\n\r\n" * 2000,
], ids=["silent", "dribbling", "kept alive", "not reading"])
def test_slow_clients_keep_nobody_out(serve, cleanup, opening):
    site = serve()
    slow = []
    for _ in range(400):
        slow.append(cleanup(socket.socket()))
        slow[-1].setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1)
        slow[-1].connect(("127.0.0.1", site.port))
        slow[-1].send(opening, socket.MSG_DONTWAIT)
    asker = cleanup(socket.create_connection(("127.0.0.1", site.port)))
    asker.sendall(b"GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n")
    answers = select.poll()
    answers.register(asker, select.POLLIN)

    def answered():
        for client in slow if opening else []:  # so that none is closed for its silence
            with contextlib.suppress(OSError):
                client.send(b"x", socket.MSG_DONTWAIT)
        return answers.poll(200)
    wait_until(answered)
    assert asker.recv(4096).startswith(b"HTTP/1.1 ")
    assert len(list(pathlib.Path(f"/proc/{site.daemon.process.pid}/fd").iterdir())) < 250
    site.daemon.stop()


@pytest.mark.threads
def test_a_full_table_is_told_and_an_access_point_gets_in(step, serve):
    site = serve("--max-transmitters", 1, "--headers-only")
    assert not site.get("status")["transmitter_table"]["full"]
    site.feed(step[0])
    site.await_frames(200)
    site.daemon.await_log("the table of transmitters is full")
    assert [site.get(f"transmitters/{each}")["state"] for each in (AILING, STEADY)] == [
        "learning", "ok"]
    assert site.get("status")["transmitter_table"] == {
        "full": True, "limit": 1, "established": 1, "waiting": 1}
    assert "\nampwatch_transmitters_waiting 1\n" in site.request("/metrics")[1]
    assert "is full" in run(AMPWATCH, "health", step[0], "--max-transmitters", 1).stderr


def test_a_reload_moves_the_server_and_the_history_and_renames(step, start_daemon, tmp_path):
    settings = tmp_path / "a.conf"
    common = "input = -\nformat = cf32\nrate = 20e6\npublish = none\n"
    settings.write_text(f"{common}http = 127.0.0.1:*\n")
    site = Site(start_daemon("--config", settings, stdin=subprocess.PIPE))
    site.feed(step[0])
    site.await_frames(200)
    settings.write_text(f"{common}http = 127.0.0.1:0\nstate-dir = {tmp_path}\n"
                        f"names = {AILING}=Roof\nignore = {STEADY}\n")
    site.daemon.process.send_signal(signal.SIGHUP)
    site.daemon.await_log("reloaded")
    with pytest.raises(ConnectionError):
        site.get("status")
    moved = Site(site.daemon)
    assert [each["name"] for each in moved.get("transmitters")["transmitters"]] == ["Roof"]
    wait_until(lambda: moved.get("status")["history"] == "disk")
    site.daemon.stop()
    table = run(AMPWATCH, "health", tmp_path).stdout
    assert "Roof" in table and STEADY not in table


@needs_prometheus
def test_the_alert_rules_pass_their_tests():
    run("promtool", "test", "rules", ROOT / "tests/e2e/health/prometheus-rules.test.yml")


@needs_prometheus
def test_prometheus_scrapes_two_daemons_and_fires_for_one(step, serve, tmp_path):
    ill, well = serve(), serve()
    for site, recordings in (ill, step), (well, step[:1]):
        site.feed(*recordings)
        site.await_frames(200 * len(recordings))
        run("promtool", "check", "metrics", input=site.request("/metrics")[1].encode())
    targets = [f"127.0.0.1:{site.port}" for site in (ill, well)]
    (tmp_path / "prometheus.yml").write_text(json.dumps({
        "global": {"scrape_interval": "1s", "evaluation_interval": "200ms"},
        "rule_files": [str(ROOT / "conf" / "prometheus-rules.yml")],
        "scrape_configs": [{"job_name": "ampwatch", "static_configs": [{"targets": targets}]}]}))
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]

    def query(expression):
        url = f"http://127.0.0.1:{port}/api/v1/query?query={urllib.parse.quote(expression)}"
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with contextlib.suppress(OSError), opener.open(url) as response:
            return [each["metric"] for each in json.load(response)["data"]["result"]]
        return []
    with subprocess.Popen(["prometheus", "--config.file=prometheus.yml", "--log.level=warn",
                           "--storage.tsdb.path=data", f"--web.listen-address=127.0.0.1:{port}"],
                          cwd=tmp_path) as prometheus:
        try:
            wait_until(lambda: len(query("up == 1")) == 2)
            [alert] = wait_until(lambda: query('ALERTS{alertstate="firing"}'))
            assert (alert["alertname"], alert["instance"], alert["transmitter"]) == (
                "AmplifierDegraded", targets[0], AILING)
            named = query(f'ampwatch_transmitter_info{{transmitter="{STEADY}"}}')
            assert [each["ssid"] for each in named] == [MARKUP, MARKUP]
            rules = (ROOT / "conf" / "prometheus-rules.yml").read_text()
            assert [name for name in re.findall(r"ampwatch_\w+", rules) if not query(name)] == []
        finally:
            prometheus.kill()
