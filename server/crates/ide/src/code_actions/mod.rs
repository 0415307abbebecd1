//! Code actions: fixes, pinning a result as a `check`, explaining, and analysing deeper.

mod pinning;
#[cfg(test)]
mod tests;

use pomlin_engine::{Goal, Span};
use pomlin_program::TextEdit;
use pomlin_program::ir::{Expr, Role, VariableId};
use rowan::{TextRange, TextSize};

use self::pinning::checks_for;
use crate::findings::{Diagnostic, Severity, codes};
use crate::lenses::{Command, CommandKind};
use crate::queries::Asked;
use crate::snapshot::Snapshot;
use crate::solving::Solved;
use crate::subject::Subject;
use crate::target::{Posed, Target, text_over};
use crate::words::{code, spans};

#[derive(Debug, Clone, PartialEq)]
pub struct CodeAction {
    pub title: String,
    /// The diagnostic that it mends, which makes it a quick fix.
    pub fixes: Option<Diagnostic>,
    pub preferred: bool,
    pub effect: Effect,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Effect {
    Edit(Vec<TextEdit>),
    Command(Command),
}

impl CodeAction {
    fn new(title: impl Into<String>, effect: Effect) -> CodeAction {
        CodeAction { title: title.into(), fixes: None, preferred: false, effect }
    }

    fn edit(title: impl Into<String>, range: TextRange, text: String) -> CodeAction {
        CodeAction::new(title, Effect::Edit(vec![TextEdit { range, text }]))
    }

    fn fixing(self, finding: Option<&Diagnostic>) -> CodeAction {
        CodeAction { fixes: finding.cloned(), ..self }
    }
}

impl Snapshot {
    pub fn code_actions(&self, range: TextRange) -> Vec<CodeAction> {
        let touches = |other: TextRange| other.intersect(range).is_some();
        let mut actions = Vec::new();
        for problem in self.program().problems().iter().filter(|problem| touches(problem.range)) {
            actions.extend(problem.fixes.iter().map(|fix| CodeAction {
                title: fix.title.clone(),
                fixes: Some(problem.into()),
                preferred: problem.fixes.len() == 1,
                effect: Effect::Edit(fix.edits.clone()),
            }));
        }
        let findings = self.findings_at(range);
        let with_code = |code| findings.iter().find(|finding| finding.code == code);
        for subject in self.subjects() {
            let Some(solved) = subject.solved().filter(|_| touches(subject.entry.range)) else { continue };
            for asked in subject.queries().filter(|asked| touches(asked.place.range)) {
                let failure =
                    findings.iter().find(|finding| [asked.place.range, asked.place.measure].contains(&finding.range));
                actions.extend(asked.actions(&solved, failure));
            }
            if touches(subject.entry.name_range) {
                let pin = |edits| CodeAction::new("Pin these results as checks", Effect::Edit(edits));
                actions.extend(subject.pin(&solved).map(pin));
            }
        }
        for subject in self.subjects_at(range) {
            let Some(solved) = subject.solved() else { continue };
            let own = subject.findings(&solved);
            for finding in own.iter().filter(|finding| subject.reports() && touches(finding.range)) {
                actions.extend(subject.explain_finding(finding, &solved).map(|a| a.fixing(with_code(finding.code))));
            }
            let here = touches(subject.entry.range) || own.iter().any(|finding| touches(finding.range));
            if here && !solved.is_exact() && solved.crash.is_none() {
                let command = Effect::Command(Command::on(subject.entry, CommandKind::AnalyzeDeeper));
                let finding = with_code(codes::INCOMPLETE.code).or(with_code(codes::CHECK_UNDECIDED.code));
                actions.push(CodeAction::new(format!("Analyse {} deeper", subject.name()), command).fixing(finding));
            }
        }
        actions.extend(findings.iter().filter_map(|finding| self.allow(finding)));
        actions
    }

