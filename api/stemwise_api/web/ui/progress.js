// What is being computed, how far it is and for how long, and the ways to end it.
import { h } from "../core/dom.js";
import { number } from "../core/format.js";

/**
 * The element's `update(work)` takes each new state, and leaves the focus on the button where it is. `onStop` answers
 * with what is known. Its button has the words `stopping`, and shows while the work is `stoppable`.
 */
export function progress(text, { onCancel, onStop, stopping, unit = "solves" } = {}) {
  const bar = h("progress", { "aria-label": text });
  const [figures, clock] = [h("span"), h("span", { role: "timer" })];
  const stop = onStop && h("button", { type: "button", class: "primary", hidden: true, onclick: onStop }, stopping);
  const element = h(
    "div",
    { class: "progress" },
    h("div", { class: "row spread" }, h("strong", {}, text), h("span", { class: "row muted" }, figures, clock)),
    bar,
    onCancel && h("div", { class: "row" }, stop, h("button", { type: "button", onclick: onCancel }, "Cancel")),
  );
  const began = performance.now();
  const ticking = setInterval(() => {
    if (!element.isConnected) clearInterval(ticking);
    clock.textContent = `${number(Math.round((performance.now() - began) / 1000))} s`;
  }, 1000);
  element.update = ({ progress: solves, lost, stoppable }) => {
    const { done = 0, total = 0 } = solves ?? {};
    if (done && !lost) Object.assign(bar, { max: total, value: done });
    else bar.removeAttribute("value");
    const counted = total > 1 ? `${number(done)} of ${number(total)} ${unit}` : "";
    figures.textContent = lost ? "Reconnecting to the service…" : counted;
    if (stop) stop.hidden = !stoppable;
  };
  return element;
}
