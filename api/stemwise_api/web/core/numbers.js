// Numbers as a planner types them. `readings` has the rules of the tables' reader, and a test holds the two together.

const LONGEST = 400;
const CURRENCY = "(?:[$€£¥₹₩₽₺] ?)";
const DRESSED = new RegExp(
  `^(?<before>[-+]?) ?${CURRENCY}?(?<open>\\(?)${CURRENCY}?(?<inner>[-+]?)` +
    `(?<digits>[\\d.,](?:[\\d.,' ]*[\\d.,])?)(?:[eE](?<exponent>[-+]?\\d{1,5}))? ?` +
    `(?<percent>%?)${CURRENCY}?(?<close>\\)?)(?<after>-?)$`,
);
const INFINITY = /^([-+]?) ?(?:inf|infinity|∞)$/i;
const PLAIN = [
  [/[−–－]/g, "-"],
  [/[\u00a0\u202f\u2009]/g, " "],
  [/’/g, "'"],
  [/[\u200e\u200f]/g, ""],
  [/[＋．，％￥]/g, (mark) => mark.normalize("NFKC")],
  [/\p{Nd}/gu, digitValue],
];

/** Unicode keeps each script's digits in a run of ten from zero, and some runs adjoin. */
function digitValue(digit) {
  let first = digit.codePointAt(0);
  while (/\p{Nd}/u.test(String.fromCodePoint(first - 1))) first--;
  return (digit.codePointAt(0) - first) % 10;
}

const plain = (text) => PLAIN.reduce((changed, [from, to]) => changed.replaceAll(from, to), text).trim();

function style(mark, other) {
  // Groups of three, or the Indian twos before the last three.
  const grouped = `(?!0)\\d{1,3}(?<gap>[${other}' ])(?:(?:\\d{3}\\k<gap>)*|(?:\\d\\d\\k<gap>)+)\\d{3}`;
  return new RegExp(`^(?=.*\\d)(?<whole>\\d*|${grouped})(?:[${mark}](?<fraction>\\d*))?$`);
}

const STYLES = { point: style(".", ","), comma: style(",", ".") };

/** The text's value with a decimal `point` and with a decimal `comma`, for each that makes sense of it. */
export function readings(typed) {
  if (typed.length > LONGEST) return {};
  const text = plain(typed);
  const infinity = INFINITY.exec(text);
  if (infinity) return { point: Number(`${infinity[1]}Infinity`), comma: Number(`${infinity[1]}Infinity`) };
  const parts = DRESSED.exec(text)?.groups;
  if (!parts || Boolean(parts.open) !== Boolean(parts.close)) return {};
  const signs = parts.before + parts.open + parts.inner + parts.after;
  if (signs.length > 1) return {};
  const sign = signs === "-" || signs === "(" ? "-" : "";
  const exponent = Number(parts.exponent ?? 0) - 2 * parts.percent.length;
  const values = {};
  for (const [mark, pattern] of Object.entries(STYLES)) {
    const found = pattern.exec(parts.digits)?.groups;
    if (found) values[mark] = Number(`${sign}${found.whole.replaceAll(/\D/g, "")}.${found.fraction || 0}e${exponent}`);
  }
  return values;
}

/**
 * The `value` of a typed number, or the `fault` for which it is refused.
 *
 * A table's other numbers settle `1,250` and `1.125`. Here the other numbers are the page's own, so what the page would
 * print is read as the page means it, and `other` is the reading that was passed over. The page prints no trailing
 * zeros, so nothing settles `1.250`.
 */
export function typedNumber(text) {
  const { point, comma } = readings(text);
  const value = point ?? comma;
  if (value === undefined) return { fault: `“${text}” is not a number.` };
  if (!Number.isFinite(value)) return { fault: `“${text}” is not a finite number.` };
  if (comma === undefined || comma === value) return { value };
  if (!/\.\d\d0/.test(plain(text))) return { value, other: comma };
  const [decimal, thousands] = [plain(text).replace(/\.?0+(?=\D|$)(?<=\.\d{3})/, ""), plain(text).replace(".", "")];
  return { fault: `“${text}” may be ${decimal} or ${thousands}. Type the one that you mean.` };
}

/** The text before its only percent sign, if it ends with one. */
export const beforePercent = (text) => /^([^%％]*)[%％]$/.exec(text)?.[1].trim();