    /// Puts `// allow: CODE` above the outermost statement that starts on the finding's line.
    fn allow(&self, finding: &Diagnostic) -> Option<CodeAction> {
        if finding.severity == Severity::Error || finding.code == codes::CHECK_UNDECIDED.code {
            return None;
        }
        let text = self.text();
        let starts_line = |offset: &TextSize| text[TextRange::new(self.line_start(*offset), *offset)].trim().is_empty();
        let entries = self.program().procedures().iter();
        let statements = entries.clone().flat_map(|entry| entry.source_map.sites().map(|(_, site)| site.range));
        let declarations = self.program().definitions().map(|(_, definition)| definition.range);
        let around = statements.chain(declarations).filter(|range| range.contains_range(finding.range));
        let start = around.map(TextRange::start).filter(starts_line).max()?;
        let comment = format!("// allow: {}{}{}", finding.code, self.line_end(), self.indentation(start));
        let title = format!("Allow {} here", code(finding.code));
        Some(CodeAction::edit(title, TextRange::empty(start), comment).fixing(Some(finding)))
    }
}

impl Asked<'_> {
    fn actions(&self, solved: &Solved, finding: Option<&Diagnostic>) -> Vec<CodeAction> {
        let (snapshot, range) = (self.subject.snapshot, self.place.range);
        let violation = self.violation(solved);
        let mut actions = Vec::new();

        if violation.is_some() && solved.runs.iter().all(|run| self.holds_if_fair(run)) {
            let start = TextRange::empty(self.place.measure.start());
            actions.push(CodeAction::edit("Check fair schedulers only", start, "fair ".into()).fixing(finding));
        }
        if solved.runs.iter().any(|run| self.reading(run).notes.never_terminates) {
            actions.extend(self.stop_with_when().map(|action| action.fixing(finding)));
        }
        let spans: Option<Vec<&Span>> = solved
            .runs
            .iter()
            .map(|run| self.span(run).ok().filter(|_| !self.reading(run).notes.may_lack_value))
            .collect();
        let measure = text_over(&self.measure(), &self.query.measure, self.class());
        let checks = spans.map(|spans| checks_for(&measure, &spans, self.scale()));
        if let Some(checks) = checks.filter(|checks| !checks.is_empty()) {
            let text = checks.join(&format!(";{}{}", snapshot.line_end(), snapshot.indentation(range.start())));
            if self.query.check.is_none() {
                actions.push(CodeAction::edit("Pin this result as a `check`", range, text));
            } else if violation.is_some() {
                actions.push(CodeAction::edit("Change the check to the result found", range, text).fixing(finding));
            }
        }

        let explain = |title: &str, goal, input| {
            let procedure = self.subject.entry.name.clone();
            let target = Target { procedure, measure: Some(self.measure()), goal: Some(goal), input };
            CodeAction::new(title, Effect::Command(Command { kind: CommandKind::Explain, target }))
        };
        let varying = solved.runs.iter().position(|run| self.span(run).is_ok_and(spans::varies));
        match (violation, varying) {
            (Some((input, goal)), _) => {
                actions.insert(0, explain("Explain why the check fails", goal, Some(input)).fixing(finding));
            }
            (None, Some(input)) => actions.extend([
                explain("Explain the least value", Goal::Min, Some(input)),
                explain("Explain the greatest value", Goal::Max, Some(input)),
            ]),
            (None, None) if self.span(&solved.runs[0]).is_ok() => {
                actions.push(explain("Explain this value", Goal::Max, None))
            }
            (None, None) => {}
        }
        actions
    }

    /// Stops the runs when a shared variable first changes, preferring one that the measure reads.
    fn stop_with_when(&self) -> Option<CodeAction> {
        let (subject, procedure) = (self.subject, self.subject.procedure);
        let read = self.query.measure.quantity.expression().into_iter().flat_map(Expr::variables);
        let written: Vec<VariableId> = procedure.statements().flat_map(|statement| statement.kind.targets()).collect();
        let fits = |id: &VariableId| {
            written.contains(id) && subject.is_shown(*id) && procedure.variable(*id).role == Role::Shared
        };
        let variable = read.chain(written.iter().rev().copied()).find(fits).filter(|_| self.full().when.is_none())?;
        let declared = procedure.variable(variable);
        let (name, first) = (subject.cell_name(variable, declared.length.map(|_| 0)), declared.initial_value(0));
        let clause = format!(" when {name} != {}", subject.cell_value(variable, &first));
        Posed::new(&subject, &format!("{}{clause})", self.measure().strip_suffix(')')?)).ok()?;
        let before_bracket = TextRange::empty(self.place.measure.end() - TextSize::of(')'));
        Some(CodeAction::edit(format!("Stop each run at a moment: {}", code(&clause)), before_bracket, clause))
    }
}

impl Subject<'_> {
    fn explain_finding(&self, finding: &Diagnostic, solved: &Solved) -> Option<CodeAction> {
        let target = self.target_for_finding(finding.code, solved)?;
        let title = format!("Explain: show a scheduler of {} that does this", self.name());
        Some(CodeAction::new(title, Effect::Command(Command { kind: CommandKind::Explain, target })))
    }
}
