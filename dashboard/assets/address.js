// Keeps the study's id in the address, which Streamlit clears on a page switch.
if (!window.toleranceAddress) {
  window.toleranceAddress = true;

  const studyIn = (url) => new URL(url, location.href).searchParams.get("study");
  const push = history.pushState.bind(history);
  const replace = history.replaceState.bind(history);
  let shown = studyIn(location.href);

  // Only another page or another study is a step for the Back button.
  history.pushState = (state, title, address) => {
    const url = new URL(address, location.href);
    const isNewPage = url.pathname !== location.pathname;
    if (isNewPage && !url.search) url.search = location.search;
    const leavesStudy = studyIn(location.href) && studyIn(location.href) !== studyIn(url);
    (isNewPage || leavesStudy ? push : replace)(state, title, url);
    shown = studyIn(url);
  };

  // The server reads the address only when a session starts.
  window.addEventListener("popstate", (event) => {
    const wanted = studyIn(location.href);
    if (wanted && wanted !== shown) {
      event.stopImmediatePropagation();
      window.toleranceOutbox?.noteMove(null); // this reload is meant to leave the study
      location.reload();
    }
  }, true);

  // A page opened in a new tab shows the same study.
  for (const type of ["pointerdown", "focusin"]) {
    window.addEventListener(type, (event) => {
      const link = event.target.closest?.("header a, [data-testid=stPageLink] a");
      if (link) link.search = location.search;
    }, true);
  }
}
