"""The dashboard in Chromium. AMPWATCH_SCREENSHOTS names a folder for pictures of each step."""
import os
import shutil

import pytest

from access_points import AccessPoint, record
from amplifiers import AILING, MARKUP, STEADY
from harness import wait_until

pytest.importorskip("selenium")
pytestmark = pytest.mark.skipif(not shutil.which("chromedriver"),
                                reason="chromium and chromium-driver are not installed")

from browser import Browser  # noqa: E402

PLOTS = ["am-am", "am-pm", "before", "after"]
HAS_INK = """(canvas => canvas.checkVisibility({visibilityProperty: true}) &&
    canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data
        .filter((red, i, all) => i % 4 == 0 && all[i + 2] > red + 80).length > 50
    )(document.querySelector(`#${arguments[0]} canvas`))"""


def picture(page, name):
    if folder := os.environ.get("AMPWATCH_SCREENSHOTS"):
        page.driver.save_screenshot(f"{folder}/{name}.png")


def background(page):
    return page.evaluate("getComputedStyle(document.body).backgroundColor")


def check_transmitters(page):
    page.await_text("#alerts", "stepped up")
    assert page.text("#transmitters a").startswith("<b>Roof</b>\nStep")
    assert page.driver.title.startswith("(1)") and "Step since" in page.text("#detail-verdict")
    assert "TP-LINK" in page.text("#transmitters") or not os.path.exists("/usr/share/ieee-data")
    for plot in PLOTS:
        wait_until(lambda: page.evaluate(HAS_INK, plot), lambda: plot)
    wait_until(lambda: page.evaluate("!document.querySelector('#trend [data-empty]')"))
    picture(page, "alert")

    page.click(f'#transmitters a[href="#{STEADY}"]')
    page.await_text("#detail-name", MARKUP)
    assert page.text("#detail-state") == "Stable" and MARKUP in page.text("#transmitters")
    assert page.evaluate("document.querySelectorAll('main img, main b b, a b b').length") == 0


def check_dark_phone(page):
    light = background(page)
    page.emulate(360, 740, dark=True)
    assert background(page) != light
    wait_until(lambda: page.evaluate("document.documentElement.scrollWidth") <= 360)
    wait_until(lambda: page.evaluate("document.querySelector('#trend canvas').clientWidth") < 360)
    picture(page, "phone")
    page.emulate()


def check_radio(page, site, folder):
    point = AccessPoint(folder, 1)
    site.feed(record(folder, [point.beacons(64, network=network) for network in range(2)]))
    site.await_frames(128)
    page.open(f"{site.url}#{point.address()}")
    page.await_text("#networks", "Also on this radio: Network 1")
    page.await_text("#chains", "Chain at −150")
    wait_until(lambda: page.evaluate("document.querySelectorAll('#chains canvas').length") >= 4)
    assert page.evaluate("document.querySelectorAll('#transmitters a').length") == 1
    picture(page, "chains")


def test_from_empty_through_an_alert_to_disconnected_and_back(step, serve, cleanup, tmp_path):
    site = serve("--names", f"{AILING}=<b>Roof</b>", "--sensor", "<i>attic</i>")
    page = cleanup(Browser())
    page.emulate()
    page.open(site.url)
    page.await_text("#ranking-note", "no frame has been detected")
    assert "<i>attic</i>" in page.text("#where") and "Simulated" not in page.text("header")
    picture(page, "empty")

    site.feed(*step)
    check_transmitters(page)
    check_dark_phone(page)
    assert page.errors() == []
    assert page.evaluate("performance.getEntriesByType('resource')"
                         ".every(entry => entry.name.startsWith(location.origin))")

    site.daemon.stop()
    page.await_text("#notices", "does not answer")
    assert page.text("#link") == "Disconnected" and "as it was at" in page.text("#notices")
    picture(page, "disconnected")

    serve("--input", "sim", port=site.port)
    page.await_text("header", "Simulated air")
    assert page.text("#notices") == ""
    wait_until(lambda: page.evaluate(HAS_INK, "spectrum"))

    full = serve("--max-transmitters", 1)
    full.feed(step[0])
    page.open(f"{full.url}#{AILING.replace(':', '')}")
    page.await_text("#notices", "The table of transmitters is full. The limit is 1, with 1 waiting")
    page.await_text("#detail-name", AILING)
    picture(page, "full")

    check_radio(page, serve(), tmp_path)

    page.driver.execute_cdp_cmd("Network.enable", {})
    page.driver.execute_cdp_cmd("Network.setBlockedURLs", {"urls": ["*/dygraph.js"]})
    page.open(site.url)
    page.await_text("#transmitters", AILING)
    assert "libjs-dygraphs" in page.evaluate("document.querySelector('#trend .plot').dataset.empty")
    picture(page, "without-dygraphs")
