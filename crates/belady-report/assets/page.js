"use strict";

/** An element whose children are nodes or plain text, never markup. */
function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

document.documentElement.classList.add("scripted");

// The theme follows the system until the button is used.
(() => {
  const root = document.documentElement;
  const button = document.getElementById("theme");
  const system = matchMedia("(prefers-color-scheme: dark)");
  const isDark = () => (root.dataset.theme ? root.dataset.theme === "dark" : system.matches);
  const refresh = () => (button.textContent = isDark() ? "Light theme" : "Dark theme");
  button.addEventListener("click", () => {
    root.dataset.theme = isDark() ? "light" : "dark";
    refresh();
  });
  system.addEventListener("change", refresh);
  button.hidden = false;
  refresh();
})();

function chooseSize(chosen) {
  for (const part of document.querySelectorAll("[data-size]")) {
    part.hidden = part.dataset.size !== chosen;
    // On paper every size shows, and only the chosen one has its answer at the top.
    part.querySelector(".recap")?.toggleAttribute("hidden", !part.hidden);
  }
  document.querySelectorAll("[data-choose]").forEach((button) => (button.ariaPressed = button.dataset.choose === chosen));
}

for (const button of document.querySelectorAll("[data-choose]")) {
  button.parentElement.hidden = false;
  button.addEventListener("click", () => {
    const chosen = button.dataset.choose;
    const top = button.getBoundingClientRect().top;
    const owner = button.closest("[data-size]");
    chooseSize(chosen);
    // A button in a hidden part hands over to its twin, which is kept in the same place on the screen.
    const shown = owner ? document.querySelector(`[data-size="${chosen}"] [data-choose="${chosen}"]`) : button;
    shown.focus({ preventScroll: true });
    scrollBy(0, shown.getBoundingClientRect().top - top);
  });
}

const firstChoice = document.querySelector('[data-choose][aria-pressed="true"]');
if (firstChoice) chooseSize(firstChoice.dataset.choose);
