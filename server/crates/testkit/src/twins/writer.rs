//! What is kept while twins are written.

use fastrand::Rng;

/// A statement or declaration, in both syntaxes.
#[derive(Debug, Clone)]
pub(super) struct Text {
    pub added: String,
    pub plain: String,
}

impl Text {
    pub(super) fn same(text: &str) -> Self {
        Text { added: text.into(), plain: text.into() }
    }
}

/// An expression within 0..2. The plain one has no draws: `before` makes them, in statements that each end with `;`.
#[derive(Debug, Clone)]
pub(super) struct Value {
    pub added: String,
    pub before: String,
    pub plain: String,
}

impl Value {
    pub(super) fn same(text: &str) -> Self {
        Value { added: text.into(), before: String::new(), plain: text.into() }
    }

    /// The two patterns with `@1`, `@2` and so on filled in.
    pub(super) fn of(added: &str, plain: &str, operands: &[Value]) -> Self {
        let start = Value { added: added.into(), before: String::new(), plain: plain.into() };
        (1..).zip(operands).fold(start, |whole, (number, operand)| Value {
            added: whole.added.replace(&format!("@{number}"), &operand.added),
            before: whole.before + &operand.before,
            plain: whole.plain.replace(&format!("@{number}"), &operand.plain),
        })
    }

    /// For a pattern that is a statement: in the plain syntax, one step with its draws.
    pub(super) fn step(self) -> Text {
        let plain =
            if self.before.is_empty() { self.plain } else { format!("atomic {{ {}{} }}", self.before, self.plain) };
        Text { added: self.added, plain }
    }
}

/// What may be written at some place in the program.
#[derive(Debug, Clone, Default)]
pub(super) struct Scope {
    /// The locals, parameters and indices in scope.
    pub names: Vec<String>,
    pub in_loop: bool,
    /// In a loop, perhaps of a caller or a parent.
    pub repeated: bool,
    pub in_atomic: bool,
    pub in_query: bool,
    pub no_draws: bool,
    /// How deep in expressions.
    pub depth: u32,
    pub returning: Option<Returning>,
}

/// What a `return` does.
#[derive(Debug, Clone)]
pub(super) enum Returning {
    Nothing,
    /// The plain procedure assigns this variable in its place.
    Into(String),
}

impl Scope {
    pub(super) fn without_draws(&self) -> Self {
        Scope { no_draws: true, ..self.clone() }
    }

    pub(super) fn reading(&self, name: &str) -> Self {
        Scope { names: [&self.names[..], &[name.to_owned()]].concat(), ..self.clone() }
    }
}

pub(super) struct Channel {
    pub size: Option<u32>,
    pub unordered: bool,
    /// Sends written so far.
    pub sends: u32,
}

pub(super) struct Writer {
    pub rng: Rng,
    pub procedures: Text,
    pub channel: Option<Channel>,
    /// Whether values may fail; with all of them allowed to, nearly every run would.
    pub faults: bool,
    names: u32,
}

impl Writer {
    pub(super) fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed).fork();
        let channel = Channel { size: Some(rng.u32(..3)).filter(|&size| size > 0), unordered: rng.bool(), sends: 0 };
        let (channel, faults) = ((rng.u32(..3) == 0).then_some(channel), rng.u32(..4) == 0);
        Writer { rng, procedures: Text::same(""), channel, faults, names: 0 }
    }

    pub(super) fn fresh(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    pub(super) fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())].clone()
    }
}
