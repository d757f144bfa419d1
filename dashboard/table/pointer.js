// Clicking, selecting by dragging, and dragging rows.
function whileDragging(table, onMove, onDrop = () => {}) {
  const move = (event) => {
    const { top, bottom } = table.view.grid.getBoundingClientRect();
    if (event.clientY > bottom) table.view.grid.scrollTop += ROW_HEIGHT;
    if (event.clientY < top + ROW_HEIGHT) table.view.grid.scrollTop -= ROW_HEIGHT;
    onMove(event);
  };
  window.addEventListener("mousemove", move);
  window.addEventListener("mouseup", (event) => {
    window.removeEventListener("mousemove", move);
    onDrop(event);
  }, { once: true });
}

function pressRowNumber(table, event, row) {
  const { view } = table;
  const { top, bottom } = table.range;
  if (event.shiftKey) return table.selectRows(table.cursor.row, row);
  if (top <= row && row <= bottom) table.selectRows(top, bottom);
  else table.selectRows(row, row);
  if (!table.rows.data.ownsRows) return;
  let gap = null;
  whileDragging(table, ({ clientY }) => {
    if (gap === null && Math.abs(clientY - event.clientY) < 6) return;
    gap = clamp(Math.round(view.rowAt(clientY)), table.rows.list.length);
    view.showDrop(gap);
  }, () => {
    view.showDrop(null);
    if (gap === null) table.selectRows(row, row);
    else table.moveRows(gap);
  });
}

function pressCell(table, event, place) {
  const { view } = table;
  const isOnArrow = event.clientX > view.cursorCell.getBoundingClientRect().right - 22;
  const isCursor = view.hasFocus && place.row === table.cursor.row && place.column === table.cursor.column;
  if (event.shiftKey) return table.extendTo(place);
  table.select(place);
  if (isCursor && isOnArrow) return table.offerChoices({ takesKeys: true });
  whileDragging(table, ({ clientX, clientY }) => {
    if (Math.hypot(clientX - event.clientX, clientY - event.clientY) < 6) return;
    table.extendTo({ row: Math.floor(view.rowAt(clientY)), column: view.columnAt(clientX) });
  });
}

function listenToPointer(table) {
  const { view } = table;
  const placeOf = (event) => ({
    row: Number(event.target.closest(".sheet-row")?.dataset.index),
    column: view.columnAt(event.clientX),
  });

  view.body.addEventListener("mousedown", (event) => {
    if (event.target === view.input && table.editing) {
      table.editing.keepsArrows = true;
      return;
    }
    event.preventDefault(); // the focus stays in the input
    const place = placeOf(event);
    if (event.button !== 0 || Number.isNaN(place.row)) return;
    if (event.target.role === "rowheader") pressRowNumber(table, event, place.row);
    else pressCell(table, event, place);
  });

  view.body.addEventListener("dblclick", (event) => {
    if (event.target.closest("[data-column]") && !table.popup.takesKeys) table.open({ keepsText: true });
  });

  view.body.addEventListener("contextmenu", (event) => {
    if (event.target === view.input && table.editing) return;
    event.preventDefault();
    if (event.target === view.input) return table.offerCommands(); // by the keyboard
    const place = placeOf(event);
    const { top, bottom } = table.range;
    if (place.row < top || place.row > bottom) table.select(place);
    table.offerCommands({ x: event.clientX, y: event.clientY });
  });

  view.header.addEventListener("mousedown", (event) => {
    event.preventDefault();
    const column = view.columnAt(event.clientX);
    table.select({ row: 0, column }, { row: table.rows.list.length - 1, column });
  });

  // The grid takes the focus when its scroll bar is used.
  view.grid.addEventListener("focus", () => view.draw({ focus: true }));
  window.addEventListener("wheel", (event) => {
    if (!table.popup.node.contains(event.target)) table.popup.close();
  }, { passive: true });
}
