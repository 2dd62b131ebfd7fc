"""The player draws, answers a mouse, keys and fingers, and simulates as the desktop does."""

import json
import re
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from conftest import headway
from PIL import Image, ImageChops, ImageStat

PROJECT = Path(__file__).parents[2]
CUT_IN = PROJECT / "examples/scenarios/cut_in.xosc"
PHONE = {
    "width": 390,
    "height": 760,
    "has_touch": True,
    "is_mobile": True,
    "device_scale_factor": 3,
}


def on_the_desktop(scene, folder, *flags):
    headway("run", scene, "--out", folder / "run", "--force", *flags)
    summary = json.loads((folder / "run/summary.json").read_text())
    return {key: summary[key] for key in summary.keys() - {"program", "certified", "name"}}


def in_the_page(visit):
    return [{key: own[key] for key in own.keys() - {"name"}} for own in visit.summaries()]


def difference(one, other):
    return sum(ImageStat.Stat(ImageChops.difference(one, other)).mean) / 3


@pytest.fixture
def host(tmp_path):
    """A static host that knows nothing of Headway, with `tmp_path` as its root."""
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.mark.parametrize(
    "scene", ["mixed_fleet", "baseline_collides", "radio_blackout", "ramp_merge", CUT_IN]
)
def test_the_summary_is_the_desktops_to_the_last_bit(scene, tab, serve, tmp_path):
    visit = tab(480, 320).open(serve(scene) + "#t=0")
    assert in_the_page(visit) == [on_the_desktop(scene, tmp_path)]
    assert visit.errors == []


def test_it_draws_the_desktops_picture_from_any_host_and_asks_no_other(tab, host, tmp_path):
    headway("publish", "mixed_fleet", "--out", tmp_path / "deep/down")
    assert sum(path.stat().st_size for path in (tmp_path / "deep/down").iterdir()) < 15e6
    visit = tab(960, 540).open(host + "deep/down/#t=20&present")
    visit.summaries()
    stills = []
    for camera in ["platoon", "overhead"]:
        flags = ["--from", 20, "--size", "960x540", "--quality", "light", "--camera", camera]
        headway("record", "mixed_fleet", *flags, "--plots", "--out", tmp_path / f"{camera}.png")
        stills.append(Image.open(tmp_path / f"{camera}.png").convert("RGB"))
    same, other = (difference(visit.picture(), still) for still in stills)
    assert same < 2 and other > 20
    assert all(address.startswith(host + "deep/down/") for address in visit.requests)
    assert visit.errors == []


def test_each_compared_pane_has_the_desktops_shadows(tab, serve, tmp_path):
    visit = tab(960, 540).open(serve("first_look") + "#t=1&camera=orbit&orbit=100,35&overlays")
    visit.click("View")
    visit.click("Medium")
    visit.page.keyboard.press("Escape")
    visit.page.keyboard.press("p")
    visit.has("present")
    stills = []
    for quality in ["medium", "light"]:
        view = ["--camera", "orbit", "--orbit", "100,35", "--overlays", "--plots"]
        flags = ["--from", 1, "--size", "960x540", "--quality", quality, *view]
        headway("record", "first_look", *flags, "--out", tmp_path / f"{quality}.png")
        stills.append(Image.open(tmp_path / f"{quality}.png").convert("RGB"))
    shaded = (
        ImageChops.subtract(stills[1], stills[0]).convert("L").point(lambda own: 255 * (own > 15))
    )
    picture = visit.picture()
    for pane in [(0, 120, 470, 480), (490, 120, 960, 480)]:
        drawn, dark, lit = (
            ImageStat.Stat(own.convert("L").crop(pane), shaded.crop(pane)).mean[0]
            for own in [picture, *stills]
        )
        assert drawn < (dark + lit) / 2


