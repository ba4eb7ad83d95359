// Work that failed or was cancelled: why, and the way to solve it again.
import { h } from "../core/dom.js";
import { schemaForm } from "../forms/form.js";
import { action, errorNotice, mayPass } from "./notices.js";

const LIMIT = { time_limit: { type: "number", exclusiveMinimum: 0, description: "Seconds for each solve." } };

/** `retry(limits)` asks the service. `controls` are other ways on. */
export function stopped(work, retry, ...controls) {
  const errors = h("div");
  const limits = schemaForm({ properties: LIMIT }, { only: () => work.error?.code === "time_limit" });
  const again = mayPass(work.error) && h("button", { class: "primary" }, work.error ? "Try again" : "Resume");
  return h(
    "form",
    { class: "stack", onsubmit: action(errors, () => retry(limits.read())) },
    work.error
      ? errorNotice(work.error)
      : h("p", { class: "notice warn" }, "The solve was cancelled. All that came before it is kept."),
    limits.element,
    errors,
    h("div", { class: "row" }, again, controls),
  );
}
