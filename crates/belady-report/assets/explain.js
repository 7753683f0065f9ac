"use strict";

const { policies } = JSON.parse(document.getElementById("walkthrough").textContent);
const slider = document.getElementById("step");
const [back, forward] = ["back", "forward"].map((id) => document.getElementById(id));
const last = policies[0].steps.length - 1;

const withNextUse = (text, { next_use: next }) => [text, element("small", {}, next == null ? "never" : `→ ${next}`)];

function slotCell(step, slot, row) {
  const cell = step.cache[row];
  if (!cell) return { children: ["·", element("small")] };
  if (step.slot !== slot) return { children: withNextUse(cell.key, cell), title: cell.key };
  const marked = step.outcome === "hit" ? `(${cell.key})` : `[${cell.key}]`;
  return { children: withNextUse(marked, cell), title: cell.key, className: step.outcome };
}

/** The columns around the current one. Requests ahead are shown, as OPT sees them, but not yet their outcome. */
function drawGrid(section, policy, now) {
  const fitting = Math.max(3, Math.floor(section.clientWidth / 72) - 1);
  const first = Math.max(0, Math.min(now - Math.floor(fitting / 2), last + 1 - fitting));
  const steps = policy.steps.slice(first, first + fitting);
  const row = (label, knownAhead, content) => {
    const cells = steps.map((step, at) => {
      const { children = [], className = "", title = "" } = knownAhead || first + at <= now ? content(step) : {};
      return element("td", { title, className: `${className} ${first + at === now ? "now" : ""}` }, ...children);
    });
    return element("tr", {}, element("th", { scope: "row" }, label), ...cells);
  };
  section.querySelector("table").replaceChildren(
    row("Position", true, (step) => ({ children: [element("small", {}, step.position)] })),
    row("Request", true, (step) => ({ children: [element("b", {}, step.key)], title: step.key })),
    ...policy.slots.map((slot, at) => row(`Slot ${slot}`, false, (step) => slotCell(step, slot, at))),
    row("Outcome", false, (step) => ({ children: [step.outcome], className: step.outcome })),
    row("Evicted", false, (step) => ({ children: [step.evicted.join(" ")] })),
    ...[["Expired", "expired"], ["Deleted", "deleted"]]
      .filter(([, field]) => policy.steps.some((step) => step[field]))
      .map(([label, field]) => row(label, false, (step) => ({ children: [(step[field] ?? []).join(" ")] }))),
  );
  const { key, outcome, reason } = policy.steps[now];
  section.querySelector(".reason").textContent = reason ?? `${key} ${{ hit: "is in the cache", store: "is stored" }[outcome] ?? "takes a free slot"}.`;
}

function show(step) {
  slider.value = Math.max(0, Math.min(last, step));
  const now = slider.valueAsNumber;
  [back.disabled, forward.disabled] = [now === 0, now === last];
  document.getElementById("position").value = `Request ${policies[0].steps[now].position}`;
  document.querySelectorAll(".walk").forEach((section, at) => drawGrid(section, policies[at], now));
}

const move = (by) => show(slider.valueAsNumber + by);
slider.max = last;
slider.addEventListener("input", () => move(0));
back.addEventListener("click", () => move(-1));
forward.addEventListener("click", () => move(1));
addEventListener("resize", () => move(0));
addEventListener("keydown", (event) => {
  const by = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity }[event.key];
  if (by === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  move(by);
});
show(0);
