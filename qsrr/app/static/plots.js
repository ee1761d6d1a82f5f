// Plotly figures as outputs: the structure on hover, a program to drag, and a map to click.
"use strict";

(() => {
  const CONFIG = { displayModeBar: false, showTips: false, doubleClick: "reset" };
  const REACH_PX = 12;
  const tip = Object.assign(document.createElement("div"), { className: "tip", hidden: true });

  function showTip({ points: [point], event }) {
    if (!point.customdata) return;
    const [smiles, title, ...lines] = point.customdata;
    const part = (tag, text) => Object.assign(document.createElement(tag), { textContent: text });
    tip.replaceChildren(part("strong", title), ...lines.filter(Boolean).map((one) => part("p", one)));
    if (smiles) {
      const src = `structure?smiles=${encodeURIComponent(smiles)}`;
      tip.append(Object.assign(new Image(240, 170), { src, alt: smiles }));
    }
    document.body.append(Object.assign(tip, { hidden: false }));
    const fitsRight = event.clientX + tip.offsetWidth + 24 < innerWidth;
    tip.style.left = `${event.clientX + (fitsRight ? 14 : -14 - tip.offsetWidth)}px`;
    tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 8)}px`;
  }

  function clickMap(plot, { points: [point], event }) {
    if (event.detail > 1) return;
    const chosen = plot.data.findIndex((trace) => trace.name === "chosen");
    if (chosen < 0) return;
    const place = [point.x, point.y].map((value) => Number(value.toFixed(2)));
    Plotly.restyle(plot, { x: [[place[0]]], y: [[place[1]]] }, chosen);
    Shiny.setInputValue(`${plot.id}_click`, place, { priority: "event" });
  }

  // Takes the press before Plotly, which would begin to zoom.
  function dragProgram(plot, down) {
    const trace = plot.data?.find((one) => one.name === "program");
    if (!trace || down.button !== 0) return;
    const box = plot.querySelector(`.nsewdrag[data-subplot=x${trace.yaxis ?? "y"}]`).getBoundingClientRect();
    const [first, last] = plot.layout.xaxis.range;
    const distances = trace.x.map((time, index) =>
      Math.hypot(
        box.left + ((time - first) / (last - first)) * box.width - down.clientX,
        box.bottom - (trace.y[index] / 100) * box.height - down.clientY,
      ),
    );
    const index = distances.indexOf(Math.min(...distances));
    if (distances[index] > REACH_PX) return;
    down.preventDefault();
    down.stopPropagation();
    const form = document.getElementById(plot.dataset.edits);
    const typed = qsrr.program.rowsOf(form).filter((row) => row.some(Boolean));
    const flowAt = (place) => typed[Math.max(place + typed.length - trace.x.length, 0)]?.[2];
    const rows = trace.x.map((time, place) => [time, trace.y[place], flowAt(place)]);
    const [earliest, latest] = index ? [trace.x[index - 1], trace.x[index + 1] ?? Infinity] : [0, 0];
    const within = (value, low, high) => Math.min(Math.max(value, low), high);
    const dragging = new AbortController();
    const move = ({ clientX, clientY }) => {
      const time = trace.x[index] + ((clientX - down.clientX) / box.width) * (last - first);
      const percent = trace.y[index] - ((clientY - down.clientY) / box.height) * 100;
      rows[index][0] = within(Math.round(10 * time) / 10, earliest, latest);
      rows[index][1] = within(Math.round(percent), 0, 100);
      qsrr.program.change(form, rows.map((row) => row.map((cell) => String(cell ?? ""))));
    };
    const end = () => {
      dragging.abort();
      qsrr.forms.finish();
      plot.heldRange = null;
      if (plot.figure) draw(plot, plot.figure);
    };
    plot.heldRange = [first, last];
    tip.hidden = true;
    window.addEventListener("mousemove", move, { signal: dragging.signal });
    window.addEventListener("mouseup", end, { signal: dragging.signal });
  }

  function draw(plot, figure) {
    const isNew = !plot.data;
    const layout = structuredClone(figure.layout); // Plotly writes into it
    if (plot.heldRange) layout.xaxis.range = plot.heldRange;
    plot.figure = figure;
    if (layout.height) plot.style.height = `${layout.height}px`;
    Plotly.react(plot, figure.data, layout, CONFIG);
    if (!isNew) return;
    plot.on("plotly_hover", (hover) => plot.heldRange || showTip(hover));
    plot.on("plotly_unhover", () => (tip.hidden = true));
    plot.on("plotly_click", (click) => clickMap(plot, click));
  }

  const resizer = new ResizeObserver((entries) => {
    for (const { target, contentRect } of entries) {
      if (target.data && contentRect.width) Plotly.Plots.resize(target);
    }
  });

  class PlotBinding extends Shiny.OutputBinding {
    find(scope) {
      const plots = $(scope).find(".plot");
      for (const plot of plots.toArray().filter((one) => !one.isPrepared)) {
        plot.isPrepared = true;
        resizer.observe(plot);
        if (plot.dataset.edits) plot.addEventListener("mousedown", (down) => dragProgram(plot, down), true);
      }
      return plots;
    }

    renderValue(plot, figure) {
      if (figure) return draw(plot, figure);
      this.renderError(plot);
    }

    renderError(plot) {
      if (plot.figure?.layout.height) plot.style.height = "auto";
      plot.figure = null;
      Plotly.purge(plot);
    }
  }
  const binding = new PlotBinding();
  Shiny.outputBindings.register(binding, "qsrr.plot");
  Shiny.addCustomMessageHandler("draw", ({ id, figure }) =>
    binding.renderValue(document.getElementById(id), figure),
  );
})();
