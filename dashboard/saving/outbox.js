// Keeps every edit in the browser until the server says that it is saved.
// A channel is what one loaded page does to one opening of a study; its edits are numbered.
class Outbox {
  static PREFIX = "tolerance-outbox:";
  static OWN = "tolerance-own-channels";
  static MOVE = "tolerance-last-move";
  static RESEND_MS = 2000;
  static RETRY_MS = 30000;
  static MOVE_MS = 10000;

  static newId(bytes) {
    const numbers = crypto.getRandomValues(new Uint8Array(bytes));
    return Array.from(numbers, (x) => x.toString(16).padStart(2, "0")).join("");
  }

  // Storage may be full or forbidden. Edits then still travel, but do not outlive the page.
  static tryStorage(act) {
    try {
      return act();
    } catch {
      return null;
    }
  }

  constructor() {
    this.page = Outbox.newId(12);
    this.batches = new Map(); // by channel: what is not saved yet
    this.numbers = new Map(); // by channel: the last number given out
    this.standing = null; // the server's last word
    this.transmit = null;
    this.onChange = () => {};
    this.beforeLeaving = new Set();
    this.resendTimer = null;
    this.move = null;
    this.adoptLeftovers();
    this.adoptMove();
    window.addEventListener("pagehide", () => {
      for (const finish of this.beforeLeaving) finish();
      for (const batch of this.batches.values()) this.keep({ ...batch, isOrphan: true });
    });
  }

  // Those of this tab before a refresh, and those of tabs that were closed.
  adoptLeftovers() {
    Outbox.tryStorage(() => {
      const own = JSON.parse(sessionStorage.getItem(Outbox.OWN) ?? "[]");
      const keys = Object.keys(localStorage).filter((key) => key.startsWith(Outbox.PREFIX));
      const found = keys.map((key) => JSON.parse(localStorage.getItem(key)));
      for (const batch of found.sort((a, b) => a.begun - b.begun)) {
        if (batch.isOrphan || own.includes(batch.channel)) this.batches.set(batch.channel, batch);
      }
    });
  }

  // An example's first edit gives the study a new address, and a refresh just then may still load
  // the old one. So the page keeps a note for a moment, by which the server finds the study.
  noteMove(move) {
    this.move = move;
    Outbox.tryStorage(() => sessionStorage.setItem(Outbox.MOVE, JSON.stringify(move)));
    if (move) setTimeout(() => this.move === move && this.noteMove(null), Outbox.MOVE_MS);
  }

  adoptMove() {
    const move = Outbox.tryStorage(() => JSON.parse(sessionStorage.getItem(Outbox.MOVE)));
    this.noteMove(null);
    const isRefresh = performance.getEntriesByType("navigation")[0]?.type === "reload";
    if (!move || !isRefresh || location.search.includes(move.study)) return;
    const batch = { ...move.batch, ...this.batches.get(move.batch.channel), address: move.batch.address };
    this.batches.set(batch.channel, batch);
    this.keep(batch);
  }

  keep(batch) {
    Outbox.tryStorage(() => {
      const key = Outbox.PREFIX + batch.channel;
      if (batch.edits.length) localStorage.setItem(key, JSON.stringify(batch));
      else localStorage.removeItem(key);
      sessionStorage.setItem(Outbox.OWN, JSON.stringify([...this.batches.keys()]));
    });
  }

  // `standing` names the study and the requirement that the user was looking at.
  push(standing, change) {
    this.standing ??= standing;
    const { opening, address, requirement } = standing;
    const channel = `${this.page}-${opening}`;
    if (!this.batches.has(channel)) {
      this.batches.set(channel, { channel, opening, address, begun: Date.now(), edits: [] });
    }
    const number = (this.numbers.get(channel) ?? 0) + 1;
    this.numbers.set(channel, number);
    const batch = this.batches.get(channel);
    batch.edits.push({ ...change, number, requirement });
    this.keep(batch);
    this.send();
    this.onChange();
    return { channel, number };
  }

  // The edits that the server has yet to apply. It holds back those to a study that is damaged.
  unapplied({ channel, edits }) {
    if (this.standing?.held.includes(channel)) return [];
    return edits.filter((edit) => edit.number > (this.standing?.delivered[channel]?.number ?? 0));
  }

  get batchesOfShownStudy() {
    return [...this.batches.values()].filter(({ opening, address }) => opening === this.standing?.opening ||
      JSON.stringify(address) === JSON.stringify(this.standing?.address));
  }

  get waiting() {
    return this.batchesOfShownStudy.flatMap((batch) => this.unapplied(batch));
  }

  get isHeldBack() {
    return this.batchesOfShownStudy.some(({ channel }) => this.standing.held.includes(channel));
  }

  send() {
    if (!this.transmit) return;
    clearTimeout(this.resendTimer);
    this.resendTimer = setTimeout(() => this.resend(), Outbox.RESEND_MS);
    // The time makes each message differ, so that Streamlit sends it again.
    this.transmit([...this.batches.values()].map((batch) => ({ ...batch, sent: Date.now() })));
  }

  resend() {
    if ([...this.batches.values()].some((batch) => this.unapplied(batch).length)) this.send();
    else if (this.isHeldBack) this.resendTimer = setTimeout(() => this.send(), Outbox.RETRY_MS);
  }

  hear(standing, transmit) {
    const isFirst = !this.transmit;
    if (this.move && standing.address.study !== this.move.study) this.noteMove(null);
    this.standing = standing;
    this.transmit = transmit;
    for (const batch of [...this.batches.values()]) {
      const delivery = standing.delivered[batch.channel];
      if (!delivery?.isSaved) continue;
      const { study } = delivery.address;
      if (study !== batch.address.study && study === standing.address.study) {
        this.noteMove({ study, batch: { ...batch, edits: [{ kind: "marker", number: delivery.number }] } });
      }
      batch.address = delivery.address;
      batch.edits = batch.edits.filter((edit) => edit.number > delivery.number);
      if (!batch.edits.length) this.batches.delete(batch.channel);
      this.keep(batch);
    }
    if (isFirst && this.batches.size) this.send();
    this.onChange();
  }
}

const outbox = (window.toleranceOutbox ??= new Outbox());
