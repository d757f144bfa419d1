// Draws the grid. Users' text is only ever set as text.
const ROW_HEIGHT = 32;
const NUMBER_WIDTH = 40;
const SHARE_WIDTH = 62;
const ALL_DRAWN_UP_TO = 120; // rows; of more, only those near the visible ones

function element(parent, tag, properties = {}) {
  return Object.assign(parent.appendChild(document.createElement(tag)), properties);
}

function setAttribute(node, name, value) {
  if (value === null) node.removeAttribute(name);
  else if (node.getAttribute(name) !== String(value)) node.setAttribute(name, value);
}

function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

class View {
  constructor(table) {
    this.table = table;
    this.root = Object.assign(document.createElement("div"), { className: "sheet" });
    this.grid = element(this.root, "div", { className: "sheet-grid", role: "grid", tabIndex: -1 });
    this.grid.setAttribute("aria-multiselectable", "true");
    this.header = element(this.grid, "div", { className: "sheet-header", role: "row" });
    this.header.setAttribute("aria-rowindex", 1);
    this.body = element(this.grid, "div", { className: "sheet-body", role: "rowgroup" });
    this.dropLine = element(this.body, "div", { className: "sheet-drop", hidden: true });
    this.total = element(this.grid, "div", { className: "sheet-total", hidden: true });
    this.hint = element(this.root, "div", { className: "sheet-hint", id: `hint-${Outbox.newId(4)}` });
    // One input follows the cursor and always has the focus, so no key can fall between two cells.
    this.input = Object.assign(document.createElement("input"), { autocomplete: "off", spellcheck: false });
    this.input.setAttribute("aria-describedby", this.hint.id);
    this.drawn = new Map(); // row elements by id
    this.layout = "";
    this.isRearranging = false;
    this.ruler = document.createElement("canvas").getContext("2d");
    this.grid.addEventListener("scroll", () => this.draw());
    new ResizeObserver(() => {
      this.nameWidth = null;
      if (this.table.rows.data) this.draw();
    }).observe(this.grid);
  }

  // Only after a change of size, since it makes the browser lay out the whole page.
  measure() {
    const { fontSize, fontFamily } = getComputedStyle(this.root);
    this.ruler.font = `${fontSize} ${fontFamily}`;
    this.nameWidth = this.header.children[1].clientWidth - 16;
  }

  get hasFocus() {
    return document.activeElement === this.input;
  }

  drawHeader({ columns, label, shares }) {
    const layout = JSON.stringify([columns, Boolean(shares)]);
    if (layout === this.layout) return;
    this.layout = layout;
    this.nameWidth = null;
    for (const row of this.drawn.values()) row.remove();
    this.drawn.clear();
    const headings = [{ label: "#", help: "Drag a number to move its row" }, ...columns];
    // Wide columns of free text give way first.
    const narrowest = (width) => (width > 200 ? 0.5 : 0.88) * width;
    const tracks = columns.map(({ width }) => `minmax(${narrowest(width) / 16}rem, ${width}fr)`);
    let least = NUMBER_WIDTH + columns.reduce((sum, { width }) => sum + narrowest(width), 0);
    if (shares) {
      headings.push({ label: "Share", help: "The row's share of the result's variance", isNumber: true });
      tracks.push(`${SHARE_WIDTH / 16}rem`);
      least += SHARE_WIDTH;
    }
    this.header.replaceChildren();
    this.total.replaceChildren();
    for (const heading of headings) {
      const className = heading.isNumber ? "sheet-number" : "";
      element(this.header, "div", { role: "columnheader", className, textContent: heading.label, title: heading.help });
      const title = heading.name === "tolerance" ? "Worst case" : "";
      element(element(this.total, "div", { className, title }), "span");
    }
    this.root.style.setProperty("--tracks", `${NUMBER_WIDTH}px ${tracks.join(" ")}`);
    this.root.style.setProperty("--least", `calc(${NUMBER_WIDTH}px + ${(least - NUMBER_WIDTH) / 16}rem)`);
    this.root.style.setProperty("--row", `${ROW_HEIGHT}px`);
    this.grid.setAttribute("aria-label", label);
  }

