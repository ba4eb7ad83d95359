// Two plans side by side: from this session, or from the one that it branched from.
import { except } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { count, number } from "../core/format.js";
import { select } from "../forms/inputs.js";
import { attempt } from "../ui/notices.js";
import { change, note, objectiveName } from "../ui/parts.js";
import { numeric, table } from "../ui/table.js";
import { pointsOf, stepsOf } from "./history.js";

/** The present point is compared with that of `iteration`, or else with the original's last, or the one before. */
export function comparePanel({ api, session, steps, objectives }, iteration) {
  const element = h("div", { class: "stack" });
  const outcome = h("div", { class: "stack" });
  const next = api.latest();

  attempt(element, async () => {
    const own = pointsOf(steps).map((point) => ({ ...point, session: session.id }));
    const others = await pointsOfOrigin(api, session);
    const points = [...own, ...others];
    const earlier = own.find((point) => point.iteration === iteration) ?? others.at(-1) ?? own.at(-2) ?? own[0];
    const picker = (name, chosen) => {
      const control = select(
        points.map((point) => point.title),
        chosen.title,
        { "aria-label": name, onchange: compare },
      );
      return { ...control, point: () => points.find((point) => point.title === control.read()) };
    };
    const [before, after] = [picker("Compare", earlier), picker("With", own.at(-1))];

    function compare() {
      const [from, to] = [before.point(), after.point()];
      const query = { revision: to.revision, base_session: from.session, base_revision: from.revision };
      attempt(outcome, async () =>
        fill(
          outcome,
          differences(await next().get(`sessions/${to.session}/comparison`, query), [from.title, to.title], objectives),
        ),
      );
    }

    fill(element, h("div", { class: "row" }, "Compare", before.element, "with", after.element), outcome);
    compare();
  });
  return element;
}

/** The points that the original session reached after this one left it. It may have been deleted since. */
async function pointsOfOrigin(api, { branched_from: origin }) {
  if (!origin) return [];
  const history = await api.get(`sessions/${origin.session_id}/history`).catch(except("not_found"));
  return pointsOf(stepsOf(history?.items ?? []))
    .filter((point) => point.revision > origin.revision)
    .map((point) => ({ ...point, session: origin.session_id, title: `${point.title} of the original` }));
}

function differences(comparison, titles, objectives) {
  const { variables, variables_changed: changed } = comparison;
  const objectiveRow = ({ before, after }, index) => {
    const objective = objectives[index];
    return [
      objectiveName(objective),
      objective.amount(before),
      objective.amount(after),
      change(objective, before, after),
    ];
  };
  const variableRow = (each) => [
    each.name,
    ...[each.before, each.after].map((value) => number(value, { range: Math.abs(each.change) })),
    `${each.change > 0 ? "+" : ""}${number(each.change)}`,
  ];
  const columns = (first) => [first, ...numeric(...titles, "Change")];
  const most = variables.length < changed ? ` These ${variables.length} move most.` : "";
  return h(
    "div",
    { class: "multiples" },
    table({
      caption: "Objectives compared",
      columns: columns("Objective"),
      rows: comparison.objectives.map(objectiveRow),
    }),
    h(
      "div",
      { class: "stack" },
      variables.length > 0 &&
        table({ caption: "Variables compared", columns: columns("Variable"), rows: variables.map(variableRow) }),
      note(
        changed === null
          ? "Variables are compared only between plans."
          : `${count(changed, "variable differs", "variables differ")}.${most}`,
      ),
    ),
  );
}
