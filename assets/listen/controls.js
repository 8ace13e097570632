// Finding and making elements, and the keyboard. Text only ever enters the page as text nodes, never as markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/** Prints a button's `data-key` on it, unless its label is that key. */
export function showKey(button) {
  const { key } = button.dataset;
  const name = key === " " ? "Space" : key[0].toUpperCase() + key.slice(1);
  button.setAttribute("aria-keyshortcuts", name);
  if (button.textContent !== name) button.append(element("kbd", { "aria-hidden": true }, name));
  return button;
}

export function keyButton(label, key, onclick) {
  return Object.assign(showKey(element("button", { type: "button", "data-key": key }, label)), { onclick });
}

/** A key presses the visible button that has it as `data-key`; other keys go to `otherKey`, which says if it used them. */
export function listenToKeys(otherKey) {
  // A clicked button gives up the focus, or it would take Space and Enter from then on.
  addEventListener("click", (event) => event.detail > 0 && event.target.closest("button")?.blur());
  addEventListener("keydown", (event) => {
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    const typing = event.target.matches("input:not([type=range])") || (event.target.id === "volume" && key.startsWith("Arrow"));
    const pressing = event.target.matches("button, a") && (key === " " || key === "Enter");
    // The keys go back to the player once a loop time or a comment has been typed.
    if (event.target.matches("#trial input:not([type=range])") && (key === "Enter" || key === "Escape")) event.target.blur();
    if (typing || pressing || event.ctrlKey || event.metaKey || event.altKey) return;
    const buttons = [...document.querySelectorAll("[data-key]")];
    const button = buttons.find((each) => each.dataset.key === key && each.offsetParent);
    if (button && !event.repeat) button.click();
    if (button || otherKey(key)) event.preventDefault();
  });
}