  drawTotal({ columns, total }) {
    this.total.hidden = !total;
    const texts = ["=", ...columns.map(({ name }) => total?.[name] ?? "")];
    texts.forEach((text, at) => setText(this.total.children[at].firstChild, text));
  }

  newRow({ columns, shares }) {
    const row = Object.assign(document.createElement("div"), { className: "sheet-row", role: "row" });
    element(row, "div", { role: "rowheader" });
    columns.forEach((column, index) => {
      const cell = element(row, "div", { role: "gridcell" });
      Object.assign(cell.dataset, { index, column: column.name });
      if (column.isNumber) cell.className = "sheet-number";
      if (column.readOnly) cell.setAttribute("aria-readonly", "true");
      if (column.choices.length) cell.setAttribute("aria-haspopup", "listbox");
      element(cell, "span");
      element(cell, "small");
    });
    if (shares) {
      element(row, "div", { role: "gridcell", className: "sheet-share" }).setAttribute("aria-readonly", "true");
    }
    return row;
  }

  // A row that is still being typed is not yet in error for what it lacks.
  problemOf(index, name) {
    const note = this.table.rows.at(index).notes[name];
    const isBeingTyped = this.hasFocus && index === this.table.cursor.row;
    return note?.problem && !(note.isMissing && isBeingTyped) ? note.problem : "";
  }

  drawCell(cell, row, index, at, range) {
    const { name, blank } = this.table.columns[at];
    const text = row.cells[name] ?? "";
    const note = row.notes[name] ?? {};
    const problem = this.problemOf(index, name);
    const fits = (name) => this.ruler.measureText(name).width <= this.nameWidth;
    const shown = note.shorter ? [text, ...note.shorter].find(fits) ?? note.shorter.at(-1) : text;
    const isCut = shown !== text;
    setText(cell.children[0], shown);
    setText(cell.children[1], note.aside ?? "");
    const isSelected = range.top <= index && index <= range.bottom && range.left <= at && at <= range.right;
    setAttribute(cell, "aria-selected", isSelected);
    setAttribute(cell, "aria-invalid", problem ? "true" : null);
    setAttribute(cell, "aria-label", isCut ? text : null);
    setAttribute(cell, "title", problem || (text.length > 10 || note.aside ? `${text} ${note.aside ?? ""}` : null));
    cell.classList.toggle("sheet-changed", Boolean(note.isChanged));
    cell.classList.toggle("sheet-unused", text === blank && !row.cells.name && !row.cells.nominal);
  }

  drawRow(node, index, range) {
    const row = this.table.rows.at(index);
    node.style.top = `${index * ROW_HEIGHT}px`;
    node.dataset.index = index;
    node.classList.toggle("sheet-current", range.top <= index && index <= range.bottom);
    node.classList.toggle("sheet-picked", row.id === this.table.rows.data.chosen);
    node.classList.toggle("sheet-cut", Boolean(this.table.cut?.ids.has(row.id)));
    setAttribute(node, "aria-rowindex", index + 2);
    setText(node.children[0], row.isNext ? "+" : String(index + 1));
    this.table.columns.forEach((_, at) => this.drawCell(node.children[at + 1], row, index, at, range));
    if (this.table.rows.data.shares) {
      setText(node.lastChild, row.share);
      node.lastChild.style.setProperty("--share", `${Math.max(0, parseFloat(row.share) || 0)}%`);
    }
  }

  wantedRows() {
    const { count } = this.table.rows;
    const top = Math.floor(this.grid.scrollTop / ROW_HEIGHT);
    const [first, last] = count <= ALL_DRAWN_UP_TO ? [0, count] : [Math.max(0, top - 10), top + 35];
    const wanted = new Set([this.table.cursor.row]);
    for (let index = first; index < Math.min(last, count); index++) wanted.add(index);
    return [...wanted].sort((a, b) => a - b);
  }

