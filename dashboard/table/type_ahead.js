// Keeps the keys that are typed before the table knows where they belong, and plays them then.
const PATIENCE_MS = 5000;
const MENU_CLOSING_MS = 3000;
const HELD_KEYS = /^(Arrow.*|Page.*|Home|End|Tab|Enter|Escape|Backspace|Delete|F2)$/;

class TypeAhead {
  constructor(table) {
    this.table = table;
    this.isReady = null; // while keys are held: whether they can be played
    this.opens = false; // they wait for a blank chain to open
    this.queue = [];
    this.claimEnds = 0;
    this.isPlaying = false;
    window.addEventListener("keydown", (event) => this.takeKey(event), true);
    window.addEventListener("paste", (event) => this.takePaste(event), true);
    window.addEventListener("pointerdown", () => this.giveUp(), true);
    window.addEventListener("click", (event) => {
      if (event.target.closest?.(".st-key-blank-chain button")) this.awaitBlankChain();
    }, true);
  }

  get isHolding() {
    return Boolean(this.isReady);
  }

  holdUntil(isReady) {
    this.isReady = isReady;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.giveUp(), PATIENCE_MS);
  }

  awaitBlankChain() {
    const { table } = this;
    if (!table.view.root.isConnected) return;
    const { opening } = table.rows.data.standing;
    this.opens = true;
    this.holdUntil(() => table.rows.data.standing.opening !== opening);
  }

  // The menu hands the focus back to its button as it closes, after the table has taken it.
  get claimsFocus() {
    return Date.now() < this.claimEnds;
  }

  claimFocus() {
    if (this.claimsFocus && this.table.view.root.isConnected) this.table.view.draw({ focus: true });
  }

  hear() {
    if (!this.isReady?.()) return;
    if (this.opens) {
      this.claimEnds = Date.now() + MENU_CLOSING_MS;
      this.table.select({ row: 0, column: 0 });
    }
    this.play();
  }

  // Keys for a study that has not opened must not land in the one before.
  giveUp() {
    if (this.opens) this.queue = [];
    while (this.isHolding) this.play();
    this.claimEnds = 0;
  }

  play() {
    clearTimeout(this.timer);
    Object.assign(this, { isReady: null, opens: false, isPlaying: true });
    while (this.queue.length && !this.isHolding) this.queue.shift()();
    this.isPlaying = false;
  }

  takeKey(event) {
    if (this.isPlaying || event.isComposing) return;
    const { key, shiftKey, ctrlKey, altKey, metaKey } = event;
    if (!this.isHolding) {
      this.claimFocus();
      // These may lead out of the table on purpose.
      if (key === "Escape" || (key === "Tab" && shiftKey)) this.claimEnds = 0;
      return;
    }
    const control = (ctrlKey || metaKey) && !altKey;
    if (!HELD_KEYS.test(key) && !(control ? /^[zyda ]$/i : /^.$/u).test(key)) return;
    // A run of undos need not wait for each answer.
    if (control && /^[zy]$/i.test(key) && !this.queue.length && !this.opens) return;
    this.hold(event, () => {
      const copy = new KeyboardEvent("keydown", { key, shiftKey, ctrlKey, altKey, metaKey, cancelable: true });
      if (!this.table.view.input.dispatchEvent(copy) || control) return;
      if (key === "Backspace") this.type("", 1);
      else if (!HELD_KEYS.test(key)) this.type(key);
    });
  }

  takePaste(event) {
    if (!this.isHolding) return;
    const text = pastedText(event);
    this.hold(event, () => paste(this.table, text) || this.type(text));
  }

  hold(event, act) {
    event.preventDefault();
    event.stopPropagation();
    this.queue.push(act);
  }

  // What the browser would have done with a key that the table leaves to it.
  type(text, erased = 0) {
    const { input } = this.table.view;
    if (input.readOnly) return;
    input.setRangeText(text, Math.max(0, input.selectionStart - erased), input.selectionEnd, "end");
    input.dispatchEvent(new InputEvent("input"));
  }
}
