// The picture with the rows' numbers. A click places the chosen number, and chooses the next.
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

const add = (parent, tag, properties = {}) =>
  Object.assign(parent.appendChild(document.createElement(tag)), properties);
const toShare = (value) => Math.round(1e4 * Math.max(0, Math.min(1, value))) / 1e4;

class Marking {
  constructor(parent) {
    this.root = add(parent, "div", { className: "marking" });
    this.frame = add(this.root, "div", { className: "marked" });
    this.image = add(this.frame, "img", { alt: "The section", draggable: false });
    const bar = add(this.root, "div", { className: "marking-bar" });
    this.choice = add(bar, "select", { ariaLabel: "Row to place" });
    this.takeOff = add(bar, "button", { textContent: "Take it off" });
    this.hint = add(bar, "span");
    this.chosen = "";
    this.image.onclick = (event) => this.placeAt(event);
    this.choice.onchange = () => this.choose(this.choice.value);
    this.takeOff.onclick = () => {
      this.send(this.chosen, null);
      this.choose("");
    };
    this.root.onkeydown = (event) => this.press(event);
  }

  // With the marks that the server has not seen laid over its own.
  get rows() {
    const unseen = outbox.waiting.filter(({ kind }) => kind === "mark");
    return this.known.map((row) => ({ ...row, ...unseen.findLast((edit) => edit.row === row.id), number: row.number }));
  }

  hear({ source, rows }) {
    this.known = rows;
    if (source !== this.source) {
      this.image.src = this.source = source;
      this.chosen = rows.some(({ place }) => place) ? "" : rows[0]?.id ?? "";
    }
    this.draw();
  }

  send(row, place) {
    outbox.push(outbox.standing, { kind: "mark", row, place });
    this.known = this.known.map((other) => (other.id === row ? { ...other, place } : other));
  }

  choose(id) {
    this.chosen = id;
    this.draw();
  }

  placeAt({ clientX, clientY }) {
    const at = this.rows.findIndex(({ id }) => id === this.chosen);
    if (at < 0) return;
    const { left, top, width, height } = this.image.getBoundingClientRect();
    const wasPlaced = this.rows[at].place;
    this.send(this.chosen, [toShare((clientX - left) / width), toShare((clientY - top) / height)]);
    const next = this.rows.slice(at + 1).find(({ place }) => !place);
    this.choose(next && !wasPlaced ? next.id : "");
  }

  press(event) {
    if (event.key === "Escape") return this.choose("");
    const row = this.rows.find(({ id }) => id === event.target.dataset.row);
    const step = ARROWS[event.key];
    if (!row || !step) return;
    event.preventDefault();
    this.send(row.id, row.place.map((share, axis) => toShare(share + 0.01 * step[axis])));
    this.draw();
  }

  drawMarks(rows) {
    const focused = this.frame.contains(document.activeElement) && document.activeElement.dataset.row;
    for (const mark of this.frame.querySelectorAll(".mark")) mark.remove();
    for (const { id, number, name, place } of rows.filter((row) => row.place)) {
      const mark = add(this.frame, "button", { className: "mark", textContent: number, title: name });
      mark.dataset.row = id;
      mark.ariaPressed = id === this.chosen;
      Object.assign(mark.style, { left: `${100 * place[0]}%`, top: `${100 * place[1]}%` });
      mark.onclick = () => this.choose(id === this.chosen ? "" : id);
      if (id === focused) mark.focus();
    }
  }

  draw() {
    const { rows } = this;
    const chosen = rows.find(({ id }) => id === this.chosen);
    const state = JSON.stringify([rows.map(({ id, number, name, place }) => [id, number, name, place]), this.chosen]);
    if (state === this.drawn) return; // or an open list would close under the pointer
    this.drawn = state;
    this.drawMarks(rows);
    this.choice.replaceChildren(
      new Option("Place a row's number…", ""),
      ...rows.map(({ id, number, name, place }) => new Option(`${number} ${name}${place ? " ✓" : ""}`, id)),
    );
    this.choice.value = chosen?.id ?? "";
    this.takeOff.hidden = !chosen?.place;
    this.hint.textContent = chosen ? `Click where ${chosen.number} belongs.` : "";
    this.frame.classList.toggle("marking-active", Boolean(chosen));
  }
}

export default function ({ parentElement, data }) {
  (parentElement.marking ??= new Marking(parentElement)).hear(data);
}
