// The control for one value of a JSON Schema. Each gives its `element`, and `read()`: undefined while it is blank.
// Some also give a `remark`, to go beneath.
import { h } from "../core/dom.js";
import { inWords } from "../core/format.js";
import { numberField } from "./number.js";

/** The alternatives of a schema, without null. */
export const alternatives = (schema) =>
  (schema.anyOf ?? schema.oneOf)?.filter((each) => each.type !== "null").flatMap(alternatives) ?? [schema];

export const choicesOf = (schema) => schema.enum ?? ("const" in schema ? [schema.const] : null);

const isNumeric = (schema) => schema.type === "number" || schema.type === "integer";

/** `attributes` name the control and say whether it is required. */
export function input(schema, value, attributes, context) {
  const kinds = alternatives(schema);
  const choices =
    schema["x-objectives"] === "name" ? context.names : kinds.flatMap((kind) => choicesOf(kind) ?? [null]);
  if (!choices.includes(null)) return select(choices, value ?? schema.default, attributes);
  if (kinds.every((kind) => kind.type === "boolean")) return checkbox(value ?? schema.default, attributes);
  const placeholder = schema.default === undefined || schema.default === null ? null : inWords(schema.default);
  attributes = { placeholder, ...attributes, value };
  const numeric = kinds.find(isNumeric);
  if (!numeric) return textInput(attributes);
  const percentage = kinds.some((kind) => kind.pattern && new RegExp(kind.pattern).test("5%"));
  return numberField({ default: schema.default, ...numeric }, attributes, { unit: context.unit, percentage });
}

export function select(choices, value, attributes) {
  const options = choices.map((choice, index) =>
    h("option", { value: index, selected: choice === value }, `${choice}`),
  );
  const blank = !choices.includes(value) && h("option", { value: "" }, attributes.required ? "Choose…" : "Automatic");
  const element = h("select", attributes, blank, options);
  return { element, read: () => (element.value === "" ? undefined : choices[element.value]) };
}

function checkbox(checked, attributes) {
  const element = h("input", { ...attributes, required: null, type: "checkbox", checked: Boolean(checked) });
  return { element, read: () => element.checked };
}

function textInput(attributes) {
  const element = h("input", { ...attributes, type: "text", class: "wide", spellcheck: "false" });
  return { element, read: () => element.value.trim() || undefined };
}
