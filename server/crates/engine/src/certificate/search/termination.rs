//! A linear variant that rules out some case of an end component.

use super::program::Program;
use super::template::{Sought, Template};
use crate::budget::{Limit, Meter};
use crate::certificate::algebra::atom::Atom;
use crate::certificate::algebra::polynomial::Polynomial;
use crate::certificate::algebra::positivity::{greatest, least};
use crate::certificate::check::termination::{Rule, Termination, Variant};
use crate::certificate::system::{Branch, Case, System};
use crate::ratio::Ratio;

/// How many branches are tried as the one in which a function with no drift moves.
const MAX_TRIES: usize = 16;
/// What leaving counts for in a logarithm. The checker allows more, which doubles would not resolve.
const FALL_ON_LEAVING: u32 = 1 << 10;
/// Where probabilities vary, a counter above this is taken to show how they behave in the end.
const FAR: u32 = 1 << 12;

pub fn prove(system: &System, meter: &mut Meter) -> Result<Termination, Limit> {
    let mut searching = meter.clone();
    let mut prove =
        |system: &System| Termination::prove(system, &mut |component| propose(component, &mut searching), meter);
    let proof = prove(system)?;
    let is_in_weights = |&counter: &usize| {
        proof.open(false).flat_map(System::branches).any(|(_, branch)| branch.weight.mentions(counter))
    };
    let Some(counter) = (0..system.counters()).find(is_in_weights) else { return Ok(proof) };
    let is_far =
        Atom::new(&Polynomial::counter(counter).plus(-Ratio::from(FAR)), false, &vec![false; system.counters()]);
    Ok(prove(&system.divided(&is_far)).ok().filter(|divided| divided.open(true).next().is_none()).unwrap_or(proof))
}

fn propose(component: &System, meter: &mut Meter) -> Option<Variant> {
    let search = Search::new(component, Rule::Supermartingale);
    (search.ranking(meter).or_else(|| search.without_drift(meter)))
        .or_else(|| logarithm(component, meter))
        .or_else(|| floored_counters(component).find_map(|(form, _)| descent(component, &form, meter)))
}

/// Each counter or its negation, if that has a floor in the component but no ceiling; with the floor.
fn floored_counters(component: &System) -> impl Iterator<Item = (Polynomial, Ratio)> {
    let forms = (0..component.counters()).map(Polynomial::counter).flat_map(|counter| [-&counter, counter]);
    forms.filter_map(|form| {
        component.invariants().find(|invariant| greatest(&form, invariant).is_none())?;
        let floor = component.invariants().map(|invariant| least(&form, invariant)).min()??;
        Some((form, floor))
    })
}

/// The conditions are linear only in their first order, so beyond that single counters are tried.
fn logarithm(component: &System, meter: &mut Meter) -> Option<Variant> {
    let is_inside = component.sources();
    let variant = |form: Polynomial| {
        let function = is_inside.iter().map(|&is_inside| if is_inside { form.clone() } else { Polynomial::ZERO });
        Variant { rule: Rule::Logarithm, function: function.collect() }
    };
    let positive =
        |(form, floor): (Polynomial, Ratio)| if floor > Ratio::ZERO { form } else { form.plus(Ratio::ONE - floor) };
    let single = floored_counters(component).map(positive).map(variant).find(|it| it.rules_out_a_case(component));
    let can_leave = component.branches().any(|(_, branch)| branch.location().is_none_or(|to| !is_inside[to]));
    single.or_else(|| can_leave.then(|| Search::new(component, Rule::Logarithm).without_drift(meter))?)
}

/// A function that falls in each case along the likely branch that lowers the form most.
fn descent(component: &System, form: &Polynomial, meter: &mut Meter) -> Option<Variant> {
    component.cases.iter().find(|case| greatest(form, &case.region).is_some())?;
    let mut program = Program::new();
    let function = program.function(component, 1);
    program.require_nonnegative(&function, component);
    for case in &component.cases {
        let rise = |branch: &Branch| greatest(&(&form.after(&branch.update) - form), &case.region);
        let likely = case.branches.iter().filter(|branch| case.is_likely(branch));
        let (_, lowest) =
            likely.filter_map(|branch| Some((rise(branch)?, branch))).min_by_key(|(rise, _)| rise.clone())?;
        program.require(&function.rise(case, lowest).plus(&Template::known(Polynomial::one())).negated(), &case.region);
    }
    program.minimize_throughout(&function, component);
    let variant = Variant { rule: Rule::Descent, function: function.solved(&program.solve(meter)?) };
    variant.rules_out_a_case(component).then_some(variant)
}

