//! The findings that come from running a program. Each is declared here, once, and the reference
//! page is made from these declarations and those of the problems found without running it.

use pomlin_program::Code;

use super::severity::Severity;

/// A kind of diagnostic, as the reference page describes it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Declaration {
    pub code: &'static str,
    pub severity: Severity,
    pub title: &'static str,
    explanation: &'static str,
    /// A program that has this finding.
    example: Option<&'static str>,
}

pub(crate) const SCHEDULER_DEPENDENT: Declaration = Declaration {
    code: "scheduler-dependent",
    severity: Severity::Warning,
    title: "The scheduler can change the outcome",
    explanation: "There are two or more outcomes, and fair schedulers differ on the probability of one. The finding \
        sits on a racing statement whose order changes a probability, or on a `[]` or `any` that does. Order the \
        statements, or join a read and the write that depends on it in `atomic { … }`. In a procedure with queries it \
        is only information, since the queries say what must hold.",
    example: Some("{ winner := 1 } || { winner := 2 }"),
};

pub(crate) const DIVERGENCE: Declaration = Declaration {
    code: "divergence",
    severity: Severity::Warning,
    title: "A loop can run for ever, even under a fair scheduler",
    explanation: "Some fair scheduler keeps the program running with positive probability. The finding shows a path \
        to the loop and the cycle that repeats. Where the states are endless, it gives the proof that the run can \
        drift away. Threads that defer to each other can break the tie with a coin. For a literal `while true` it is \
        only information.",
    example: Some("var done = false;\nwhile not done { { done := true } [] { skip } }"),
};

pub(crate) const STARVATION: Declaration = Declaration {
    code: "starvation",
    severity: Severity::Information,
    title: "A loop runs for ever if another thread is never scheduled",
    explanation: "Only unfair schedulers keep the program running, as with any spin loop. Write `fair` before a \
        measure to leave them out, or wait with `await`. It is not reported when all figures are asked over fair \
        schedulers.",
    example: Some("var ready = false;\n{ while not ready { skip } } || { ready := true }"),
};

pub(crate) const DEADLOCK: Declaration = Declaration {
    code: "deadlock",
    severity: Severity::Warning,
    title: "Every unfinished thread can end up waiting",
    explanation: "Under some scheduler, with positive probability, the program has not finished and no thread can \
        take a step. The finding shows where each thread waits and a likely run that leads there. Of a `send` or \
        `receive` it names the channel, the message that is wanted, and those that lie unread.",
    example: Some("var a = false;\nvar b = false;\n{ await a; b := true } || { await b; a := true }"),
};

pub(crate) const FAULT: Declaration = Declaration {
    code: "fault",
    severity: Severity::Warning,
    title: "A step can fail",
    explanation: "A step fails, and ends the whole run, on a false `assert`, division by zero, an index out of range, \
        a non-integer where an integer is needed, a probability outside 0 to 1, a table that does not add up to 1, an \
        empty `uniform`, `any`, `min` or `max`, a `sqrt` or `log2` that is no fraction, or a negative `tick` or \
        `binomial` count. The finding gives the values involved and a likely run that leads there.",
    example: Some("n ~ uniform(0, 3);\nshare := 12 / n"),
};

pub(crate) const CHECK_FAILED: Declaration = Declaration {
    code: "check-failed",
    severity: Severity::Error,
    title: "A `check` is false",
    explanation: "A `check` holds when its comparison is true of both the least and the greatest value over all \
        schedulers, or over the class that the measure or `--schedulers` names. `pomlin explain`, or the Explain \
        action in an editor, shows a scheduler that breaks it.",
    example: Some("x ~ flip(1/3);\ncheck P(x = 1) = 1/2"),
};

pub(crate) const CHECK_UNDECIDED: Declaration = Declaration {
    code: "check-undecided",
    severity: Severity::Warning,
    title: "The bounds do not decide a `check`",
    explanation: "A limit was met, and the bounds that were found allow both answers. Raise the limit that the \
        `incomplete` finding names. Bounds that do not meet cannot prove `=`, so where the states are endless and no \
        certificate gives the exact figure, compare with `>=` or `<=` and leave a little room. An estimate decides \
        nothing, and nor do the bounds of a query that may fail in a state that was not explored. Where bounds are \
        within 1e-9, `--exact` waits for the fraction. On the command line an undecided check gives exit status 1.",
    example: Some("var n = 0;\nwhile flip(1/2) { n += 1 }\ncheck P(floor(sqrt(n)) ^ 2 <= n) = 1"),
};

pub(crate) const QUERY_FAILED: Declaration = Declaration {
    code: "query-failed",
    severity: Severity::Error,
    title: "A query cannot be evaluated",
    explanation: "The query's expression fails on a state that some run reaches, so the query has no value. The \
        message names that state. `and`, `or` and `? :` stop early, so they can guard the part that fails. A measure \
        with `|` has no value either if no scheduler gives its condition a chance.",
    example: Some("n ~ uniform(0, 3);\nshow E(1 / n)"),
};

