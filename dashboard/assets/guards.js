// Keeps the table editor from losing input. Runs once for each browser tab.
if (!window.toleranceGuards) {
  window.toleranceGuards = true;

  // Over plain HTTP there is no clipboard object, and the grid ignores a paste without one.
  // Given one that only writes, which copy buttons need, it reads the paste event instead.
  if (!navigator.clipboard) {
    const writeText = async (text) => {
      const copy = (event) => {
        event.clipboardData.setData("text/plain", text);
        event.preventDefault();
        event.stopImmediatePropagation();
      };
      window.addEventListener("copy", copy, true);
      document.execCommand("copy");
      window.removeEventListener("copy", copy, true);
    };
    Object.defineProperty(navigator, "clipboard", { value: { writeText } });
  }

  // The grid reports an edit 150 ms late. A click on a link or button in that time would act on
  // the old table, or leave the page and drop the edit, so it waits until the server has the edit.
  const SETTLE_MS = 450;
  const PATIENCE_MS = 5000;
  let lastEdit = -Infinity;
  let replaying = false;
  const isRunning = () => !document.querySelector("[data-test-script-state=notRunning]");
  const isEditing = (event) =>
    document.querySelector(".gdg-clip-region") ||
    (event.type !== "pointerdown" && event.target.closest?.("[data-testid=stDataFrame], input"));

  for (const type of ["keydown", "paste", "pointerdown", "change"]) {
    window.addEventListener(type, (event) => {
      if (isEditing(event)) lastEdit = performance.now();
    }, true);
  }

  const isUnsettled = () => {
    const age = performance.now() - lastEdit;
    return SETTLE_MS > age || (PATIENCE_MS > age && isRunning());
  };

  window.addEventListener("click", (event) => {
    const control = event.target.closest?.(
      "header a, [data-testid=stPageLink] a, .stButton button, .stDownloadButton button, " +
      ".stCheckbox label");
    if (!control || replaying || event.ctrlKey || event.metaKey || !isUnsettled()) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    const timer = setInterval(() => {
      if (isUnsettled()) return;
      clearInterval(timer);
      replaying = true;
      control.click();
      replaying = false;
    }, 30);
  }, true);
}
