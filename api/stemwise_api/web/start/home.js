// The first screen: a model from a file, or an example.
import { h } from "../core/dom.js";
import { capital, count, label } from "../core/format.js";
import { withCode } from "../forms/form.js";
import { action } from "../ui/notices.js";
import { badge, card, disclosure } from "../ui/parts.js";
import { upload } from "../ui/upload.js";
import { templateGuide } from "./template.js";
import { sendModel } from "./workbook.js";

const FORMATS = ["xlsx", "csv", "yaml", "json", "lp", "mps", "mop", "vlp"];
const ADDED = {
  objective: { type: "string", description: "Objectives to add, as in `min:emissions; max:service`, or `min:F12`." },
  drop_objective: { type: "string", description: "Objectives to leave out, by name." },
  sheet: { type: "string", description: "The workbook's sheet that has the model." },
  variables: { type: "string", description: "The cells to change, as in `B4:D4`, on a sheet without a Solver model." },
  constraint: { type: "string", description: "Limits on a sheet's cells, as in `D5:D9<=F5:F9; B4:D4=integer`." },
};
const LISTS = ["objective", "drop_objective", "variables", "constraint"];
const NO_TABLE = /\.(json|ya?ml|lp|mps|mop|vlp)(\.gz)?$/i;
const STEPS = [
  ["Bring a model", "Your variables and constraints, with two or more objectives."],
  ["Say what may give", "See what each concession buys before you make it."],
  ["Accept a plan", "One that no other plan beats in every objective."],
];

export async function homeView(api) {
  const { items } = await api.get("examples");
  const errors = h("div");
  const richestFirst = items.toSorted(
    (a, b) => b.has_scenarios - a.has_scenarios || b.objectives.length - a.objectives.length,
  );
  return [
    h(
      "div",
      { class: "hero" },
      h(
        "div",
        { class: "stack" },
        h("h1", {}, "Settle a plan whose objectives conflict"),
        h("p", { class: "lead" }, "Stemwise proposes a plan. You say what may be given up, and it proposes the next."),
        h(
          "ol",
          { class: "steps" },
          STEPS.map(([title, text]) => h("li", {}, h("strong", {}, title), h("span", { class: "muted" }, text))),
        ),
      ),
      h(
        "section",
        { class: "card", "aria-label": "Your model" },
        upload(api, {
          title: "Drop a model here",
          hint: "An Excel Solver workbook, a table in Excel or CSV, YAML, JSON, LP, MPS, MOP or VLP",
          formats: FORMATS,
          fields: ADDED,
          send,
          advice: (error, file) => advice(api, error, file),
        }),
      ),
    ),
    card("Start from a template", {}, templateGuide(api)),
    h("h2", {}, "Or try an example"),
    errors,
    h(
      "div",
      { class: "examples" },
      richestFirst.map((example) => exampleCard(api, example, errors)),
    ),
  ];
}

function send(api, file, query) {
  const parts = (text) => text?.split(";").flatMap((part) => part.trim() || []);
  return sendModel(api, file, { ...query, ...Object.fromEntries(LISTS.map((name) => [name, parts(query[name])])) });
}

/** A table that was refused gets the layout beside the refusal. */
function advice(api, error, file) {
  const unread = ["invalid_problem", "unsupported"].includes(error.code);
  return unread && !NO_TABLE.test(file.name) && disclosure("How to lay out a table", templateGuide(api), { open: true });
}

function exampleCard(api, example, errors) {
  const onclick = action(errors, async () => {
    const problem = await api.post("problems", await api.file(`examples/${example.id}/model`), { format: "yaml" });
    location.hash = `/problems/${problem.id}?example=${example.id}`;
  });
  return h(
    "article",
    { class: "card example" },
    h("h3", {}, h("button", { type: "button", onclick }, capital(example.name))),
    h("p", { class: "muted" }, withCode(example.description)),
    h(
      "div",
      { class: "row" },
      badge(count(example.objectives.length, "objective"), "accent"),
      badge(label(example.kind)),
    ),
  );
}
