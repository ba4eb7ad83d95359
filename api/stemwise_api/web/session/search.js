// A search that takes time: the best plan so far, to use at any moment, and the way to search on for an unproved one.
import { fill, h } from "../core/dom.js";
import { number } from "../core/format.js";
import { numberField } from "../forms/number.js";
import { LONGER, SECONDS } from "../ui/computed.js";
import { action } from "../ui/notices.js";
import { card, change, note, objectiveName } from "../ui/parts.js";
import { progress } from "../ui/progress.js";
import { numeric, table } from "../ui/table.js";

/** The element's `update(session)` takes each new state. */
export function searchCard({ api, session, objectives, foresee }, errors) {
  const path = `sessions/${session.id}`;
  const onCancel = action(errors, () => api.cancel(path));
  const onStop = action(errors, () => api.stop(path));
  const text = session.current ? "Finding the next plan" : "Finding the first plan";
  const waiting = progress(text, { onCancel, onStop, stopping: "Use this plan" });
  const best = h("div", { class: "stack tight" });
  let shown;

  function update(latest) {
    const { incumbent } = latest;
    waiting.update({ ...latest, stoppable: Boolean(incumbent) });
    if (JSON.stringify(incumbent) === shown) return; // A redrawn table would lose the planner's selection.
    shown = JSON.stringify(incumbent);
    fill(best, incumbent && incumbentFigure(incumbent, objectives, session.current?.objectives));
    foresee?.(incumbent?.objectives);
  }

  update(session);
  return Object.assign(card("Solving", {}, waiting, best), { update });
}

function incumbentFigure({ objectives: values, seconds, gap, room }, objectives, present) {
  const row = (each) => [
    objectiveName(each),
    h("b", {}, each.amount(each.of(values))),
    ...(present ? [change(each, each.of(present), each.of(values))] : []),
    ...(room ? [each.of(room) === undefined ? "–" : each.amount(each.of(room), 3)] : []),
  ];
  const columns = ["Objective", ...numeric("Value", ...(present ? ["Change"] : []), ...(room ? ["Room left"] : []))];
  const unbounded = gap === 0 ? "It is the best for this step." : "There is no bound yet on how much better one can be.";
  return [
    h("strong", {}, "The best plan so far"),
    table({ caption: "The best plan so far", columns, rows: objectives.map(row) }),
    note(
      seconds ? `Found after ${number(seconds, { digits: 2 })} s. ` : "Known before this search. ",
      room ? "No plan of this step is better by more than all the room left at once." : unbounded,
    ),
  ];
}

/** For a question that offers `refine`. */
export function longerForm({ session, commands }) {
  const { refine } = session.question.actions;
  const errors = h("div");
  const value = LONGER * (session.options.answer_within ?? SECONDS);
  const field = numberField(refine.properties.seconds, { required: true, "aria-label": "Seconds", value }, { unit: "s" });
  const onsubmit = action(errors, () => commands.decide({ action: "refine", seconds: field.read() }));
  return h(
    "form",
    { class: "longer", "aria-label": "Search longer", onsubmit },
    h(
      "div",
      { class: "row" },
      h("button", {}, "Search longer"),
      "for up to",
      field.element,
      "seconds.",
      h("span", { class: "note" }, "The compromise can only improve."),
      field.remark,
    ),
    errors,
  );
}
