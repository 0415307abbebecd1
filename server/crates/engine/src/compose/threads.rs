//! Independent threads solved apart, by running them one after another.
//!
//! That keeps only some of the schedulers. The others can look at one part and steer another, so
//! there must be a reason why that gains nothing. In `par i in 0..1 { coin[i] ~ flip(1/2); guess[i] ~ any(0, 1) }`,
//! each can guess the other's coin only if both coins fall first.
//!
//! Each reason gives a function of the parts' own best values that no step of any part improves on
//! average, and that a scheduler reaches by doing its best in each part alone.
//!
//! | the question | that function | needs |
//! |---|---|---|
//! | a conjunction, or termination | the product | |
//! | the cost, or the mean of a sum | the sum | for a mean, that every part ends |
//! | `ever` of a disjunction | one minus the product of the complements | that every part ends |
//! | monotone in a term of each part | its mean when each term has its stochastically greatest distribution | that there is one, and that every part ends |
//! | anything | | that the scheduler has no say in the part |
//!
//! One part may be left that has no reason. It runs last, when there is most to see.

use num_traits::{One, Zero};
use pomlin_program::ir::{Fate, Number, Procedure, Quantity, Schedulers};

use super::fold::Problem;
use super::footprint::{Cell, Footprints};
use super::parts::{self, Part};
use super::ranges::is_bit;
use super::region::Region;
use super::sequence::Sequence;
use super::summary::{Allowance, Asker, Detail, Summary};
use super::syntax;
use super::terms::Dependence;
use super::{records, stable, tidy};
use crate::answer::{Obstacle, Reason};
use crate::options::Method;
use crate::text;

pub(super) struct Sequenced {
    pub problem: Problem,
    pub reason: Reason,
    /// Whether the query is a sum of a term for each part.
    pub is_linear: bool,
}

/// A problem with the same figure and no independent threads side by side, or what is in the way of that.
pub(super) fn in_sequence(asker: &Asker<'_>, problem: &Problem) -> Result<Sequenced, Option<Obstacle>> {
    as_asked(asker, problem).or_else(|obstacle| {
        let has_threads = text::has(&problem.procedure.body, text::is_parallel);
        let at_end = has_threads.then(|| stable::as_final(asker, problem)).flatten();
        at_end.map_or(Err(obstacle), |at_end| as_asked(asker, &at_end))
    })
}

fn as_asked(asker: &Asker<'_>, problem: &Problem) -> Result<Sequenced, Option<Obstacle>> {
    let (problem, footprints) = laid_out(problem).ok_or(None)?;
    let Some(split) = parts::split(&problem.procedure, &footprints) else {
        return Err(parts::obstacle(&problem.procedure, &footprints));
    };
    let (site, has_threads) = (split.site, split.has_threads);
    let count = split.parts.iter().filter(|part| text::has(&part.body, syntax::branches)).count();
    let sequence = Sequence::new(problem, split, &footprints);
    if !has_threads && sequence.terms.iter().filter(|terms| !terms.is_empty()).count() < 2 {
        return Err(None);
    }
    let obstacle =
        |text: &str| has_threads.then(|| Obstacle { method: Method::Independence, site: None, text: text.into() });
    let steering = match sequence.problem.quantity {
        Quantity::Ever(_) => "looks at several independent threads at one moment, so they cannot be solved apart",
        _ => "lets a scheduler look at one independent thread and steer another, so they cannot be solved apart",
    };
    let proof =
        Prover { asker, sequence: &sequence, footprints: &footprints }.proof().ok_or_else(|| obstacle(steering))?;
    let must_end = proof.must_end || sequence.has_term_that_may_fail();
    let has_head = !sequence.split.head.is_empty();
    let is_linear = sequence.is_complete && sequence.all_terms().all(|term| term.dependence.is_linear);
    let problem = sequence.finish(proof.last, &footprints);
    let is_sound = match problem.quantity {
        Quantity::Fate(fate) if fate != Fate::Terminates => has_one_bad_fate(asker, &problem.procedure, has_head),
        _ => !must_end || chances(asker, &problem.procedure, Fate::Terminates).is_some_and(|[min, _]| min.is_one()),
    };
    if !is_sound {
        return Err(obstacle("depends on independent threads of which one may fail or never end, which holds up all"));
    }
    let text = format!("falls into {count} independent parts, which are solved apart: {}", proof.why);
    Ok(Sequenced { problem, is_linear, reason: Reason::new(Method::Independence, Some(site), text) })
}

fn laid_out(problem: &Problem) -> Option<(Problem, Footprints)> {
    let has_arrays = problem.procedure.variables.iter().any(|variable| variable.length.is_some());
    let mut problem = (has_arrays || text::has(&problem.procedure.body, text::is_parallel)).then(|| problem.clone())?;
    let footprints = |problem: &Problem| Footprints::new(&problem.procedure, problem.query());
    let body = std::mem::take(&mut problem.procedure.body);
    problem.procedure.body = tidy::inline_calls(body, &|body| text::has(body, text::is_parallel));
    let before = footprints(&problem)?;
    tidy::unroll(&mut problem, &before);
    records::share_out(&mut problem);
    let before = footprints(&problem)?;
    tidy::settle_first_values(&mut problem, &before);
    tidy::absorb_last_assignments(&mut problem);
    let footprints = footprints(&problem)?;
    Some((problem, footprints))
}

fn chances(asker: &Asker<'_>, procedure: &Procedure, fate: Fate) -> Option<[Number; 2]> {
    asker.span(procedure, &Quantity::Fate(fate), asker.task.methods.without(Method::Independence))
}

