// What is being computed, how far it is, and the way to stop it.
import { h } from "../core/dom.js";
import { number } from "../core/format.js";

/** The element's `update(work)` takes each new state, and leaves the focus on the button where it is. */
export function progress(text, { onCancel, unit = "solves" } = {}) {
  const bar = h("progress", { "aria-label": text });
  const figures = h("span", { class: "muted" });
  const element = h(
    "div",
    { class: "progress" },
    h("div", { class: "row spread" }, h("strong", {}, text), figures),
    bar,
    onCancel && h("div", {}, h("button", { type: "button", onclick: onCancel }, "Cancel")),
  );
  element.update = ({ progress: solves, lost }) => {
    const { done = 0, total = 0 } = solves ?? {};
    if (done && !lost) Object.assign(bar, { max: total, value: done });
    else bar.removeAttribute("value");
    const counted = total > 1 ? `${number(done)} of ${number(total)} ${unit}` : "";
    figures.textContent = lost ? "Reconnecting to the service…" : counted;
  };
  return element;
}
