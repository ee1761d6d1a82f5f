// What holds for every page: limits, double clicks, Undo, downloads, and the user's place.
"use strict";

(() => {
  const megabytes = (name) => Number(document.querySelector(`meta[name=${name}]`).content);

  function notify(text, type, duration) {
    const box = document.createElement("div");
    box.textContent = text;
    Shiny.notifications.show({ html: box.outerHTML, type, duration });
  }
  const complain = (text) => notify(text, "error", 15000);

  // Each script that holds typed text puts itself among the `drafts`.
  window.qsrr = { complain, announce: (text) => notify(text, "message", 6000), drafts: [] };
  const handIn = () => qsrr.drafts.forEach((one) => one.handIn());
  window.addEventListener("beforeunload", handIn);
  window.addEventListener("blur", handIn);
  Shiny.addCustomMessageHandler("leave", (_) => {
    handIn();
    Shiny.setInputValue("left", true, { priority: "event" });
  });

  // A button acts once on a double click or a held key, and only after all typing has arrived.
  const PRESSED = "button, .btn, a, summary, .sheet th label";
  function refuse(event) {
    event.preventDefault();
    event.stopImmediatePropagation();
  }
  window.addEventListener(
    "click",
    (event) => event.target.closest?.(PRESSED) && (event.detail > 1 ? refuse(event) : handIn()),
    true,
  );
  window.addEventListener(
    "keydown",
    (event) => event.repeat && event.key === "Enter" && event.target.closest(PRESSED) && refuse(event),
    true,
  );

  Shiny.addCustomMessageHandler("history", (labels) => {
    for (const [name, label] of Object.entries(labels)) {
      const button = document.getElementById(`history-${name}`);
      button.title = label ? `${button.textContent.trim()} ${label}` : `Nothing to ${name}`;
      button.classList.toggle("idle", !label);
    }
  });

  // Within text that is being typed, these keys are the browser's own.
  document.addEventListener("keydown", (event) => {
    const name = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key?.toLowerCase()];
    if (!name || !(event.ctrlKey || event.metaKey) || event.altKey) return;
    if (qsrr.drafts.some((one) => one.isBeingTyped())) return;
    event.preventDefault();
    document.getElementById(`history-${name}`).click();
  });

  function refuseLarge(event, files) {
    const most = megabytes("most-upload-mb");
    const large = [...(files ?? [])].find((file) => file.size > most * 1e6);
    if (!large) return;
    refuse(event);
    complain(`${large.name} is over ${most} MB. Copy it into the project folder instead.`);
  }
  document.addEventListener("change", (event) => refuseLarge(event, event.target.files), true);
  document.addEventListener("drop", (event) => refuseLarge(event, event.dataTransfer.files), true);

  // A file that misses its box goes to the page's first one; the browser would leave the app.
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  window.addEventListener("dragover", (event) => hasFiles(event) && event.preventDefault());
  window.addEventListener("drop", (event) => {
    if (!hasFiles(event) || event.target.closest(".drop .input-group")) return;
    event.preventDefault();
    const box = document.querySelector(".tab-pane.active > .page input[type=file]");
    if (!box || (event.dataTransfer.files.length > 1 && !box.multiple)) return complain("Drop files on their box.");
    box.files = event.dataTransfer.files;
    box.dispatchEvent(new Event("change", { bubbles: true }));
  });

  document.addEventListener("paste", (event) => {
    const most = megabytes("most-paste-mb");
    if (event.clipboardData.getData("text").length <= most * 1e6) return;
    event.preventDefault();
    complain(`That is over ${most} MB of text. Save it as a file, and add that.`);
  });

  document.addEventListener("click", async (event) => {
    const button = event.target.closest(".command .copy");
    if (!button) return;
    await navigator.clipboard.writeText(button.previousElementSibling.textContent);
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = "Copy"), 1500);
  });

  Shiny.addCustomMessageHandler("download", ({ address }) => {
    Object.assign(document.createElement("a"), { href: address, download: "" }).click();
  });

  // A part that is drawn anew keeps the keyboard's focus, and the notes that were unfolded.
  $(document).on("shiny:value", ({ target }) => {
    if (!target.matches?.(".shiny-html-output")) return;
    const focused = target.contains(document.activeElement) && document.activeElement.id;
    const wasOpen = target.querySelector("details[open]");
    if (!focused && !wasOpen) return;
    const observer = new MutationObserver(() => {
      observer.disconnect();
      if (wasOpen) target.querySelector("details")?.setAttribute("open", "");
      if (focused) document.getElementById(focused)?.focus();
    });
    observer.observe(target, { childList: true });
  });

  // Going to a page within a menu would leave that menu open.
  document.addEventListener("shown.bs.tab", ({ target }) => {
    if (!target.closest(".navbar")) return;
    for (const menu of document.querySelectorAll(".dropdown-menu.show")) menu.classList.remove("show");
    scrollTo(0, 0);
  });

  $(document).on("shiny:disconnected", () => {
    const box = Object.assign(document.createElement("div"), { className: "gone", role: "alert" });
    const again = Object.assign(document.createElement("button"), { className: "btn btn-primary" });
    again.textContent = "Go on here";
    again.onclick = () => location.reload();
    const isUnsent = qsrr.drafts.some((one) => one.isUnsent());
    const saved = isUnsent ? "Your work is saved, except for the last entry." : "Your work is saved.";
    box.append(`qsrr was stopped, or is open in another tab. ${saved}`, again);
    for (const part of document.body.children) part.inert = true; // nothing typed now would be kept
    document.body.append(box);
    again.focus();
  });
})();
