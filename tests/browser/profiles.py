"""Browser profiles that are emptied and used again.

A page that has shown the app before keeps its scripts compiled, and loads it with a third of the
work. Each visit is still a new document and a new session.
"""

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
        self.browser, self.origin = browser, server.url
        self.idle, self.lent = [], []

    def blank_page(self):
        if self.idle:
            page = self.idle.pop()
        else:
            context = self.browser.new_context(viewport=VIEWPORT)
            context.add_init_script(NO_ANIMATION)
            page = context.new_page()
        self.lent.append(page)
        return page

    def visit(self, url):
        page = self.blank_page()
        return Tab(page.context, url, page=page)

    def release(self):
        """The page that was taken first is the next to be taken, since it has seen the most."""
        while self.lent:
            page = self.lent.pop()
            try:
                self._empty(page)
            except Error:  # the test closed or broke the page
                page.context.close()
            else:
                self.idle.append(page)

    def _empty(self, page):
        context = page.context
        for other in context.pages:
            if other is not page:
                other.close()
        page.unroute_all()
        context.unroute_all()
        context.set_offline(False)
        # On the app's own site, so that the page stays in its process.
        page.goto(f"{self.origin}/_stcore/health")
        page.evaluate("sessionStorage.clear()")
        devtools = context.new_cdp_session(page)
        devtools.send("Storage.clearDataForOrigin", {"origin": self.origin, "storageTypes": "all"})
        devtools.send("Page.resetNavigationHistory")
        devtools.detach()
        context.clear_cookies()
        context.clear_permissions()
        page.emulate_media(media="null", color_scheme="light", reduced_motion="no-preference")
        page.set_viewport_size(VIEWPORT)
        page.mouse.move(0, 0)
