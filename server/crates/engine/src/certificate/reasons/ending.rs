//! Why each loop ends.

use pomlin_program::ir::Site;

use super::narrator::{Narrator, reason};
use crate::answer::Reason;
use crate::certificate::algebra::polynomial::Polynomial;
use crate::certificate::argument::Argument;
use crate::certificate::check::termination::{Level, Progress, Rule, Termination, Variant};
use crate::certificate::system::{Case, START, System};
use crate::ratio::Ratio;

impl Narrator<'_> {
    /// One reason for each `while`, if every run ends.
    pub fn termination(&self, termination: &Termination, argument: &Argument) -> Vec<Reason> {
        if argument.proofs.may_go_on[START] {
            return Vec::new();
        }
        let mut sites: Vec<Site> = self.system.cases.iter().filter_map(|case| case.round).collect();
        sites.sort();
        sites.dedup();
        let ends = if self.is_stopped { "ends or meets the measure's event" } else { "ends" };
        let of_loop = |site: Site| {
            let has_round = |component: &System| component.cases.iter().any(|case| case.round == Some(site));
            let levels: Vec<&Level> = termination.levels().iter().filter(|level| has_round(&level.component)).collect();
            let mut causes: Vec<String> = Vec::new();
            for cause in levels.iter().filter_map(|level| self.cause_of_ending(level, site)) {
                causes.extend(Some(cause).filter(|cause| !causes.contains(cause)));
            }
            let needs_fairness = termination.open(false).any(has_round);
            let cause = match &causes[..] {
                _ if needs_fairness => "only ignoring a thread for ever keeps it going".into(),
                [] if levels.is_empty() => "it keeps getting a chance to leave".into(),
                [_] | [_, _] => causes.join(", and elsewhere "),
                _ => "a supermartingale that cannot fall below 0 keeps moving".into(),
            };
            let class = if needs_fairness { " under a fair scheduler" } else { "" };
            let details = levels.iter().flat_map(|level| {
                let is_inside = level.component.sources();
                let heading = match level.variant.rule {
                    Rule::Supermartingale => "non-negative supermartingale",
                    Rule::Logarithm => "supermartingale: the logarithm of",
                    Rule::Descent => "may fall in every move:",
                };
                self.pieces(heading, |location| is_inside[location].then(|| level.variant.function[location].clone()))
            });
            reason(Some(site), format!("{ends} with probability 1{class}: {cause}"), details.collect())
        };
        sites.into_iter().map(of_loop).collect()
    }

    /// If the level's function is one expression but for constants, what that does in a round of the loop.
    fn cause_of_ending(&self, level: &Level, site: Site) -> Option<String> {
        let (cases, Variant { rule, function }) = (|| level.component.cases.iter(), &level.variant);
        let (name, scale, falls) = self.direction(cases().map(|case| (case.source, function[case.source].clone())))?;
        match rule {
            Rule::Logarithm => {
                let can_leave = cases().any(|case| case.has_varying_weights() && case.can_end());
                let leaving = if can_leave { ", if leaving counts as a fall" } else { "" };
                let name = if falls { name } else { format!("-({name})") };
                return Some(format!("`{name}` keeps moving, and its logarithm does not rise on average{leaving}"));
            }
            Rule::Descent => return Some(format!("while `{name}` is bounded it keeps getting a chance to leave")),
            Rule::Supermartingale => {}
        }
        let rounds = cases().filter(|case| case.round == Some(site));
        let progresses: Vec<Option<Progress>> = rounds.clone().map(|case| level.variant.progress(case)).collect();
        let amount = |progress: &Option<Progress>| {
            if let Some(Progress::Falls(amount)) = progress { Some(amount / &scale) } else { None }
        };
        let (verb, opposite, limit) = if falls { ("falls", "rise", "floor") } else { ("rises", "fall", "ceiling") };
        Some(match progresses.iter().map(amount).collect::<Option<Vec<Ratio>>>() {
            Some(amounts) => {
                let least = amounts.iter().min()?;
                let fall = |case: &Case| {
                    Polynomial::constant(if case.round == Some(site) { -least * &scale } else { Ratio::ZERO })
                };
                let is_constant = cases().all(|case| case.drift(function) == &fall(case) * &case.total_weight());
                format!("`{name}` {verb} by {}{least} a round on average", if is_constant { "" } else { "at least " })
            }
            None => format!("`{name}` does not {opposite} on average, has a {limit}, and keeps moving"),
        })
    }
}