def test_clicks_and_keys_are_kept_in_an_address_that_brings_them_back(tab, serve, tmp_path):
    visit = tab().open(serve("cut_in", "--slider", "design.h=0.4..1.4:Time gap") + "#t=0")
    visit.click("Timeline", 0.25)
    visit.until(lambda report: report["time"] > 5)
    visit.page.keyboard.press("2")
    visit.has("camera=chase")
    visit.page.keyboard.press("b")
    visit.click("Time gap", 0.99)
    visit.has("design.h=1.4")
    visit.click("Compare")
    visit.click("ACC (radar only)")
    visit.page.keyboard.press("Escape")
    address = visit.until(lambda report: len(report["summaries"]) == 2)["address"]
    assert "&brake=" in address
    summaries = visit.summaries()
    visit.page.wait_for_url(re.compile(re.escape(address) + "$"))
    visit.page.reload()
    assert visit.ready().summaries() == summaries
    assert visit.report()["address"] == address

    visit.click("Reset")
    visit.until(lambda report: len(report["summaries"]) == 1)
    assert in_the_page(visit) == [on_the_desktop("cut_in", tmp_path)]
    visit.page.evaluate("location.hash = 't=3&camera=map'")
    assert visit.has("camera=map")["time"] == 3
    visit.page.keyboard.press("Space")
    visit.until(lambda report: report["time"] > 3.5)
    assert visit.errors == []


def test_the_storyboard_plays(tab, serve):
    visit = tab().open(serve("story") + "#t=0")
    visit.click("Film")
    visit.until(lambda report: re.match(r"film=[1-9].*&play", report["address"]))
    assert visit.errors == []


def test_the_keyboard_drives(tab, serve):
    visit = tab(640, 400).open(serve("following") + "#t=0")
    visit.click("Drive")
    visit.edges("End the drive")
    start = visit.report()["seat"]
    visit.page.keyboard.down("ArrowDown")
    visit.page.keyboard.down("ArrowLeft")
    visit.until(lambda report: report["seat"]["speed"] < start["speed"] - 5)
    assert abs(visit.report()["seat"]["lateral"] - start["lateral"]) > 0.1
    visit.page.keyboard.press("Escape")
    visit.click("Back to the scene")
    visit.edges("Drive")
    assert visit.errors == []


def test_a_phone_has_every_control_in_reach_of_a_finger(tab, serve):
    visit = tab(**PHONE).open(serve("following", "--slider", "speed") + "#t=0")
    for label in ["Menu", "Drive", "Sliders", "Play or pause", "Timeline", "Now"]:
        left, top, right, bottom = visit.edges(label)
        assert 0 <= left < right <= 390 and 0 <= top <= bottom - 29.5 <= 730, label
    visit.tap("Timeline", 0.1)
    visit.until(lambda report: report["time"] > 5)
    visit.touch("touchStart", (170, 250), (220, 250))
    for reach in (20, 40, 60):
        visit.touch("touchMove", (170 - reach, 250), (220 + reach, 250))
    visit.touch("touchEnd")
    assert float(re.search(r"zoom=([\d.]+)", visit.report()["address"])[1]) > 1.5
    visit.tap("Drive")
    brake = visit.point("Brake")
    speed = visit.report()["seat"]["speed"]
    visit.touch("touchStart", brake)
    visit.until(lambda report: report["seat"]["speed"] < speed - 3)
    assert visit.errors == []


def test_it_runs_in_a_frame_and_leaves_the_page_around_it_alone(tab, host, tmp_path):
    headway("publish", "mixed_fleet", "--out", tmp_path / "page")
    frame = '<iframe src="page/#t=4&camera=chase" width="640" height="400"></iframe>'
    (tmp_path / "slide.html").write_text(f'<input autofocus><p style="height: 900px"></p>{frame}')
    visit = tab()
    visit.page.goto(host + "slide.html")
    visit.frame = visit.page.frames[1]
    assert visit.page.evaluate("scrollY") == 0
    # A frame that is out of sight is not drawn.
    visit.page.evaluate("scrollTo(0, 900)")
    assert visit.ready().has("camera=chase")["time"] == 4
    assert visit.page.evaluate("document.activeElement.tagName") == "INPUT"


