// Keeps every edit in the browser until the server says that it is saved.
// A channel is what one loaded page does to one opening of a study; its edits are numbered.
class Outbox {
  static PREFIX = "tolerance-outbox:";
  static OWN = "tolerance-own-channels";
  static RESEND_MS = 2000;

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
    this.lastSent = 0;
    this.adoptLeftovers();
    setInterval(() => this.resend(), 250);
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

  // The edits that the server has not applied yet.
  get waiting() {
    return [...this.batches.values()].flatMap((batch) => {
      const applied = this.standing?.delivered[batch.channel]?.number ?? 0;
      return batch.edits.filter((edit) => edit.number > applied);
    });
  }

  send() {
    if (!this.transmit) return;
    this.lastSent = Date.now();
    // The time makes each message differ, so that Streamlit sends it again.
    this.transmit([...this.batches.values()].map((batch) => ({ ...batch, sent: this.lastSent })));
  }

  resend() {
    if (this.waiting.length && Date.now() - this.lastSent > Outbox.RESEND_MS) this.send();
  }

  hear(standing, transmit) {
    const isFirst = !this.transmit;
    this.standing = standing;
    this.transmit = transmit;
    for (const batch of [...this.batches.values()]) {
      const delivery = standing.delivered[batch.channel];
      if (!delivery?.isSaved) continue;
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
