//! Why a figure is only bounded and what would help, and why one holds without all states being seen.

use pomlin_engine::{Incomplete, Limit, MAX_DRAW_SIZE, MAX_NUMBER_BITS, Method, Obstacle, Reason};
use pomlin_program::SiteKind;
use pomlin_program::ir::VariableId;

use super::names::Source;
use crate::preferences::Reader;
use crate::words::{code, counted, grouped, listed};

/// "`n` keeps growing and time ran out after 120,000 states"
pub(crate) fn cause_of(source: &Source<'_>, incomplete: &Incomplete, states: usize) -> String {
    let after = if states == 0 { String::new() } else { format!(" after {}", counted(states, "state")) };
    let growing = incomplete.growing.map(|variable| source.grower(variable));
    let stop = match incomplete.limit {
        Limit::States => format!("the limit on states was met{after}"),
        Limit::Memory => format!("the limit on memory was met{after}"),
        Limit::Time => format!("time ran out{after}"),
        Limit::Patience if growing.is_some() => format!("the search stopped{after}"),
        Limit::Patience => format!("the states seem endless or far too many, and the search stopped{after}"),
        Limit::NumberSize => match source.growing_channels(incomplete) {
            None => format!("a value outgrew {} bits", grouped(MAX_NUMBER_BITS)),
            Some(_) if growing.is_some() => format!("its messages outgrew {} bytes", MAX_NUMBER_BITS / 8),
            Some(names) => format!("a value or the channel {names} outgrew {} bits", grouped(MAX_NUMBER_BITS)),
        },
        Limit::DrawSize => format!("one step has more than {} results", grouped(MAX_DRAW_SIZE)),
        Limit::Outcomes => format!("there are more than {} outcomes", grouped(pomlin_engine::MAX_OUTCOMES)),
        Limit::Cancelled | Limit::InProgress => format!("the search was stopped{after}"),
    };
    match growing {
        Some(growing) => format!("{growing} keeps growing and {stop}"),
        None => stop,
    }
}

pub(crate) fn remedy_for(source: &Source<'_>, incomplete: &Incomplete) -> String {
    if let Some(names) = source.growing_channels(incomplete) {
        return remedy_for_flood(&names);
    }
    let (option, setting) = match incomplete.limit {
        Limit::NumberSize => return "keep the values small, with `min`, `%` or rounding by `div`".into(),
        Limit::DrawSize => return "draw from a smaller range, or in several steps".into(),
        Limit::Outcomes if source.procedure.queries.is_empty() => {
            return "return only the value that matters, or ask with a query".into();
        }
        Limit::Outcomes => return "return only the value that matters".into(),
        Limit::States => ("--max-states", "maxStates"),
        Limit::Memory => ("--max-memory", "maxMemory"),
        _ => ("--timeout", "timeout"),
    };
    let raise = match (&source.snapshot.reader, incomplete.limit) {
        (Reader::CommandLine { .. }, Limit::Patience) if incomplete.growing.is_none() => {
            "set `--max-states` to search further".into()
        }
        (Reader::CommandLine { .. }, Limit::Patience) => "set `--timeout` or `--max-states` to search further".into(),
        (Reader::CommandLine { .. }, _) => format!("raise `{option}` to search further"),
        (Reader::Editor, Limit::Patience | Limit::Cancelled) => "run Analyse deeper to search further".into(),
        (Reader::Editor, _) => format!("run Analyse deeper, or raise the setting `pomlin.limits.{setting}`"),
    };
    match incomplete.growing {
        Some(variable) => {
            format!("{raise}; for a complete answer, give {} a bound", source.grower(variable))
        }
        None => raise,
    }
}

pub(crate) fn remedy_for_flood(channels: &str) -> String {
    format!("declare {channels} with a `size`, so that a send waits for room, or let senders wait for a reply")
}

/// `crash` is the message of a panic.
pub(crate) fn stopped_on_bug(crash: &str) -> String {
    format!("Pomlin stopped on a bug of its own ({})", code(crash))
}

impl Source<'_> {
    /// "`n`", "the channel `jobs`"; a variable that lowering made has no name to give.
    pub(crate) fn grower(&self, variable: VariableId) -> String {
        let name = code(self.variable_name(variable));
        match () {
            _ if self.procedure.variable(variable).is_hidden() => {
                format!("a value on line {}", self.snapshot.line(self.map.variable(variable).range.start()))
            }
            _ if self.is_channel(variable) => format!("the channel {name}"),
            _ => name,
        }
    }

    /// The channel that keeps growing or, where only a number is known to be too long, those that may be it.
    fn growing_channels(&self, stop: &Incomplete) -> Option<String> {
        let all = (0..self.procedure.variables.len() as u32).map(VariableId);
        let suspects = all.filter(|&id| stop.growing.map_or(stop.limit == Limit::NumberSize, |growing| growing == id));
        let endless = suspects.filter(|&id| self.procedure.channel(id).is_some_and(|channel| channel.size.is_none()));
        Some(listed(endless.map(|id| code(self.variable_name(id))).collect(), "or")).filter(|names| !names.is_empty())
    }

    /// "line 7 computes with an index of `full`, so its cells are not interchangeable"
    pub(crate) fn obstacle(&self, obstacle: &Obstacle) -> String {
        let culprit = obstacle.site.map_or("the measure".into(), |site| format!("line {}", self.line(site)));
        format!("{culprit} {}", obstacle.text)
    }

    /// "the loop on line 2 ends with probability 1: `at` falls by 1/3 a round on average"
    pub(crate) fn reason(&self, reason: &Reason) -> String {
        let Some(site) = reason.site else { return reason.text.clone() };
        let noun = match self.map.site(site).kind {
            SiteKind::While | SiteKind::For => "loop",
            SiteKind::Call => "call",
            SiteKind::Par => "`par`",
            SiteKind::Parallel => "`||`",
            _ => "statement",
        };
        match has_own_subject(reason) {
            true => format!("at the {noun} on line {}, {}", self.line(site), reason.text),
            false => format!("the {noun} on line {} {}", self.line(site), reason.text),
        }
    }

    /// The same where the statement is plain to see: "it ends with probability 1: …"
    pub(crate) fn reason_in_place(&self, reason: &Reason) -> String {
        if has_own_subject(reason) { reason.text.clone() } else { format!("it {}", reason.text) }
    }

    /// How to get a fraction in place of bounds within 1e-9.
    pub(crate) fn remedy_for_rounding(&self) -> &'static str {
        match self.snapshot.reader {
            Reader::Editor => "Analyse deeper waits longer for the fraction, if there is one",
            Reader::CommandLine { .. } if self.snapshot.preferences.exact => "no fraction was found",
            Reader::CommandLine { .. } => "`--exact` waits for the fraction, if there is one",
        }
    }
}

/// Whether the text is a clause by itself, and does not go on from its statement with a verb.
fn has_own_subject(reason: &Reason) -> bool {
    const OPENINGS: [&str; 10] = ["a", "each", "every", "from", "it", "no", "one", "the", "this", "under"];
    reason.text.starts_with(|first: char| first == '`' || first.is_ascii_digit())
        || reason.text.split(' ').next().is_some_and(|first| OPENINGS.contains(&first))
}

/// Whether removing the obstacle could get past what stopped the work: a smaller problem is of no use against endless states.
pub(crate) fn bears_on(obstacle: &Obstacle, stop: &Incomplete) -> bool {
    let is_endless = stop.growing.is_some() || stop.limit == Limit::NumberSize;
    is_endless == (obstacle.method == Method::Certificates)
}
