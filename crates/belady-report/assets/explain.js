"use strict";

// The whole grid is already there. Stepping marks one column, and covers the outcomes after it. Step 0 shows all.

const bands = [...document.querySelectorAll(".steps")];
const steps = bands.flatMap((band) =>
  [...band.querySelectorAll('th[scope="col"]')].map((head) => ({ band, head, position: Number(head.textContent) })),
);
const [slider, back, forward, reason] = ["step", "back", "forward", "reason"].map((id) => document.getElementById(id));
const stepper = document.querySelector(".stepper");

function mark({ band, head, position }) {
  for (const later of bands.slice(bands.indexOf(band) + 1)) later.classList.add("ahead");
  for (const row of band.querySelectorAll("tr")) {
    row.cells[head.cellIndex].classList.add("now");
    // The requests ahead stay in sight, as they do for OPT.
    if (row.closest("tbody")) [...row.cells].slice(head.cellIndex + 1).forEach((cell) => cell.classList.add("ahead"));
  }
  for (const item of band.querySelectorAll(".reasons li")) {
    item.classList.toggle("ahead", Number(item.dataset.position) > position);
    if (Number(item.dataset.position) === position) reason.append(element("p", {}, ...item.cloneNode(true).childNodes));
  }
}

function bringIntoView({ band, head }) {
  const [top, room] = [band.getBoundingClientRect().top, stepper.getBoundingClientRect().bottom];
  const grid = band.querySelector(".scroll");
  if (top < room || top + grid.offsetHeight > innerHeight) scrollBy(0, top - stepper.offsetHeight - 8);
  grid.scrollLeft = head.offsetLeft - grid.clientWidth / 2;
}

function show(step) {
  slider.value = Math.max(0, Math.min(steps.length, step));
  const now = steps[slider.valueAsNumber - 1];
  [back.disabled, forward.disabled] = [!now, now === steps.at(-1)];
  document.getElementById("position").value = now ? `Request ${now.position}` : "All requests";
  document.querySelectorAll(".now, .ahead").forEach((marked) => marked.classList.remove("now", "ahead"));
  reason.replaceChildren();
  if (now) {
    mark(now);
    bringIntoView(now);
  }
}

const move = (by) => show(slider.valueAsNumber + by);
slider.max = steps.length;
slider.addEventListener("input", () => move(0));
back.addEventListener("click", () => move(-1));
forward.addEventListener("click", () => move(1));
addEventListener("keydown", (event) => {
  const by = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity }[event.key];
  if (by === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  move(by);
});
stepper.hidden = false;
show(0);
