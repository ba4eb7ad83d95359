// Give up some of one objective with a slider, and see beside it what that buys before deciding.
import { previewChart } from "../charts/preview.js";
import { fill, h, newId } from "../core/dom.js";
import { number } from "../core/format.js";
import { areMany } from "../core/objectives.js";
import { numberField } from "../forms/number.js";
import { computed, isQuick } from "../ui/computed.js";
import { action, warningNotice } from "../ui/notices.js";
import { change, objectiveName } from "../ui/parts.js";
import { foreseen, sliderScale } from "./curve.js";

export function relaxPanel(context) {
  const { session, objectives } = context;
  const share = (each) => (each.range ? each.share(each.of(session.current.objectives)) : -Infinity);
  const richest = objectives.reduce((a, b) => (share(b) > share(a) + 1e-6 ? b : a));
  const next = context.api.latest();
  const body = h("div");
  const choose = (given) => fill(body, concession({ ...context, api: next() }, given));
  const name = newId();
  const chip = (each) => {
    const radio = h("input", {
      type: "radio",
      name,
      class: "unseen",
      checked: each === richest,
      onchange: () => choose(each),
    });
    return h("label", { class: "chip" }, radio, objectiveName(each));
  };
  choose(richest);
  const title = h("strong", { "aria-hidden": true }, "Give up some");
  if (!areMany(objectives)) {
    const chips = objectives.map(chip);
    return [h("div", { class: "row", role: "radiogroup", "aria-label": "Give up some" }, title, chips), body];
  }
  const onchange = ({ target }) => choose(objectives[target.selectedIndex]);
  const options = objectives.map((each) => h("option", { selected: each === richest }, each.name));
  const list = h("select", { class: "long", "aria-label": "Give up some", onchange }, options);
  return [h("div", { class: "row" }, title, list), body];
}

function concession({ api, session, problem, objectives, commands, foresee }, given) {
  const current = session.current.objectives;
  const others = objectives.filter((each) => each !== given);
  const held = new Set();
  const hold = () => others.filter((each) => held.has(each)).map((each) => each.name);
  const next = api.latest();
  const [errors, curve, remark] = [h("div"), h("div", { class: "curve" }), h("p", { class: "note" })];
  let preview;
  let drawing;

  const field = numberField(
    { minimum: 0 },
    { required: true, placeholder: "0", "aria-label": "Amount" },
    { unit: given.unit, percentage: true },
  );
  field.element.addEventListener("input", typed);
  const slider = h("input", {
    type: "range",
    min: 0,
    value: 0,
    "aria-label": `${given.name} to give up`,
    oninput: () => setAmount(slider.value),
  });
  const unit = h("span", { class: "row" });
  const returns = others.map(() => h("span", { class: "outcome" }));

  /** NaN for text that is no amount. */
  function amount() {
    const { value = 0, percent, fault } = field.typed();
    if (fault) return NaN;
    return percent ? (Math.abs(given.of(current)) * value) / 100 : value;
  }
  const choice = () => ({ amount: amount(), ...(preview && foreseen(preview, objectives, amount())) });

  function setAmount(value) {
    field.set(value);
    typed();
  }

  function typed() {
    const { values } = choice();
    const hint = given.unit !== "%" && h("span", { class: "note" }, "or type 5%");
    fill(unit, field.typed().percent ? `of its value: ${given.amount(amount())}` : [given.unit, hint]);
    slider.value = amount() || 0;
    slider.setAttribute("aria-valuetext", given.amount(amount() || 0));
    others.forEach((each, index) => {
      fill(returns[index], values ? change(each, each.of(current), each.of(values)) : "–");
    });
    fill(remark, preview && explain(preview, given, choice()));
    foresee(values);
    drawing?.redraw();
  }

  function scale(most) {
    Object.assign(slider, sliderScale(most || given.range || 1));
    typed();
  }

  function look() {
    preview = drawing = null;
    scale(Math.max(0, given.sign * (given.of(current) - given.nadir)));
    const request = { relax: given.name, hold: hold(), revision: session.revision };
    const run = async (scope, report, limits) => {
      preview = await scope.compute(`sessions/${session.id}/previews`, { ...request, ...limits }, report, "previews");
      const end = preview.points.at(-1).amount;
      if (end > 0) drawing = previewChart({ preview, given, objectives, current, choice, onPick: setAmount });
      scale(end);
      const content = [
        warningNotice(preview.warnings),
        drawing ?? h("p", { class: "empty" }, `Giving up ${given.name} buys nothing here. Try another objective.`),
      ];
      return { content, final: !preview.warnings.length };
    };
    const words = { doing: "Finding what it buys", start: "Show what it buys" };
    fill(curve, computed(next(), { ...words, run, seconds: session.options.answer_within, atOnce: isQuick(problem) }));
  }

  const row = (each, index) => {
    const onchange = ({ target }) => {
      held[target.checked ? "add" : "delete"](each);
      for (const box of boxes) box.disabled = !box.checked && held.size === others.length - 1;
      look();
    };
    const box = h("input", { type: "checkbox", "aria-label": `Hold ${each.name}`, onchange });
    const holding = h(
      "label",
      { class: "row note", title: "Good enough: it may not get worse, and need not improve" },
      box,
      "hold",
    );
    return h("li", {}, objectiveName(each), returns[index], others.length > 1 && holding);
  };
  const list = h("ul", { class: "returns", "aria-label": "In return" }, others.map(row));
  const boxes = list.querySelectorAll("input");

  const onsubmit = action(errors, () =>
    commands.decide({
      action: "relax",
      relax: Object.fromEntries([[given.name, field.read()]]),
      hold: hold(),
    }),
  );
  look();
  return h(
    "form",
    { class: areMany(objectives) ? "relax many" : "relax", onsubmit },
    h(
      "div",
      { class: "stack tight" },
      h("div", { class: "row" }, "At most", field.element, unit, field.remark),
      slider,
    ),
    curve,
    h(
      "div",
      { class: "stack" },
      list,
      errors,
      h("div", {}, h("button", { class: "primary" }, "Propose the next plan")),
      remark,
    ),
  );
}

function explain({ enough, tolerance, complete }, given, { amount, values, sample }) {
  if (!(amount > 0) || enough === 0) return null;
  if (!values) return "The preview does not reach this far.";
  if (sample !== undefined)
    return `These are the gains at ${given.amount(sample)}, the nearest amount that was solved.`;
  if (enough !== null && amount > enough) return `More than ${given.amount(enough)} buys nothing further.`;
  return complete && `These gains are right to ${number(100 * tolerance)}% of each objective's range.`;
}