struct Search<'a> {
    component: &'a System,
    rule: Rule,
    /// Says that the function, or in the first order its logarithm, is a supermartingale with a floor.
    program: Program,
    function: Sought,
    /// Its mean fall in each case.
    falls: Vec<Template>,
}

impl<'a> Search<'a> {
    fn new(component: &'a System, rule: Rule) -> Self {
        let (mut program, is_inside) = (Program::new(), component.sources());
        let function = program.function(component, 1);
        program.require_nonnegative(&function, component);
        let mut falls: Vec<Template> = component.cases.iter().map(|case| function.drift(case).negated()).collect();
        for (case, fall) in component.cases.iter().zip(&mut falls) {
            if rule == Rule::Logarithm {
                let (value, invariant) = (function.before(case), &component.locations[case.source].invariant);
                program.require(&value.clone().minus(&Template::known(Polynomial::one())), invariant);
                let leaves = case.branches.iter().filter(|branch| branch.location().is_none_or(|to| !is_inside[to]));
                let leaving: Polynomial = leaves.map(|branch| branch.weight.scaled(&FALL_ON_LEAVING.into())).sum();
                *fall = value.times(&leaving).plus(fall);
            }
            program.require(fall, &case.region);
        }
        Search { component, rule, program, function, falls }
    }

    fn solve(&self, program: &Program, meter: &mut Meter) -> Option<Variant> {
        let variant = Variant { rule: self.rule, function: self.function.solved(&program.solve(meter)?) };
        variant.rules_out_a_case(self.component).then_some(variant)
    }

    fn cases(&self) -> impl Iterator<Item = (&Case, &Template)> {
        self.component.cases.iter().map(|case| &**case).zip(&self.falls)
    }

    /// One that falls in as many cases as can be.
    fn ranking(&self, meter: &mut Meter) -> Option<Variant> {
        let mut program = self.program.clone();
        for (case, fall) in self.cases() {
            let wish = program.wish().times(&case.total_weight());
            program.require(&fall.clone().minus(&wish), &case.region);
        }
        let found = self.solve(&program, meter)?;
        Some(self.plainest(&found, meter).unwrap_or(found))
    }

    /// The least one that falls by 1 in each round in which `found` does, which is the one to show to people.
    fn plainest(&self, found: &Variant, meter: &mut Meter) -> Option<Variant> {
        let mut program = self.program.clone();
        for (case, fall) in self.cases().filter(|(case, _)| case.round.is_some() && found.progress(case).is_some()) {
            program.require(&fall.clone().minus(&Template::known(case.total_weight())), &case.region);
        }
        program.minimize_throughout(&self.function, self.component);
        self.solve(&program, meter)
    }

    /// One that moves by 1 in some branch. Beside an unlikely branch, a likely one may have to raise it.
    fn without_drift(&self, meter: &mut Meter) -> Option<Variant> {
        let may_move = |case: &Case| case.branches.len() > 1 || self.rule == Rule::Logarithm;
        let likely = self.component.branches().filter(|(case, branch)| may_move(case) && case.is_likely(branch));
        let mut branches: Vec<_> = likely.collect();
        branches.sort_by_key(|(case, _)| std::cmp::Reverse(case.region.rays().count()));
        let changes = branches.into_iter().flat_map(|(case, branch)| {
            let rise = self.function.rise(case, branch);
            let may_rise = self.rule == Rule::Logarithm || case.branches.iter().any(|branch| !case.is_likely(branch));
            may_rise.then(|| rise.clone()).into_iter().chain([rise.negated()]).map(move |change| (case, change))
        });
        changes.take(MAX_TRIES).find_map(|(case, change)| {
            let mut program = self.program.clone();
            program.require(&change.minus(&Template::known(Polynomial::one())), &case.region);
            program.minimize_throughout(&self.function, self.component);
            self.solve(&program, meter)
        })
    }
}
