/** Pomlin's additions to the Language Server Protocol; docs/protocol.md describes them. */

export interface Position {
  line: number;
  character: number;
}

export interface Range {
  start: Position;
  end: Position;
}

/** The requests that a command or a lens shows the answer of, in the order of the panel's tabs. */
export const VIEWS = ['outcomes', 'distributions', 'compare', 'sweep', 'pomset', 'explain'] as const;
export type View = (typeof VIEWS)[number];

/** The classes of schedulers, and what a scheduler of each does. */
export const SCHEDULERS = {
  all: 'sees everything, and may do anything',
  fair: 'sees everything, but leaves no enabled thread waiting for ever',
  oblivious: 'sees no coin and no variable: it fixes its turns before the run',
  uniform: 'gives each turn to a thread at random',
};
export type Schedulers = keyof typeof SCHEDULERS;

export type Goal = 'min' | 'max';
export type PomsetView = 'auto' | 'folded' | 'unfolded';

/** What a request or a lens is about: a procedure, by its name or by a position in it. */
export interface Target {
  uri: string;
  procedure?: string;
  position?: Position;
  measure?: string;
  goal?: Goal;
  input?: number;
  unroll?: number;
  view?: PomsetView;
  constant?: string;
  /** What a sweep gives the constant, as `2..8` or `0.1,1/3`. */
  values?: string;
  /** False takes the bounds known so far, instead of waiting for the solving to end. */
  wait?: boolean;
}

export interface Procedure {
  name: string;
  range: Range;
  measures: string[];
  inputs: string[];
}

export interface Figure {
  text: string;
  /** Where `text` has a fraction that is not read at a glance. */
  decimal?: string;
  /** The exact figure, where `text` rounds it. */
  fraction?: string;
  /** These two are only for drawing, and null where infinite. */
  min: number | null;
  max: number | null;
  /** False for bounds. */
  exact: boolean;
  /** From random runs; it proves nothing. */
  estimate?: { lower: number | null; upper: number | null; text: string };
}

export interface Chance {
  probability: Figure;
  /** Present where fair schedulers give another figure. */
  fair?: Figure;
  /** The measure whose value this is, if one can be written. */
  measure?: string;
}

export interface Run {
  inputs: string;
  columns: string[];
  rows: (Chance & { values: string[] })[];
  leftOut: number;
  fates: (Chance & { name: string })[];
  notes: string[];
  /** Where the outcomes are too many to list, the distribution of each variable that is in reach. */
  marginals?: Distribution[];
}

export interface Outcomes {
  procedure: string;
  headline: string;
  runs: Run[];
}

export interface Distribution {
  name: string;
  rows: { value: string; at?: number; probability: Figure }[];
  leftOut: number;
  /** False if the variable may take values that are not listed. */
  complete: boolean;
  mean?: Figure;
}

export interface Distributions {
  procedure: string;
  variables: Distribution[];
  leftOut: number;
  doneBy?: { points: { ticks: string; at: number; probability: Figure }[]; mean: Figure };
}

export interface Comparison {
  procedure: string;
  measure: string;
  headline: string;
  rows: { schedulers: Schedulers; measure: string; value?: Figure; error?: string }[];
}

export interface Series {
  procedure: string;
  measure: string;
  inputs: string;
  points: { value: string; at: number; figure?: Figure; problem?: string }[];
}

export interface Sweep {
  constant: string;
  values: string;
  series: Series[];
}

export interface Pomset {
  procedure: string;
  svg: string;
  note?: string;
  folded: boolean;
  loops: boolean;
  unroll: number;
  nodes: { id: number; text: string; range?: Range }[];
}

export interface Binding {
  name: string;
  value: string;
}

export interface Step {
  thread: string;
  range: Range;
  statement: string;
  effect: string;
  writes: Binding[];
  message?: Message;
  /** The turn of an oblivious plan that it takes, from 0. */
  turn?: number;
}

export interface Message {
  kind: 'send' | 'receive';
  channel: string;
  text: string;
}

/** What an oblivious scheduler fixes before the run. */
export interface Plan {
  text: string;
  turns: string[];
  then: string;
  answers: string[];
}

export interface WitnessNode {
  steps: Step[];
  children: { node: number; label: string }[];
  sameAs?: number;
  end?: string;
}

export interface Witness {
  procedure: string;
  measure: string;
  goal: Goal;
  value: string;
  headline: string;
  start: Binding[];
  nodes: WitnessNode[];
  plan?: Plan;
  /** What the steps leave out, or why there are none. */
  notes?: string[];
  proofs?: string[];
  /** The lines of each proof's certificate. */
  certificates?: string[][];
}

export interface Check {
  procedure: string;
  text: string;
  range: Range;
  verdict: 'holds' | 'fails' | 'unknown';
  value: string;
}

export interface Status {
  uri: string;
  version: number;
  state: 'solving' | 'ready';
  pending: number;
}

/** The result of each `pomlin/…` request. */
export interface Results {
  procedures: Procedure[];
  constants: { name: string }[];
  outcomes: Outcomes;
  distributions: Distributions;
  compare: Comparison;
  sweep: Sweep;
  pomset: Pomset;
  explain: Witness;
  checks: Check[];
}
