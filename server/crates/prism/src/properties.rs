//! Fates and queries as properties, over labels and rewards that are added to the model.
//!
//! Each formula is one that both Storm and PRISM read, and that PRISM's default engine either solves or refuses.

use pomlin_program::ir::{BinaryOperator, Expr, FullMeasure, Quantity, Site, Subject};

use crate::condition::Condition;
use crate::counting::expressions;
use crate::expression::Translator;
use crate::facts::Facts;
use crate::formula::{Formula, both, formula, of_fate, reward};
use crate::free_loops::{self, Remedy};
use crate::model::{Location, Mode, Model, conjunction};
use crate::names::Names;
use crate::refusal::{Obstacle, Omission, OnlyStorm};
use crate::stops::Stop;
use crate::value::Value;

pub(crate) struct Properties<'a> {
    pub facts: Facts<'a>,
    pub translator: &'a mut Translator,
    pub model: &'a mut Model,
    pub names: &'a mut Names,
    /// Each copy of a `while`, with the start of its body.
    pub rounds: &'a [(Site, Location)],
    /// Puts an expression of the program in terms of the model's variables.
    pub laid_out: &'a dyn Fn(&Expr) -> Expr,
    /// That the run is the first try, if the model makes more than one.
    pub first_try: Option<String>,
    /// Whether some query, written or still to come, may add a stop.
    pub may_stop: bool,
    pub stops: Vec<Stop>,
    /// The labels and rewards of the query being written.
    pub definitions: Vec<String>,
}