  drawRows() {
    const { rows, range } = this.table;
    const indices = this.wantedRows();
    const ids = new Set(indices.map((index) => rows.at(index).id));
    for (const [id, node] of this.drawn) {
      if (ids.has(id)) continue;
      node.remove();
      this.drawn.delete(id);
    }
    let previous = this.dropLine;
    for (const index of indices) {
      const { id } = rows.at(index);
      if (!this.drawn.has(id)) this.drawn.set(id, this.newRow(rows.data));
      const node = this.drawn.get(id);
      if (previous.nextSibling !== node) previous.after(node);
      this.drawRow(node, index, range);
      previous = node;
    }
  }

  get cursorCell() {
    const { rows, cursor } = this.table;
    return this.drawn.get(rows.at(cursor.row).id).children[cursor.column + 1];
  }

  draw({ focus = this.hasFocus } = {}) {
    const { rows, cursor, columns, editing } = this.table;
    const caret = [this.input.selectionStart, this.input.selectionEnd];
    this.isRearranging = true;
    this.drawHeader(rows.data);
    this.drawTotal(rows.data);
    if (!(this.nameWidth > 0)) this.measure();
    this.body.style.height = `${rows.count * ROW_HEIGHT}px`;
    this.grid.setAttribute("aria-rowcount", rows.count + 1);
    this.root.classList.toggle("sheet-editing", Boolean(editing));
    this.root.classList.toggle("sheet-owns-rows", rows.data.ownsRows);
    const column = columns[cursor.column];
    this.drawRows();
    if (this.input.parentNode !== this.cursorCell) this.placeInput();
    const text = rows.at(cursor.row).cells[column.name] || "empty";
    setAttribute(this.input, "aria-label", `Row ${cursor.row + 1}, ${column.label}: ${text}`);
    this.input.readOnly = column.readOnly;
    if (focus && !this.hasFocus) {
      this.input.focus({ preventScroll: true });
      this.input.setSelectionRange(...caret);
      this.drawRows(); // what counts as an error depends on the focus
    }
    this.isRearranging = false;
    this.drawHint(column);
  }

  // Where the browser can move it with its focus, the table's styles are not worked out twice.
  placeInput() {
    const cell = this.cursorCell;
    if (cell.moveBefore && cell.isConnected && this.input.isConnected) cell.moveBefore(this.input, null);
    else cell.append(this.input);
  }

  drawHint(column) {
    const problem = this.problemOf(this.table.cursor.row, column.name);
    const keys = this.table.rows.data.ownsRows ? "Right-click for row commands." : "";
    const help = column.choices.length > 3 ? "Type the first letters, or press Alt+↓ for the list." : column.help;
    const cut = this.table.cut && "Paste to move the cut rows above the cursor. Escape leaves them here.";
    const news = cut || this.table.rows.data.message;
    setText(this.hint, problem || (this.hasFocus ? news || help || keys : ""));
    this.hint.classList.toggle("sheet-news", Boolean(news) && !problem);
    this.hint.classList.toggle("sheet-problem", Boolean(problem));
  }

  reveal(index = this.table.cursor.row) {
    const { grid } = this;
    const top = index * ROW_HEIGHT;
    if (top < grid.scrollTop) grid.scrollTop = top;
    const lowest = top + (this.total.hidden ? 2 : 3) * ROW_HEIGHT - grid.clientHeight;
    if (lowest > grid.scrollTop) grid.scrollTop = lowest;
    if (index === this.table.cursor.row) this.cursorCell.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  // It may be drawn a moment after the table.
  revealQuestion(triesLeft = 40) {
    const button = document.querySelector(".st-key-paste-question .stButton");
    if (button) button.closest(".st-key-paste-question").scrollIntoView({ block: "center" });
    else if (triesLeft) setTimeout(() => this.revealQuestion(triesLeft - 1), 50);
  }

  // The row at a height on the screen, as a fraction.
  rowAt(clientY) {
    return (clientY - this.body.getBoundingClientRect().top) / ROW_HEIGHT;
  }

  columnAt(clientX) {
    const headings = [...this.header.children].slice(1, this.table.columns.length + 1);
    return Math.max(0, headings.findLastIndex((node) => node.getBoundingClientRect().left <= clientX));
  }

  showDrop(index) {
    this.dropLine.hidden = index === null;
    this.dropLine.style.top = `${index * ROW_HEIGHT - 1}px`;
  }
}
