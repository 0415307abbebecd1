/** The outcome chart: a bar is solid up to the least probability and striped up to the greatest. */
import type { Choose } from '../panel/messages';
import type { Chance, Outcomes, Run } from '../protocol';
import { drawVariable } from './distributions';
import { button, type Child, element, prose } from './dom';
import { drawBar, drawBarLegend, drawFigure, probabilityAxis } from './figure';

type Row = Chance & { labels: string[] };

/** What the fates and the outcomes of a run share, so that they line up in one table. */
interface Layout {
  /** How many columns come before the probability. */
  labels: number;
  hasFair: boolean;
  explain: Choose;
}

export function drawOutcomes(outcomes: Outcomes, choose: Choose): HTMLElement {
  const chances = outcomes.runs.flatMap((run) => [...run.rows, ...run.fates]);
  return element(
    'div',
    { class: 'outcomes' },
    element('h1', {}, `${outcomes.procedure} · `, ...prose(outcomes.headline)),
    ...outcomes.runs.map((run, input) => drawRun(run, input, choose)),
    drawBarLegend(chances.map(({ probability }) => probability)),
  );
}

function drawRun(run: Run, input: number, choose: Choose): HTMLElement {
  const outcomes = run.columns.length > 0 ? run.rows.map((row) => ({ ...row, labels: row.values })) : [];
  const possible = run.fates.filter(({ probability }) => probability.text !== '0');
  // With outcomes and no other fate, a note already says that it terminates.
  const fates = possible.length === 1 && outcomes.length > 0 && run.notes.length > 0 ? [] : possible;
  const layout: Layout = {
    labels: Math.max(run.columns.length, 1),
    hasFair: [...outcomes, ...fates].some(({ fair }) => fair),
    explain: (change) => choose({ tab: 'explain', input, ...change }),
  };
  const chart = element(
    'table',
    {},
    drawRows(
      `fate-${input}`,
      ['the run'],
      fates.map((fate) => ({ ...fate, labels: [fate.name] })),
      layout,
    ),
    drawRows(`outcome-${input}`, run.columns, outcomes, layout),
  );
  const leftOut = `${run.leftOut} less likely ${run.leftOut === 1 ? 'outcome is' : 'outcomes are'} left out.`;
  return element(
    'section',
    {},
    run.inputs !== '' && element('h2', {}, element('code', {}, run.inputs)),
    element('div', { class: 'chart' }, chart),
    run.leftOut > 0 && element('p', { class: 'quiet' }, leftOut),
    ...run.notes.map((note) => element('p', {}, ...prose(note))),
    ...(run.marginals ?? []).map(drawVariable),
  );
}

function drawRows(id: string, columns: string[], rows: Row[], { labels, hasFair, explain }: Layout): Child {
  const axis = probabilityAxis(rows.map(({ probability }) => probability));
  const colspan = labels / columns.length;
  const heading = element(
    'tr',
    {},
    ...columns.map((name) => element('th', { class: 'value', scope: 'col', colspan }, name)),
    element('th', { scope: 'col' }, 'probability'),
    hasFair && element('th', { scope: 'col' }, 'if fair'),
    axis.heading,
    element('th', { scope: 'col' }, 'witness'),
  );
  const body = rows.map((row, index) =>
    element(
      'tr',
      { class: 'row' },
      ...row.labels.map((label) => element('td', { class: 'value', colspan }, label)),
      element('td', { class: 'figure' }, ...drawFigure(row.probability)),
      hasFair && element('td', { class: 'figure' }, ...drawFigure(row.fair ?? row.probability)),
      element('td', { class: 'bar', 'aria-hidden': true }, drawBar(row.probability, axis.end)),
      element('td', {}, ...witnessLinks(`${id}-${index}`, row, explain)),
    ),
  );
  return rows.length > 0 && element('tbody', {}, heading, ...body);
}

export function witnessLinks(id: string, { measure, probability }: Chance, explain: Choose): Child[] {
  if (measure === undefined) return [];
  const link = (goal: 'min' | 'max', text: string, title: string): HTMLElement =>
    button({ id: `${id}-${goal}`, class: 'link', title, 'aria-label': title }, () => explain({ measure, goal }), text);
  if (probability.min === probability.max) return [link('max', 'show', `Step through a scheduler, for ${measure}`)];
  return [
    link('min', 'min', `Step through a scheduler that makes ${measure} least`),
    link('max', 'max', `Step through a scheduler that makes ${measure} greatest`),
  ];
}
