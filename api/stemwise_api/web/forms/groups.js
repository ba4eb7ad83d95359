// The controls for maps and lists. Maps are built from entries, so that `__proto__` is a key like any other.
import { entry, h } from "../core/dom.js";
import { choicesOf, input } from "./inputs.js";

// These fields rank or weigh the objectives, so a unit or a present value beside them would mislead.
const WITHOUT_UNIT = /^(priorities|weights|relative_\w+)$/;

export function mapOf(pairs) {
  const given = pairs.filter(([, value]) => value !== undefined);
  return given.length ? Object.fromEntries(given) : undefined;
}

/** A value for each objective, or for some. */
export function objectiveMap(schema, values, field, context) {
  const inUnits = !WITHOUT_UNIT.test(field.name);
  const rows = context.objectives.map((objective) => {
    const { name } = objective;
    const unit = inUnits ? objective.unit : "";
    const attributes = { "aria-label": name, required: field.required && schema["x-objectives"] === "all" };
    const own = entry(schema.properties, name) ?? schema.additionalProperties;
    const control = input(own, entry(values, name), attributes, { ...context, unit });
    const now = inUnits ? objective.of(context.current) : undefined;
    const hint = now === undefined ? unit : `now ${objective.amount(now)}`;
    const element = h(
      "label",
      { class: "entry" },
      h("span", {}, name),
      control.element,
      h("span", { class: "note" }, hint),
      control.remark,
    );
    return { name, element, read: control.read };
  });
  return {
    element: h(
      "div",
      { class: "entries" },
      rows.map((row) => row.element),
    ),
    read: () => mapOf(rows.map((row) => [row.name, row.read()])),
  };
}

/** A map whose keys the schema does not list, such as names of constraints. */
export function openMap(schema, values, _field, context) {
  const rows = [];
  const list = h("div", { class: "stack tight" });
  const add = (key, value) => {
    const name = h("input", { type: "text", "aria-label": "Name", placeholder: "Name", value: key });
    const control = input(schema.additionalProperties, value, { "aria-label": "Value", placeholder: "Value" }, context);
    rows.push(() => [name.value, name.value ? control.read() : undefined]);
    list.append(h("div", { class: "row" }, name, control.element, control.remark));
    return name;
  };
  for (const pair of Object.entries(values ?? {})) add(...pair);
  const more = h("button", { type: "button", class: "small", onclick: () => add().focus() }, "Add an entry");
  return {
    element: h("div", { class: "stack tight" }, list, h("div", {}, more)),
    read: () => mapOf(rows.map((read) => read())),
  };
}

/** Some of a list of names. */
export function nameList(schema, values, _field, context) {
  const choices = schema.items["x-objectives"] ? context.names : choicesOf(schema.items);
  const boxes = choices.map((name) => h("input", { type: "checkbox", checked: values?.includes(name) }));
  const read = () => {
    const ticked = choices.filter((_, index) => boxes[index].checked);
    return ticked.length ? ticked : undefined;
  };
  const chips = choices.map((name, index) => h("label", { class: "chip" }, boxes[index], name));
  return { element: h("div", { class: "row" }, chips), read };
}
