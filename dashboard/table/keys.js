// The keys of a spreadsheet.
const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const PAGE_ROWS = 20;

// Where a key leads from a cell; null for a key that does not move.
function destination(table, { row, column }, key, isFar) {
  const lastRow = Math.max(0, table.rows.list.length - 1);
  const lastColumn = table.columns.length - 1;
  if (key in ARROWS) {
    const [down, right] = ARROWS[key];
    if (!isFar) return { row: row + down, column: column + right };
    return { row: [0, row, Math.max(row, lastRow)][down + 1], column: [0, column, lastColumn][right + 1] };
  }
  return {
    Home: { row: isFar ? 0 : row, column: 0 },
    End: { row: isFar ? lastRow : row, column: lastColumn },
    PageUp: { row: row - PAGE_ROWS, column },
    PageDown: { row: row + PAGE_ROWS, column },
  }[key] ?? null;
}

// Each of these says whether it took the key.
function pressAnyTime(table, event, control) {
  const { key, shiftKey, altKey } = event;
  if (key === "Tab") return table.tab(shiftKey ? -1 : 1);
  if (key === "Enter" && control && table.editing) table.fillWith(table.close());
  else if (key === "Enter") table.enter(shiftKey ? -1 : 1);
  else if (key === "F2") table.open({ keepsText: !table.editing?.keepsArrows });
  else if (key === "ArrowDown" && altKey && !shiftKey) table.offerChoices({ takesKeys: true });
  else if (key === "ContextMenu" || (key === "F10" && shiftKey)) table.offerCommands();
  else return false;
  return true;
}

function pressInOpenCell(table, event, control) {
  const { key } = event;
  const undoesTyping = control && key.toLowerCase() === "z" && !table.editing.keepsArrows;
  if (key === "Escape" || undoesTyping) {
    table.close();
    table.show();
    return true;
  }
  if (!(key in ARROWS) || table.editing.keepsArrows || event.shiftKey) return false;
  table.select(destination(table, table.cursor, key, false));
  return true;
}

function pressWithControl(table, event) {
  const key = event.key.toLowerCase();
  const { top, bottom, left, right } = table.range;
  // Only with whole rows selected, since these keys otherwise zoom the page.
  const hasRows = table.rows.data.ownsRows && left === 0 && right === table.columns.length - 1;
  if (key === "z" || key === "y") table.step(key === "y" || event.shiftKey ? "redo" : "undo");
  else if (key === "d") table.fillDown();
  else if (key === "a") table.selectRows(0, table.rows.list.length - 1);
  else if (key === " ") table.select({ row: 0, column: left }, { row: table.rows.list.length - 1, column: right });
  else if (hasRows && (key === "+" || key === "=")) table.insertRows(top);
  else if (hasRows && key === "-" && top <= bottom) table.deleteRows();
  else return false;
  return true;
}

function pressOnCell(table, event, control) {
  const { key, shiftKey, altKey } = event;
  const { top, bottom } = table.range;
  const place = destination(table, shiftKey ? table.corner : table.cursor, key, control);
  if (altKey && shiftKey && table.rows.data.ownsRows && (key === "ArrowUp" || key === "ArrowDown")) {
    table.moveRows(key === "ArrowUp" ? top - 1 : bottom + 2);
  } else if (place && !altKey) {
    if (shiftKey) table.extendTo(place);
    else table.select(place);
  } else if (control) return pressWithControl(table, event);
  else if (key === " " && shiftKey) table.selectRows(top, bottom);
  else if (key === "Delete" || key === "Backspace") table.fill(() => "");
  else if (key === "Escape" && table.cut) table.dropCut();
  else return false;
  return true;
}

function listenToKeys(table) {
  const { input } = table.view;
  let tabLeaves = false; // after Escape, so that a long table is no trap for the keyboard

  input.addEventListener("keydown", (event) => {
    event.stopPropagation(); // Streamlit has shortcuts of its own
    if (event.isComposing || ["Shift", "Control", "Alt", "Meta"].includes(event.key)) return;
    if (tabLeaves && event.key === "Tab") return;
    tabLeaves = event.key === "Escape" && !table.editing && !table.popup.takesKeys;
    // AltGr, which types signs on many keyboards, reports Ctrl and Alt together.
    const control = (event.ctrlKey || event.metaKey) && !event.altKey;
    if (table.popup.press(event.key)) return event.preventDefault();
    if (table.popup.takesKeys) table.popup.close();
    const press = table.editing ? pressInOpenCell : pressOnCell;
    if (pressAnyTime(table, event, control) || press(table, event, control)) event.preventDefault();
  });

  input.addEventListener("input", (event) => {
    // The browser's own undo would bring back text from another cell.
    if (!table.editing && event.inputType?.startsWith("history")) return table.close();
    if (!table.editing) table.open({ keepsText: false });
    if (!table.editing) return;
    table.editing.isTyped = true;
    table.offerChoices({ takesKeys: false });
  });

  input.addEventListener("focus", () => table.view.isRearranging || table.view.draw());
  input.addEventListener("blur", () => {
    tabLeaves = false;
    // Going to another window, to look a value up, leaves the cell open.
    if (table.view.isRearranging || document.activeElement === input) return;
    if (table.typeAhead.claimsFocus) return setTimeout(() => table.typeAhead.claimFocus());
    table.commit();
    setTimeout(() => table.view.draw());
  });
}
