/** A witness to step through: the scheduler's moves are given, and the user says how the coins fall. */
import type { Witness } from '../protocol';
import { button, type Child, element, onKeys, prose, redraw } from './dom';
import { send } from './host';
import { drawPlan } from './plan';
import { drawSequence, messengers } from './sequence';
import { type Move, Walk } from './walk';

export class WitnessView {
  private walk?: Walk;
  /** Whether a witness with messages is shown as a sequence chart, and not as a list of steps. */
  private charted = true;
  private readonly switchView = this.act(() => (this.charted = !this.charted));
  private readonly body = element('div', { id: 'walk', class: 'walk', tabindex: -1, 'data-start': true });

  constructor() {
    const coinKeys = Array.from(
      { length: 9 },
      (_, option) => [String(option + 1), this.act((walk) => this.toss(walk, option))] as const,
    );
    const forward = this.act((walk) => (walk.ahead.kind === 'coin' ? this.toss(walk, 0) : walk.advance()));
    const back = this.act((walk) => walk.rewind(walk.moves.length - 1));
    onKeys(this.body, {
      ...Object.fromEntries(coinKeys),
      ArrowRight: forward,
      ArrowDown: forward,
      ArrowLeft: back,
      ArrowUp: back,
      Home: this.act((walk) => walk.rewind(0)),
      End: this.act((walk) => walk.run()),
      m: this.switchView,
    });
  }

  draw(witness: Witness): HTMLElement {
    const earlier = this.walk;
    this.walk = new Walk(witness);
    const sameQuestion = (['procedure', 'measure', 'goal'] as const).every(
      (key) => earlier?.witness[key] === witness[key],
    );
    if (earlier && sameQuestion) this.walk.retrace(earlier.moves);
    this.drawWalk(this.walk);
    const { headline, nodes, notes = [], proofs = [], certificates = [] } = witness;
    return element(
      'div',
      { class: 'witness' },
      element('h1', {}, ...prose(headline)),
      ...notes.map((note) => element('p', { class: 'quiet' }, ...prose(note))),
      ...proofs.map((proof, index) => drawProof(proof, certificates[index] ?? [])),
      nodes.length > 0 && this.body,
    );
  }

  /** Lights the statement that has just run. */
  light(): void {
    const step = this.walk?.moves.at(-1)?.step;
    send({ type: 'light', range: step?.statement ? step.range : undefined });
  }

  private toss(walk: Walk, option: number): void {
    if (walk.ahead.kind === 'coin') walk.advance(option);
  }

  private act(change: (walk: Walk) => unknown): () => void {
    return () => {
      if (!this.walk) return;
      change(this.walk);
      this.drawWalk(this.walk);
      this.light();
      this.body.querySelector('.ahead')?.scrollIntoView({ block: 'nearest' });
    };
  }

  private drawWalk(walk: Walk): void {
    const started = walk.moves.length > 0;
    const canStep = walk.ahead.kind === 'step';
    const hasMessages = messengers(walk.witness).length > 0;
    const charted = hasMessages && this.charted;
    const controls = element(
      'div',
      { class: 'controls' },
      button(
        { id: 'restart', title: 'Back to the start (Home)' },
        started && this.act(() => walk.rewind(0)),
        'Restart',
      ),
      button(
        { id: 'back', title: 'Undo a step (←)' },
        started && this.act(() => walk.rewind(walk.moves.length - 1)),
        'Back',
      ),
      button(
        { id: 'step', class: 'primary', title: 'Take the next step (→)' },
        canStep && this.act(() => walk.advance()),
        'Step',
      ),
      button(
        { id: 'run', title: 'Run to the next coin, or the end (End)' },
        canStep && this.act(() => walk.run()),
        'Run',
      ),
      hasMessages &&
        button(
          { id: 'messages', title: 'Switch between the sequence chart and the list of steps (M)' },
          this.switchView,
          charted ? 'All steps' : 'Sequence chart',
        ),
    );
    // Under the chart, only the step that has just run is listed.
    const first = charted ? walk.moves.length - 1 : 0;
    const rows = walk.moves.flatMap((move, index) => (index < first ? [] : this.drawMove(walk, move, index)));
    const chart = charted && drawSequence(walk, (move) => this.act(() => walk.rewind(move + 1))());
    const plan = walk.witness.plan && drawPlan(walk.witness.plan, walk.moves);
    const steps =
      started && element('table', { class: 'steps', 'aria-label': 'Steps so far' }, element('tbody', {}, ...rows));
    redraw(
      this.body,
      controls,
      plan,
      drawVariables(walk),
      element('div', { class: 'trail' }, chart, steps, this.drawAhead(walk)),
    );
  }

  private drawMove(walk: Walk, { step, label, repeats }: Move, index: number): Child[] {
    const row = element(
      'tr',
      { 'aria-current': index === walk.moves.length - 1 ? 'step' : undefined, title: 'Go back to this step' },
      element('td', { class: 'quiet number' }, String(index + 1)),
      element('td', { class: 'quiet thread' }, step?.thread),
      element('td', { class: 'quiet line' }, step?.statement && `line ${step.range.start.line + 1}`),
      element('td', { class: 'statement' }, step?.statement),
      element('td', { class: 'effect' }, ...prose(step?.effect ?? label ?? '')),
    );
    row.addEventListener(
      'click',
      this.act(() => walk.rewind(index + 1)),
    );
    const loop = (earlier: number): HTMLElement =>
      element(
        'tr',
        { class: 'loop' },
        element('td'),
        element('td', { colspan: 4, class: 'quiet' }, `↺ as from step ${earlier + 1}`),
      );
    return [repeats !== undefined && loop(repeats), row];
  }

  private drawAhead(walk: Walk): HTMLElement {
    const { ahead } = walk;
    const box = (kind: string, ...children: Child[]): HTMLElement =>
      element('div', { class: `ahead ${kind}`, role: 'status' }, ...children);
    if (ahead.kind === 'end') return box('end', ...prose(ahead.text));
    if (ahead.kind === 'step')
      return box('quiet', walk.moves.length === 0 && 'Press Step, or →, to follow this scheduler.');
    const results = ahead.labels.map((label, option) =>
      button(
        { id: `coin-${option}` },
        this.act(() => walk.advance(option)),
        option < 9 && element('kbd', {}, String(option + 1)),
        ...prose(label),
      ),
    );
    return box(
      'coin',
      element('p', {}, 'Chance decides the next step. Pick a result:'),
      element('div', { class: 'controls' }, ...results),
    );
  }
}

function drawVariables(walk: Walk): HTMLElement {
  const variables = walk
    .variables()
    .map(({ name, value, written, before }) =>
      element(
        'li',
        { class: written ? 'written' : undefined, title: before === undefined ? undefined : `It was ${before}` },
        `${name} = ${value}`,
      ),
    );
  return element('ul', { class: 'variables', 'aria-label': 'Variables' }, ...variables);
}

function drawProof(proof: string, certificate: string[]): HTMLElement {
  if (certificate.length === 0) return element('p', {}, ...prose(proof));
  const lines = certificate.map((line) => element('li', {}, ...prose(line)));
  return element('details', { class: 'proof' }, element('summary', {}, ...prose(proof)), element('ul', {}, ...lines));
}
