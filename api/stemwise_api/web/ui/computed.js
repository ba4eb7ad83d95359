// A part of the page that waits for work of its own: progress with cancel, then the answer or the error.
import { fill, h } from "../core/dom.js";
import { action, attempt } from "./notices.js";
import { progress } from "./progress.js";

/** The page asks for an answer within this time unless it is told otherwise, and then offers `LONGER` times as much. */
export const SECONDS = 10;
export const LONGER = 3;

/**
 * `run(api, report, limits)` gives the `content`, and whether it is `final`. With `atOnce` false, a button named `start` begins it.
 * With `seconds`, the `limits` ask for an answer in that time, and work that is cut short can be given longer.
 */
export function computed(api, { doing, start, run, seconds, atOnce = true }) {
  const place = h("div", { class: "stack" });
  const next = api.latest();
  const button = (text, onclick) => h("div", {}, h("button", { type: "button", onclick }, text));
  const offer = () => button(start, begin);
  const replace = (content) => {
    const focused = place.contains(document.activeElement);
    fill(place, content);
    if (focused) place.querySelector("button:not([hidden])")?.focus();
  };

  function begin() {
    const [scope, errors, began] = [next(), h("div"), performance.now()];
    let path;
    let stopped = false;
    const onCancel = () => {
      next();
      replace(offer());
    };
    const onStop = action(errors, async () => {
      stopped = true;
      await scope.stop(path);
    });
    const waiting = progress(doing, { onCancel, onStop, stopping: "Use what is found" });
    const report = (work) => {
      ({ path } = work);
      waiting.update({ ...work, stoppable: Boolean(seconds) });
    };
    const longer = () => {
      seconds *= stopped ? 1 : LONGER;
      begin();
    };
    replace([waiting, errors]);
    const task = async () => {
      const { content, final } = await run(scope, report, seconds ? { answer_within: seconds } : {});
      // The service keeps a share of the time for each round, so work that is cut short can end well before it is up.
      const cutShort = stopped || (seconds && performance.now() - began > 500 * seconds);
      fill(place, content, cutShort && !final && button("Search longer", longer));
    };
    attempt(place, task, offer);
  }

  if (atOnce) begin();
  else fill(place, offer());
  return place;
}

/** Whether extra solves are cheap enough to start without being asked for. */
export const isQuick = (problem) => Boolean(problem) && problem.variables <= (problem.kind === "linear" ? 20_000 : 200);
