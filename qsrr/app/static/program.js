// The table of a program, within a live form.
"use strict";

(() => {
  const STEPS = [0.5, 1, 0.05];
  const HEADERS = [/time|min\b(?<!\/min)|^t$/i, /(^|[^a-z])b($|[^a-z])/i, /flow|ml/i];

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
      body.rows[place].querySelectorAll("input").forEach((cell, column) => {
        if (cell.value !== String(values[column] ?? "")) cell.value = values[column] ?? "";
      }),
    );
  }

  // Empty rows are the user's room to type in, and stay while the points are the same.
  function show(form, rows) {
    const points = (some) => some.map((row) => row.join(" ").trim()).filter(Boolean).join();
    if (!rowsOf(form).length || points(rows) !== points(rowsOf(form))) setRows(form, rows);
  }

  function change(form, rows) {
    qsrr.forms.change(form.querySelector(".program"), form.id, "program", () => rows);
    setRows(form, rows);
  }

  qsrr.program = { rowsOf, show, change };

  document.addEventListener("click", ({ target }) => {
    if (!target.matches(".program [data-action]")) return;
    const [form, isAdded] = [target.form, target.dataset.action === "add"];
    const [place, rows] = [target.closest("tr").sectionRowIndex, rowsOf(form)];
    if (isAdded) rows.splice(place + 1, 0, pointAfter(rows[place], rows[place + 1]));
    else rows.splice(place, 1);
    change(form, rows);
    qsrr.forms.finish();
    const shown = form.querySelectorAll(".program tbody tr");
    shown[Math.min(place + isAdded, shown.length - 1)].querySelector("input").focus();
  });

  const read = (text) => parseFloat(text.replace(",", "."));

  // Halfway to the next point, which changes nothing; or a hold after the last.
  function pointAfter(row, next) {
    return row.map((cell, column) => {
      const other = next ? read(next[column]) : read(cell) + (column === 0 ? 4 : 0);
      const middle = (read(cell) + other) / 2;
      return Number.isNaN(middle) ? "" : String(Number(middle.toFixed(4)));
    });
  }

  // Headers are no point. Where they name the time and %B, they also say which columns those are.
  function withoutHeaders([first, ...rest]) {
    if (!rest.length || first.some((cell) => !Number.isNaN(read(cell)))) return { points: [first, ...rest] };
    const places = HEADERS.map((header) => first.findIndex((cell) => header.test(cell.trim())));
    if (places[0] < 0 || places[1] < 0) return { points: rest };
    const taken = places.filter((place) => place >= 0);
    return { points: rest.map((row) => taken.map((place) => row[place] ?? "")), left: 0 };
  }

  // Cells from Excel fill the rows from the cell that they are pasted into, and change no others.
  // Only a whole program, pasted into the first row, takes the place of the old one.
  document.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text").replace(/^[\r\n]+|\s+$/g, "");
    if (event.defaultPrevented || !event.target.closest(".program") || !/[\t\n]/.test(text)) return;
    event.preventDefault();
    const [form, cell] = [event.target.form, event.target.closest("td")];
    const lines = text.split(/\r?\n/).map((line) => line.replace(/^initial/i, "0").split("\t"));
    const { points, left = cell.cellIndex } = withoutHeaders(lines);
    if (points.some((values) => left + values.length > STEPS.length)) {
      return qsrr.complain("Copy the columns time, %B and, if it varies, the flow; in that order.");
    }
    const [first, earlier] = [cell.parentElement.sectionRowIndex, rowsOf(form)];
    const isWhole = !first && !left && points.length > 1 && points[0].length > 1 && read(points[0][0]) === 0;
    const rows = isWhole ? [] : earlier;
    points.forEach((values, place) => {
      rows[first + place] ??= ["", "", ""];
      rows[first + place].splice(left, values.length, ...values);
    });
    if (rows.length < earlier.length) qsrr.announce("The pasted program replaces the old one. Undo brings that back.");
    change(form, rows);
    qsrr.forms.finish();
  });
})();
