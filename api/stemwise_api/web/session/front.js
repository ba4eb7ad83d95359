// The front of two objectives, with the session's plans on it.
import { legend } from "../charts/chart.js";
import { planeChart } from "../charts/plane.js";
import { h } from "../core/dom.js";
import { count } from "../core/format.js";
import { computed, isQuick } from "../ui/computed.js";
import { warningNotice } from "../ui/notices.js";
import { disclosure, note } from "../ui/parts.js";
import { pageOf, paged } from "../ui/paged.js";
import { numeric, table } from "../ui/table.js";

/** It is solved once. `mark(points)` puts the session's points on it, and gives the element. */
export function frontPanel(api, problem, objectives, seconds) {
  let plans = [];
  let draw = () => [];
  const drawing = h("div", { class: "stack" });

  const run = async (scope, report, limits) => {
    const front = await scope.compute("fronts", { problem_id: problem.id, ...limits }, report);
    const points = front.points.map((point) => point.objectives);
    const joined = front.kind === "corners";
    const layers = () => [
      {
        title: "Front",
        points,
        colour: "--series-1",
        mode: joined ? "lines+markers" : "markers",
        dash: front.complete ? "solid" : "dash",
        size: points.length > 60 ? 4 : 7,
      },
      ...plans.map((plan) => ({
        title: plan.feasible ? plan.title : `${plan.title}, not feasible`,
        points: [plan.objectives],
        colour: plan === plans.at(-1) ? "--accent" : "--muted",
        size: plan === plans.at(-1) ? 15 : 10,
        symbol: plan.feasible ? "circle" : "x",
      })),
    ];
    const key = () => [
      ["Front", "--series-1", joined ? "line" : ""],
      [plans.at(-1).title, "--accent"],
      ...(plans.length > 1 ? [["Earlier", "--muted"]] : []),
    ];
    draw = () => [
      planeChart("The front, and the plans so far", objectives, objectives, layers, { height: 360 }),
      legend(key()),
      ...(plans.some((plan) => !plan.feasible) ? [note("A cross is a point that is not feasible.")] : []),
    ];
    drawing.replaceChildren(...draw());
    const content = [
      warningNotice(front.warnings),
      note(describe(front)),
      drawing,
      disclosure("The points", pointsTable(api, points, objectives)),
    ];
    return { content, final: front.complete };
  };

  const words = { doing: "Finding the front", start: "Find the front" };
  const element = computed(api, { ...words, run, seconds, atOnce: isQuick(problem) });
  return {
    mark(points) {
      plans = points;
      drawing.replaceChildren(...draw());
      return element;
    },
  };
}

function describe({ kind, complete, points }) {
  if (kind === "corners" && complete)
    return `The whole front, with its ${count(points.length, "corner")}. Every point of the line is efficient.`;
  if (kind === "corners") return `${count(points.length, "corner")} of the front. There may be others between them.`;
  return complete
    ? `All ${count(points.length, "efficient plan")}.`
    : `${count(points.length, "plan")} of the front. There may be others.`;
}

function pointsTable(api, points, objectives) {
  const row = (point) => objectives.map((each) => each.text(each.of(point)));
  const draw = (items) =>
    table({ caption: "The front", columns: numeric(...objectives.map((each) => each.title)), rows: items.map(row) });
  return paged(api, { load: (_, page) => pageOf(points, page), draw, empty: "There are none." }).element;
}
