//! Why a figure has its bounds.

use super::endless::ENDLESS;
use super::evidence::{Evidence, last_loop};
use super::narrator::{Narrator, PARK, reason, unanimous};
use crate::answer::Reason;
use crate::certificate::argument::{Argument, Witnessed};
use crate::certificate::check::bound::{Bound, Licence};
use crate::certificate::check::infinity::Cause;
use crate::certificate::system::{Side, Worth};

impl Narrator<'_> {
    /// The reasons that hold for every scheduler of the class.
    pub fn bounds(&self, argument: &Argument) -> Vec<Reason> {
        let Argument { proofs, unfolding, .. } = argument;
        self.reasons(&Evidence { system: self.system, proofs, reached: unfolding, is_fair: &|_| true })
    }

    /// What is proved of single schedulers, where it adds to the `known` reasons.
    pub fn of_schedulers(&self, argument: &Argument, known: &[Reason]) -> Vec<Reason> {
        let of_scheduler = |Witnessed { system, proofs, is_fair, .. }: &Witnessed| {
            self.reasons(&Evidence {
                system,
                proofs,
                reached: &argument.unfolding,
                is_fair: &|location| is_fair[location],
            })
        };
        let is_new = |reason: &Reason| known.iter().all(|known| reason.text != known.text);
        let qualified = |reason: Reason| {
            let text = match reason.text.strip_prefix(ENDLESS) {
                Some(cause) => format!("{ENDLESS} under some scheduler{cause}"),
                None => format!("under some scheduler, {}", reason.text),
            };
            Reason { text, ..reason }
        };
        argument.witnessed.iter().flat_map(of_scheduler).filter(is_new).map(qualified).collect()
    }

    fn reasons(&self, evidence: &Evidence<'_>) -> Vec<Reason> {
        [self.endless(evidence), self.infinity(evidence), self.polynomial_bounds(evidence)]
            .into_iter()
            .flatten()
            .collect()
    }

    fn infinity(&self, &Evidence { system, proofs, reached, .. }: &Evidence<'_>) -> Option<Reason> {
        let (_, infinity) = proofs.infinity.as_ref()?;
        let point = reached.points().find(|point| infinity.holds_at(point.location, &point.counters))?;
        let part = |location| infinity.witness().part(location).filter(|part| !part.is_zero()).cloned();
        let site = last_loop(system, point.location, |case| part(case.source).is_some());
        let rounds = system.cases.iter().filter(|case| case.round == site);
        let direction = self.direction(rounds.filter_map(|case| Some((case.source, part(case.source)?))));
        let subject = direction.map_or("a submartingale".into(), |(name, ..)| format!("`{name}`"));
        let cause = match infinity.cause() {
            Cause::Lingers => format!("{subject} comes no nearer to its end on average, and takes only small steps"),
            Cause::Compounds => format!("{subject} grows at least as fast as the chance of going on shrinks"),
        };
        Some(reason(site, format!("the mean is infinite: {cause}"), self.pieces("submartingale", part)))
    }

    fn polynomial_bounds(&self, &Evidence { system, proofs, .. }: &Evidence<'_>) -> Option<Reason> {
        let varies = |bound: &&Bound| {
            system.cases.iter().any(|case| bound.part(case.source).is_some_and(|part| part.degree() > 0))
        };
        let last = |side| proofs.bounds.iter().rfind(|bound| bound.side() == side);
        let [lower, upper] = [Side::Lower, Side::Upper].map(last);
        lower.into_iter().chain(upper).find(varies)?;
        let site = system.cases.iter().find_map(|case| case.round);
        let in_rounds = |bound: Option<&Bound>| {
            unanimous(self.rounds(site).map(|location| self.legend.write_at(location, &bound?.part(location)?)))
        };
        let subject = if system.worth == Worth::Cost { "what is still to come" } else { "the figure" };
        let amount = match (in_rounds(lower), in_rounds(upper)) {
            (Some(lower), Some(upper)) if lower == upper => format!("`{upper}` on average"),
            (Some(lower), Some(upper)) => format!("between `{lower}` and `{upper}` on average"),
            (None, Some(upper)) => format!("at most `{upper}` on average"),
            _ => "bounded by a polynomial in the counters".into(),
        };
        let details = [(lower, "at least"), (upper, "at most")].into_iter().flat_map(|(bound, heading)| {
            let licence = bound.map(|bound| match bound.licence() {
                Licence::Nonnegative => PARK,
                Licence::Concentrated(_) => "that bound holds by optional stopping: long runs are exponentially rare",
                Licence::Paid { .. } => "that bound holds by optional stopping: it rises only as fast as the cost",
                Licence::Dominated(_) => "that bound holds by optional stopping: its values have a finite mean sum",
            });
            let is_round = |location| system.cases.iter().any(|case| case.source == location && case.round.is_some());
            self.pieces(heading, |location| bound.filter(|_| is_round(location))?.part(location))
                .into_iter()
                .chain(licence.map(String::from))
        });
        Some(reason(site, format!("from the start of a round, {subject} is {amount}"), details.collect()))
    }
}
