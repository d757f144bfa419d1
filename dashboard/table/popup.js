// A list beside the cursor: a cell's choices, or the row commands. The focus stays in the grid.
class Popup {
  constructor(view) {
    this.view = view;
    this.node = element(view.root, "ul", { className: "sheet-popup", hidden: true, id: `popup-${Outbox.newId(4)}` });
    this.node.addEventListener("mousedown", (event) => event.preventDefault());
    this.close();
  }

  // Each item has a `label`, what to `run`, and perhaps its `keys`.
  // A popup that only suggests leaves the arrow keys to the grid.
  open(role, items, { x, y, takesKeys = true, isFirstChosen = false } = {}) {
    if (!items.length) return this.close();
    Object.assign(this, { items, takesKeys });
    Object.assign(this.node, { hidden: false, role });
    this.node.replaceChildren();
    items.forEach((item, index) => {
      const line = element(this.node, "li", { role: role === "menu" ? "menuitem" : "option", id: `${this.node.id}-${index}` });
      element(line, "span", { textContent: item.label });
      element(line, "small", { textContent: item.keys ?? "", ariaHidden: "true" });
      line.onclick = () => this.choose(index);
    });
    const cell = this.view.cursorCell.getBoundingClientRect();
    const { width, height } = this.node.getBoundingClientRect();
    const [below, above] = [y ?? cell.bottom, y ?? cell.top];
    this.node.style.left = `${Math.min(x ?? cell.left, innerWidth - width)}px`;
    this.node.style.top = `${below + height > innerHeight ? Math.max(0, above - height) : below}px`;
    this.view.input.setAttribute("aria-controls", this.node.id);
    this.highlight(takesKeys || isFirstChosen ? 0 : null);
  }

  highlight(index) {
    this.index = index;
    [...this.node.children].forEach((line, at) => line.classList.toggle("sheet-chosen", at === index));
    const line = this.node.children[index];
    line?.scrollIntoView({ block: "nearest" });
    setAttribute(this.view.input, "aria-activedescendant", line?.id ?? null);
  }

  choose(index) {
    const { run } = this.items[index];
    this.close();
    run();
  }

  close() {
    Object.assign(this, { items: [], takesKeys: false, index: null });
    this.node.hidden = true;
    this.view.input.removeAttribute("aria-activedescendant");
    this.view.input.removeAttribute("aria-controls");
  }

  // True if the key was for the popup.
  press(key) {
    if (!this.takesKeys) return false;
    const step = { ArrowDown: 1, ArrowUp: -1 }[key];
    if (step) this.highlight((this.index + step + this.items.length) % this.items.length);
    else if (key === "Enter" || (key === "Tab" && this.node.role !== "menu")) this.choose(this.index);
    else if (key === "Escape") this.close();
    else return false;
    return key !== "Tab";
  }
}
