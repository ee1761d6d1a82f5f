// What holds for every page: limits, downloads, copying, and the user's place.
"use strict";

(() => {
  const megabytes = (name) => Number(document.querySelector(`meta[name=${name}]`).content);

  function complain(text) {
    const box = document.createElement("div");
    box.textContent = text;
    Shiny.notifications.show({ html: box.outerHTML, type: "error", duration: 15000 });
  }

  window.qsrrComplain = complain;

  function refuseLarge(event, files) {
    const most = megabytes("most-upload-mb");
    const large = [...(files ?? [])].find((file) => file.size > most * 1e6);
    if (!large) return;
    event.preventDefault();
    event.stopImmediatePropagation();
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
    if (!box || event.dataTransfer.files.length > 1) return complain("Drop files on their box.");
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

  $(document).on("shiny:inputchanged", ({ el, name, value }) => {
    if (!el?.closest(".remembered") || !Shiny.shinyapp?.isConnected()) return;
    Shiny.setInputValue("remember", { [name]: value ?? [] }, { priority: "event" });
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

  // Shiny's grid takes an edit at a click elsewhere, or on moving on; so not at its edges.
  document.addEventListener(
    "keydown",
    ({ key, target }) => {
      if (!["Enter", "Tab"].includes(key) || !target.matches("shiny-data-frame textarea")) return;
      const row = target.closest("tr");
      setTimeout(() => {
        if (document.activeElement !== target) return;
        document.body.dispatchEvent(new MouseEvent("mousedown"));
        row.focus();
      }, 50);
    },
    true,
  );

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
    box.append("qsrr was stopped, or is open in another tab. Your work is saved.", again);
    document.body.append(box);
    again.focus();
  });
})();
