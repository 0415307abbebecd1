//! The errors about names that stand for nothing, each with a guess at what was meant.

use pomlin_syntax::ast::{self, Name, View};
use pomlin_syntax::{
    DISTRIBUTIONS, FATES, FUNCTIONS, Fix, QUANTIFIERS, TextRange, TextSize, YIELDING_BUILT_INS, nearest_name,
};

use super::resolver::Resolver;
use crate::template::Place;
use crate::{Code, DefinitionKind, Problem};

/// The most definitions looked at for suggestions, so that many typos in a large file stay cheap.
const SEARCH_BUDGET: usize = 50_000;

impl<'a> Resolver<'a> {
    /// The definitions to look through for a suggestion: all of them, while the budget lasts.
    fn searchable(&mut self) -> usize {
        let all = self.found.definitions.len();
        let affordable = self.unknown.searched < SEARCH_BUDGET;
        self.unknown.searched += all;
        if affordable { all } else { 0 }
    }

    pub(super) fn unknown_variable(&mut self, name: &str, range: TextRange, place: TextSize) -> Problem {
        let searchable = self.searchable();
        let known = self.found.definitions[..searchable].iter().filter(|definition| !definition.facts.unknown);
        let problem = |advice: &str| Problem::new(Code::UnknownName, range, format!("unknown name `{name}`: {advice}"));
        if self.procedures.contains_key(name) {
            return problem(&format!("it is a procedure, so call it, as in `{name}()`"));
        }
        let around =
            self.found.templates.iter().take(searchable).position(|template| template.range.contains_inclusive(place));
        let mut nearby =
            known.clone().filter(|definition| definition.procedure.is_some_and(|id| Some(id.0 as usize) == around));
        if let Some(local) =
            nearby.find(|definition| definition.name == name && definition.kind != DefinitionKind::Result)
        {
            let advice = "a local is visible only from the statement after its declaration to the end of its block";
            return problem(advice).related(local.name_range, format!("`{name}` is declared here"));
        }
        let visible = known.filter(|definition| definition.kind != DefinitionKind::Procedure);
        let visible = visible
            .filter(|definition| definition.scope.contains_inclusive(place) || definition.scope.contains_range(range));
        let words = ["true", "false"].into_iter().chain(FATES).chain(["ticks"]);
        match nearest_name(name, visible.map(|definition| definition.name.as_str()).chain(words)) {
            _ if name == "result" => problem("only the queries of a procedure that has a `return` can read it"),
            _ if name == "ticks" => {
                problem("only a query can read the total of `tick`, as in `E(ticks)` or `P(ticks <= 10)`")
            }
            _ if FATES.contains(&name) => problem(&format!("a fate can only be asked for whole, as `P({name})`")),
            _ if self.enum_named(name) => problem("it names an `enum`, whose members are written by themselves"),
            Some(nearest) => problem(&format!("did you mean `{nearest}`?")).fixes([Fix::write(range, nearest)]),
            None => problem("nothing declares or assigns it"),
        }
    }

    fn enum_named(&self, name: &str) -> bool {
        let enums = self.parse.root().children().take(SEARCH_BUDGET / 100).filter_map(ast::Enum::cast);
        enums.filter_map(ast::Enum::name).any(|other| other.text == name)
    }

    /// Reports a cell of an array that nothing declares.
    pub(super) fn report_unknown_array(&mut self, name: &Name<'a>) {
        self.needs.failed = true;
        if self.doubts.may_declare(&name.text) {
            return;
        }
        let searchable = self.searchable();
        let arrays = self.found.definitions[..searchable].iter().filter(|definition| definition.length.is_some());
        let visible = arrays.filter(|array| array.scope.contains_inclusive(self.at.statement));
        let nearest = nearest_name(&name.text, visible.map(|array| array.name.as_str()));
        let advice = nearest.map_or_else(
            || format!("declare it, as in `var {}[3];`", name.text),
            |nearest| format!("did you mean `{nearest}`?"),
        );
        let problem = Problem::new(Code::UnknownName, name.range, format!("unknown array `{}`: {advice}", name.text));
        self.report(problem.fixes(nearest.map(|nearest| Fix::write(name.range, nearest))));
    }

    pub(super) fn unknown_channel(&mut self, name: &Name<'a>) -> Option<Place> {
        if self.doubts.may_declare(&name.text) {
            return self.fail();
        }
        let searchable = self.searchable();
        let channels = self.found.definitions[..searchable].iter().filter(|definition| definition.channel().is_some());
        let nearest = nearest_name(&name.text, channels.map(|channel| channel.name.as_str()));
        let advice = match nearest {
            Some(nearest) => format!("did you mean `{nearest}`?"),
            None => format!("declare it at the top of the file, as in `chan {};`", name.text),
        };
        let problem = Problem::new(Code::UnknownName, name.range, format!("unknown channel `{}`: {advice}", name.text));
        self.report(problem.fixes(nearest.map(|nearest| Fix::write(name.range, nearest))));
        None
    }

    pub(super) fn unknown_procedure(&mut self, name: &Name<'a>) -> Problem {
        let word = &*name.text;
        let problem =
            |advice: &str| Problem::new(Code::UnknownName, name.range, format!("unknown procedure `{word}`: {advice}"));
        let searchable = self.searchable();
        let declared = self.found.templates.iter().take(searchable).map(|template| template.name.as_str());
        let nearest = nearest_name(
            word,
            declared
                .chain(DISTRIBUTIONS)
                .chain(FUNCTIONS)
                .chain(YIELDING_BUILT_INS.iter().copied())
                .chain(["tick", "assert", "await"]),
        );
        match (word, nearest) {
            _ if QUANTIFIERS.contains(&word) => problem(&format!("the built-in is written `{word}(i in a..b: e)`")),
            _ if FUNCTIONS.contains(&word) || DISTRIBUTIONS.contains(&word) || YIELDING_BUILT_INS.contains(&word) => {
                Problem::new(
                    Code::NoValue,
                    name.range,
                    format!("nothing stores the value of `{word}`: write `x := {word}(…)`"),
                )
            }
            _ if self.names.get(word).is_some_and(|&id| self.found.definition(id).length.is_some()) => {
                problem(&format!("a cell of the array is written `{word}[i]`"))
            }
            ("P" | "E", _) => problem("a measure stands only after `show` or `check`, and is compared with a constant"),
            ("tick", _) => problem("`tick(…)` is a statement, and has no value"),
            (_, Some(nearest)) => {
                problem(&format!("did you mean `{nearest}`?")).fixes([Fix::write(name.range, nearest)])
            }
            ("print" | "printf" | "println", _) => problem("nothing is printed; `show P(x = 1);` asks for a figure"),
            ("rand" | "random" | "randint" | "coin" | "choice", _) => {
                problem("draw with `flip(p)`, `uniform(a, b)` or `{value: probability, …}`")
            }
            ("round" | "int" | "trunc", _) => problem("`floor(e)` rounds down, and `ceil(e)` up"),
            ("swap", _) => problem("exchange two values with `x, y := y, x`"),
            ("pow" | "power", _) => problem("a power is written `a ^ b`"),
            ("lg" | "ln" | "exp", _) => {
                problem("values are exact rationals, so there is only `log2`, as in `ceil(log2(n))`")
            }
            ("length" | "size", _) => problem("name an array's length with a `const`; a channel's is `len(c)`"),
            ("recv" | "broadcast", _) => {
                problem("channels have `send(c, …)` and `receive(c)`; to reach several, send in a `for`")
            }
            _ => problem("no `proc` has this name"),
        }
    }
}
