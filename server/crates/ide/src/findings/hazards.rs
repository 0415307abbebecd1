//! Faults, deadlocks, endless loops and races, each placed on its cause.

use pomlin_engine::{Binding, Hazard, Reason, Span, Trace};
use pomlin_program::ir::{Failure, Fate, Site};

use super::codes::{self, Declaration};
use super::context::Context;
use super::diagnostic::Diagnostic;
use super::scope::grouped_in_order;
use crate::solving::{Solved, SolvedRun};
use crate::subject::Subject;
use crate::words::spans;

/// What a finding is made from.
#[derive(Clone, Copy)]
enum Evidence<'a> {
    Explored(&'a Hazard),
    /// A certificate that a loop may go on for ever, through states that never repeat.
    Proved(&'a Reason),
}

/// One finding for each cause, told of the first input that meets it.
pub(super) fn findings(subject: Subject<'_>, solved: &Solved) -> Vec<Diagnostic> {
    let keyed = solved.runs.iter().flat_map(|run| evidence(subject, run)).map(|(run, evidence)| {
        let (declared, sites) = causes(evidence);
        // That the outcome depends on the scheduler is said once, whichever race shows it.
        let own_site =
            sites.first().map(|site| subject.map.owner(*site)).filter(|_| declared != codes::SCHEDULER_DEPENDENT);
        ((declared.code, own_site), (run, evidence))
    });
    let finding = |mut group: Vec<(&SolvedRun, Evidence<'_>)>| {
        group.retain(|(_, evidence)| {
            let (declared, sites) = causes(*evidence);
            !sites.iter().any(|site| subject.allows_at(declared.code, *site))
        });
        group.dedup_by_key(|(run, _)| std::ptr::from_ref(*run));
        let (run, evidence) = group.first()?;
        let inputs = subject.for_inputs(&run.inputs, group.len(), solved);
        Some(finding(&Context { subject, run, inputs }, *evidence))
    };
    grouped_in_order(keyed).into_iter().filter_map(finding).collect()
}

/// What a run shows that the class of the preferences does not rule out.
fn evidence<'a>(subject: Subject<'_>, run: &'a SolvedRun) -> Vec<(&'a SolvedRun, Evidence<'a>)> {
    let preferences = &subject.snapshot.preferences;
    let may_meet = |fate| !preferences.counts_turns() || spans::is_possible(subject.shown(run.analysis.fate(fate)));
    let applies = |hazard: &&Hazard| match hazard {
        Hazard::Starvation { .. } => !preferences.is_narrowed(),
        Hazard::Divergence { .. } => may_meet(Fate::Diverges),
        Hazard::Deadlock { .. } => may_meet(Fate::Deadlocks),
        Hazard::Fault { .. } => may_meet(Fate::Fails),
        Hazard::SchedulerDependent { .. } => true,
    };
    let reasons = run.notes().flat_map(|notes| &notes.reasons);
    let proved = reasons.filter(|reason| reason.proves_divergence && may_meet(Fate::Diverges));
    let explored = run.analysis.hazards.iter().filter(applies);
    explored.map(Evidence::Explored).chain(proved.map(Evidence::Proved)).map(|evidence| (run, evidence)).collect()
}

/// The kind of finding, and the statements above which a comment can allow it. It is placed on the first.
fn causes(evidence: Evidence<'_>) -> (Declaration, Vec<Site>) {
    let hazard = match evidence {
        Evidence::Explored(hazard) => hazard,
        Evidence::Proved(reason) => return (codes::DIVERGENCE, reason.site.into_iter().collect()),
    };
    match hazard {
        Hazard::Fault { site, .. } => (codes::FAULT, vec![*site]),
        Hazard::Deadlock { blocked, .. } => (codes::DEADLOCK, blocked.iter().map(|(_, site)| *site).collect()),
        Hazard::Divergence { loops, .. } => (codes::DIVERGENCE, loops.first().copied().into_iter().collect()),
        Hazard::Starvation { loops, .. } => (codes::STARVATION, loops.first().copied().into_iter().collect()),
        Hazard::SchedulerDependent { races, choices, .. } => {
            let race = races.first().map(|&(first, second)| vec![first, second]);
            (codes::SCHEDULER_DEPENDENT, race.unwrap_or_else(|| choices.first().copied().into_iter().collect()))
        }
    }
}

fn finding(context: &Context<'_>, evidence: Evidence<'_>) -> Diagnostic {
    let (subject, (declared, sites)) = (context.subject, causes(evidence));
    let range = sites.first().map_or(subject.entry.name_range, |site| subject.head(*site));
    let blank = Diagnostic::new(declared, range, String::new());
    let hazard = match evidence {
        Evidence::Explored(hazard) => hazard,
        Evidence::Proved(reason) => return context.proved_divergence(blank, reason),
    };
    let finding = match hazard {
        Hazard::Fault { site, failure, probability, values, trace } => {
            context.fault(blank, *site, failure, subject.shown(probability), values, trace)
        }
        Hazard::Deadlock { blocked, values, trace } => context.deadlock(blank, blocked, values, trace),
        Hazard::Divergence { loops, trace } => context.divergence(blank, loops, trace),
        Hazard::Starvation { starved, trace, .. } => context.starvation(blank, starved, trace),
        Hazard::SchedulerDependent { outcome, races, choices } => context.dependence(blank, *outcome, races, choices),
    };
    finding.abridged()
}

impl Context<'_> {
    fn fault(
        &self,
        blank: Diagnostic,
        site: Site,
        failure: &Failure,
        span: &Span,
        values: &[Binding],
        trace: &Trace,
    ) -> Diagnostic {
        let names_its_values =
            matches!(failure, Failure::IndexOutOfRange { .. }) && failure.undefined_function().is_none();
        let when = if names_its_values { String::new() } else { self.subject.when(values) };
        let message =
            format!("{}{when}: {}", self.subject.failure_at(site, failure), self.consequence("fails here", span));
        let help = self.subject.remedy_for_failure(failure);
        Diagnostic { message, trace: self.trace("a run that fails", trace), ..blank }.help(help)
    }
}
