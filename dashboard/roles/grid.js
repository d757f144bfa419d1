export default function ({ parentElement, data, setTriggerValue }) {
  const add = (parent, tag, properties = {}) =>
    Object.assign(parent.appendChild(document.createElement(tag)), properties);

  function addChoice(cell, axis, item, roles) {
    cell.className = `role-${roles[item.role].kind}${item.isOpen ? " role-open" : ""}`;
    const select = add(cell, "select", { ariaLabel: `Role of ${axis} ${item.number}` });
    for (const [value, { label }] of Object.entries(roles)) {
      add(select, "option", { value, textContent: item.isOpen && value === item.role ? `${label}?` : label });
    }
    select.value = item.role;
    select.onchange = () => setTriggerValue("role", { axis, number: item.number, role: select.value });
  }

  const old = parentElement.querySelector(".roles");
  const text = JSON.stringify(data);
  if (old?.shown === text) return;
  const focused = old?.contains(document.activeElement) && document.activeElement.ariaLabel;
  const box = add(parentElement, "div", { className: "roles", shown: text });
  const table = add(box, "table");
  const head = add(add(table, "thead"), "tr");
  add(head, "th", { textContent: "Line", colSpan: 2 });
  for (const column of data.columns) addChoice(add(head, "th"), "column", column, data.columnRoles);
  const body = add(table, "tbody");
  for (const line of data.lines) {
    const row = add(body, "tr");
    if (line.skipped) {
      add(row, "td", { colSpan: data.columns.length + 2, textContent: `… ${line.skipped} more lines` });
      continue;
    }
    add(row, "th", { textContent: line.number || "" });
    if (line.isHeader) add(row, "th", { textContent: "Header" });
    else addChoice(add(row, "th"), "line", line, data.lineRoles);
    line.cells.forEach((textContent, at) => {
      const role = line.isOrdinary || line.isHeader ? data.columnRoles[data.columns[at].role] : data.lineRoles[line.role];
      add(row, line.isHeader ? "th" : "td", { textContent, className: `role-${role.kind}` });
    });
  }
  const { scrollLeft, scrollTop } = old ?? {};
  old?.remove();
  box.scrollTo(scrollLeft, scrollTop);
  if (focused) box.querySelector(`[aria-label="${focused}"]`)?.focus();
}
