// What the method found on its way to this point, and the session's options, whatever their shape.
import { h } from "../core/dom.js";
import { inWords, label } from "../core/format.js";
import { note } from "../ui/parts.js";
import { numeric, table } from "../ui/table.js";

const LONGEST_LIST = 12;

const isMap = (value) => Boolean(value) && typeof value === "object" && !Array.isArray(value);

/** A map of maps becomes a figure for each of its entries. */
const flattened = ([name, value]) =>
  isMap(value) && Object.values(value).some(isMap)
    ? Object.entries(value).map(([key, inner]) => [`${name}: ${key}`, inner])
    : [[name, value]];

export function detailsPanel({ session, objectives }) {
  return [
    note(`The working of ${session.method}, in the method's own terms.`),
    described("This step", session.current.details, objectives),
    described("Options", session.options, objectives),
  ];
}

function described(title, fields, objectives) {
  const byObjective = ([, value]) =>
    isMap(value) && Object.keys(value).every((name) => objectives.some((each) => each.name === name));
  const given = Object.entries(fields)
    .map(([name, value]) => [label(name), value])
    .flatMap(flattened)
    .filter(([, value]) => inWords(value) !== "" && value !== null);
  const maps = given
    .filter(byObjective)
    .map(([name, values]) => [name, ...objectives.map((each) => inWords(each.of(values)))]);
  const brief = (value) =>
    Array.isArray(value) && (value.length > LONGEST_LIST || value.some(isMap))
      ? `${value.length} entries, in the JSON export`
      : inWords(value);
  const others = given
    .filter((pair) => !byObjective(pair))
    .map(([name, value]) => h("span", {}, `${name}: `, h("b", {}, brief(value))));
  return (
    given.length > 0 &&
    h(
      "figure",
      {},
      h("figcaption", {}, title),
      maps.length > 0 &&
        table({ caption: title, columns: ["Figure", ...numeric(...objectives.map((each) => each.name))], rows: maps }),
      h("p", { class: "note values" }, others),
    )
  );
}
