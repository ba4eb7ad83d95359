// An objective with its scale from nadir to ideal. The list gives the order, which a JavaScript map does not keep.
import { entry } from "./dom.js";
import { number } from "./format.js";

const COLOURS = 6;

/** With more objectives than this, the views take forms that grow downwards and need no colours to be told apart. */
export const areMany = (objectives) => objectives.length > COLOURS;

class Objective {
  constructor({ name, sense, unit }, index, payoff) {
    Object.assign(this, { name, sense, unit: unit ?? "", index });
    this.sign = sense === "max" ? 1 : -1;
    this.colour = `--series-${(index % COLOURS) + 1}`;
    this.ideal = entry(payoff?.ideal, name);
    this.nadir = entry(payoff?.nadir, name);
    const range = Math.abs(this.ideal - this.nadir);
    this.range = range > 1e-12 * Math.abs(this.ideal) ? range : 0;
  }

  get title() {
    return this.unit ? `${this.name} (${this.unit})` : this.name;
  }

  of(values) {
    return entry(values, this.name);
  }

  /** 0 at the nadir and 1 at the ideal. A point can lie outside them. */
  share(value) {
    return this.range ? (this.sign * (value - this.nadir)) / this.range : 1;
  }

  text(value, digits) {
    return number(value, { range: this.range, digits });
  }

  amount(value, digits) {
    return `${this.text(value, digits)} ${this.unit}`.trim();
  }

  /** 1 if `after` is better than `before`, -1 if it is worse, and 0 if they differ by rounding alone. */
  verdict(before, after) {
    const noise = 1e-7 * this.range + 1e-12 * Math.abs(before);
    return Math.abs(after - before) <= noise ? 0 : Math.sign(this.sign * (after - before));
  }
}

export const objectivesOf = (summaries, payoff) => summaries.map((each, index) => new Objective(each, index, payoff));
