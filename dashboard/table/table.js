// The cursor, the selection, and what can be done with them.
const clamp = (value, highest) => Math.max(0, Math.min(value, highest));

class Table {
  constructor() {
    this.rows = new Rows();
    this.cursor = { row: 0, column: 0 };
    this.corner = this.cursor; // the other end of the selection
    // While a cell is open: its row's id, its column's name, and whether arrows stay inside it.
    this.editing = null;
    this.tabbedFrom = null; // the column in which a run of Tabs began
    this.hasWrapped = false; // the last Tab led into the next row
    this.cut = null; // the ids and the text of the rows that wait to be pasted
    this.view = new View(this);
    this.popup = new Popup(this.view);
    this.typeAhead = new TypeAhead(this);
    listenToKeys(this);
    listenToPointer(this);
    listenToClipboard(this);
    outbox.beforeLeaving.add(() => this.commit());
  }

  get columns() {
    return this.rows.data.columns;
  }

  get range() {
    const { cursor, corner } = this;
    return {
      top: Math.min(cursor.row, corner.row),
      bottom: Math.max(cursor.row, corner.row),
      left: Math.min(cursor.column, corner.column),
      right: Math.max(cursor.column, corner.column),
    };
  }

  get selectedRows() {
    return this.rows.list.slice(this.range.top, this.range.bottom + 1);
  }

  get selectedColumns() {
    return this.columns.slice(this.range.left, this.range.right + 1);
  }

  inside({ row, column }) {
    return { row: clamp(row, this.rows.count - 1), column: clamp(column, this.columns.length - 1) };
  }

  hear(parent, data) {
    const { standing: before, undone, question } = this.rows.data ?? {};
    const isOtherStudy = before?.opening !== data.standing.opening &&
      JSON.stringify(before?.address) !== JSON.stringify(data.standing.address);
    if (isOtherStudy && before) this.commit();
    const isInMidRow = before && (this.editing || this.tabbedFrom !== null);
    const followed = isInMidRow ? this.rows.at(this.cursor.row).id : null;
    this.rows.hear(data);
    if (isOtherStudy) {
      this.cursor = this.corner = { row: 0, column: 0 };
      this.cut = null;
      this.view.grid.scrollTo(0, 0);
    } else if (followed && this.rows.indexOf(followed) >= 0) {
      this.cursor = this.corner = { ...this.cursor, row: this.rows.indexOf(followed) };
    }
    [this.cursor, this.corner] = [this.inside(this.cursor), this.inside(this.corner)];
    const wasDetached = this.view.root.parentNode !== parent;
    const isFocusFree = document.activeElement === document.body;
    const regains = wasDetached && isFocusFree && Boolean(this.editing);
    if (wasDetached) parent.append(this.view.root);
    this.view.draw({ focus: this.view.hasFocus || regains });
    if (data.isBlank && (isOtherStudy || wasDetached)) this.takeFocus();
    // A late answer must not pull the cursor from under the user's fingers.
    const mayFollow = this.typeAhead.isHolding || !this.view.hasFocus;
    if (data.undone && data.undone.epoch !== undone?.epoch && mayFollow) this.goTo(data.undone);
    if (data.question && data.question !== question) this.view.revealQuestion();
    this.typeAhead.hear();
  }

  goTo({ row: id, columns }) {
    const row = id === null ? this.rows.list.length : this.rows.indexOf(id);
    if (row < 0) return;
    const column = this.columns.findIndex(({ name }) => columns.includes(name));
    this.cursor = this.corner = this.inside({ row, column: column < 0 ? this.cursor.column : column });
    this.tabbedFrom = null;
    this.hasWrapped = false;
    this.view.draw();
    if (this.view.hasFocus) this.view.reveal();
  }

  // Only the server knows where an undo leads, so the next keys wait for its answer.
  step(kind) {
    this.send({ kind });
    this.typeAhead.holdUntil(() => !this.rows.unseen.length);
  }

  takeFocus() {
    if (!document.activeElement.matches("input, textarea")) this.view.draw({ focus: true });
  }

