"""From a key press to the updated page in real Chromium, against a bare Streamlit page."""

import statistics
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.benchmarks.studies import chain_with_callouts, stored, typed_chain
from tests.benchmarks.timing import report
from tests.browser.driver import Tab, launch_chromium
from tests.server import ROOT, Server
from tolcore.examples import example_study

# Resolves with the milliseconds from the next key press to the frame in which the markup differs.
STOPWATCH = """selector => {
    const read = () => [...document.querySelectorAll(selector)].map(x => x.outerHTML).join();
    const before = read();
    window.taken = new Promise((resolve, reject) => window.addEventListener("keydown", event => {
        setTimeout(reject, 10000, `${selector} did not change`);
        const look = () => read() && read() !== before
            ? resolve(performance.now() - event.timeStamp) : requestAnimationFrame(look);
        look();
    }, {capture: true, once: true}));
}"""
# The same launcher, and so the same Streamlit settings, for the bare page.
BARE = (
    f"from dashboard import launcher; launcher.APP_SCRIPT = "
    f"{str(ROOT / 'tests' / 'benchmarks' / 'bare_page.py')!r}; launcher.main()"
)


def timed_key(tab, key, selector):
    tab.page.evaluate(STOPWATCH, selector)
    tab.page.keyboard.press(key)
    taken = tab.page.evaluate("window.taken")
    tab.settle()
    return taken


def timed_stock_edit(tab, number):
    """In Streamlit's own editor, which draws on a canvas."""
    tab.page.bring_to_front()
    box = tab.page.get_by_test_id("data-grid-canvas").bounding_box()
    tab.page.mouse.click(box["x"] + 0.5 * box["width"], box["y"] + 82, delay=20)
    tab.settle()
    tab.keys("Enter")
    tab.page.locator(".gdg-clip-region :is(textarea, input)").fill(f"0.0{number + 11}")
    tab.settle()
    return timed_key(tab, "Enter", "[data-testid=stMetricValue]")


def timed_edit(tab, number):
    tab.page.bring_to_front()
    tab.type_cell(1, "tolerance", f"0.0{number + 11}", confirm=False)
    tab.settle()
    return timed_key(tab, "Enter", ".banner:not(.open)")  # not the one that says it is calculating


def timed_what_if(tab, number, control):
    tab.page.bring_to_front()
    if control == "slider":
        tab.page.get_by_role("slider").focus()
    else:
        tab.type_cell(0, "tolerance", f"0.1{number + 11}", confirm=False)
    tab.settle()
    key = ("ArrowLeft", "ArrowRight")[number % 2] if control == "slider" else "Enter"
    return timed_key(tab, key, ".scatterlayer path.js-line")


def page_latency(repeats=15):
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        bare_server = Server(folder, command=(sys.executable, "-c", BARE))
        with bare_server, Server(Path(folder)) as server:
            context = launch_chromium(playwright).new_context(
                viewport={"width": 1280, "height": 720}
            )
            bare = Tab(context, bare_server.url, ready="[data-testid=stMetric]")
            chain, what_if = (
                Tab(context, f"{server.url}/{page}?study={stored(server, typed_chain())}")
                for page in ("", "what_if")
            )
            rounds = [
                (
                    timed_stock_edit(bare, number),
                    timed_edit(chain, number),
                    timed_what_if(what_if, number, "field"),
                    timed_what_if(what_if, number, "slider"),
                )
                for number in range(repeats + 1)
            ]
    baseline, *others = map(statistics.median, zip(*rounds[1:], strict=True))
    names = {"Edit to verdict": 0.5, "What-if field to chart": 2.5, "What-if slider to chart": 2.5}
    for (name, target), taken in zip(names.items(), others, strict=True):
        detail = f"{taken:.0f} ms against {baseline:.0f} ms"
        report(f"{name}, times the bare page", taken / baseline, f"≤ {target}", detail)


def edit_against_a_plain_chain(name, draft, target, repeats=15):
    with (
        tempfile.TemporaryDirectory() as folder,
        sync_playwright() as playwright,
        Server(Path(folder)) as server,
    ):
        context = launch_chromium(playwright).new_context(viewport={"width": 1280, "height": 720})
        drafts = typed_chain(), draft
        tabs = [Tab(context, f"{server.url}/?study={stored(server, x)}") for x in drafts]
        rounds = [[timed_edit(tab, number) for tab in tabs] for number in range(repeats + 1)]
    plain, taken = map(statistics.median, zip(*rounds[1:], strict=True))
    detail = f"{taken:.0f} ms against {plain:.0f} ms"
    report(f"Edit to verdict {name}, times a plain chain", taken / plain, f"≤ {target}", detail)


def callout_latency():
    edit_against_a_plain_chain("with five callouts", chain_with_callouts(), 2)


def clutch_latency():
    edit_against_a_plain_chain("of the clutch", example_study("clutch"), 3)
    untargeted = example_study("clutch").with_requirement(0, target="")
    edit_against_a_plain_chain("of it without a target", untargeted, 3)


BENCHMARKS = [page_latency, callout_latency, clutch_latency]
