"""Browser profiles that are emptied and used again.

A page that has shown the app before keeps its scripts compiled, and loads it with a third of the
work. Each visit is still a new document and a new session.
"""

from urllib.parse import urljoin

from playwright.sync_api import Error

from tests.browser.driver import Tab

VIEWPORT = {"width": 1280, "height": 720}
# Without a graphics card, each frame of a spinner takes time from the server that it waits for.
NO_ANIMATION = """{
    const sheet = new CSSStyleSheet();
    sheet.replaceSync("* { animation: none !important; transition: none !important }");
    document.adoptedStyleSheets.push(sheet);
}"""


class Profiles:
    def __init__(self, browser, server):
        self.browser = browser
        # On the app's own site, so that the page stays in its process.
        self.parking = f"{server.url}/_stcore/health"
        self.idle, self.lent, self.contexts = [], [], []

    def visit(self, url, *, fresh=False, **options):
        may_reuse = not (fresh or options)
        if may_reuse and self.idle:
            page = self.idle.pop()
        else:
            context = self.browser.new_context(**{"viewport": VIEWPORT} | options)
            context.add_init_script(NO_ANIMATION)
            page = context.new_page()
        self.contexts.append(page.context)
        tab = Tab(page.context, url, page=page)
        if may_reuse:
            self.lent.append((tab, url))
        return tab

    def release(self):
        """The page that was taken first is the next to be taken, since it has seen the most."""
        while self.lent:
            tab, url = self.lent.pop()
            try:
                self._empty(tab, url)
            except Error:  # the test closed or broke the page
                continue
            self.contexts.remove(tab.page.context)
            self.idle.append(tab.page)
        while self.contexts:
            self.contexts.pop().close()

    def _empty(self, tab, url):
        page, context = tab.page, tab.page.context
        for other in context.pages:
            if other is not page:
                other.close()
        page.unroute_all()
        context.unroute_all()
        context.set_offline(False)
        page.goto(self.parking)
        page.evaluate("sessionStorage.clear()")
        devtools = context.new_cdp_session(page)
        for origin in {urljoin(address, "/").rstrip("/") for address in (url, self.parking)}:
            devtools.send("Storage.clearDataForOrigin", {"origin": origin, "storageTypes": "all"})
        devtools.send("Page.resetNavigationHistory")
        devtools.detach()
        context.clear_cookies()
        context.clear_permissions()
        page.emulate_media(media="null", color_scheme="light", reduced_motion="no-preference")
        page.set_viewport_size(VIEWPORT)
        page.mouse.move(0, 0)
