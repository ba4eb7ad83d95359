// A part of the page that waits for work of its own: progress with cancel, then the answer or the error.
import { fill, h } from "../core/dom.js";
import { attempt } from "./notices.js";
import { progress } from "./progress.js";

/** `run(api, report)` gives the content. With `atOnce` false, a button named `start` begins it. */
export function computed(api, { doing, start, run, atOnce = true }) {
  const place = h("div", { class: "stack" });
  const next = api.latest();
  const offer = () => h("div", {}, h("button", { type: "button", onclick: begin }, start));
  const replace = (content) => {
    const focused = place.contains(document.activeElement);
    fill(place, content);
    if (focused) place.querySelector("button")?.focus();
  };

  function begin() {
    const onCancel = () => {
      next();
      replace(offer());
    };
    const waiting = progress(doing, { onCancel });
    replace(waiting);
    attempt(place, async () => fill(place, await run(next(), waiting.update)), offer);
  }

  if (atOnce) begin();
  else fill(place, offer());
  return place;
}

/** Whether extra solves are cheap enough to start without being asked for. */
export const isQuick = (problem) => Boolean(problem) && problem.variables <= (problem.kind === "linear" ? 20_000 : 200);
