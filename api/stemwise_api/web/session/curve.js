// What a preview's points say of any amount.

/**
 * The objectives after giving up `amount`, and the `sample` that they come from where they are not exact.
 * Null past the end of a preview that stopped early.
 */
export function foreseen({ kind, points, enough }, objectives, amount) {
  const index = points.findLastIndex((point) => point.amount <= amount);
  if (index < 0) return null;
  const [from, to] = [points[index], points[index + 1]];
  if (from.amount === amount) return { values: from.objectives };
  if (!to) return enough !== null && amount >= enough ? { values: from.objectives } : null;
  if (kind !== "corners" || to.jump) return { values: from.objectives, sample: from.amount };
  const share = (amount - from.amount) / (to.amount - from.amount);
  const between = (each) => [each.name, (1 - share) * each.of(from.objectives) + share * each.of(to.objectives)];
  return { values: Object.fromEntries(objectives.map(between)) };
}

/** A round step, and a round end at or just past `most`, for a slider of 50 to 250 positions. */
export function sliderScale(most) {
  const power = 10 ** Math.floor(Math.log10(most / 50));
  const step = Number((power * [5, 2, 1].find((factor) => most / (power * factor) >= 49.999)).toPrecision(1));
  return { step, max: Number((Math.ceil(most / step - 1e-6) * step).toPrecision(6)) };
}
