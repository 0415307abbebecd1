//! Loops that can run for ever.

use pomlin_engine::{Event, Reason, ThreadPath, Trace};
use pomlin_program::ir::{Expr, Fate, Site, Statement, StatementKind, VariableId};

use super::context::Context;
use super::diagnostic::Diagnostic;
use super::severity::Severity;
use crate::page::Line;
use crate::source::remedy_for_flood;
use crate::words::{code, listed, spans};

impl Context<'_> {
    pub(super) fn proved_divergence(&self, mut finding: Diagnostic, reason: &Reason) -> Diagnostic {
        let consequence = self.consequence("diverges", &self.run.analysis.fate(Fate::Diverges).fair);
        if let Some(site) = reason.site.filter(|site| self.is_literally_endless(*site)) {
            return self.without_exit(finding, site, &consequence);
        }
        finding.message = format!("this loop can run for ever: {consequence}");
        let details = reason.details.iter().map(|detail| Line::new(format!("  {detail}"), None));
        finding.trace = [Line::new(self.subject.reason(reason), None)].into_iter().chain(details).collect();
        finding.help("bound the values that drift away, or let the loop's steps lead towards its exit on average")
    }

    pub(super) fn divergence(&self, mut finding: Diagnostic, loops: &[Site], trace: &Trace) -> Diagnostic {
        let consequence = self.consequence("diverges", &self.run.analysis.fate(Fate::Diverges).fair);
        if let Some(&site) = loops.first().filter(|site| self.is_literally_endless(**site)) {
            return self.without_exit(finding, site, &consequence);
        }
        for site in loops {
            finding.relate(self.subject.head(*site), "this loop goes round as well".into());
        }
        let scheduled = spans::varies(&self.run.analysis.fate(Fate::Diverges).fair);
        let even = if scheduled { ", even under a fair scheduler" } else { "" };
        finding.message = format!("this loop can run for ever{even}: {consequence}");
        finding.trace = self.trace("a run that never ends", trace);
        finding.help(if !scheduled {
            "make sure that some step in the loop can make its condition false"
        } else if trace.cycle.iter().any(|step| matches!(step.event, Event::Chose { .. })) {
            "fairness owes nothing to a side of `[]` or a value of `any`; a coin gives each its turn"
        } else if !self.subject.has_threads() {
            "make sure that the loop can end whatever the scheduler chooses before it"
        } else if trace.cycle.iter().any(|step| step.thread != trace.cycle[0].thread) {
            "the threads can keep each other in the loop; a coin or a fixed priority breaks the tie"
        } else if self.subject.procedure.statements().any(can_block) {
            "fairness owes nothing to a thread whose `await` does not stay enabled"
        } else {
            "make sure that the loop can end whatever the order of the steps before it"
        })
    }

    fn without_exit(&self, finding: Diagnostic, site: Site, consequence: &str) -> Diagnostic {
        let message = format!("this loop has no exit: {consequence}");
        let finding = Diagnostic { severity: Severity::Information, message, ..finding };
        let Some(name) = self.flooded_channel(site).map(|channel| code(self.subject.variable_name(channel))) else {
            return finding.help("if it is meant, ask about it with `P(ever …)`, and write `// allow: divergence`");
        };
        let message = format!("{}; the channel {name} can grow without end", finding.message);
        Diagnostic { message, ..finding }.help(remedy_for_flood(&name))
    }

    /// A channel on which each round of the loop sends, with nothing in the loop that could make it wait.
    fn flooded_channel(&self, site: Site) -> Option<VariableId> {
        let unhindered = self.subject.statements_at(site).filter(|copy| !copy.descendants().any(can_block));
        let mut rounds = unhindered.flat_map(|copy| copy.kind.blocks()).flatten();
        rounds.find_map(|statement| Some(statement.exchange()?.channel.variable))
    }

    fn is_literally_endless(&self, site: Site) -> bool {
        let constant =
            |statement: &Statement| matches!(statement.kind, StatementKind::While { condition: Expr::Number(_), .. });
        let head = self.subject.text(self.subject.head(site));
        let condition = head.get("while".len()..).unwrap_or_default().trim_matches([' ', '(', ')']);
        (head == "loop" || matches!(condition, "true" | "1")) && self.subject.statements_at(site).all(constant)
    }

    pub(super) fn starvation(
        &self,
        mut finding: Diagnostic,
        starved: &[(ThreadPath, Site)],
        trace: &Trace,
    ) -> Diagnostic {
        let mut threads = Vec::new();
        for (thread, site) in starved {
            let thread = self.subject.thread(thread);
            threads.push(format!("{thread} (line {})", self.subject.line(*site)));
            finding.relate(self.subject.head(*site), format!("{thread} is ready here, but never gets a turn"));
        }
        let who = match threads.len() {
            0 => "another thread is".into(),
            1 => listed(threads, "and") + " is",
            _ => listed(threads, "and") + " are",
        };
        let fair = |fate| &self.run.analysis.fate(fate).fair;
        let comfort = match () {
            _ if spans::is_one(fair(Fate::Terminates)) => "; every fair scheduler terminates",
            _ if spans::is_zero(fair(Fate::Diverges)) => "; no fair scheduler lets that happen",
            _ => "",
        };
        finding.message = format!("this loop runs for ever{} if {who} never scheduled{comfort}", self.inputs);
        finding.trace = self.trace("a run that never ends", trace);
        finding.help("write `fair` before a measure to leave such schedulers out, or wait with `await`")
    }
}

fn can_block(statement: &Statement) -> bool {
    matches!(statement.kind, StatementKind::Atomic { guard: Some(_), .. })
}
