// The rows to show: the server's last word, with the edits that it has not seen laid over it.
class Rows {
  constructor() {
    this.unseen = [];
    this.list = [];
    this.nextId = Outbox.newId(4);
  }

  hear(data) {
    this.data = data;
    this.unseen = this.unseen.filter((entry) => this.isUnseen(entry));
    this.list = data.ids.map((id, index) => ({
      id,
      cells: Object.fromEntries(data.columns.map(({ name }, at) => [name, data.cells[index][at]])),
      notes: data.notes[id] ?? {},
      share: data.shares?.[id] ?? "",
    }));
    for (const { edit } of this.unseen) this.predict(edit);
  }

  isUnseen({ channel, number, opening }) {
    const { standing } = this.data;
    const delivery = standing.delivered[channel];
    if (delivery && number <= delivery.number) return false;
    if (opening === standing.opening) return true;
    // After a restart of the server, the same study has another opening.
    const batch = outbox.batches.get(channel);
    return JSON.stringify(batch?.address) === JSON.stringify(standing.address) &&
      batch.edits.some((edit) => edit.number === number);
  }

  send(edit) {
    const { standing } = this.data;
    this.unseen.push({ ...outbox.push(standing, edit), opening: standing.opening, edit });
    this.predict(edit);
  }

  blankRow(id) {
    const cells = Object.fromEntries(this.data.columns.map(({ name, blank }) => [name, blank]));
    return { id, cells, notes: {}, share: "" };
  }

  // With the next row, which becomes real when something is typed into it.
  get count() {
    return this.list.length + (this.data.ownsRows ? 1 : 0);
  }

  at(index) {
    return this.list[index] ?? { id: this.nextId, cells: {}, notes: {}, share: "", isNext: true };
  }

  indexOf(id) {
    return id === this.nextId ? this.list.length : this.list.findIndex((row) => row.id === id);
  }

  idAt(index) {
    return this.list[index]?.id ?? null;
  }

  // `cells` holds texts by row id and column name.
  write(cells) {
    const byId = new Map(this.list.map((row) => [row.id, row]));
    const changed = {};
    for (const [id, texts] of Object.entries(cells)) {
      const differs = ([name, text]) => text !== (byId.get(id)?.cells[name] ?? "");
      const news = Object.entries(texts).filter(differs);
      if (news.length) changed[id] = Object.fromEntries(news);
    }
    if (!Object.keys(changed).length) return;
    // Also a row that went away while it was being typed into.
    const appended = this.data.ownsRows ? Object.keys(changed).filter((id) => !byId.has(id)) : [];
    if (appended.includes(this.nextId)) this.nextId = Outbox.newId(4);
    const kind = this.data.chosen ? "tried cells" : "cells";
    this.send({ kind, cells: changed, appended, shown: this.data.columns.map(({ name }) => name) });
  }

  place(rows, before) {
    const fresh = rows.filter((row) => this.indexOf(row.id) < 0);
    const at = this.list.findIndex((row) => row.id === before);
    this.list.splice(at < 0 ? this.list.length : at, 0, ...fresh);
  }

  take(ids) {
    const wanted = new Set(ids);
    const taken = this.list.filter((row) => wanted.has(row.id));
    this.list = this.list.filter((row) => !wanted.has(row.id));
    return taken;
  }

  // What a paste or an undo does, only the server knows.
  predict(edit) {
    if (edit.cells) {
      this.place(edit.appended.map((id) => this.blankRow(id)), null);
      for (const row of this.list.filter(({ id }) => Object.hasOwn(edit.cells, id))) {
        row.cells = { ...row.cells, ...edit.cells[row.id] };
        const stillTrue = ([name]) => !(name in edit.cells[row.id]);
        row.notes = Object.fromEntries(Object.entries(row.notes).filter(stillTrue));
      }
    } else if (edit.kind === "insert") {
      this.place(edit.ids.map((id) => this.blankRow(id)), edit.before);
    } else if (edit.kind === "duplicate") {
      const originals = this.list.filter(({ id }) => Object.hasOwn(edit.copies, id));
      this.place(originals.map((row) => ({ ...row, id: edit.copies[row.id] })), edit.before);
    } else if (edit.kind === "delete") {
      this.take(edit.ids);
    } else if (edit.kind === "move") {
      this.place(this.take(edit.ids), edit.before);
    }
  }
}
