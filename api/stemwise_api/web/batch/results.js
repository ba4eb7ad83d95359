// Each scenario's ranges, or why it has none.
import { h } from "../core/dom.js";
import { label, number } from "../core/format.js";
import { paged } from "../ui/paged.js";
import { badge, note, statusBadge } from "../ui/parts.js";
import { numeric, table } from "../ui/table.js";
import { objectivesNamed } from "./spread.js";

export function resultsList(api, path, declared) {
  const draw = (items) => {
    const objectives = objectivesNamed(
      [...new Set(items.flatMap((item) => Object.keys(item.payoff?.ideal ?? {})))],
      declared,
    );
    const range = (objective, { payoff }) =>
      payoff && [number(objective.of(payoff.ideal)), h("div", { class: "note" }, number(objective.of(payoff.nadir)))];
    const outcome = (item) => [
      item.error ? badge(label(item.error.code), "bad") : statusBadge(item),
      [item.error?.detail, ...item.warnings].filter(Boolean).map((text) => h("div", { class: "note remark" }, text)),
    ];
    const rows = items.map((item) => [
      item.name,
      outcome(item),
      ...objectives.map((objective) => range(objective, item)),
    ]);
    const columns = ["Scenario", "Outcome", ...numeric(...objectives.map((objective) => objective.title))];
    return [note("Each ideal, with its nadir beneath."), table({ caption: "Scenarios", columns, rows })];
  };
  return paged(api, {
    load: (scope, page) => scope.get(`${path}/results`, page),
    draw,
    empty: "There are no scenarios.",
  });
}