impl Properties<'_> {
    /// Defines what the fates and `E(ticks)` refer to.
    pub(crate) fn define_fates(&mut self, asks_for_ticks: bool) {
        let [ending, ended] = self.model.ending_and_ended();
        let over =
            if self.first_try.is_some() { format!("({ending} | {ended})") } else { format!("{ending} | {ended}") };
        let [terminates, fails] = [over, self.model.in_mode(Mode::Failed)].map(|test| self.at_first(&[&test]));
        self.model.definitions.push(format!("label \"terminates\" = {terminates};\nlabel \"fails\" = {fails};"));
        let ticks = self.model.ticks();
        if !ticks.is_empty() || asks_for_ticks {
            let lines = if ticks.is_empty() { "  true : 0;".to_owned() } else { ticks.join("\n") };
            self.model.definitions.push(format!("rewards \"ticks\"\n{lines}\nendrewards"));
        }
    }

    /// `heading` is the comment above what the query adds to the model.
    pub(crate) fn of_query(
        &mut self,
        measure: &FullMeasure,
        name: &str,
        heading: &str,
    ) -> Result<[Formula; 2], Omission> {
        let stops = self.stops.len();
        let written = self.require_value(measure).and_then(|()| self.formulae(measure, name)).and_then(|formulae| {
            if !self.definitions.is_empty() {
                self.model.define(format!("// {heading}\n{}", self.definitions.join("\n")))?;
            }
            Ok(formulae)
        });
        self.definitions.clear();
        self.stops.truncate(if written.is_ok() { usize::MAX } else { stops });
        written
    }

    /// The model would give a figure even to a query that fails to evaluate.
    fn require_value(&mut self, measure: &FullMeasure) -> Result<(), Omission> {
        let may_fail = expressions(measure).any(|part| self.value(part).fails != Condition::FALSE);
        if may_fail && self.facts.figures(measure).is_none() {
            self.facts.clock.check()?;
            return Err(Obstacle::NoValue.into());
        }
        Ok(())
    }

    fn formulae(&mut self, measure: &FullMeasure, name: &str) -> Result<[Formula; 2], Omission> {
        let (free, [_, ended]) = (self.model.in_mode(Mode::Free), self.model.ending_and_ended());
        let (path, label) = match &measure.subject {
            Subject::Plain(Quantity::Fate(fate)) => return Ok(of_fate(*fate)),
            Subject::Plain(Quantity::Ticks) => return self.cost(measure, name),
            Subject::Plain(Quantity::Mean(amount)) => return self.mean(measure, amount, name),
            Subject::Plain(Quantity::Finally(event)) => match (&measure.given, &measure.when) {
                (Some(condition), _) => return self.conditional(event, condition, name),
                (None, Some(moment)) => {
                    let (stop, event) = (self.stop_test(moment)?, self.test(event)?);
                    let stop_label = self.label(&format!("{name}_stop"), &stop);
                    (format!("!{stop_label} U"), conjunction([stop.as_str(), &event]))
                }
                (None, None) => ("F".to_owned(), self.at_first_with(&ended, event)?),
            },
            Subject::Plain(Quantity::Ever(event)) => ("F".to_owned(), self.at_first_with(&free, event)?),
            Subject::Always(event) => {
                let breach = self.at_first_with(&free, &event.clone().negation())?;
                ("G".to_owned(), format!("!({breach})"))
            }
            // Where the model tries again, no run goes on for ever.
            Subject::Repeatedly(event) if self.first_try.is_some() => {
                ("F".to_owned(), self.at_first_with(&ended, event)?)
            }
            Subject::Repeatedly(event) => ("G F".to_owned(), self.at_first_with(&free, event)?),
            _ => return Err(Obstacle::NoValue.into()),
        };
        Ok(both("P", &format!("{path} {}", self.label(name, &label))))
    }

    /// Whichever of the two ends comes first decides. A scheduler that reaches neither must set no extreme.
    fn conditional(&mut self, event: &Expr, condition: &Expr, name: &str) -> Result<[Formula; 2], Omission> {
        let ([_, ended], condition) = (self.model.ending_and_ended(), self.test(condition)?);
        let holds = self.value(event).holds();
        let yes = self.label(name, &conjunction([ended.as_str(), &condition, &holds.source()?]));
        let no = self.label(&format!("{name}_not"), &conjunction([ended.as_str(), &condition, &holds.not().source()?]));
        Ok([formula("P", "min", &format!("!(!{yes} U {no})")), formula("P", "max", &format!("!{no} U {yes}"))])
    }

    fn cost(&mut self, measure: &FullMeasure, name: &str) -> Result<[Formula; 2], Omission> {
        let target = match &measure.when {
            Some(moment) => self.stop_test(moment)?,
            None => self.at_first(&[&self.model.ending_and_ended()[1]]),
        };
        let path = match measure.when {
            Some(_) => format!("F {}", self.label(&format!("{name}_stop"), &target)),
            None => r#"F "terminates""#.to_owned(),
        };
        let [least, greatest] = both(&reward("ticks"), &path);
        let mut lines = self.model.ticks();
        let only_storm = match free_loops::remedy(self.facts, measure) {
            Remedy::Nothing => return Ok([least, greatest]),
            Remedy::Toll { loops, amount } => {
                let amount = Value::number(&amount).real()?;
                lines.push("  // No cheapest scheduler comes here. PRISM would let one wait here for ever.".into());
                let bodies = self.rounds.iter().filter(|(site, _)| loops.contains(site));
                lines.extend(bodies.map(|(_, body)| format!("  {} : {amount};", self.model.is_at(*body))));
                None
            }
            Remedy::Refuse => {
                lines.push("  // Never collected. It makes PRISM refuse a figure that it could get too low.".into());
                lines.push(format!("  {target} : -1;"));
                Some(OnlyStorm::FreeLoop)
            }
        };
        let operator = self.rewards(name, &lines.join("\n"));
        Ok([Formula { only_storm, ..formula(&operator, "min", &path) }, greatest])
    }

    fn mean(&mut self, measure: &FullMeasure, amount: &Expr, name: &str) -> Result<[Formula; 2], Omission> {
        let [ending, ended] = self.model.ending_and_ended();
        let value = self.translator.weight(&(self.laid_out)(amount));
        let is_signed = value.is_negative() != Condition::FALSE && self.may_be_negative(measure, amount);
        let real = value.real()?;
        let marked = |formulae: [Formula; 2]| {
            formulae.map(|formula| Formula { only_storm: is_signed.then_some(OnlyStorm::NegativeValue), ..formula })
        };
        let (payment, paid) = match (&measure.given, &measure.when) {
            (Some(condition), _) => {
                let condition = self.test(condition)?;
                let payment = self.on_leaving(conjunction([ending.as_str(), &condition]));
                let operator = self.rewards(name, &format!("  {payment} : {real};"));
                let paid = self.label(&format!("{name}_paid"), &conjunction([ended.as_str(), &condition]));
                return Ok(marked(both(&operator, &format!("F {paid}"))));
            }
            (None, Some(_)) if is_signed => return Err(Omission::NegativeAtStop),
            (None, Some(moment)) => {
                let stop = Stop::new(name, self.stop_test(moment)?, self.names);
                let texts = (on_step(&stop.action, "true"), format!("{}=1", stop.flag));
                self.stops.push(stop);
                texts
            }
            // A total reward may not be negative. The long-run average of the last state's is the same figure.
            (None, None) if is_signed && self.first_try.is_none() => {
                return Ok(marked(both(&self.rewards(name, &format!("  {ended} : {real};")), "S")));
            }
            (None, None) => (self.on_leaving(self.at_first(&[&ending])), self.at_first(&[&ended])),
        };
        let operator = self.rewards(name, &format!("  {payment} : {real};"));
        // PRISM has no least total reward. But nothing more need be paid from where a scheduler can avoid it for
        // ever, and every scheduler gets to such a state or pays.
        let paid = self.label(&format!("{name}_paid"), &paid);
        let settled = format!("F {paid} | !(P>0 [ F {paid} ])");
        Ok(marked([
            formula(&operator, "min", &settled),
            formula(&operator, "max", if is_signed { &settled } else { "C" }),
        ]))
    }

    /// What a reward must stand after to be paid once, in a state that passes `test` and that one plain command leaves.
    /// The reward of a state is paid for each step from it, so also for a stop, which stays there.
    fn on_leaving(&self, test: String) -> String {
        if self.may_stop { on_step("", &test) } else { test }
    }

    fn may_be_negative(&self, measure: &FullMeasure, amount: &Expr) -> bool {
        let negative = Expr::binary(BinaryOperator::Less, amount.clone(), Expr::integer(0));
        let event =
            measure.given.iter().fold(negative, |event, given| Expr::binary(BinaryOperator::And, given.clone(), event));
        let mut chance = self.facts.measure(Quantity::Finally(event));
        chance.when.clone_from(&measure.when);
        !self.facts.never(&chance)
    }

    fn value(&mut self, expression: &Expr) -> Value {
        self.translator.value(&(self.laid_out)(expression))
    }

    fn test(&mut self, expression: &Expr) -> Result<String, Obstacle> {
        self.value(expression).holds().source()
    }

    /// That all the tests pass, in the first try.
    fn at_first(&self, tests: &[&str]) -> String {
        conjunction(self.first_try.as_deref().into_iter().chain(tests.iter().copied()))
    }

    fn at_first_with(&mut self, moment: &str, event: &Expr) -> Result<String, Obstacle> {
        let event = self.test(event)?;
        Ok(self.at_first(&[moment, &event]))
    }

    fn stop_test(&mut self, moment: &Expr) -> Result<String, Obstacle> {
        self.at_first_with(&self.model.in_mode(Mode::Free), moment)
    }

    /// Defines it, and returns its name in quotes.
    fn label(&mut self, name: &str, test: &str) -> String {
        self.definitions.push(format!("label \"{name}\" = {test};"));
        format!("\"{name}\"")
    }

    /// Defines them, and returns their operator.
    fn rewards(&mut self, name: &str, lines: &str) -> String {
        self.definitions.push(format!("rewards \"{name}\"\n{lines}\nendrewards"));
        reward(name)
    }
}

/// What a reward must stand after to be paid for each step with this action, from a state that passes `test`.
/// Storm drops an action that can never be taken, and refuses a reward structure with nothing left, so a 0 comes first.
fn on_step(action: &str, test: &str) -> String {
    format!("true : 0;\n  [{action}] {test}")
}
