// Copy and paste by their events, which unlike the clipboard object exist over plain HTTP.
function asTabSeparated(lines) {
  const quoted = (text) => (/[\t\n"]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  return lines.map((texts) => texts.map(quoted).join("\t")).join("\n");
}

// Marked as text, or a spreadsheet would work out +0.02/-0.01 and run =A1.
function asHtml(lines) {
  const sheet = document.createElement("table");
  for (const texts of lines) {
    const line = element(sheet, "tr");
    for (const text of texts) {
      const cell = element(line, "td", { textContent: text });
      if (/^-?\d+$/.test(text)) continue;
      cell.setAttribute("style", "mso-number-format:'\\@'");
      cell.setAttribute("sdnum", "1033;0;@");
    }
  }
  return sheet.outerHTML;
}

function listenToClipboard(table) {
  const copy = (event) => {
    if (table.editing) return false;
    const lines = table.selectedRows.map((row) => table.selectedColumns.map(({ name }) => row.cells[name]));
    event.clipboardData.setData("text/plain", asTabSeparated(lines));
    event.clipboardData.setData("text/html", asHtml(lines));
    event.preventDefault();
    return true;
  };
  const { input } = table.view;
  input.addEventListener("copy", copy);
  input.addEventListener("cut", (event) => copy(event) && table.fill(() => ""));

  input.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain").replace(/[\r\n]+$/, "");
    const isOneCell = !/[\t\r\n]/.test(text);
    if (isOneCell && table.editing) return;
    event.preventDefault();
    if (!text) return;
    if (isOneCell) return table.fillWith(text.replace(/^"(.*"".*)"$/, (_, x) => x.replaceAll('""', '"')));
    table.commit();
    const { top, left } = table.range;
    table.tabbedFrom = null;
    table.send({
      kind: "paste",
      text,
      row: table.rows.idAt(top),
      column: table.columns[left].name,
      columns: table.columns.map(({ name }) => name),
      owns_rows: table.rows.data.ownsRows,
    });
  });
}
