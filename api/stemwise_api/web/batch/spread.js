// The batch's summary, as a chart for each objective and as a table.
import { STATISTICS, spreadChart } from "../charts/spread.js";
import { fill, h } from "../core/dom.js";
import { count, label, number } from "../core/format.js";
import { objectivesOf } from "../core/objectives.js";
import { attempt } from "../ui/notices.js";
import { disclosure, note } from "../ui/parts.js";
import { numeric, table } from "../ui/table.js";

const MOST_CHARTS = 24;

/** The objectives with these names: the model's in its own order, then any that other models of the batch bring. */
export function objectivesNamed(names, declared) {
  const others = names.filter((name) => !declared.some((each) => each.name === name));
  return objectivesOf([...declared.filter((each) => names.includes(each.name)), ...others.map((name) => ({ name }))]);
}

export function spreadPanel(api, path, declared) {
  const element = h("div", { class: "stack" });
  const figures = h("div");
  let charts = [];
  let summary;

  const rows = (objective) =>
    ["ideal", "nadir"].map((side) => [
      objective.title,
      label(side),
      ...STATISTICS.map(([key]) => number(objective.of(summary)[side][key])),
    ]);

  const refresh = () =>
    attempt(element, async () => {
      summary = (await api.get(`${path}/summary`)).objectives;
      const objectives = objectivesNamed(Object.keys(summary), declared);
      if (!objectives.length) return fill(element, h("p", { class: "empty" }, "No scenario has been solved."));
      const columns = ["Objective", "Of", ...numeric(...STATISTICS.map(([, title]) => title))];
      fill(figures, table({ caption: "Spread", columns, rows: objectives.flatMap(rows) }));
      const drawn = objectives.slice(0, MOST_CHARTS);
      if (element.contains(figures) && charts.length === drawn.length) return charts.forEach((chart) => chart.redraw());
      charts = drawn.map((objective) => spreadChart(objective.title, () => objective.of(summary)));
      fill(
        element,
        note(
          "The line runs from the least value to the most, the band holds the middle 90%, and the dot is the median.",
        ),
        h("div", { class: "multiples" }, charts),
        drawn.length < objectives.length && note(`The figures have all ${count(objectives.length, "objective")}.`),
        disclosure("The figures", figures),
      );
    });

  return { element, refresh };
}
