// A form made from a JSON Schema alone, for any method's options and actions.
import { entry, h, newId } from "../core/dom.js";
import { label } from "../core/format.js";
import { mapOf, nameList, objectiveMap, openMap } from "./groups.js";
import { alternatives, choicesOf, input, select } from "./inputs.js";

/** `values` fill the form, `current` is the plan to show beside objectives, and `only` picks fields by name. */
export function schemaForm(schema, { objectives = [], current, values, only = () => true } = {}) {
  const context = { objectives, current, names: objectives.map((objective) => objective.name) };
  const fields = Object.entries(schema.properties ?? {})
    .filter(([name]) => only(name))
    .map(([name, field]) => {
      const required = schema.required?.includes(name);
      return [name, labelled(name, resolved(field, schema), entry(values, name), required, context)];
    });
  return {
    empty: !fields.length,
    element: h(
      "div",
      { class: "fields" },
      fields.map(([, field]) => field.element),
    ),
    read: () => mapOf(fields.map(([name, field]) => [name, field.read()])) ?? {},
  };
}

/** The schema with each `$ref` replaced by what it names. */
function resolved(schema, root) {
  if (Array.isArray(schema)) return schema.map((each) => resolved(each, root));
  if (!schema || typeof schema !== "object") return schema;
  if (typeof schema.$ref === "string") {
    const { $ref, ...rest } = schema;
    return resolved({ ...root.$defs[$ref.split("/").pop()], ...rest }, root);
  }
  return Object.fromEntries(Object.entries(schema).map(([key, each]) => [key, resolved(each, root)]));
}

function groupFor(schema) {
  if (schema.type === "array") return nameList;
  if (schema.type === "object") return schema["x-objectives"] ? objectiveMap : openMap;
}

function labelled(name, schema, value, required, context) {
  const kinds = alternatives(schema);
  const group = kinds.find(groupFor);
  const hint = schema.description && h("span", { class: "note", id: newId() }, withCode(schema.description));
  const described = { "aria-describedby": hint?.id };
  if (!group) {
    const id = newId();
    const control = input(
      { ...(kinds.length === 1 && kinds[0]), ...schema },
      value,
      { id, required, ...described },
      context,
    );
    const caption = h("label", { class: "label", for: id }, label(name));
    const ticked = control.element.type === "checkbox";
    const parts = ticked
      ? [h("div", { class: "row" }, control.element, caption), hint]
      : [caption, hint, control.element, control.remark];
    return { element: h("div", { class: "field" }, parts), read: control.read };
  }
  const words = kinds.flatMap((kind) => choicesOf(kind) ?? []);
  const control = words.length
    ? wordOrGroup(name, words, group, value ?? schema.default, context)
    : groupFor(group)(group, value, { name, required }, context);
  const element = h("fieldset", { class: "field", ...described }, h("legend", {}, label(name)), hint, control.element);
  return { element, read: () => control.read() ?? (required ? (group.type === "array" ? [] : {}) : undefined) };
}

/** A field that takes one of a few words, or values of one's own. */
function wordOrGroup(name, words, schema, value, context) {
  const OWN = "my own values";
  const own = typeof value === "object" && value !== null;
  const group = groupFor(schema)(schema, own ? value : undefined, { name }, context);
  const onchange = () => (group.element.hidden = choice.read() !== OWN);
  const choice = select([...words, OWN], own ? OWN : value, { "aria-label": label(name), onchange });
  onchange();
  return {
    element: h("div", { class: "stack tight" }, h("div", {}, choice.element), group.element),
    read: () => (choice.read() === OWN ? group.read() : choice.read()),
  };
}

/** The service's own descriptions put names in backticks. */
export const withCode = (text) => text.split("`").map((part, index) => (index % 2 ? h("code", {}, part) : part));