/// If runs can go wrong in one way only, its chance is what termination leaves. The parts in
/// sequence show every way, provided that each of them is reached.
fn has_one_bad_fate(asker: &Asker<'_>, procedure: &Procedure, has_head: bool) -> bool {
    let Some([min, max]) = chances(asker, procedure, Fate::Terminates) else { return false };
    let is_possible = |fate: &Fate| chances(asker, procedure, *fate).is_none_or(|[_, max]| !max.is_zero());
    min.is_one() || !has_head && !max.is_zero() && Fate::ALL[1..].iter().filter(|fate| is_possible(fate)).count() < 2
}

struct Proof {
    why: &'static str,
    /// Whether it holds only if every part is sure to end.
    must_end: bool,
    /// The part that must run last.
    last: Option<usize>,
}

/// What a scheduler can make of one part.
#[derive(PartialEq, Eq)]
enum Say {
    None,
    /// It can push the part's one term up or down, and the question follows.
    OneWay,
    Any,
}

struct Prover<'a> {
    asker: &'a Asker<'a>,
    sequence: &'a Sequence,
    footprints: &'a Footprints,
}

impl Prover<'_> {
    fn proof(&self) -> Option<Proof> {
        let sequence = self.sequence;
        let all = |holds: fn(Dependence) -> bool| {
            sequence.is_complete && sequence.all_terms().all(|term| holds(term.dependence))
        };
        let plain = |why, must_end| Some(Proof { why, must_end, last: None });
        match sequence.problem.quantity {
            Quantity::Ever(_) if all(|it| it.is_disjunct) && !sequence.has_term_that_may_fail() => {
                plain("the chances that each never meets the event multiply", true)
            }
            Quantity::Fate(_) if sequence.is_complete => plain("their chances of ending multiply", false),
            Quantity::Ticks if sequence.is_complete => plain("their costs add up", false),
            Quantity::Ever(_) => None,
            Quantity::Fate(fate) if fate != Fate::Terminates => None,
            _ if !sequence.split.parts.iter().any(|part| self.offers_choices(part)) => {
                plain("the scheduler has no say in any", false)
            }
            Quantity::Finally(_) if all(|it| it.is_conjunct) => plain("their chances multiply", false),
            Quantity::Mean(_) if all(|it| it.is_linear) => plain("their means add up", true),
            _ => self.part_by_part(),
        }
    }

    fn offers_choices(&self, part: &Part) -> bool {
        let orders_threads = self.asker.class != Schedulers::Uniform;
        text::has(&part.body, |kind| text::is_choice(kind) || orders_threads && text::is_parallel(kind))
    }

    fn part_by_part(&self) -> Option<Proof> {
        let parts = &self.sequence.split.parts;
        let open: Vec<usize> = (0..parts.len()).filter(|&part| self.offers_choices(&parts[part])).collect();
        let mut proof = Proof {
            why: "the scheduler gains nothing by looking at one to steer another",
            must_end: false,
            last: None,
        };
        for &part in &open {
            if proof.last.is_none() && open.last() == Some(&part) && self.can_wait(part) {
                proof.last = Some(part);
                continue;
            }
            match self.say(part) {
                Say::None => {}
                Say::OneWay => proof.must_end = true,
                Say::Any if proof.last.is_none() && self.can_wait(part) => proof.last = Some(part),
                Say::Any => return None,
            }
        }
        Some(proof)
    }

    /// Whether a scheduler can hold a part back until all others have ended.
    fn can_wait(&self, part: usize) -> bool {
        let parts = &self.sequence.split.parts;
        let is_in_time = |(at, other): (usize, &Part)| at == part || other.phases.end() <= parts[part].phases.start();
        self.asker.class != Schedulers::Uniform && parts.iter().enumerate().all(is_in_time)
    }

    fn say(&self, part: usize) -> Say {
        let Sequence { problem, split, terms, results, is_complete } = self.sequence;
        let is_monotone =
            *is_complete && terms[part].len() < 2 && terms[part].iter().all(|term| term.dependence.is_monotone);
        if is_monotone && terms[part].iter().all(|term| is_bit(&term.value)) {
            return Say::OneWay;
        } else if !is_complete || !split.head.is_empty() {
            return Say::Any;
        }
        let (body, live) = (&split.parts[part].body, results[part].iter().copied().map(Cell::scalar).collect());
        let region = Region::new(&problem.procedure, body.clone(), &self.footprints.of(body), &live);
        let started = region.started(|cell| cell.first_value(&problem.procedure));
        match self.asker.summary(started, Detail::None, Allowance::OFTEN) {
            Some(summary) if summary.vertices.len() == 1 => Say::None,
            Some(summary) if is_monotone && has_least_and_greatest(&summary) => Say::OneWay,
            _ => Say::Any,
        }
    }
}

/// Whether one extreme point makes every "at least" as likely as can be, and one as unlikely.
fn has_least_and_greatest(summary: &Summary) -> bool {
    let at_least = |chances: &[Number], bound: &Vec<Number>| -> Number {
        summary.outcomes.iter().zip(chances).filter(|(outcome, _)| *outcome >= bound).map(|(_, chance)| chance).sum()
    };
    let tails: Vec<Vec<Number>> = (summary.vertices.iter())
        .map(|vertex| summary.outcomes.iter().map(|bound| at_least(&vertex.chances, bound)).collect())
        .collect();
    let is_below = |lower: &[Number], upper: &[Number]| lower.iter().zip(upper).all(|(lower, upper)| lower <= upper);
    tails.iter().any(|least| tails.iter().all(|other| is_below(least, other)))
        && tails.iter().any(|greatest| tails.iter().all(|other| is_below(other, greatest)))
}
