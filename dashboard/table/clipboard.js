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

function pastedText(event) {
  return event.clipboardData.getData("text/plain").replaceAll("\r\n", "\n").replace(/[\r\n]+$/, "");
}

// A scenario has no way to ask what the columns hold, and marks every cell that it changes.
function pasteByPlace(table, text) {
  const { top, left } = table.range;
  const lines = text.split("\n").map((line) => line.split("\t"));
  const cellsOf = (texts) => Object.fromEntries(table.columns.slice(left, left + texts.length).map(({ name }, at) => [name, texts[at]]));
  const rows = table.rows.list.slice(top, top + lines.length);
  table.rows.write(Object.fromEntries(rows.map(({ id }, at) => [id, cellsOf(lines[at])])));
  table.show();
  return true;
}

// False if the text is for the open cell.
function paste(table, text) {
  const isOneCell = !/[\t\r\n]/.test(text);
  if (isOneCell && table.editing) return false;
  if (!text) return true;
  if (isOneCell) {
    table.fillWith(text.replace(/^"(.*"".*)"$/, (_, x) => x.replaceAll('""', '"')));
    return true;
  }
  table.commit();
  table.tabbedFrom = null;
  if (text === table.cut?.text && table.moveCutRows()) return true;
  const { top, left } = table.range;
  if (table.rows.data.chosen) return pasteByPlace(table, text);
  const names = (columns) => columns.map(({ name }) => name);
  table.send({
    kind: "paste",
    text,
    row: table.rows.idAt(top),
    column: table.columns[left].name,
    columns: names(table.columns),
    owns_rows: table.rows.data.ownsRows,
    read_only: names(table.columns.filter(({ readOnly }) => readOnly)),
  });
  return true;
}

function listenToClipboard(table) {
  // The text that was copied; null in an open cell, where the browser does the copying.
  const copy = (event) => {
    table.cut = null;
    if (table.editing) return null;
    const lines = table.selectedRows.map((row) => table.selectedColumns.map(({ name }) => row.cells[name]));
    const text = asTabSeparated(lines);
    event.clipboardData.setData("text/plain", text);
    event.clipboardData.setData("text/html", asHtml(lines));
    event.preventDefault();
    table.view.draw();
    return text;
  };
  const { input } = table.view;
  input.addEventListener("copy", copy);
  input.addEventListener("cut", (event) => {
    const text = copy(event);
    if (text === null) return;
    // A name with its numbers is a part. It stays until it is pasted, and then moves as a whole.
    const { left, right } = table.range;
    if (!table.rows.data.ownsRows || left > 0 || right === 0) return table.fill(() => "");
    table.cut = { text, ids: new Set(table.selectedRows.map(({ id }) => id)) };
    table.view.draw();
  });
  input.addEventListener("paste", (event) => paste(table, pastedText(event)) && event.preventDefault());
}
