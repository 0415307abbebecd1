import assert from 'node:assert/strict';
import { test } from 'node:test';
import { along, endsOf, scaleOf, tickLabel } from '../src/webview/scale';

test('an axis ends at round numbers that hold the values', () => {
  assert.deepEqual(scaleOf([0, 1]).ticks, [0, 0.2, 0.4, 0.6, 0.8, 1]);
  assert.deepEqual(scaleOf([0, 0.27]).ticks, [0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3]);
  assert.deepEqual(scaleOf([-3, 7, Infinity]).ticks, [-4, -2, 0, 2, 4, 6, 8]);
  assert.deepEqual(scaleOf([2, 3], { widen: false, whole: true }), { low: 2, high: 3, ticks: [2, 3] });
});

test('any values give an axis with a length and a few ticks', () => {
  const cases = [[], [0], [5], [-5], [Infinity], [1, 1 + 1e-15], [0, 1e-250], [0, 1e300], [1e15, 1e15 + 1]];
  for (const values of cases) {
    for (const widen of [false, true]) {
      const scale = scaleOf(values, { widen });
      assert(scale.low < scale.high && scale.ticks.length >= 2 && scale.ticks.length <= 8, String(values));
      for (const value of values) assert(along(scale, value) >= 0 && along(scale, value) <= 1, String(values));
    }
  }
});

test('an infinite figure is at the top, and a missing bound at its own side', () => {
  const figure = (text: string, min: number | null, exact: boolean) => ({ text, min, max: null, exact });
  assert.deepEqual(endsOf(figure('∞', null, true)), [Infinity, Infinity]);
  assert.deepEqual(endsOf(figure('-∞ to ∞', null, true)), [-Infinity, Infinity]);
  assert.deepEqual(endsOf(figure('≥ 2', 2, false)), [2, Infinity]);
  assert.deepEqual(endsOf(figure('unknown', null, false)), [-Infinity, Infinity]);
});

test('ticks are labelled shortly', () => {
  assert.deepEqual([0, 0.25, -2, 2e7, 5e-9].map(tickLabel), ['0', '0.25', '−2', '2e7', '5e-9']);
});
