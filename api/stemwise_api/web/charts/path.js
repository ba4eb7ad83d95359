// A method's path through objective space: in the plane for two objectives, else as a line for each.
import { h } from "../core/dom.js";
import { axis, chart, colour, hover, legend, shareAxis } from "./chart.js";
import { planeChart } from "./plane.js";

const HEIGHT = 230;

export function pathChart({ title, points }, objectives, current) {
  const content =
    objectives.length === 2 ? inPlane(title, points, objectives, current) : byObjective(title, points, objectives);
  return h("figure", {}, h("figcaption", {}, title), content);
}

function inPlane(title, points, objectives, current) {
  const ideal = Object.fromEntries(objectives.map((objective) => [objective.name, objective.ideal]));
  const layers = () => [
    { title: "Ideal", points: [ideal], colour: "--series-2", size: 11, symbol: "star" },
    { title, points, mode: "lines+markers", colour: "--series-1" },
    { title: "Now", points: [current], colour: "--accent", size: 13 },
  ];
  return [
    planeChart(title, objectives, objectives, layers, { height: HEIGHT }),
    legend([
      ["Path", "--series-1"],
      ["Now", "--accent"],
      ["Ideal", "--series-2"],
    ]),
  ];
}

function byObjective(title, points, objectives) {
  const line = (objective) => ({
    y: points.map((point) => objective.share(objective.of(point))),
    x0: 1,
    mode: "lines+markers",
    line: { color: colour(objective.colour), width: 2 },
    marker: { size: 5 },
    hoverinfo: "text",
    hovertext: points.map((point, index) => hover(`Point ${index + 1}`, objectives, point)),
  });
  const figure = () => ({
    data: objectives.map(line),
    layout: {
      xaxis: axis("Point of the path", { showgrid: false, tick0: 1, dtick: Math.ceil(points.length / 8) }),
      yaxis: shareAxis({ autorangeoptions: { include: [-0.05, 1.05] } }),
    },
  });
  return [chart(title, figure, { height: HEIGHT }), legend(objectives.map((each) => [each.name, each.colour]))];
}