pub(crate) const NEVER_TERMINATES: Declaration = Declaration {
    code: "never-terminates",
    severity: Severity::Information,
    title: "A figure is 0 or infinite only because no run terminates",
    explanation: "`P(e)` and `E(e)` read `e` at the end, and count 0 for a run that has none; `E(ticks)` is then \
        infinite. To ask about a moment of the run, stop it there with `when`, as in `E(ticks when done)`, or ask \
        with `ever`, `always` or `repeatedly`.",
    example: Some("var heads = false;\n// allow: divergence\nwhile true { tick(1); heads ~ flip(1/2) }\nshow E(ticks)"),
};

pub(crate) const UNREACHABLE: Declaration = Declaration {
    code: "unreachable",
    severity: Severity::Hint,
    title: "No run reaches a statement",
    explanation: "No scheduler and no coin leads there, for any input, from any caller. Editors grey it out.",
    example: Some("x ~ flip(1/2);\nif x > 1 { x := 0 }"),
};

pub(crate) const INCOMPLETE: Declaration = Declaration {
    code: "incomplete",
    severity: Severity::Information,
    title: "Some figures are bounds, or some outcomes are missing",
    explanation: "A limit on states, memory, time or the size of a number or a draw was met. Every figure that is \
        shown as a bound is sound, and so is every finding, but more findings may lie in the states that were not \
        explored. The message says which it is: bounds, missing outcomes, or only such findings. It names the \
        variable that grows, if there is one, and the limit to raise. It also names a line that keeps a method from \
        applying, such as one that treats a cell of an array specially. A figure that reads as `0.0778063388 ± 1e-10` \
        because its fraction is too long is no cause for this finding.",
    example: Some("var at = 1;\nvar steps = 0;\nwhile at > 0 { steps += 1; { at += 1 } [1/3] { at -= 1 } }"),
};

pub(crate) const INTERNAL_ERROR: Declaration = Declaration {
    code: "internal-error",
    severity: Severity::Error,
    title: "Pomlin itself went wrong",
    explanation: "The analysis of one procedure stopped on a bug in Pomlin. The other procedures keep their results. \
        `--no-reduction all` may avoid it.",
    example: None,
};

pub(crate) const UNKNOWN_CODE: Declaration = Declaration {
    code: "unknown-code",
    severity: Severity::Warning,
    title: "An `allow` comment silences nothing",
    explanation: "The comment names a code that is not on this page, or the code of an error.",
    example: Some("// allow: divergense\nwhile true { skip }"),
};

const DECLARED: [Declaration; 13] = [
    SCHEDULER_DEPENDENT,
    DIVERGENCE,
    STARVATION,
    DEADLOCK,
    FAULT,
    CHECK_FAILED,
    CHECK_UNDECIDED,
    QUERY_FAILED,
    NEVER_TERMINATES,
    UNREACHABLE,
    INCOMPLETE,
    INTERNAL_ERROR,
    UNKNOWN_CODE,
];

const INTRODUCTION: &str = "\
# Findings

<!-- Made from the declarations in the source: `pomlin findings > docs/findings.md`. -->

Every diagnostic has a code. `pomlin findings CODE` prints its section of this page.

Findings about runs come from the procedures that nothing calls or that have queries: a helper that waits for its
partner is not at fault for hanging alone. A comment `// allow: CODE` above a statement or a procedure silences that
code there. Errors cannot be silenced.
";

pub(crate) fn declarations() -> impl Iterator<Item = Declaration> {
    let from_text = Code::ALL.iter().map(|code| Declaration {
        code: code.name(),
        severity: code.severity().into(),
        title: code.title(),
        explanation: code.explanation(),
        example: None,
    });
    DECLARED.into_iter().chain(from_text)
}

impl Declaration {
    fn section(&self) -> String {
        let Declaration { code, title, .. } = self;
        let text = format!("**{title}** ({}). {}", self.severity.name(), self.explanation);
        let example = self.example.map(|example| format!("\n```pomlin\n{example}\n```\n")).unwrap_or_default();
        format!("## {code}\n\n{}\n{example}", crate::words::wrapped(&text, 100).join("\n"))
    }
}

/// The reference page of all diagnostics, in Markdown. Each code is a heading, so `#CODE` links to it.
pub fn findings_page() -> String {
    let row = |declared: Declaration| {
        let (code, title) = (declared.code, declared.title.replace('|', "\\|"));
        format!("| [`{code}`](#{code}) | {} | {title} |\n", declared.severity.name())
    };
    let rows: String = declarations().map(row).collect();
    let sections: Vec<_> = declarations().map(|declared| declared.section()).collect();
    format!("{INTRODUCTION}\n| code | severity | meaning |\n|---|---|---|\n{rows}\n{}", sections.join("\n"))
}

/// One code's section of [`findings_page`], or else all the codes there are.
pub fn findings_section(code: &str) -> Result<String, Vec<&'static str>> {
    let found = declarations().find(|declared| declared.code == code);
    found.map(|declared| declared.section()).ok_or_else(|| declarations().map(|declared| declared.code).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::solved;

    #[test]
    fn each_example_has_its_finding_at_the_declared_severity() {
        for declared in DECLARED {
            let Some(example) = declared.example else { continue };
            let found = solved(example).diagnostics();
            let has = found.iter().any(|found| (found.code, found.severity) == (declared.code, declared.severity));
            assert!(has, "{}: {found:#?}", declared.code);
        }
    }
}
