// A sheet of cells to type and paste into; see parts/sheet.py.
"use strict";

(() => {
  const ROWS_AT_ONCE = 100;
  const FIELD = "[data-column]";
  let serial = 0;
  let tabbedFrom = null;

  const make = (tag, properties = {}) => Object.assign(document.createElement(tag), properties);
  const sheetOf = (element) => element.closest(".sheet");
  const placeOf = (field) => ({ row: field.closest("tr").dataset.key, column: field.dataset.column });

  function send(sheet, change) {
    const whole = { ...change, name: sheet.shown.name, serial: ++serial };
    Shiny.setInputValue(`${sheet.id}_change`, whole, { priority: "event" });
    return serial;
  }

  function handIn(field) {
    if (!field?.isDirty || !Shiny.shinyapp?.isConnected()) return;
    field.isDirty = false;
    field.sentAt = send(sheetOf(field), { action: "type", ...placeOf(field), text: field.value });
  }

  // Children go by their keys and stay where they are, so that the focus and the typing stay too.
  function arrange(parent, items, create, update) {
    const earlier = new Map([...parent.children].map((one) => [one.dataset.key, one]));
    const wanted = new Set(items.map((one) => one.key));
    for (const [key, child] of earlier) if (!wanted.has(key)) child.remove();
    const children = items.map((item) => earlier.get(item.key) ?? create(item));
    const focused = children.findIndex((one) => one.contains(document.activeElement));
    children.forEach((child, place) => {
      child.dataset.key = items[place].key;
      while (place === focused && parent.children[place] !== child) parent.append(parent.children[place]);
      if (parent.children[place] !== child) parent.insertBefore(child, parent.children[place] ?? null);
      update(child, items[place]);
    });
  }

  function listFor(sheet, suggestions) {
    const known = JSON.stringify(suggestions);
    let list = [...sheet.querySelectorAll("datalist")].find((one) => one.known === known);
    if (!list) {
      list = make("datalist", { id: `${sheet.id}-list-${++serial}`, known });
      list.append(...suggestions.map((value) => make("option", { value })));
      sheet.append(list);
    }
    return list.id;
  }

  function drawCell(sheet, box, { cell, column, label }) {
    const tag = cell.is_fixed ? "SPAN" : cell.action ? "BUTTON" : cell.options ? "SELECT" : "INPUT";
    if (box.firstChild?.tagName !== tag) box.replaceChildren(make(tag, { spellcheck: false, autocomplete: "off" }));
    const [field, text] = [box.firstChild, cell.text ?? ""];
    Object.assign(box, { className: `${column.style} ${cell.mark ?? ""}`, title: cell.title ?? "" });
    if (tag === "SPAN" || tag === "BUTTON") {
      Object.assign(field.dataset, cell.action ? { sheetAction: cell.action, of: column.key } : {});
      return void (field.textContent = text);
    }
    field.dataset.column = column.key;
    field.ariaLabel = `${label}, ${column.title || column.key}`;
    field.ariaInvalid = cell.mark === "fault" ? "true" : null;
    if (tag === "SELECT" && field.known !== JSON.stringify(cell.options)) {
      field.known = JSON.stringify(cell.options);
      const options = Object.entries(cell.options).sort(([a], [b]) => (b === "") - (a === ""));
      field.replaceChildren(...options.map(([value, textContent]) => make("option", { value, textContent })));
    }
    if (tag === "INPUT") field.placeholder = cell.placeholder ?? "";
    if (cell.suggestions) field.setAttribute("list", listFor(sheet, cell.suggestions));
    else field.removeAttribute("list");
    field.saved = text;
    if (!field.isDirty && !(field.sentAt > sheet.shown.seen) && field.value !== text) field.value = text;
  }

  function drawRows(sheet, section, rows) {
    arrange(section, rows, () => make("tr"), (line, row) => {
      const cells = row.cells.map((one) => (typeof one === "string" ? { text: one } : one));
      const label = cells[0].is_fixed ? cells[0].text : `Row ${row.number || "to add"}`;
      const boxes = sheet.shown.columns.map((column, place) => ({ key: `=${column.key}`, cell: cells[place], column, label }));
      arrange(line, [{ key: "number" }, ...boxes], (one) => make(one.column ? "td" : "th"), (box, item) => {
        if (item.column) return drawCell(sheet, box, item);
        if (!row.number) return box.replaceChildren();
        if (!box.firstChild) box.append(make("label"));
        const [name] = box.children;
        if (!name.firstChild) name.append(make("input", { type: "checkbox" }), "");
        name.lastChild.textContent = row.number;
        Object.assign(name.firstChild, { checked: sheet.selected.has(row.key), ariaLabel: `Select row ${row.number}` });
      });
      const isUsed = [...line.querySelectorAll("input")].some((one) => one.value);
      line.classList.toggle("blank", section.matches(".rows") && !row.number && !isUsed);
    });
  }

  function drawHeaders(sheet) {
    const headers = sheet.shown.columns.map(({ key, title, style, is_removable }) => {
      const header = make("th", { scope: "col", className: style, textContent: title, title });
      if (is_removable) {
        header.append(make("button", { textContent: "×", title: `Remove ${title}`, ariaLabel: `Remove ${title}` }));
        Object.assign(header.lastChild.dataset, { sheetAction: "remove_column", of: key });
      }
      return header;
    });
    sheet.querySelector("thead tr").replaceChildren(make("th"), ...headers);
  }

  function draw(sheet) {
    const { head, rows, foot } = sheet.shown;
    const pages = Math.ceil(rows.length / ROWS_AT_ONCE);
    sheet.page = Math.max(Math.min(sheet.page, pages - 1), 0);
    const visible = rows.slice(sheet.page * ROWS_AT_ONCE, (sheet.page + 1) * ROWS_AT_ONCE);
    sheet.querySelectorAll("tbody").forEach((section, place) => drawRows(sheet, section, [head, visible, foot][place]));
    const pager = sheet.querySelector(".pager");
    pager.hidden = pages < 2;
    pager.replaceChildren(...Array.from({ length: pages }, (_, page) => {
      const numbers = rows.slice(page * ROWS_AT_ONCE, (page + 1) * ROWS_AT_ONCE).map((one) => one.number).filter(Boolean);
      return make("option", { textContent: numbers.length ? `Rows ${numbers[0]} to ${numbers.at(-1)}` : "New rows" });
    }));
    pager.selectedIndex = sheet.page;
  }

  class SheetBinding extends Shiny.OutputBinding {
    find(scope) {
      return $(scope).find(".sheet");
    }

    renderValue(sheet, shown) {
      if (!shown) return this.renderError(sheet);
      const earlier = sheet.shown;
      if (!earlier || ![shown.name, shown.origin].includes(earlier.name)) {
        sheet.innerHTML = `<div class="scroll"><table><thead><tr></tr></thead><tbody class="above"></tbody>
          <tbody class="rows"></tbody><tbody class="below"></tbody></table></div>
          <select class="pager form-select" aria-label="Rows to show" data-shiny-no-bind-input></select>`;
        Object.assign(sheet, { page: 0, selected: new Set(), shown: null });
      }
      const keys = new Set(shown.rows.map((one) => one.key));
      sheet.selected = new Set([...sheet.selected].filter((key) => keys.has(key)));
      const hasNewColumns = JSON.stringify(sheet.shown?.columns) !== JSON.stringify(shown.columns);
      const hasGrown = sheet.shown?.columns.length < shown.columns.length;
      sheet.shown = shown;
      if (hasNewColumns) drawHeaders(sheet);
      draw(sheet);
      if (hasGrown) [...sheet.querySelectorAll("th:has(button)")].at(-1)?.scrollIntoView({ block: "nearest", inline: "nearest" });
    }

    renderError(sheet) {
      sheet.shown = null;
      sheet.replaceChildren();
    }
  }
  Shiny.outputBindings.register(new SheetBinding(), "qsrr.sheet");

  const isField = (element) => Boolean(element?.matches?.(`.sheet ${FIELD}`));

  document.addEventListener("input", ({ target }) => {
    if (!isField(target)) return;
    target.isDirty = true;
    target.closest("tr").classList.remove("blank");
  });
  document.addEventListener("focusin", ({ target }) => isField(target) && target.select?.());
  document.addEventListener("pointerdown", () => (tabbedFrom = null));
  document.addEventListener("focusout", ({ target }) => isField(target) && handIn(target));
  document.addEventListener("change", ({ target }) => {
    const sheet = sheetOf(target);
    if (isField(target)) handIn(target);
    else if (target.matches(".sheet .pager")) draw(Object.assign(sheet, { page: target.selectedIndex }));
    else if (sheet) sheet.selected[target.checked ? "add" : "delete"](target.closest("tr").dataset.key);
  });

  // Enter and the arrow keys go down and up a column, and Escape drops what is being typed.
  // After Tab, Enter returns to the column where the row was begun.
  document.addEventListener("keydown", (event) => {
    const field = event.target;
    if (!isField(field) || field.tagName !== "INPUT" || event.altKey || event.isComposing) return;
    if (event.key === "Escape") Object.assign(field, { value: field.saved, isDirty: false });
    if (event.key === "Tab" && !event.shiftKey) tabbedFrom ??= field;
    const step = { Enter: event.shiftKey ? -1 : 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    handIn(field);
    const from = event.key === "Enter" && tabbedFrom?.closest("tr") === field.closest("tr") ? tabbedFrom : field;
    const column = [...sheetOf(field).querySelectorAll(`input${FIELD}`)].filter((one) => one.dataset.column === from.dataset.column);
    column[column.indexOf(from) + step]?.focus();
    tabbedFrom = null;
  });

  document.addEventListener("paste", (event) => {
    const [field, text] = [event.target, event.clipboardData.getData("text")];
    if (event.defaultPrevented || !isField(field) || !/[\t\n]/.test(text.trim())) return;
    event.preventDefault();
    handIn(field);
    send(sheetOf(field), { action: "paste", ...placeOf(field), text });
  });

  document.addEventListener("click", ({ target }) => {
    const { sheetAction: action, sheet: id, of: column } = target.dataset ?? {};
    const sheet = action && (id ? document.getElementById(id) : sheetOf(target));
    if (!action) return;
    if (!sheet.shown) return qsrr.complain("There are no cells to act on.");
    if (column) return send(sheet, { action, column });
    if (action === "add") return goToEmptyRow(sheet);
    if (!sheet.selected.size) return qsrr.complain("Tick the rows first, at their numbers.");
    send(sheet, { action, rows: [...sheet.selected] });
    sheet.selected.clear();
    draw(sheet);
  });

  function goToEmptyRow(sheet) {
    const place = sheet.shown.rows.findIndex((one) => !one.number);
    if (place < 0) return qsrr.complain("A table of this size is edited in Excel.");
    draw(Object.assign(sheet, { page: Math.floor(place / ROWS_AT_ONCE) }));
    sheet.querySelector(".rows").rows[place % ROWS_AT_ONCE].querySelector(FIELD).focus();
  }

  const isUnsent = () => [...document.querySelectorAll(`.sheet ${FIELD}`)].some((one) => one.isDirty);
  qsrr.drafts.push({ handIn: () => handIn(document.activeElement), isBeingTyped: isUnsent, isUnsent });
})();
