// What the other objectives gain as one is given up, with a mark at the chosen amount.
import { h } from "../core/dom.js";
import { areMany } from "../core/objectives.js";
import { axis, chart, colour, hover, legend } from "./chart.js";

/** `choice()` gives the `amount` and its `values`, if known. Several objectives share an axis by their ranges. */
export function previewChart({ preview, given, objectives, current, choice, onPick }) {
  const others = objectives.filter((each) => each !== given);
  const alone = others.length === 1;
  const height = (each, values) =>
    alone ? each.of(values) : 100 * (each.share(each.of(values)) - each.share(each.of(current)));
  const points = preview.points.flatMap((point) => (point.jump ? [null, point] : [point]));

  const curve = (each) => ({
    x: points.map((point) => point && point.amount),
    y: points.map((point) => point && height(each, point.objectives)),
    mode: preview.kind === "corners" ? "lines+markers" : "markers",
    line: { color: colour(each.colour), width: 2.5 },
    marker: { color: colour(each.colour), size: preview.kind === "corners" ? 4 : 7 },
    hoverinfo: "text",
    hovertext: points.map(
      (point) => point && hover(`Give up ${given.amount(point.amount)}`, objectives, point.objectives),
    ),
    cliponaxis: false,
  });

  const figure = () => {
    const { amount, values } = choice();
    const end = preview.points.at(-1).amount;
    const at = Math.min(amount, end);
    const marks = values && {
      x: others.map(() => at),
      y: others.map((each) => height(each, values)),
      mode: "markers",
      marker: {
        color: others.map((each) => colour(each.colour)),
        size: 12,
        line: { color: colour("--card"), width: 2 },
      },
      hoverinfo: "skip",
      cliponaxis: false,
    };
    const rule = {
      type: "line",
      layer: "below",
      yref: "paper",
      x0: at,
      x1: at,
      y0: 0,
      y1: 1,
      line: { color: colour("--muted"), width: 1, dash: "dot" },
    };
    const heights = others.flatMap((each) => preview.points.map((point) => height(each, point.objectives)));
    const [low, high] = [Math.min(...heights), Math.max(...heights)];
    const room = 0.06 * (high - low) || 1;
    return {
      data: [...others.map(curve), ...(marks ? [marks] : [])],
      layout: {
        xaxis: axis(`${given.title} given up`, {
          range: [-0.02 * end, 1.02 * end],
          showgrid: false,
          showline: true,
          tickangle: 0,
          nticks: 6,
        }),
        yaxis: axis(alone ? others[0].title : "Gain, % of range", {
          range: [low - room, high + room],
          ticksuffix: alone ? "" : "%",
        }),
        shapes: marks ? [rule] : [],
      },
    };
  };

  const drawing = chart(`What giving up ${given.name} buys`, figure, {
    height: 236,
    onPick: (point) => onPick(point.x),
  });
  const key =
    !alone &&
    !areMany(objectives) && // The list of returns is the key.
    legend(others.map((each) => [each.name, each.colour, preview.kind === "corners" ? "line" : ""]));
  return Object.assign(h("figure", {}, key, drawing), { redraw: drawing.redraw });
}
