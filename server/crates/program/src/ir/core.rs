//! The types of the core language. They are closed: no field or variant is ever added.

use std::hash::{Hash, Hasher};

/// An exact rational, the only kind of value.
pub type Number = num_rational::BigRational;

/// An index into [`Procedure::variables`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VariableId(pub u32);

/// A statement or thread of the source, numbered in the order lowering first meets it.
/// The copies made by inlining and by `par` share one site.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site(pub u32);

/// Everything that decides a procedure's figures, and nothing else.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Procedure {
    /// Those that the body, the outcome or a query mentions, and hidden ones. Each copy of a local has its own entry.
    pub variables: Vec<Variable>,
    pub inputs: Vec<Input>,
    pub body: Block,
    /// The variables whose last values make an outcome, in the order people see them.
    pub outcome: Vec<VariableId>,
    pub queries: Vec<Query>,
}

impl Procedure {
    pub fn variable(&self, id: VariableId) -> &Variable {
        &self.variables[id.0 as usize]
    }

    /// Every combination of the inputs' values, one number for each of [`Self::inputs`].
    /// The last input varies fastest.
    pub fn input_combinations(&self) -> Vec<Vec<Number>> {
        self.inputs.iter().fold(vec![Vec::new()], |prefixes, input| {
            let extend =
                |prefix: &Vec<Number>, value: &Number| prefix.iter().chain([value]).cloned().collect::<Vec<_>>();
            prefixes.iter().flat_map(|prefix| input.values.iter().map(move |value| extend(prefix, value))).collect()
        })
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Variable {
    pub name: String,
    pub role: Role,
    /// The number of cells, if it is an array.
    pub length: Option<u32>,
    /// The value before any step: none for 0, one for every cell alike, or one for each cell.
    pub initial: Vec<Number>,
    /// Declared with `true` or `false`, and shown that way to people.
    pub boolean: bool,
}

impl Variable {
    /// How many numbers the variable holds.
    pub fn cells(&self) -> usize {
        self.length.map_or(1, |length| length as usize)
    }

    pub fn initial_value(&self, cell: usize) -> Number {
        self.initial.get(cell).or(self.initial.first()).cloned().unwrap_or_default()
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Role {
    Shared,
    Local,
    /// Written only by the [`StatementKind::Call`] that binds it, or never if it is an input or a constant array.
    Parameter,
    /// The index of a `for` or of a quantifier.
    Index,
    /// Receives the procedure's own `return`.
    Result,
    /// Receives a returned value that nothing uses, since evaluating it may still fail.
    Discarded,
}

/// A parameter of the analysed procedure, with the values it is analysed for.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Input {
    pub variable: VariableId,
    pub values: Vec<Number>,
}

/// Statements in sequence. Nested braces are flattened, since names are already resolved.
pub type Block = Vec<Statement>;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Statement {
    pub site: Site,
    pub kind: StatementKind,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum StatementKind {
    Skip,
    /// Evaluates all indices and values, then writes from left to right.
    /// A local `var` and a `return` lower to this too.
    Assign(Vec<(Place, Expr)>),
    /// Evaluates the value once and writes it to every cell: `var a[n] = value`.
    Fill {
        array: VariableId,
        value: Expr,
    },
    Draw {
        target: Place,
        draw: Draw,
    },
    Assert(Expr),
    Tick(Expr),
    If {
        condition: Expr,
        then: Block,
        otherwise: Block,
    },
    While {
        condition: Expr,
        body: Block,
    },
    /// Reads both bounds, which must be integers, in one step before the first round.
    For {
        index: VariableId,
        from: Expr,
        to: Expr,
        body: Block,
    },
    /// `||`, or a `par` written out, its index replaced by a number in each thread.
    Parallel(Vec<Thread>),
    /// `{ left } [probability] { right }`
    Random {
        probability: Expr,
        left: Block,
        right: Block,
    },
    /// `{ left } [] { right }`
    Choice {
        left: Block,
        right: Block,
    },
    /// `atomic`, or `await` if there is a guard. The body holds no `While`, `Parallel` or guard.
    Atomic {
        guard: Option<Expr>,
        body: Block,
    },
    /// Binds all parameters in one step, then runs the callee's body. Each `return` with a value
    /// assigns the call's target; a callee's only `return`, at its end, is the body's last statement.
    Call {
        callee: String,
        arguments: Vec<(VariableId, Expr)>,
        body: Block,
    },
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Thread {
    pub site: Site,
    /// The name and value of the index, if the thread comes from `par`.
    pub index: Option<(String, Number)>,
    pub body: Block,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Place {
    pub variable: VariableId,
    /// Present exactly when the variable is an array.
    pub index: Option<Expr>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Draw {
    Flip(Expr),
    Uniform(Expr, Expr),
    /// A count and a probability.
    Binomial(Expr, Expr),
    /// The scheduler picks an integer between the bounds.
    Any(Expr, Expr),
    /// Values with their probabilities. All are evaluated, those of probability 0 too.
    Table(Vec<(Expr, Expr)>),
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Expr {
    Number(Number),
    Variable(VariableId),
    Cell(VariableId, Box<Expr>),
    Unary(UnaryOperator, Box<Expr>),
    /// `min` and `max` of several arguments are nested pairs.
    Binary(BinaryOperator, Box<Expr>, Box<Expr>),
    Conditional {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
    },
    Quantified {
        quantifier: Quantifier,
        index: VariableId,
        from: Box<Expr>,
        to: Box<Expr>,
        body: Box<Expr>,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum UnaryOperator {
    Negate,
    Not,
    Abs,
}

/// Comparisons, `And` and `Or` give 0 or 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum BinaryOperator {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// `div`, which rounds down.
    Quotient,
    /// `%`, which has the sign of the divisor.
    Remainder,
    Min,
    Max,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    And,
    Or,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Quantifier {
    Forall,
    Exists,
    Sum,
}

#[derive(Debug, Clone, Eq)]
pub struct Query {
    pub measure: Measure,
    /// What a `check` compares with; a `show` has none.
    pub check: Option<(Comparison, Number)>,
}

impl Query {
    /// [`Number`] compares and hashes by recursing through a continued fraction, for which a bound may be far too long.
    fn key(&self) -> impl Hash + Eq {
        (&self.measure, self.check.as_ref().map(|(comparison, bound)| (comparison, bound.numer(), bound.denom())))
    }
}

impl PartialEq for Query {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Hash for Query {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Measure {
    pub fair: bool,
    pub quantity: Quantity,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Quantity {
    /// `P(e)`
    Finally(Expr),
    /// `P(ever e)`
    Ever(Expr),
    /// `P(terminates)` and the like.
    Fate(Fate),
    /// `E(e)`
    Mean(Expr),
    /// `E(ticks)`
    Ticks,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Fate {
    Terminates,
    Diverges,
    Deadlocks,
    Fails,
}

impl Fate {
    pub const ALL: [Fate; 4] = [Fate::Terminates, Fate::Diverges, Fate::Deadlocks, Fate::Fails];
}

/// Why a step fails, with the values involved.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Failure {
    Assertion,
    DivisionByZero,
    IndexOutOfRange {
        array: VariableId,
        index: Number,
    },
    NotAnInteger(Number),
    NotAProbability(Number),
    /// A table whose probabilities add up to this instead of 1.
    TableSum(Number),
    EmptyRange(Number, Number),
    NegativeTick(Number),
    NegativeCount(Number),
}
