// The field for a number. It is a text field, because a browser's own number field drops the marks it does not expect.
import { h, newId } from "../core/dom.js";
import { number } from "../core/format.js";
import { beforePercent, typedNumber } from "../core/numbers.js";

const LIMITS = [
  ["minimum", "at least", (value, limit) => value >= limit],
  ["exclusiveMinimum", "more than", (value, limit) => value > limit],
  ["maximum", "at most", (value, limit) => value <= limit],
  ["exclusiveMaximum", "less than", (value, limit) => value < limit],
];

/**
 * `remark` goes beneath `element`, and says why a text is refused, or how a doubtful one was read. A number may be
 * typed with its `unit`. With `percentage`, `5%` is the service's own kind of amount, and otherwise it is 0.05.
 */
export function numberField(schema, attributes, { unit, percentage } = {}) {
  const remark = h("span", { class: "note reading", id: newId(), "aria-live": "polite" });
  const element = h("input", {
    ...attributes,
    type: "text",
    role: !percentage && "spinbutton",
    autocomplete: "off",
    spellcheck: "false",
    "aria-describedby": [attributes["aria-describedby"], remark.id].filter(Boolean).join(" "),
    oninput: () => check(),
    onchange: () => check({ finished: true }),
    oninvalid: () => check({ finished: true }),
    onkeydown: !percentage && step,
  });
  let ownText = element.value;

  /** `{}` while the field is blank. */
  function typed() {
    const text = element.value.trim();
    if (!text) return {};
    const share = percentage && beforePercent(text);
    const bare = share || (unit && text.endsWith(unit) && text.slice(0, -unit.length).trim()) || text;
    const found = typedNumber(bare);
    const fault = found.fault ?? beyond(schema, found.value);
    return fault ? { fault } : { ...found, percent: Boolean(share), scaled: /[%％]/.test(bare) };
  }

  /** A text is not called wrong while it is still being typed. */
  function check({ finished } = {}) {
    const { value, other, scaled, fault = "" } = typed();
    const doubtful = element.value !== ownText && (other !== undefined || scaled);
    const reading = doubtful ? `Read as ${value}${other === undefined ? "" : `, not ${other}`}.` : "";
    element.setCustomValidity(fault);
    remark.classList.toggle("bad", Boolean(fault));
    remark.textContent = finished && fault ? fault : reading;
  }

  function set(value) {
    element.value = ownText = `${value}`;
    check();
  }

  function step(event) {
    const by = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    const { value = schema.default ?? 0, fault } = typed();
    if (!by || fault) return;
    event.preventDefault();
    if (!beyond(schema, value + by)) set(Number((value + by).toPrecision(15)));
  }

  function read() {
    const { value, percent, fault } = typed();
    if (fault) throw { code: "invalid_number", detail: fault };
    return percent ? `${value.toLocaleString("en-US", { useGrouping: false, maximumFractionDigits: 20 })}%` : value;
  }

  return { element, remark, read, typed, set };
}

function beyond(schema, value) {
  if (schema.type === "integer" && !Number.isInteger(value)) return `A whole number is needed, and this is ${value}.`;
  const [key, words] = LIMITS.find(([name, , holds]) => name in schema && !holds(value, schema[name])) ?? [];
  if (key === "minimum" && schema.minimum === 0) return "This cannot be negative.";
  return key && `This must be ${words} ${number(schema[key], { digits: 15 })}.`;
}
