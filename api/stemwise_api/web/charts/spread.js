// How one objective's ideal and nadir vary over a batch's scenarios.
import { h } from "../core/dom.js";
import { label, number } from "../core/format.js";
import { axis, chart, colour } from "./chart.js";

const SIDES = [
  ["nadir", "--series-2"],
  ["ideal", "--accent"],
];
export const STATISTICS = [
  ["min", "Least"],
  ["p05", "5%"],
  ["median", "Median"],
  ["mean", "Mean"],
  ["p95", "95%"],
  ["max", "Most"],
];

/** `spread()` gives the objective's part of the batch's summary. */
export function spreadChart(title, spread) {
  const traces = ([side, tint], row) => {
    const figures = spread()[side];
    const hovertext = STATISTICS.map(([key, name]) => `${name}: ${number(figures[key])}`).join("<br>");
    const part = (keys, look) => ({
      x: keys.map((key) => figures[key]),
      y: keys.map(() => row),
      hoverinfo: "text",
      hovertext,
      ...look,
    });
    const color = colour(tint);
    return [
      part(["min", "max"], {
        mode: "lines+markers",
        line: { color, width: 1.5 },
        marker: { symbol: "line-ns-open", size: 10 },
      }),
      part(["p05", "p95"], { mode: "lines", line: { color, width: 18 }, opacity: 0.45 }),
      part(["median"], { mode: "markers", marker: { color, size: 11, line: { color: colour("--card"), width: 2 } } }),
    ];
  };
  const figure = () => ({
    data: SIDES.flatMap(traces),
    layout: {
      xaxis: axis(null, { nticks: 6, tickangle: 0 }),
      yaxis: axis(null, {
        tickvals: [0, 1],
        ticktext: SIDES.map(([side]) => `${label(side)} `),
        range: [-0.6, 1.6],
        showgrid: false,
      }),
    },
  });
  const drawing = chart(`The spread of ${title}. The table below has the same figures.`, figure, { height: 130 });
  return Object.assign(h("figure", {}, h("figcaption", {}, title), drawing), { redraw: drawing.redraw });
}
