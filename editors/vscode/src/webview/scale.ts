/** The arithmetic of axes. */
import type { Figure } from '../protocol';

export interface Scale {
  low: number;
  high: number;
  ticks: number[];
}

/** A figure's two ends as numbers. An infinite low end is that of an infinite figure if it is exact, and else no bound. */
export function endsOf({ text, min, max, exact }: Figure): [number, number] {
  const negative = /^[-−]/.test(text);
  if (min === null && max === null && exact && !/–| to /.test(text)) {
    return negative ? [-Infinity, -Infinity] : [Infinity, Infinity];
  }
  return [min ?? -Infinity, max ?? Infinity];
}

/** An axis that holds the finite ones of these values, with ticks at multiples of 1, 2 or 5 times a power of ten. */
export function scaleOf(values: number[], { widen = true, whole = false } = {}): Scale {
  const finite = values.filter(Number.isFinite);
  let [low, high] = finite.length > 0 ? [Math.min(...finite), Math.max(...finite)] : [0, 1];
  // Values that doubles barely tell apart are drawn as one.
  if (high - low <= Math.abs(high) * 1e-9) [low, high] = [Math.min(low, 0), high > 0 ? high * 2 : 1];
  const rough = Math.max(high / 6 - low / 6, whole ? 1 : 1e-300);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const [outwards, inwards] = widen ? [Math.ceil, Math.floor] : [Math.floor, Math.ceil];
  const slack = widen ? 1e-9 : -1e-9;
  const [first, last] = [inwards(low / step + slack), outwards(high / step - slack)];
  const ticks = Array.from({ length: last - first + 1 }, (_, index) =>
    Number(((first + index) * step).toPrecision(12)),
  );
  return widen ? { low: ticks[0] ?? low, high: ticks.at(-1) ?? high, ticks } : { low, high, ticks };
}

/** Where a value lies on the axis, from 0 to 1. One beyond it lies at its end. */
export function along({ low, high }: Scale, value: number): number {
  return Math.min(Math.max((value - low) / (high - low), 0), 1);
}

export function tickLabel(value: number): string {
  const size = Math.abs(value);
  const text = size !== 0 && (size >= 1e6 || size < 1e-4) ? value.toExponential().replace('+', '') : String(value);
  return text.replace(/^-/, '−');
}
