// Live forms and remembered fields: what the user types goes to the server, and its values return.
"use strict";

(() => {
  const TYPING_PAUSE_MS = 400;
  const LONGEST_WAIT_MS = 1000;
  const REMEMBER = "remember";
  const VISIT = Math.random().toString(36).slice(2);

  // One change is on its way at a time, and those made meanwhile are merged. So a slider never
  // builds a queue, and the last value always arrives.
  const pending = new Map();
  let waiting = null;
  let serial = 0;

  // By form: the server's latest values, and for each field the last change that was sent.
  const filled = new Map();
  const sentAt = new Map();

  // The field under the user's fingers. All that happens to it until it is left is one edit.
  let gesture = null;

  function flush() {
    if (!pending.size || !Shiny.shinyapp?.isConnected()) return;
    for (const [id, change] of pending) Shiny.setInputValue(id, change, { priority: "event" });
    pending.clear();
    clearTimeout(waiting);
    waiting = setTimeout(release, LONGEST_WAIT_MS);
  }

  function release() {
    clearTimeout(waiting);
    waiting = null;
    flush();
  }
  $(document).on("shiny:idle", release);

  function send() {
    const { id, name, token, read, timer } = gesture;
    clearTimeout(timer);
    gesture.isUnsent = false;
    if (pending.size && pending.get(id)?.gesture !== token) flush();
    pending.set(id, { values: { [name]: read() }, gesture: token, serial: ++serial });
    sentAt.set(`${id} ${name}`, serial);
    if (!waiting) flush();
  }

  function begin(element, id, name, read) {
    if (gesture?.element !== element) {
      finish();
      gesture = { element, id, name, token: `${VISIT}-${++serial}` };
    }
    Object.assign(gesture, { read, isUnsent: true });
  }

  function finish() {
    if (!gesture) return;
    if (gesture.isUnsent) send();
    const { id } = gesture;
    gesture = null;
    fill(id);
  }

  // False if the field is none of ours.
  function beginAt(field) {
    const form = field.closest("form.live");
    const remembered = field.closest(".remembered") && field.closest(".shiny-bound-input");
    if (remembered) begin(field, REMEMBER, remembered.id, () => bindingOf(remembered).getValue(remembered) ?? []);
    else if (form && field.name) begin(field, form.id, field.name, () => field.value);
    else if (form) begin(field, form.id, "program", () => qsrr.program.rowsOf(form));
    return Boolean(remembered || form);
  }

  const bindingOf = (input) => $(input).data("shiny-input-binding");

  function showInTwins(field) {
    for (const twin of field.form?.querySelectorAll("[name]") ?? []) {
      if (twin !== field && twin.name === field.name) twin.value = field.value.replace(",", ".");
    }
  }

  document.addEventListener("input", ({ target: field }) => {
    if (!beginAt(field)) return;
    showInTwins(field);
    clearTimeout(gesture.timer);
    if (field.type === "range") send();
    else if (!field.form || "typing" in field.form.dataset) gesture.timer = setTimeout(send, TYPING_PAUSE_MS);
  });

  for (const type of ["change", "focusout"]) {
    document.addEventListener(type, ({ target }) => gesture?.element === target && finish());
  }

  document.addEventListener("submit", (event) => event.preventDefault());

  document.addEventListener("keydown", (event) => {
    const field = event.target;
    const sign = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (!sign || !field.dataset?.step) return;
    const value = parseFloat(field.value.replace(",", "."));
    if (Number.isNaN(value) || !beginAt(field)) return;
    event.preventDefault();
    field.value = Number(Math.max(value + sign * field.dataset.step, 0).toFixed(4));
    showInTwins(field);
    send();
  });

  function fill(id) {
    if (!filled.has(id)) return;
    const { values, seen } = filled.get(id);
    const isFree = (name) =>
      !(gesture?.id === id && gesture.name === name) && !(sentAt.get(`${id} ${name}`) > seen);
    if (id === REMEMBER) return fillRemembered(values, isFree);
    const form = document.getElementById(id);
    for (const field of form.querySelectorAll("[name]")) {
      if (field.name in values && isFree(field.name)) field.value = values[field.name];
      if (field.selectedIndex < 0) field.selectedIndex = 0;
      field.disabled = values.disabled?.includes(field.name) ?? false;
      field.title = field.disabled ? "This model cannot follow it" : "";
    }
    if (values.program && isFree("program")) qsrr.program.show(form, values.program);
    form.querySelector(".program").inert = values.disabled?.includes("program") ?? false;
  }

  function fillRemembered(values, isFree) {
    for (const input of document.querySelectorAll(".remembered.shiny-bound-input, .remembered .shiny-bound-input")) {
      const [binding, value] = [bindingOf(input), values[input.id] ?? ""];
      const isOffered = !input.options || [...input.options].some((one) => one.value === value);
      if (!isFree(input.id) || !isOffered || String(binding.getValue(input) ?? "") === String(value)) continue;
      binding.setValue(input, value);
      $(input).trigger("change");
    }
  }

  Shiny.addCustomMessageHandler("fill", (message) => {
    filled.set(message.id, message);
    fill(message.id);
  });

  // A form that is drawn anew keeps the text that is being typed into it.
  $(document).on("shiny:value", ({ target }) => {
    if (gesture?.isUnsent && target.contains?.(gesture.element)) finish();
  });

  qsrr.forms = {
    // For changes that are not typed, such as a drag. `finish` ends the edit.
    change(element, id, name, read) {
      begin(element, id, name, read);
      send();
    },
    finish,
  };

  qsrr.drafts.push({
    handIn() {
      finish();
      flush();
    },
    isBeingTyped: () => Boolean(gesture),
    isUnsent: () => Boolean(pending.size || gesture?.isUnsent),
  });
})();
