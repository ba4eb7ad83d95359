// The template to download, and a picture of its layout. The picture is drawn from the template, so they cannot differ.
import { fill, h } from "../core/dom.js";
import { action, attempt } from "../ui/notices.js";
import { note } from "../ui/parts.js";

const PARTS = {
  variables: ["--series-1", "Variables", "A column for each quantity to decide."],
  objectives: ["--series-2", "Objectives", "A row for each, marked max or min."],
  constraints: ["--series-3", "Constraints", "A row for each, with <=, >= or =, and its limit."],
  bounds: ["--series-6", "Bounds and types", "Optional. Without them a variable is any amount from 0 up."],
};

const tint = (part) => part && { "--colour": `var(${PARTS[part][0]})` };

export function templateGuide(api) {
  const [picture, errors] = [h("div", { class: "scroller" }), h("div")];
  attempt(picture, async () => {
    const text = await (await api.file("template", { format: "csv" })).text();
    const lines = text.trim().split(/\r?\n/);
    fill(picture, sheet(lines.map((line) => line.split(","))));
  });
  const button = (format, text) =>
    h("button", { type: "button", onclick: action(errors, () => api.download("template", { format })) }, text);
  const key = Object.entries(PARTS).map(([part, [, title, text]]) =>
    h("li", {}, h("strong", { class: "swatch", style: tint(part) }, title), " ", h("span", { class: "muted" }, text)),
  );
  return h(
    "div",
    { class: "template" },
    picture,
    h(
      "div",
      { class: "stack" },
      h("ul", {}, key),
      note("A workbook that is set up for Excel Solver or OpenSolver needs no such table. Drop it as it is."),
      h("div", { class: "row" }, button("xlsx", "Excel template"), button("csv", "CSV template")),
      errors,
    ),
  );
}

function sheet(rows) {
  const sense = rows[0].indexOf("sense");
  const partAt = (row, column) => {
    if (row === rows[0]) return column > 0 && column < sense && "variables";
    if (!row[sense]) return column < sense && "bounds";
    return ["max", "min"].includes(row[sense]) ? "objectives" : "constraints";
  };
  const cell = (row, column) => h("td", { style: tint(partAt(row, column)) }, row[column]);
  const letters = rows[0].map((_, column) => h("th", { scope: "col" }, String.fromCodePoint(65 + column)));
  const line = (row, index) =>
    h(
      "tr",
      {},
      h("th", { scope: "row" }, index + 1),
      rows[0].map((_, column) => cell(row, column)),
    );
  return h(
    "table",
    { class: "sheet", "aria-label": "The layout of a table" },
    h("thead", {}, h("tr", {}, h("td"), letters)),
    h("tbody", {}, rows.map(line)),
  );
}
