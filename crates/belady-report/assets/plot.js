"use strict";

// The charts are already drawn. This adds a switch for each line, and a read-out under the pointer.

/** A simulated size this near the pointer is read in place of a nearer one that only the curves have. */
const SNAP_PIXELS = 14;

function addSwitch(figure, label, line) {
  const input = element("input", { type: "checkbox", checked: !label.classList.contains("faint") });
  const apply = () => {
    for (const part of figure.querySelectorAll(`[data-line="${line}"]`)) part.classList.toggle("off", !input.checked);
  };
  input.addEventListener("change", apply);
  label.prepend(input);
  apply();
}

function addReadout(figure, labels) {
  const frame = figure.querySelector(".frame");
  const columns = JSON.parse(figure.querySelector("script").textContent);
  const cursor = element("div", { className: "cursor", hidden: true });
  const tooltip = element("div", { className: "tooltip", hidden: true });
  frame.append(cursor, tooltip);

  const row = (text, line) => {
    const label = labels[line];
    if (!label) return element("div", {}, text);
    const swatch = label.querySelector("svg").cloneNode(true);
    return element("div", { className: label.className }, swatch, element("span", {}, label.textContent), element("span", {}, text));
  };
  const show = (event) => {
    const { left, width } = frame.getBoundingClientRect();
    const distance = ([place]) => Math.abs((place / 100) * width - (event.clientX - left));
    const dots = columns.filter((column) => column[3] && distance(column) <= SNAP_PIXELS);
    const nearest = (dots.length ? dots : columns).reduce((best, next) => (distance(next) < distance(best) ? next : best));
    const [place, title, texts] = nearest;
    const isShown = (text, line) => text !== null && labels[line]?.querySelector("input")?.checked !== false;
    tooltip.replaceChildren(element("b", {}, title), ...texts.flatMap((text, line) => (isShown(text, line) ? [row(text, line)] : [])));
    cursor.hidden = tooltip.hidden = false;
    const x = (place / 100) * width;
    const beside = place > 50 ? x - tooltip.offsetWidth - 14 : x + 14;
    cursor.style.left = `${x}px`;
    tooltip.style.left = `${Math.max(-left, Math.min(beside, width - tooltip.offsetWidth))}px`;
  };
  frame.addEventListener("pointermove", show);
  frame.addEventListener("pointerdown", show);
  // A finger leaves as soon as it is lifted, so its read-out stays until something else is touched.
  const hide = () => (cursor.hidden = tooltip.hidden = true);
  frame.addEventListener("pointerleave", (event) => event.pointerType === "touch" || hide());
  addEventListener("pointerdown", (event) => frame.contains(event.target) || hide());
}

for (const figure of document.querySelectorAll(".plot")) {
  const labels = [...figure.querySelectorAll("label")];
  if (labels.length > 1) labels.forEach((label, line) => addSwitch(figure, label, line));
  addReadout(figure, labels);
}
