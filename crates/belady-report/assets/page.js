"use strict";

/** An element whose children are nodes or plain text, never markup. */
function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

// The theme follows the system until the button is used. Charts listen for "repaint".
(() => {
  const root = document.documentElement;
  const button = document.getElementById("theme");
  const system = matchMedia("(prefers-color-scheme: dark)");
  const isDark = () => (root.dataset.theme ? root.dataset.theme === "dark" : system.matches);
  const refresh = () => {
    button.textContent = isDark() ? "Light theme" : "Dark theme";
    dispatchEvent(new Event("repaint"));
  };
  button.addEventListener("click", () => {
    root.dataset.theme = isDark() ? "light" : "dark";
    refresh();
  });
  system.addEventListener("change", refresh);
  button.hidden = false;
  refresh();
})();

for (const button of document.querySelectorAll("[data-choose]")) {
  button.addEventListener("click", () => {
    const chosen = button.dataset.choose;
    const top = button.getBoundingClientRect().top;
    const owner = button.closest("[data-size]");
    document.querySelectorAll("[data-size]").forEach((part) => (part.hidden = part.dataset.size !== chosen));
    document.querySelectorAll("[data-choose]").forEach((other) => (other.ariaPressed = other.dataset.choose === chosen));
    // A button in a hidden part hands over to its twin, which is kept in the same place on the screen.
    const shown = owner ? document.querySelector(`[data-size="${chosen}"] [data-choose="${chosen}"]`) : button;
    shown.focus({ preventScroll: true });
    scrollBy(0, shown.getBoundingClientRect().top - top);
  });
}
