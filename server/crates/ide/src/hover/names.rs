//! Hovers on constants, calls, and procedures that have no figures of their own.

use std::collections::BTreeSet;

use pomlin_engine::Probe;
use pomlin_pomset::Summary;
use pomlin_program::ir::{Expr, Role, Site, Statement, StatementKind, VariableId};
use pomlin_program::{Definition, DefinitionForm, Occurrence, ProcedureEntry, SiteKind};
use rowan::TextSize;

use super::hovering::Hovering;
use crate::solving::Question;
use crate::subject::Subject;
use crate::words::{capitalized, code, comment_above, counted, listed, numbers, one_line, shortened, without_comments};

const MAX_EXACT_DIGITS: usize = 400;
const MAX_COMMENT_LINES: usize = 6;

impl Hovering<'_> {
    pub(super) fn constant(&mut self, definition: &Definition) {
        if definition.form() == DefinitionForm::ConstantArray && !definition.values().is_empty() {
            let text = without_comments(&self.snapshot.text()[definition.range]);
            let summary = format!("constant array of {}", counted(definition.length.unwrap_or(0) as usize, "cell"));
            self.page.title(&shortened(&one_line(&text), 100), &summary, None);
            return self.quote_comment(definition.range.start());
        }
        let Some(value) = &definition.value else {
            return self.page.title(&definition.name, "a constant whose value has an error", None);
        };
        let exact = shortened(&value.to_string(), MAX_EXACT_DIGITS);
        let rounded = if numbers::is_short(value) { String::new() } else { format!(", {}", numbers::number(value)) };
        let summary = match definition.form() {
            DefinitionForm::EnumMember => {
                format!("one of {}", listed(definition.value_names().iter().map(|name| code(name)).collect(), "and"))
            }
            _ => format!("constant{rounded}"),
        };
        self.page.title(&format!("{} = {exact}", definition.name), &summary, None);
        self.quote_comment(definition.range.start());
    }

    pub(super) fn unanalysed(&mut self, entry: &ProcedureEntry, subject: Option<Subject<'_>>) {
        let Some(subject) = subject else {
            self.page.title(&entry.name, "not analysed", None);
            return self.page.paragraph("There is an error in it, in something it calls, or in a declaration it uses.");
        };
        let summary = if entry.called { "analysed as part of its callers" } else { "not analysed" };
        self.page.title(&self.signature(entry), summary, None);
        self.accesses(&subject, subject.procedure.statements());
        self.page.paragraph("To analyse it alone, give each parameter a default (`n = 3`) or a range (`n in 1..3`).");
        self.page.paragraph(Summary::of(subject.procedure).describe(subject.procedure));
    }

    pub(super) fn call(&mut self, occurrence: &Occurrence, definition: &Definition) {
        let Some(callee) = definition.procedure.map(|id| self.snapshot.program().procedure(id)) else { return };
        let offset = occurrence.range.start();
        let context = self.site_in_context(offset);
        let within = context.and_then(|(subject, _)| self.within(&subject, offset));
        self.page.title(&self.signature(callee), &within.unwrap_or_default(), None);
        self.quote_comment(callee.range.start());
        let Some((subject, site)) = context else { return };
        // A call inside an expression has a site of its own, unless it is evaluated in place.
        let is_this_call = |other: &Site| {
            let source = subject.map.site(*other);
            subject.map.owner(*other) == site && source.range.contains(offset)
        };
        let calls = subject.procedure.statements().filter_map(|statement| match &statement.kind {
            StatementKind::Call { callee: name, .. } if *name == callee.name => Some(statement.site),
            _ => None,
        });
        let Some(site) = calls.filter(is_this_call).min_by_key(|call| subject.map.site(*call).range.len()) else {
            return self.page.paragraph("It is evaluated in place, as part of this step.");
        };
        self.accesses(&subject, subject.statements_at(site).flat_map(Statement::descendants));
        if let Some(probe) = returned_value(&subject, site) {
            self.values(&subject, &Question::Probe(probe), "Just after this call first returns");
        } else if callee.standalone
            && let Some(alone) = self.snapshot.subject(callee).filter(|alone| alone.procedure.inputs.is_empty())
        {
            self.page.extend(alone.overview(self.room, &mut self.needs));
        }
    }

    /// `proc name(parameters)`, as it is written.
    fn signature(&self, entry: &ProcedureEntry) -> String {
        let text = without_comments(&self.snapshot.text()[entry.range]);
        shortened(&one_line(text.split('{').next().unwrap_or_default()), 100)
    }

    fn accesses<'s>(&mut self, subject: &Subject<'_>, statements: impl Iterator<Item = &'s Statement>) {
        let (mut written, mut read) = (BTreeSet::new(), BTreeSet::new());
        for statement in statements {
            written.extend(statement.kind.targets());
            read.extend(statement.kind.expressions().into_iter().flat_map(Expr::variables));
        }
        let clause = |verb: &str, variables: BTreeSet<VariableId>| {
            let shared = variables.into_iter().filter(|id| subject.procedure.variable(*id).role == Role::Shared);
            let names: Vec<String> = shared.map(|id| code(subject.variable_name(id))).collect();
            (!names.is_empty()).then(|| format!("{verb} {}", listed(names, "and")))
        };
        let clauses: Vec<String> = [clause("reads", read), clause("writes", written)].into_iter().flatten().collect();
        self.page.paragraph(match clauses.is_empty() {
            true => "Touches no shared variable.".into(),
            false => capitalized(&clauses.join("; ")) + ".",
        });
    }

    fn quote_comment(&mut self, start: TextSize) {
        let lines = comment_above(&self.snapshot.text()[..start.into()], MAX_COMMENT_LINES);
        if !lines.is_empty() {
            self.page.quotation(&shortened(&one_line(&lines.join(" ")), 600));
        }
    }
}

/// The question whose answer is what a call stores, if it has one `return`, which belongs to this call alone.
pub(super) fn returned_value(subject: &Subject<'_>, call: Site) -> Option<Probe> {
    let is_own_return = |callee: &str, statement: &Statement| {
        let source = subject.map.site(statement.site);
        source.kind == SiteKind::Return
            && subject.map.owner(statement.site) == statement.site
            && subject.snapshot.program().procedure(source.procedure).name == callee
    };
    let returns: Vec<&Statement> = (subject.statements_at(call))
        .filter_map(
            |copy| if let StatementKind::Call { callee, .. } = &copy.kind { Some((copy, callee)) } else { None },
        )
        .flat_map(|(copy, callee)| copy.descendants().filter(move |inner| is_own_return(callee, inner)))
        .collect();
    let site =
        returns.first().map(|first| first.site).filter(|site| returns.iter().all(|other| other.site == *site))?;
    let variables: BTreeSet<VariableId> = returns.iter().flat_map(|statement| statement.kind.targets()).collect();
    let stored = variables.iter().all(|variable| subject.procedure.variable(*variable).role != Role::Discarded);
    let alone = subject.statements_at(site).count() == returns.len();
    (!variables.is_empty() && stored && alone)
        .then(|| Probe::ValueAfter { site, variables: variables.into_iter().collect() })
}
