//! All that is proved of a system, and the bounds that it gives on the figure from any one state.

use super::algebra::polynomial::Polynomial;
use super::check::bound::Bound;
use super::check::escape::Escape;
use super::check::infinity::Infinity;
use super::check::quotient::{Denominators, Quotient};
use super::check::termination::Termination;
use super::check::tilt::Tilt;
use super::ranges::ranges;
use super::search;
use super::system::{Branch, Case, LocationId, START, Side, System, Worth};
use crate::budget::Meter;
use crate::ratio::{Payoff, Ratio};

const MAX_DEGREE: usize = 4;

/// Bounds that hold under every scheduler of a system, or under every fair one.
#[derive(Debug)]
pub struct Proofs {
    worth: Worth,
    /// For each location, whether a run from it is not known to end.
    pub may_go_on: Vec<bool>,
    /// For each location, the least and the most that a run from it can be worth.
    ranges: Vec<[Payoff; 2]>,
    pub escape: Option<Escape>,
    /// With what is proved of the tilted system.
    tilt: Option<(Tilt, Box<Proofs>)>,
    /// A bound on the chance of ending that shrinks more slowly than an escape's.
    pub slow_escape: Option<Quotient>,
    pub bounds: Vec<Bound>,
    pub quotients: Vec<Quotient>,
    /// With the side on which the mean is infinite.
    pub infinity: Option<(Side, Infinity)>,
}

impl Proofs {
    pub fn find(system: &System, termination: &Termination, fair: bool, meter: &mut Meter) -> Self {
        let mut proofs = Self::untilted(system, termination, fair, meter);
        let escape = proofs.escape.as_ref().filter(|_| system.worth == Worth::Payoff);
        proofs.tilt = escape.and_then(|escape| search::escape::tilt(system, escape)).and_then(|tilt| {
            let termination = search::termination::prove(tilt.system(), meter).ok()?;
            // The tilted system is only a part, so it cannot tell whether an infinite mean is one-sided.
            let tilted = Proofs { infinity: None, ..Self::untilted(tilt.system(), &termination, false, meter) };
            Some((tilt, Box::new(tilted)))
        });
        proofs
    }

    fn untilted(system: &System, termination: &Termination, fair: bool, meter: &mut Meter) -> Self {
        let may_go_on = system.leads_into(termination.open(fair));
        let ranges = ranges(system, &may_go_on);
        let mut proofs = Proofs {
            worth: system.worth,
            may_go_on,
            ranges,
            escape: None,
            tilt: None,
            slow_escape: None,
            bounds: Vec::new(),
            quotients: Vec::new(),
            infinity: None,
        };
        if system.cases.iter().all(|case| proofs.ranges[case.source][0] >= proofs.ranges[case.source][1])
            || proofs.is_exact(system)
        {
            return proofs;
        }
        let open: Vec<&Case> =
            termination.open(fair).flat_map(|component| &component.cases).map(|case| &**case).collect();
        if open.iter().any(|case| !case.region.is_bounded()) {
            proofs.escape = search::escape::find(system, meter);
        }
        if proofs.escape.is_none() {
            proofs.bound_by_quotients(system, &open, meter);
        }
        if !proofs.is_exact(system) {
            proofs.bound_by_polynomials(system, meter);
        }
        for side in [Side::Upper, Side::Lower] {
            // The mean has no value if it can be infinite on both sides.
            let is_one_sided = match side {
                Side::Upper => proofs.ranges[START + 1..].iter().all(|[least, _]| *least > Payoff::NegativeInfinity),
                Side::Lower => {
                    system.has_losses() && proofs.ranges[START + 1..].iter().all(|[_, most]| *most < Payoff::Infinity)
                }
            };
            if is_one_sided && !proofs.is_finite(system, side) && !proofs.is_exact(system) && proofs.infinity.is_none()
            {
                proofs.infinity = search::infinity::find(&system.facing(side), meter).map(|infinity| (side, infinity));
            }
        }
        proofs
    }

    /// `open` are the cases among which a run may stay for ever.
    fn bound_by_quotients(&mut self, system: &System, open: &[&Case], meter: &mut Meter) {
        let varying: Vec<&Case> = open.iter().copied().filter(|case| case.has_varying_weights()).collect();
        if varying.is_empty() {
            return;
        }
        let one_if = |holds: bool| holds.then(Polynomial::one);
        let ending = system
            .with_gains(|_, branch| one_if(branch.location().is_none()).unwrap_or_default())
            .ending_with(|location| one_if(!self.may_go_on[location]));
        self.slow_escape = search::quotient::escape(&ending, &varying, meter);
        let Some(escape) = self.slow_escape.as_ref().filter(|_| self.worth == Worth::Payoff) else { return };
        let bases = escape.denominators().bases.clone();
        let unsettled = system.ending_with(|location| match &self.ranges[location] {
            [Payoff::Finite(least), Payoff::Finite(most)] if least == most => Some(Polynomial::constant(least.clone())),
            _ => None,
        });
        if unsettled.has_losses() || bases.iter().all(|base| base.degree() == 0) {
            return;
        }
        let fading = search::quotient::fading(&unsettled, &bases, meter);
        for power in search::quotient::POWERS {
            let denominators = || Denominators { bases: bases.clone(), power };
            self.quotients.extend(search::quotient::above(&unsettled, denominators(), meter));
            let below = |fading| search::quotient::below(&unsettled, denominators(), fading, meter);
            self.quotients.extend(fading.as_ref().and_then(below));
            if self.is_exact(system) {
                return;
            }
        }
    }

