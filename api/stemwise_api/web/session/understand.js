// The tabs that explain a plan. The open tab, a search and the front all outlast a step.
import { fill, h } from "../core/dom.js";
import { tabs } from "../ui/tabs.js";
import { comparePanel } from "./compare.js";
import { detailsPanel } from "./details.js";
import { frontPanel } from "./front.js";
import { pointsOf } from "./history.js";
import { payoffPanel } from "./payoff.js";
import { pricesPanel } from "./prices.js";
import { variablesPanel } from "./variables.js";

export function understanding(api, problem) {
  const element = h("section", { class: "card", "aria-label": "Understand the plan", hidden: true });
  const next = api.latest();
  const filter = { search: "", zeros: true };
  let chosen;
  let state;
  let front;

  function show(latest, comparedWith) {
    state = latest;
    const { session, steps, objectives } = state;
    element.hidden = !steps.length;
    if (element.hidden) return;
    const context = { ...state, api: next(), problem };
    const seconds = session.options.answer_within;
    const showFront = () => (front ??= frontPanel(api, problem, objectives, seconds)).mark(pointsOf(steps));
    const panels = [
      ["Payoff table", () => payoffPanel(context)],
      ["Prices", () => pricesPanel(context)],
      problem && objectives.length === 2 && ["Front", showFront],
      ["Variables", () => variablesPanel(context, filter)],
      (session.iteration > 1 || session.branched_from) && ["Compare", () => comparePanel(context, comparedWith)],
      ["Details", () => detailsPanel(context)],
    ];
    fill(element, tabs("Understand", panels.filter(Boolean), { chosen, onChoose: (title) => (chosen = title) }));
  }

  function compare(iteration) {
    chosen = "Compare";
    show(state, iteration);
    element.querySelector("[aria-selected=true]").focus();
    element.scrollIntoView();
  }

  return { element, show, compare };
}