def test_a_finger_scrolls_past_a_frame_until_it_has_tapped_it(tab, host, tmp_path):
    headway("publish", "mixed_fleet", "--out", tmp_path / "page")
    frame = '<iframe src="page/#t=4" width="370" height="500"></iframe><p style="height: 2000px">'
    (tmp_path / "notes.html").write_text(f'<meta name="viewport" content="width=390">{frame}')
    visit = tab(**PHONE)
    visit.page.goto(host + "notes.html")
    visit.frame = visit.page.frames[1]

    def swipe():
        visit.touch("touchStart", (200, 220))
        for top in (200, 170, 140):
            visit.touch("touchMove", (200, top))
        visit.touch("touchEnd")

    visit.ready()
    swipe()
    assert visit.page.evaluate("scrollY") > 30 and "orbit" not in visit.report()["address"]
    visit.page.evaluate("scrollTo(0, 0)")
    visit.page.touchscreen.tap(200, 100)
    visit.report()
    swipe()
    assert visit.page.evaluate("scrollY") == 0 and "orbit" in visit.report()["address"]


def test_a_scenes_words_stay_words_in_any_script(tab, serve, tmp_path):
    words = (
        "</title><script>window.hit = 1</script><img src=x onerror='window.hit = 1'> § 隊列 &amp;"
    )
    (tmp_path / "odd.ron").write_text(
        f'(name: "{words}", caption: "\\"{words}", vehicles: [(), ()])'
    )
    visit = tab().open(serve("odd.ron", "--slider", "design.h:車間") + "#t=1")
    assert visit.page.title() == words
    assert visit.page.text_content("#cover p") == '"' + words
    assert visit.page.evaluate("[window.hit, document.images.length]") == [None, 0]
    visit.edges("車間")
    assert visit.errors == []


def test_it_shows_how_far_it_has_loaded(tab, serve):
    visit = tab()
    session = visit.page.context.new_cdp_session(visit.page)
    speeds = {"downloadThroughput": 2e6, "uploadThroughput": 2e6}
    session.send("Network.enable")
    session.send("Network.emulateNetworkConditions", {"offline": False, "latency": 0, **speeds})
    visit.page.goto(serve("mixed_fleet"), wait_until="commit")
    visit.page.get_by_text(re.compile(r"Loading: [2-5]\.\d of \d+\.\d MB")).wait_for()
    assert 0 < visit.page.evaluate("progress.value") < 1


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        ("delete window.WebAssembly", "WebAssembly is missing"),
        ("HTMLCanvasElement.prototype.getContext = () => null", "WebGL2 is missing"),
        ("delete window.DecompressionStream", "too old"),
    ],
)
def test_a_browser_that_cannot_run_it_is_told_why(spoil, words, tab, serve):
    page = tab().page
    page.add_init_script(spoil)
    page.goto(serve("mixed_fleet"))
    assert words in page.inner_text("#status.failure")


def test_a_bare_file_and_a_broken_folder_say_what_is_wrong(tab, host, tmp_path):
    headway("publish", "mixed_fleet", "--out", tmp_path / "page")
    page = tab().page
    page.goto((tmp_path / "page/index.html").as_uri())
    assert "bare file" in page.inner_text("#status.failure")
    (tmp_path / "page/scene.zip").write_text("half")
    page.goto(host + "page/")
    assert "scene.zip is damaged" in page.inner_text("#status.failure")
    (tmp_path / "page/scene.zip").unlink()
    page.reload()
    assert "scene.zip could not be loaded" in page.inner_text("#status.failure")
    page = tab(java_script_enabled=False).page
    page.goto(host + "page/")
    assert "needs JavaScript" in page.inner_text("#status")