    fn bound_by_polynomials(&mut self, system: &System, meter: &mut Meter) {
        // The sum of the gains is a run's cost only if the run terminates.
        let may_abort = system.leads_to(|case| case.branches.iter().any(Branch::aborts));
        let has_sum =
            |location: LocationId| self.worth == Worth::Payoff || !self.may_go_on[location] && !may_abort[location];
        let scope = system.only(|case| has_sum(case.source));
        // A scheduler that does not terminate is no help to the least cost.
        if scope.cases.len() < system.cases.len() && system.has_choices() {
            let degree = system.branches().map(|(_, branch)| branch.gain.degree() + 1).max().unwrap_or(1);
            self.bounds.extend(search::bound::find_paid(system, degree, meter));
        }
        let Some(first) = scope.branches().map(|(_, branch)| branch.gain.degree().max(1)).max() else { return };
        let escapes = self.escape.is_some() || !self.quotients.is_empty();
        if scope.counters() == 0 || self.worth == Worth::Payoff && escapes && self.has_bounded_payoffs() {
            return;
        }
        let ranking = search::bound::concentrating(&scope, meter);
        let mut had_both = false;
        for degree in first..=MAX_DEGREE.min(first + 2) {
            let found = [Side::Upper, Side::Lower]
                .map(|side| search::bound::find(&scope, side, degree, ranking.as_ref(), meter));
            let has_both = found.iter().all(Option::is_some);
            self.bounds.extend(found.into_iter().flatten());
            // Bounds that the scheduler keeps apart do not meet at any degree.
            if self.is_exact(system)
                || had_both
                || has_both && (degree > first || scope.has_choices() || self.has_bounded_payoffs())
            {
                return;
            }
            had_both = has_both;
        }
    }

    fn has_bounded_payoffs(&self) -> bool {
        self.ranges.iter().all(|[least, most]| *least > Payoff::NegativeInfinity && *most < Payoff::Infinity)
    }

    fn at_start(&self, system: &System) -> [Payoff; 2] {
        self.at(START, &vec![Ratio::ZERO; system.counters()])
    }

    /// Whether the bounds meet at the start, or else wherever the first move leads.
    fn is_exact(&self, system: &System) -> bool {
        let origin = vec![Ratio::ZERO; system.counters()];
        let meet = |[lower, upper]: [Payoff; 2]| lower == upper;
        let meet_after = |(_, branch): (&Case, &Branch)| {
            let point: Vec<Ratio> = branch.update.iter().map(|next| next.at(&origin)).collect();
            branch.location().is_none_or(|location| meet(self.at(location, &point)))
        };
        let mut first_moves = system.branches().filter(|(case, _)| case.source == START).peekable();
        meet(self.at_start(system)) || first_moves.peek().is_some() && first_moves.all(meet_after)
    }

    fn is_finite(&self, system: &System, side: Side) -> bool {
        matches!(self.at_start(system)[side as usize], Payoff::Finite(_))
    }

    /// A bound on the chance that a run from this state ever ends, if one below 1 is proved.
    pub fn chance_of_ending(&self, location: LocationId, point: &[Ratio]) -> Option<Ratio> {
        let fast = self.escape.as_ref().map(|escape| escape.at(location, point));
        fast.or_else(|| self.slow_escape.as_ref()?.at(location, point)).filter(|chance| *chance < Ratio::ONE)
    }

    pub fn at(&self, location: LocationId, point: &[Ratio]) -> [Payoff; 2] {
        let mut known = self.ranges[location].clone();
        if let Some((side, _)) = self.infinity.as_ref().filter(|(_, infinity)| infinity.holds_at(location, point)) {
            return [(); 2].map(|()| if *side == Side::Upper { Payoff::Infinity } else { Payoff::NegativeInfinity });
        }
        if let Some(chance) = self.chance_of_ending(location, point) {
            if self.worth == Worth::Cost {
                return [Payoff::Infinity, Payoff::Infinity];
            }
            let [least, most] = known;
            known = times([least.min(Payoff::ZERO), most.max(Payoff::ZERO)], &chance);
        }
        if let Some((tilt, proofs)) = &self.tilt
            && let Some(factor) = tilt.factor(location, point)
        {
            let ([least, most], [lower, upper]) = (known, times(proofs.at(location, point), &factor));
            known = [least.max(lower), most.min(upper)];
        }
        let polynomials = self.bounds.iter().map(|bound| (bound.side(), bound.at(location, point)));
        let quotients = self.quotients.iter().map(|bound| (bound.side(), bound.at(location, point)));
        for (side, value) in polynomials.chain(quotients) {
            let Some(value) = value.map(Payoff::Finite) else { continue };
            let end = &mut known[side as usize];
            *end = if side == Side::Upper { value.min(end.clone()) } else { value.max(end.clone()) };
        }
        known
    }
}

fn times(bounds: [Payoff; 2], positive: &Ratio) -> [Payoff; 2] {
    bounds.map(|end| if let Payoff::Finite(end) = end { Payoff::Finite(end * positive) } else { end })
}
