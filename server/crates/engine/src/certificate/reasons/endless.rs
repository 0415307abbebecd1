//! Why a loop may go on for ever.

use super::evidence::{Evidence, last_loop};
use super::narrator::{Narrator, PARK, reason, unanimous};
use crate::answer::Reason;
use crate::certificate::check::escape::says_nothing;
use crate::certificate::check::quotient::Quotient;
use crate::certificate::system::{Case, LocationId, Side};
use crate::certificate::unfolding::Point;

pub const ENDLESS: &str = "may go on for ever";
const FADES: &str = "that bound holds by optional stopping: it tends to 0 on endless runs";

impl Evidence<'_> {
    /// The location of a state from which the chance of ending is below 1 though there is a way out; a fair one if it can be.
    fn escaping(&self) -> Option<LocationId> {
        let can_end = self.system.leads_to(Case::can_end);
        let escapes = |point: &&Point| {
            can_end[point.location] && self.proofs.chance_of_ending(point.location, &point.counters).is_some()
        };
        self.reached
            .points()
            .filter(escapes)
            .map(|point| point.location)
            .max_by_key(|&location| (self.is_fair)(location))
    }
}

impl Narrator<'_> {
    pub(super) fn endless(&self, evidence: &Evidence<'_>) -> Option<Reason> {
        self.escape(evidence).or_else(|| self.slow_escape(evidence)).or_else(|| no_way_out(evidence))
    }

    fn escape(&self, evidence @ &Evidence { system, proofs, is_fair, .. }: &Evidence<'_>) -> Option<Reason> {
        let (escape, from) = (proofs.escape.as_ref()?, evidence.escaping()?);
        let exponent = escape.exponent().filled();
        let is_far = |case: &Case| exponent[case.source].degree() > 0 && !says_nothing(case, &exponent);
        let site = last_loop(system, from, is_far);
        let rounds = system.cases.iter().filter(|case| case.round == site && is_far(case));
        let cause = match self.direction(rounds.map(|case| (case.source, exponent[case.source].clone()))) {
            Some((name, _, rises)) => format!("`{name}` drifts {}", if rises { "upwards" } else { "downwards" }),
            None => "it drifts away from its end".into(),
        };
        let heading = format!("chance of ending at most {} to the power", escape.base());
        let details =
            self.pieces(&heading, |location| Some(exponent[location].clone()).filter(|part| part.degree() > 0));
        let text = format!("{ENDLESS}: {cause}, and the chance of coming back shrinks exponentially");
        Some(Reason { proves_divergence: is_fair(from), ..reason(site, text, details) })
    }

    fn slow_escape(&self, evidence @ &Evidence { system, proofs, is_fair, .. }: &Evidence<'_>) -> Option<Reason> {
        let (escape, from) = (proofs.slow_escape.as_ref()?, evidence.escaping()?);
        let bases = &escape.denominators().bases;
        let varies = |&at: &LocationId| escape.numerator(at).is_some_and(|it| it.degree() + bases[at].degree() > 0);
        let site = last_loop(system, from, |case| varies(&case.source));
        let rounds = || self.rounds(site).filter(varies);
        let cause = match self.direction(rounds().map(|location| (location, bases[location].clone()))) {
            Some((name, _, rises)) => format!("as `{name}` {}, ", if rises { "grows" } else { "falls" }),
            None => String::new(),
        };
        let bound = unanimous(rounds().map(|location| self.quotient(escape, location)));
        let amount = bound.map_or("falls below 1".into(), |bound| format!("is at most `{bound}`"));
        let lines = |heading, bound: &Quotient| {
            self.lines(heading, |location| bound.numerator(location).map(|_| self.quotient(bound, location)))
        };
        let mut details = lines("chance of ending at most", escape);
        let sides = [(Side::Lower, "the figure is at least", FADES), (Side::Upper, "the figure is at most", PARK)];
        for (side, heading, licence) in sides {
            let best = proofs.quotients.iter().rfind(|bound| bound.side() == side);
            details
                .extend(best.into_iter().flat_map(|bound| lines(heading, bound).into_iter().chain([licence.into()])));
        }
        let text = format!("{ENDLESS}: {cause}the chance of ever ending {amount}");
        Some(Reason { proves_divergence: is_fair(from), ..reason(site, text, details) })
    }
}

fn no_way_out(&Evidence { system, reached, is_fair, .. }: &Evidence<'_>) -> Option<Reason> {
    let can_end = system.leads_to(Case::can_end);
    let point = reached.points().find(|point| !can_end[point.location] && is_fair(point.location))?;
    let text = format!("{ENDLESS}: a run can get to where no way out is left");
    Some(Reason { proves_divergence: true, ..reason(last_loop(system, point.location, |_| true), text, Vec::new()) })
}
