//! The page that tells a witness, or the proof that stands in for one.

use pomlin_engine::{Answer, Binding, Example, Goal, Incomplete, Limit, Method, Reason, Value, Witness};
use pomlin_program::ir::{FullMeasure, Number, Schedulers};

use super::data::{Account, Explanation, ExplanationNode};
use super::endings::Endings;
use super::story::{Story, ToldNode, looping_nodes};
use super::{plan, tree};
use crate::json;
use crate::page::{Line, Page};
use crate::reading::{MAY_LACK_VALUE, Reading};
use crate::source::{NamedValue, Source, bears_on, cause_of, remedy_for};
use crate::trace::{Told, path_and_cycle, path_with_mark, sequence_chart};
use crate::words::numbers::{self, Scale};
use crate::words::{capitalized, code, sentence, spans};

pub(super) struct Telling<'a> {
    pub source: Source<'a>,
    pub text: &'a str,
    pub measure: FullMeasure,
    pub goal: Goal,
    pub inputs: &'a [Number],
    /// The figure as the planner finds it, with its reasons, where a witness does not tell all.
    pub answer: Option<Answer>,
}

impl Telling<'_> {
    pub(super) fn reading(&self) -> Option<Reading<'_>> {
        self.answer.as_ref().map(|answer| Reading::of(answer, self.scale()))
    }

    pub(super) fn of_witness(&self, witness: &Witness, plan: Option<&pomlin_engine::Plan>) -> Account {
        let (source, text) = (&self.source, code(self.text));
        let reached = self.reached(witness);
        let is_extreme =
            witness.incomplete.is_none() || reached.exact().is_some() && self.goal_value() == Some(&reached);
        let (value, scheduler) = (self.in_words(&reached), a_scheduler(self.measure.schedulers));
        let far = if self.goal == Goal::Min { "small" } else { "large" };
        let headline = match witness.pump {
            _ if !self.has_scheduler() => format!("why {text} is {value}"),
            Some(_) => format!("{scheduler} can make {text} as {far} as it likes"),
            None if !is_extreme => format!("{scheduler} under which {text} is {value}"),
            None => format!("{scheduler} that gives {text} its {} value, {value}", self.extreme()),
        };
        let mut page = self.page(&headline);
        if let Some(plan) = plan.filter(|_| self.has_scheduler()) {
            plan::describe(&mut page, source, plan);
        }
        let start = self.describe_start(&mut page, &witness.start);
        let story = Story::new(source, &self.measure, witness);
        let (nodes, steps): (Vec<_>, Vec<Vec<Told>>) = match &witness.pump {
            Some(pump) => {
                page.listing(path_and_cycle(source, pump, "as often as the scheduler likes"));
                looping_nodes(source, pump).into_iter().unzip()
            }
            None => {
                page.listing(tree::lines(&story));
                let chart = sequence_chart(source, story.telling_run(self.goal).into_iter());
                if !chart.is_empty() {
                    page.paragraph("The messages of one of its runs:");
                    page.listing(chart);
                }
                (story.data(), story.nodes.iter().map(|node| node.steps.clone()).collect())
            }
        };
        let notes = self.caveats(witness, is_extreme);
        let mut account = self.account(page, &headline, &reached, notes, |method| method == Method::Certificates);
        account.explanation.is_extreme = is_extreme;
        account.show(start, nodes, &steps);
        if let Some(plan) = plan {
            account.plan = Some(plan::data(source, plan));
            if witness.pump.is_none() {
                let turns = |node: &ToldNode| node.turns.iter().map(|&begun| plan::turn_of(plan, begun)).collect();
                account.turns = story.nodes.iter().map(turns).collect();
            }
        }
        account
    }

    /// The value under the witness. Its own bounds come from the states that it saw, and the planner's hold for it as
    /// for every scheduler.
    fn reached(&self, witness: &Witness) -> Value {
        let own = &witness.value;
        let Some(span) = self.reading().and_then(|reading| reading.value().ok()) else { return own.clone() };
        Value { lower: (&own.lower).max(&span.min.lower).clone(), upper: (&own.upper).min(&span.max.upper).clone() }
    }

    /// The least or greatest value, as the planner finds it.
    fn goal_value(&self) -> Option<&Value> {
        let span = self.reading()?.value().ok()?;
        Some(if self.goal == Goal::Min { &span.min } else { &span.max })
    }

    fn caveats(&self, witness: &Witness, is_extreme: bool) -> Vec<String> {
        let mut caveats = Vec::new();
        if self.measure.given.is_some() {
            caveats
                .push("The figure is a ratio: only the runs that terminate with the condition passing count.".into());
        }
        if witness.sliced {
            caveats.push(format!("Steps that cannot affect {} are left out.", code(self.text)));
        }
        let Some(stop) = &witness.incomplete else { return caveats };
        let may_be_outdone = self.has_scheduler() && !is_extreme;
        let doubt = if may_be_outdone { ", and another scheduler may go further" } else { "" };
        caveats.push(sentence(&match stop.growing {
            Some(variable) => {
                format!(
                    "{} keeps growing, so only the likeliest states were explored{doubt}",
                    self.source.grower(variable)
                )
            }
            None => format!("the search is not complete, as {}{doubt}", cause_of(&self.source, stop, 0)),
        }));
        if let Some(reading) = self.reading().filter(|reading| may_be_outdone && !reading.is_loose()) {
            caveats.push(format!("Over all the states, {} {}.", code(self.text), reading.relation()));
        }
        caveats
    }

    /// The least or greatest value, if the planner has enough to say of it to stand in for a witness.
    pub(super) fn proved_value(&self) -> Option<&Value> {
        let reading = self.reading().filter(|reading| !reading.is_loose() || !reading.notes.reasons.is_empty())?;
        self.goal_value().filter(|_| !reading.says_nothing())
    }

    /// Where the value is known and no whole scheduler can be shown, but perhaps one run.
    pub(super) fn of_proof(&self, value: &Value, stop: &Incomplete, example: Option<&Example>) -> Account {
        let source = &self.source;
        let which = if self.has_scheduler() { format!("the {} value of ", self.extreme()) } else { String::new() };
        let headline = format!("why {which}{} is {}", code(self.text), self.in_words(value));
        let extent = if example.is_some() { "Only one run is shown" } else { "No steps are shown" };
        let mut notes = vec![match stop.growing {
            Some(variable) => format!("{extent}, since {} keeps growing.", source.grower(variable)),
            None if stop.limit == Limit::Patience => {
                format!("{extent}. The figure was found without the program's own states, which are far too many.")
            }
            None => format!(
                "{extent}. The figure was found without the program's own states, and in a search of those {}.",
                cause_of(source, stop, 0)
            ),
        }];
        let (mut page, mut shown) = (self.page(&headline), None);
        if let Some(example) = example {
            let steering =
                || format!("Each of the scheduler's choices in it keeps the {} value within reach.", self.extreme());
            notes.extend(example.is_steered.then(steering));
            let start = self.describe_start(&mut page, &example.start);
            let end = Endings { source: *source, measure: &self.measure, adds_up: false }.of(&example.end);
            let mut lines = match example.turning_point {
                Some(step) => path_with_mark(source, &example.trace, step, "from here on the measure's test passes"),
                None => path_and_cycle(source, &example.trace, "again and again"),
            };
            lines.extend(end.iter().map(|end| Line::new(format!("  {end}"), None)));
            page.listing(lines);
            let [(node, steps), _] = looping_nodes(source, &example.trace);
            shown = Some((start, ExplanationNode { same_as: None, end, ..node }, steps));
        }
        let mut account = self.account(page, &headline, value, notes, |_| true);
        account.explanation.is_extreme = value.exact().is_some();
        if let Some((start, node, steps)) = shown {
            account.show(start, vec![node], &[steps]);
        }
        account
    }

    /// Gives the values that it told.
    fn describe_start(&self, page: &mut Page, start: &[Binding]) -> Vec<NamedValue> {
        let shown: Vec<_> = start.iter().filter(|binding| self.source.is_shown(binding.variable)).cloned().collect();
        if !shown.is_empty() {
            page.paragraph(format!("At the start: {}.", code(&self.source.bindings(&shown))));
        }
        shown.iter().map(|binding| self.source.binding(binding)).collect()
    }

    pub(super) fn lack_of_states(&self, stop: &Incomplete) -> String {
        let source = &self.source;
        let (cause, remedy) = match stop.growing.filter(|variable| !source.is_channel(*variable)) {
            Some(variable) => (
                format!("{} keeps growing, so not every state can be seen", source.grower(variable)),
                "give it a bound".into(),
            ),
            None => (cause_of(source, stop, 0), remedy_for(source, stop)),
        };
        let mut obstacles = self.answer.iter().flat_map(|answer| &answer.notes.obstacles);
        let obstacle = obstacles.find(|obstacle| bears_on(obstacle, stop)).map(|obstacle| source.obstacle(obstacle));
        [cause].into_iter().chain(obstacle).chain([remedy]).collect::<Vec<_>>().join("; ")
    }

    /// The page with its notes and the reasons of the methods that are `told`, and an account that has no steps yet.
    fn account(
        &self,
        mut page: Page,
        headline: &str,
        value: &Value,
        mut notes: Vec<String>,
        told: fn(Method) -> bool,
    ) -> Account {
        let source = &self.source;
        let may_lack_value = self.answer.as_ref().is_some_and(|answer| answer.notes.may_lack_value);
        notes.extend(may_lack_value.then(|| sentence(MAY_LACK_VALUE)));
        notes.iter().for_each(|note| page.paragraph(note));
        let reasons: Vec<&Reason> =
            self.answer.iter().flat_map(|answer| &answer.notes.reasons).filter(|reason| told(reason.method)).collect();
        for reason in &reasons {
            page.paragraph(sentence(&source.reason(reason)));
            let range = reason.site.map(|site| source.head(site));
            page.listing(reason.details.iter().map(|detail| Line::new(detail, range)).collect());
        }
        let explanation = Explanation {
            procedure: source.entry.name.clone(),
            measure: self.text.into(),
            goal: self.goal,
            value: self.in_words(value),
            exact_value: json::value(value),
            is_extreme: true,
            headline: capitalized(&self.with_inputs(headline)),
            lines: page.lines(),
            start: Vec::new(),
            nodes: Vec::new(),
        };
        Account {
            explanation,
            plan: None,
            messages: Vec::new(),
            turns: Vec::new(),
            notes,
            may_lack_value,
            certificates: reasons.iter().map(|reason| reason.details.clone()).collect(),
            proofs: reasons.iter().map(|reason| sentence(&source.reason(reason))).collect(),
            reasons: reasons.iter().map(|reason| json::reason(source, reason)).collect(),
        }
    }

    fn page(&self, headline: &str) -> Page {
        let mut page = Page::default();
        page.title(&self.source.entry.name, &self.with_inputs(headline), Some(self.source.entry.name_range));
        page
    }

    fn with_inputs(&self, headline: &str) -> String {
        format!("{headline}{}", self.source.for_these(self.inputs))
    }

    fn has_scheduler(&self) -> bool {
        self.source.has_scheduler_in(self.measure.schedulers)
    }

    fn extreme(&self) -> &'static str {
        if self.goal == Goal::Min { "least" } else { "greatest" }
    }

    fn scale(&self) -> Scale {
        if self.measure.is_mean() { Scale::Mean } else { Scale::Probability }
    }

    fn in_words(&self, value: &Value) -> String {
        numbers::phrase(&spans::within(value.clone()), self.scale())
    }
}

fn a_scheduler(class: Schedulers) -> &'static str {
    match class {
        Schedulers::Fair => "a fair scheduler",
        Schedulers::Uniform => "a scheduler with uniform turns",
        Schedulers::Oblivious => "an oblivious scheduler",
        _ => "a scheduler",
    }
}
