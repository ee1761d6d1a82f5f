// Live forms, and the table of a program within them.
"use strict";

(() => {
  const TYPING_PAUSE_MS = 400;
  const LONGEST_WAIT_MS = 1000;
  const STEPS = [0.5, 1, 0.05];

  // One change is on its way at a time, and those made meanwhile are merged. So a slider never
  // builds a queue, and the last value always arrives.
  const pending = new Map();
  let waiting = null;

  function flush() {
    if (waiting || !pending.size) return;
    for (const [id, values] of pending) Shiny.setInputValue(id, values, { priority: "event" });
    pending.clear();
    waiting = setTimeout(release, LONGEST_WAIT_MS);
  }

  function release() {
    clearTimeout(waiting);
    waiting = null;
    flush();
  }
  $(document).on("shiny:idle", release);

  function enqueue(id, values) {
    pending.set(id, { ...pending.get(id), ...values });
    flush();
  }

  const rowsOf = (form) =>
    [...form.querySelectorAll(".program tbody tr")].map((row) =>
      [...row.querySelectorAll("input")].map((cell) => cell.value),
    );

  function newRow(headers) {
    const row = document.createElement("tr");
    headers.forEach((header, column) => {
      const cell = Object.assign(document.createElement("input"), { className: "form-control" });
      cell.dataset.step = STEPS[column];
      cell.ariaLabel = header.textContent;
      row.insertCell().append(cell);
    });
    const buttons = row.insertCell();
    for (const [action, mark, label] of [
      ["add", "+", "Add a point below"],
      ["remove", "×", "Remove this point"],
    ]) {
      const button = Object.assign(document.createElement("button"), { type: "button" });
      Object.assign(button, { textContent: mark, title: label, ariaLabel: label });
      button.dataset.action = action;
      buttons.append(button);
    }
    return row;
  }

  function setRows(form, given) {
    const rows = given.length ? given : [[]];
    const body = form.querySelector(".program tbody");
    while (body.rows.length > rows.length) body.deleteRow(-1);
    while (body.rows.length < rows.length) body.append(newRow(form.querySelectorAll(".program th")));
    rows.forEach((values, place) =>
      body.rows[place]
        .querySelectorAll("input")
        .forEach((cell, column) => (cell.value = values[column] ?? "")),
    );
  }

  function send(form, field) {
    clearTimeout(form.typing);
    const isWhole = "whole" in form.dataset;
    const fields = isWhole ? [...form.querySelectorAll("[name]")] : field?.name ? [field] : [];
    const values = Object.fromEntries(fields.map((one) => [one.name, one.value]));
    if (isWhole || !field?.name) values.program = rowsOf(form);
    enqueue(form.id, values);
  }

  window.qsrrProgram = {
    rowsOf,
    change(form, rows) {
      setRows(form, rows);
      send(form);
    },
  };

  const formOf = (event) => event.target.closest("form.live");

  function showInTwins(form, field) {
    for (const twin of form.querySelectorAll("[name]")) {
      if (twin !== field && twin.name === field.name) twin.value = field.value.replace(",", ".");
    }
  }

  document.addEventListener("input", (event) => {
    const [form, field] = [formOf(event), event.target];
    if (!form) return;
    showInTwins(form, field);
    if (field.type === "range") send(form, field);
    else if ("typing" in form.dataset) {
      clearTimeout(form.typing);
      form.typing = setTimeout(() => send(form, field), TYPING_PAUSE_MS);
    }
  });

  document.addEventListener("change", (event) => {
    if (formOf(event) && event.target.type !== "range") send(formOf(event), event.target);
  });

  document.addEventListener("submit", (event) => event.preventDefault());

  document.addEventListener("keydown", (event) => {
    const [form, field] = [formOf(event), event.target];
    const sign = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (!form || !sign || !field.dataset.step) return;
    const value = parseFloat(field.value.replace(",", "."));
    if (Number.isNaN(value)) return;
    event.preventDefault();
    field.value = Number(Math.max(value + sign * field.dataset.step, 0).toFixed(4));
    showInTwins(form, field);
    send(form, field);
  });

  document.addEventListener("click", (event) => {
    const [form, action] = [formOf(event), event.target.dataset?.action];
    if (!form || !action) return;
    const place = event.target.closest("tr").sectionRowIndex;
    const rows = rowsOf(form);
    if (action === "remove") rows.splice(place, 1);
    else rows.splice(place + 1, 0, pointAfter(rows[place], rows[place + 1]));
    qsrrProgram.change(form, rows);
    const shown = form.querySelectorAll(".program tbody tr");
    shown[Math.min(place + (action === "add"), shown.length - 1)].querySelector("input").focus();
  });

  // Halfway to the next point, which changes nothing; or a hold after the last.
  function pointAfter(row, next) {
    const read = (text) => parseFloat(text.replace(",", "."));
    return row.map((cell, column) => {
      const other = next ? read(next[column]) : read(cell) + (column === 0 ? 4 : 0);
      const middle = (read(cell) + other) / 2;
      return Number.isNaN(middle) ? "" : String(Number(middle.toFixed(4)));
    });
  }

  // A table that is copied from Excel fills the rows from the cell that it is pasted into.
  document.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text").trim();
    if (!event.target.closest(".program") || !/[\t\n]/.test(text)) return;
    event.preventDefault();
    const pasted = text.split(/\r?\n/).map((line) => line.split("\t"));
    const [rows, cell] = [rowsOf(formOf(event)), event.target.closest("td")];
    const first = cell.parentElement.sectionRowIndex;
    if (cell.cellIndex + pasted[0].length > STEPS.length) {
      return qsrrComplain("Copy the columns time, %B and, if it varies, the flow; in that order.");
    }
    pasted.forEach((values, place) => {
      if (cell.cellIndex === 0 && values.length > 1) rows[first + place] = null; // new points
      rows[first + place] ??= ["", "", ""];
      rows[first + place].splice(cell.cellIndex, values.length, ...values);
    });
    qsrrProgram.change(formOf(event), rows.slice(0, first + pasted.length));
  });

  Shiny.addCustomMessageHandler("fill", ({ id, values }) => {
    const form = document.getElementById(id);
    if (pending.has(id)) return; // it is behind the user, and another will follow
    for (const field of form.querySelectorAll("[name]")) {
      if (field.name in values) field.value = values[field.name];
      if (field.selectedIndex < 0) field.selectedIndex = 0;
      field.disabled = values.disabled?.includes(field.name) ?? false;
      field.title = field.disabled ? "This model cannot follow it" : "";
    }
    if (values.program) setRows(form, values.program);
  });
})();