  show() {
    this.view.draw({ focus: true });
    this.view.reveal();
    this.tellCursor();
  }

  // A scenario's slider follows the cursor. The time makes each message differ.
  tellCursor() {
    const { chosen } = this.rows.data;
    const row = this.rows.idAt(this.cursor.row);
    if (!chosen || (row === chosen && row === (this.told ?? row))) return;
    this.told = row;
    this.setStateValue("cursor", { row, sent: Date.now() });
  }

  select(cursor, corner = cursor) {
    this.commit();
    [this.cursor, this.corner] = [this.inside(cursor), this.inside(corner)];
    this.tabbedFrom = null;
    this.hasWrapped = false;
    this.show();
  }

  extendTo(corner) {
    this.commit();
    this.corner = this.inside(corner);
    this.view.reveal(this.corner.row);
    this.view.draw({ focus: true });
  }

  selectRows(top, bottom) {
    this.select({ row: top, column: 0 }, { row: bottom, column: this.columns.length - 1 });
  }

  // False if the Tab leads out of the table.
  tab(step) {
    const from = this.tabbedFrom ?? this.cursor.column;
    this.commit();
    const width = this.columns.length;
    const place = this.cursor.row * width + this.cursor.column + step;
    if (place < 0 || place >= this.rows.count * width) return false;
    const row = Math.floor(place / width);
    const hasWrapped = row > this.cursor.row;
    this.select({ row, column: place % width });
    this.tabbedFrom = step > 0 ? from : Math.min(from, this.cursor.column);
    this.hasWrapped = hasWrapped;
    return true;
  }

  enter(step) {
    const row = this.cursor.row + (this.hasWrapped && step > 0 ? 0 : step);
    this.select({ row, column: this.tabbedFrom ?? this.cursor.column });
  }

  // With `keepsText` the cell's text is edited; otherwise what is typed replaces it.
  open({ keepsText }) {
    const row = this.rows.at(this.cursor.row);
    const { name, readOnly } = this.columns[this.cursor.column];
    if (readOnly) return;
    if (keepsText && !this.editing) this.view.input.value = row.cells[name] ?? "";
    this.editing = { id: row.id, name, keepsArrows: keepsText };
    this.hasWrapped = false;
    this.show();
  }

  choices(start) {
    const { choices } = this.columns.find(({ name }) => name === this.editing?.name) ?? this.columns[this.cursor.column];
    const typed = start.trim().toLowerCase();
    const matches = choices.filter((choice) => choice.startsWith(typed));
    return matches.sort((a, b) => (b === typed) - (a === typed));
  }

  offerChoices({ takesKeys }) {
    const start = takesKeys && !this.editing?.isTyped ? "" : this.view.input.value;
    const items = this.choices(start).map((label) => ({
      label,
      run: () => {
        this.open({ keepsText: false });
        this.view.input.value = label;
        this.commit();
        this.show();
      },
    }));
    const isComplete = !takesKeys && items.length === 1 && items[0].label === start;
    this.popup.open("listbox", isComplete ? [] : items, { takesKeys, isFirstChosen: Boolean(start.trim()) });
  }

  // The open cell's text; the first letters of choices stand for the one that is shown first.
  close() {
    const typed = this.view.input.value;
    const matches = this.editing?.isTyped && typed.trim() ? this.choices(typed) : [];
    this.editing = null;
    this.view.input.value = "";
    this.popup.close();
    return matches[0] ?? typed;
  }

  commit() {
    const { editing } = this;
    const text = this.close();
    if (editing) this.rows.write({ [editing.id]: { [editing.name]: text } });
  }

  // `textFor` gives each selected cell's new text, from its column's name.
  fill(textFor, rows = this.selectedRows) {
    const names = this.selectedColumns.filter(({ readOnly }) => !readOnly).map(({ name }) => name);
    const texts = Object.fromEntries(names.map((name) => [name, textFor(name)]));
    this.rows.write(Object.fromEntries(rows.map(({ id }) => [id, texts])));
    this.show();
  }

  fillWith(text) {
    this.fill(() => text, this.selectedRows.length ? this.selectedRows : [this.rows.at(this.cursor.row)]);
  }

