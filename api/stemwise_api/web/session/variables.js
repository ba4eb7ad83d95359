// A plan's variables. The service searches and pages them, so their number does not matter here.
import { h } from "../core/dom.js";
import { number } from "../core/format.js";
import { paged } from "../ui/paged.js";
import { numeric, table } from "../ui/table.js";

const TYPING_MILLISECONDS = 150;

/** `filter` is changed in place, so that the next plan opens with the same search. */
export function variablesPanel({ api, session }, filter) {
  const row = ({ name, value, lower, upper }) => [
    name,
    h("b", {}, number(value, { digits: 7 })),
    number(lower, { digits: 7 }),
    number(upper, { digits: 7 }),
  ];
  const list = paged(api, {
    load: (scope, page) => scope.get(`sessions/${session.id}/variables`, { ...filter, ...page }),
    draw: (items) =>
      table({
        caption: "Variables",
        columns: ["Variable", ...numeric("Value", "Lower bound", "Upper bound")],
        rows: items.map(row),
      }),
    empty: "No variable matches.",
  });
  let timer;
  const oninput = ({ target }) => {
    filter.search = target.value;
    clearTimeout(timer);
    timer = setTimeout(() => list.show(0), TYPING_MILLISECONDS);
  };
  const onchange = ({ target }) => {
    filter.zeros = !target.checked;
    list.show(0);
  };
  return [
    h(
      "div",
      { class: "row" },
      h("input", {
        type: "search",
        "aria-label": "Search the variables",
        placeholder: "Search by name",
        value: filter.search,
        oninput,
      }),
      h("label", { class: "chip" }, h("input", { type: "checkbox", checked: !filter.zeros, onchange }), "Hide zeros"),
    ),
    !session.current.feasible && h("p", { class: "notice warn" }, "These values are not a feasible plan yet."),
    list.element,
  ];
}
