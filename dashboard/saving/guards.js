// Shows whether the edits are saved, and brings the ordinary text fields under the same care.
const CLICK_PATIENCE_MS = 5000;
const MOMENT_MS = 300;
const markTimers = {};

function showState() {
  const waiting = outbox.waiting;
  const state = outbox.isHeldBack ? "Not saved yet; this browser keeps your edits" : outbox.standing?.state;
  const text = waiting.length ? "Saving…" : state;
  const label = document.querySelector(".title small");
  if (label && text && label.textContent !== text) label.textContent = text;
  markAfterAMoment("data-outdated", waiting.some((edit) => edit.kind !== "marker"));
  markAfterAMoment("data-slow", Boolean(document.querySelector("[data-test-script-state=running]")));
}

function markAfterAMoment(name, holds) {
  if (holds) {
    markTimers[name] ??= setTimeout(() => document.body.toggleAttribute(name, true), MOMENT_MS);
  } else if (markTimers[name]) {
    clearTimeout(markTimers[name]);
    delete markTimers[name];
    document.body.removeAttribute(name);
  }
}

// A field's key says what it holds. Any other is only followed by a marker.
function editOf(input) {
  const key = input.closest(".stElementContainer")?.className ?? "";
  const text = input.value;
  const [, part, name] = key.match(/st-key-field-(\w+)-(\w+)-/) ?? [];
  if (part) return { kind: "field", part, name, text };
  const [, cell, hex] = key.match(/st-key-tried-(\w+)-(\w+)-/) ?? [];
  if (cell) return { kind: "tried", cell, target: decodeURIComponent(hex.replace(/../g, "%$&")), text };
  const [, index] = key.match(/st-key-condition-(\d+)-/) ?? [];
  return index ? { kind: "condition", index: Number(index), text } : { kind: "marker" };
}

function watchTextFields() {
  let unsent = null;
  const send = () => {
    if (!unsent || !outbox.standing) return;
    const edit = editOf(unsent);
    unsent = null;
    outbox.push(outbox.standing, edit);
  };
  window.addEventListener("input", (event) => {
    if (event.target.closest(".stForm")) return;  // nothing there is saved until it is sent
    if (event.target.closest(".stTextInput, .stTextArea")) unsent = event.target;
  }, true);
  window.addEventListener("focusout", send, true);
  window.addEventListener("keydown", (event) => {
    const confirms = event.target.tagName === "INPUT" || event.ctrlKey || event.metaKey;
    if (event.key === "Enter" && confirms) send();
  }, true);
  outbox.beforeLeaving.add(send);
}

// A download, Undo or another page must act on the study with the last edit in it.
function holdClicksBehindEdits() {
  let isReplaying = false;
  window.addEventListener("click", (event) => {
    const control = event.target.closest?.(
      "header a, [data-testid=stPageLink] a, .stButton button, .stDownloadButton button, " +
      ".stFormSubmitButton button, [data-testid=stPopoverButton], [data-testid=stMenuButton] button");
    if (!control || isReplaying || event.ctrlKey || event.metaKey || !outbox.waiting.length) return;
    event.preventDefault();
    event.stopPropagation();
    const deadline = Date.now() + CLICK_PATIENCE_MS;
    // A download is built from what the page last drew, so it waits for the run to end too.
    const mustWait = () => outbox.waiting.length || (control.closest(".stDownloadButton") &&
      !document.querySelector("[data-test-script-state=notRunning]"));
    const timer = setInterval(() => {
      if (mustWait() && Date.now() < deadline) return;
      clearInterval(timer);
      isReplaying = true;
      control.click();
      isReplaying = false;
    }, 15);
  }, true);
}

// The second click of a double click would act again, or on what the first one put there.
// Undo and Redo are clicked fast on purpose.
function ignoreSecondClicks() {
  const ignore = (event) => {
    if (event.detail < 2 || !event.target.closest?.("button, a, [role=menuitem], summary")) return;
    if (event.target.closest("[class*=st-key-step-], .stNumberInput")) return;
    event.preventDefault();
    event.stopImmediatePropagation();
  };
  window.addEventListener("click", ignore, true);
}

// The table and the courier load in either order, and the first edit may come between them.
if (!window.toleranceIsGuarded) {
  window.toleranceIsGuarded = true;
  outbox.onChange = showState;
  // A run may have drawn the title anew.
  new MutationObserver(showState).observe(document.body, {
    childList: true, subtree: true, attributeFilter: ["data-test-script-state"],
  });
  watchTextFields();
  ignoreSecondClicks();
  holdClicksBehindEdits();
}
