// Points and lines in the plane of two objectives.
import { axis, chart, colour, hover } from "./chart.js";

/** `layers()` gives a list of `{title, points, mode, colour, dash, size, symbol}`. A point is a map of values. */
export function planeChart(description, [across, up], objectives, layers, options) {
  const trace = (layer) => ({
    x: layer.points.map((point) => across.of(point)),
    y: layer.points.map((point) => up.of(point)),
    mode: layer.mode ?? "markers",
    line: { color: colour(layer.colour), width: 2.5, dash: layer.dash },
    marker: { color: colour(layer.colour), size: layer.size ?? 7, symbol: layer.symbol, line: { width: 0 } },
    hoverinfo: "text",
    hovertext: layer.points.map((point) => hover(layer.title, objectives, point)),
    cliponaxis: false,
  });
  const figure = () => ({
    data: layers().map(trace),
    layout: { xaxis: axis(across.title, { showline: true }), yaxis: axis(up.title, { showline: true }) },
  });
  return chart(description, figure, options);
}
