/** Each variable's own distribution with its mean, and how soon the run is done. */
import type { Distribution, Distributions, Figure } from '../protocol';
import { type Child, element } from './dom';
import { drawBar, drawBarLegend, drawFigure, probabilityAxis } from './figure';
import { drawPlot } from './plot';

/** More values than this are drawn as columns, with their table folded away. */
const MOST_BARS = 10;

export function drawDistributions({ variables, leftOut, doneBy }: Distributions): HTMLElement {
  const barred = variables.filter((variable) => !isPlotted(variable));
  return element(
    'div',
    { class: 'distributions' },
    ...variables.map(drawVariable),
    leftOut > 0 && quiet(`${leftOut} more ${leftOut === 1 ? 'variable is' : 'variables are'} left out.`),
    drawBarLegend(barred.flatMap(({ rows }) => rows.map(({ probability }) => probability))),
    doneBy && drawDoneBy(doneBy),
    variables.length === 0 && !doneBy && quiet('No variable has a distribution to show.'),
  );
}

function isPlotted({ rows }: Distribution): boolean {
  return rows.length > MOST_BARS && rows.every(({ at }) => at !== undefined);
}

export function drawVariable(variable: Distribution): HTMLElement {
  const { name, rows, leftOut, complete, mean } = variable;
  const table = drawTable(name, rows);
  const points = rows.map(({ value, at = 0, probability }) => ({
    at,
    label: `${name} = ${value}`,
    figure: probability,
  }));
  const title = `The distribution of ${name}`;
  return element(
    'section',
    { class: 'variable' },
    drawHeading(element('code', {}, name), mean),
    ...(isPlotted(variable)
      ? [drawPlot({ title, across: name, points, style: 'columns', mean }), folded(table)]
      : [table]),
    leftOut > 0 && quiet(`${leftOut} less likely ${leftOut === 1 ? 'value is' : 'values are'} left out.`),
    !complete && leftOut === 0 && quiet('It may take other values too.'),
  );
}

function drawDoneBy({ points, mean }: NonNullable<Distributions['doneBy']>): HTMLElement {
  const title = 'The probability of being done within so many ticks';
  const curve = points.map(({ ticks, at, probability }) => ({ at, label: `ticks ≤ ${ticks}`, figure: probability }));
  // Steps between points that are only samples would say that nothing happens there.
  const everyTick = points.every(({ at }, index) => index === 0 || at - (points[index - 1]?.at ?? 0) <= 1);
  const rows = points.map(({ ticks, probability }) => ({ value: ticks, probability }));
  return element(
    'section',
    { class: 'done-by' },
    drawHeading('Done by then', mean),
    drawPlot({ title, across: 'ticks', points: curve, style: everyTick ? 'steps' : 'line', mean }),
    folded(drawTable('ticks ≤', rows)),
  );
}

function drawHeading(name: Child, mean?: Figure): HTMLElement {
  return element('h2', {}, name, mean && element('span', { class: 'mean' }, ' · mean ', ...drawFigure(mean)));
}

function drawTable(name: string, rows: { value: string; probability: Figure }[]): HTMLElement {
  const axis = probabilityAxis(rows.map(({ probability }) => probability));
  const heading = element(
    'tr',
    {},
    element('th', { class: 'value', scope: 'col' }, name),
    element('th', { scope: 'col' }, 'probability'),
    axis.heading,
  );
  const body = rows.map(({ value, probability }) =>
    element(
      'tr',
      { class: 'row' },
      element('td', { class: 'value' }, value),
      element('td', { class: 'figure' }, ...drawFigure(probability)),
      element('td', { class: 'bar', 'aria-hidden': true }, drawBar(probability, axis.end)),
    ),
  );
  return element('div', { class: 'chart' }, element('table', {}, element('tbody', {}, heading, ...body)));
}

function folded(table: HTMLElement): HTMLElement {
  return element('details', {}, element('summary', { class: 'quiet' }, 'The figures'), table);
}

function quiet(text: string): HTMLElement {
  return element('p', { class: 'quiet' }, text);
}