  // The first selected row goes into the others; a single row takes from the one above.
  fillDown() {
    const { top, bottom } = this.range;
    const source = this.rows.list[top === bottom ? top - 1 : top];
    const targets = top === bottom ? [this.rows.at(top)] : this.selectedRows;
    if (source) this.fill((name) => source.cells[name], targets);
  }

  send(edit) {
    this.rows.send(edit);
    [this.cursor, this.corner] = [this.inside(this.cursor), this.inside(this.corner)];
    this.show();
  }

  insertRows(at) {
    const ids = (this.selectedRows.length ? this.selectedRows : [null]).map(() => Outbox.newId(4));
    this.send({ kind: "insert", ids, before: this.rows.idAt(at) });
    this.select({ row: this.rows.indexOf(ids[0]), column: 0 });
  }

  duplicateRows() {
    const copies = Object.fromEntries(this.selectedRows.map(({ id }) => [id, Outbox.newId(4)]));
    const below = this.range.top + this.selectedRows.length;
    this.send({ kind: "duplicate", copies, before: this.rows.idAt(below) });
    this.select({ row: below, column: 0 });
  }

  deleteRows() {
    const { top } = this.range;
    this.send({ kind: "delete", ids: this.selectedRows.map(({ id }) => id) });
    this.select({ row: top, column: this.cursor.column });
  }

  // To the gap above the row at `index`.
  moveRows(index) {
    const ids = this.selectedRows.map(({ id }) => id);
    const { top } = this.range;
    if (!ids.length || index < 0 || (top <= index && index <= top + ids.length)) return;
    this.rows.send({ kind: "move", ids, before: this.rows.idAt(index) });
    const shift = this.rows.indexOf(ids[0]) - top;
    const shifted = ({ row, column }) => ({ row: row + shift, column });
    this.select(shifted(this.cursor), shifted(this.corner));
  }

  dropCut() {
    this.cut = null;
    this.show();
  }

  // To the gap above the cursor. False if some of them are gone.
  moveCutRows() {
    const wanted = this.cut.ids;
    const ids = this.rows.list.map(({ id }) => id).filter((id) => wanted.has(id));
    this.cut = null;
    if (!ids.length || ids.length < wanted.size) return false;
    const below = this.rows.list.slice(this.range.top).find(({ id }) => !wanted.has(id));
    this.rows.send({ kind: "move", ids, before: below?.id ?? null });
    const top = this.rows.indexOf(ids[0]);
    this.selectRows(top, top + ids.length - 1);
    return true;
  }

  offerCommands(point) {
    this.commit();
    const { top, bottom } = this.range;
    const rows = this.selectedRows.length > 1 ? "rows" : "row";
    const items = [];
    if (this.rows.data.ownsRows && this.selectedRows.length) {
      items.push(
        { label: `Insert ${rows} above`, keys: "Shift+Space, Ctrl++", run: () => this.insertRows(top) },
        { label: `Insert ${rows} below`, run: () => this.insertRows(bottom + 1) },
        { label: `Duplicate ${rows}`, run: () => this.duplicateRows() },
        { label: `Delete ${rows}`, keys: "Shift+Space, Ctrl+−", run: () => this.deleteRows() },
        { label: "Move up", keys: "Alt+Shift+↑", run: () => this.moveRows(top - 1) },
        { label: "Move down", keys: "Alt+Shift+↓", run: () => this.moveRows(bottom + 2) },
      );
    }
    items.push(
      { label: "Copy", keys: "Ctrl+C", run: () => document.execCommand("copy") },
      { label: "Fill down", keys: "Ctrl+D", run: () => this.fillDown() },
      { label: "Clear", keys: "Delete", run: () => this.fill(() => "") },
    );
    this.show();
    this.popup.open("menu", items, point);
  }
}

export default function ({ parentElement, data, setStateValue }) {
  // The table outlives its place on the page, so that an open cell survives any redrawing.
  const tables = (window.toleranceTables ??= {});
  Object.assign((tables[data.label] ??= new Table()), { setStateValue }).hear(parentElement, data);
}
