//! Which calls to summarise, and what each reads and leaves behind.

use pomlin_program::ir::{Block, Expr, Place, Procedure, Role, Statement, StatementKind, Variable};
use rustc_hash::{FxHashMap, FxHashSet};

use super::fold::integer;
use super::footprint::{Cell, Cells, Footprints};
use super::region::Region;
use super::syntax::{self, At};
use crate::text;

const MAX_OUTPUTS: usize = 32;
const MAX_VARYING_INPUTS: usize = 32;
/// How many rounds a loop is taken to have if its text does not say.
const UNKNOWN_ROUNDS: usize = 8;

/// Tells a statement from its copies, which share its site. It holds while the procedure is not changed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Address(usize);

impl Address {
    pub fn of(statement: &Statement) -> Self {
        Address(std::ptr::from_ref(statement).addr())
    }
}

pub(super) struct Candidate {
    pub callee: String,
    pub region: Region,
    /// The inputs that may have been written before the call. The others have their first values.
    pub varying: Vec<Cell>,
    /// About how often the call is made.
    pub uses: usize,
}

pub(super) type Candidates = FxHashMap<Address, Candidate>;

/// Finds the outermost calls of the procedure's own thread that are worth a summary.
pub(super) struct Search<'a> {
    pub procedure: &'a Procedure,
    pub footprints: &'a Footprints,
    /// The cells that an `ever` event reads. A call that writes one shows more than its outcome.
    pub watched: &'a Cells,
    /// Calls that turned out to have no summary. Those inside them may have one.
    pub refused: &'a FxHashSet<Address>,
}

impl Search<'_> {
    /// `live` are the cells that are read at the end.
    pub fn candidates(&self, live: &Cells) -> Candidates {
        let mut found = Candidates::default();
        self.backwards(&self.procedure.body, &mut live.clone(), 1, &mut found);
        self.forwards(&self.procedure.body, &mut Cells::new(), &mut found);
        found.retain(|_, candidate| candidate.varying.len() <= MAX_VARYING_INPUTS);
        found
    }

    /// Turns the cells that matter after the block into those that matter before it.
    fn backwards(&self, block: &Block, live: &mut Cells, uses: usize, found: &mut Candidates) {
        for statement in block.iter().rev() {
            let whole = self.footprints.of(std::slice::from_ref(statement));
            if let Some(candidate) = self.candidate(statement, live, uses) {
                found.insert(Address::of(statement), candidate);
            } else if holds_a_call(statement) {
                let (mut after, mut uses) = (live.clone(), uses);
                if let Some(rounds) = rounds(&statement.kind) {
                    after.extend(&whole.exposed);
                    uses = uses.saturating_mul(rounds);
                }
                statement
                    .kind
                    .blocks()
                    .into_iter()
                    .for_each(|inner| self.backwards(inner, &mut after.clone(), uses, found));
            }
            whole.carry_back(live);
        }
    }

    fn candidate(&self, statement: &Statement, live: &Cells, uses: usize) -> Option<Candidate> {
        let StatementKind::Call { callee, body, .. } = &statement.kind else { return None };
        if self.refused.contains(&Address::of(statement)) || !has_many_states(body) {
            return None;
        }
        let footprint = self.footprints.of(body);
        let outputs = footprint.writes.iter().filter(|cell| live.contains(cell)).count();
        let is_fit = outputs <= MAX_OUTPUTS && footprint.writes.is_disjoint(self.watched);
        let region = is_fit.then(|| Region::new(self.procedure, body.clone(), &footprint, live))?;
        Some(Candidate { callee: callee.clone(), region, varying: Vec::new(), uses })
    }

    /// `written` are the cells that may have been written so far.
    fn forwards(&self, block: &Block, written: &mut Cells, found: &mut Candidates) {
        for statement in block {
            let writes = self.footprints.of(std::slice::from_ref(statement)).writes;
            if rounds(&statement.kind).is_some() {
                written.extend(&writes);
            }
            written.extend(statement.kind.targets().into_iter().filter(|_| holds_a_call(statement)).map(Cell::scalar));
            if let Some(candidate) = found.get_mut(&Address::of(statement)) {
                candidate.varying =
                    candidate.region.inputs.iter().copied().filter(|cell| written.contains(cell)).collect();
            } else if holds_a_call(statement) {
                statement.kind.blocks().into_iter().for_each(|inner| self.forwards(inner, written, found));
            }
            written.extend(writes);
        }
    }
}

/// Whether a statement is or holds a call that the procedure's own thread makes between steps.
pub(super) fn holds_a_call(statement: &Statement) -> bool {
    match &statement.kind {
        StatementKind::Call { .. } => true,
        StatementKind::Parallel(_) | StatementKind::Atomic { .. } => false,
        kind => kind.blocks().into_iter().flatten().any(holds_a_call),
    }
}

fn rounds(kind: &StatementKind) -> Option<usize> {
    match kind {
        StatementKind::While { .. } => Some(UNKNOWN_ROUNDS),
        StatementKind::For { from, to, .. } => {
            let count = || usize::try_from(integer(to)?.checked_sub(integer(from)?)?.checked_add(1)?).ok();
            Some(count().unwrap_or(UNKNOWN_ROUNDS))
        }
        _ => None,
    }
}

/// A body with one draw and no loop is already as short as its summary.
fn has_many_states(body: &Block) -> bool {
    let branching = text::statements(body).filter(|statement| syntax::branches(&statement.kind)).count();
    branching > 1 || branching == 1 && text::has(body, |kind| rounds(kind).is_some() || text::is_parallel(kind))
}

/// Moves the storing of each call's result out of the callee, which in `a[i] := f()` would
/// otherwise read `i`, and may write any cell of `a`.
pub(super) fn store_results_outside(procedure: &mut Procedure) {
    let mut body = std::mem::take(&mut procedure.body);
    store_outside(&mut body, procedure);
    procedure.body = body;
}

fn store_outside(block: &mut Block, procedure: &mut Procedure) {
    for mut statement in std::mem::take(block) {
        let mut store = None;
        if holds_a_call(&statement) {
            if let StatementKind::Call { body, .. } = &mut statement.kind {
                store = redirect_returns(body, procedure).map(|(place, value)| At(statement.site).assign(place, value));
            }
            statement.kind.blocks_mut().into_iter().for_each(|inner| store_outside(inner, procedure));
        }
        block.extend([statement].into_iter().chain(store));
    }
}

/// If every way through the body ends by assigning one place, makes them assign a new variable.
fn redirect_returns(body: &mut Block, procedure: &mut Procedure) -> Option<(Place, Expr)> {
    let mut returns = Vec::new();
    last_assignments(body, &mut returns)?;
    let place = returns[0].0.clone();
    // An addition is better left inside, where it needs no output but the amount.
    let is_plain =
        |(other, value): &(Place, Expr)| *other == place && value.variables().all(|read| read != place.variable);
    if !returns.iter().all(|pair| is_plain(pair)) {
        return None;
    }
    let result = procedure.add_variable(Variable::hidden("result", Role::Local));
    returns.into_iter().for_each(|(target, _)| *target = Place::scalar(result));
    Some((place, Expr::Variable(result)))
}

fn last_assignments<'a>(block: &'a mut Block, found: &mut Vec<&'a mut (Place, Expr)>) -> Option<()> {
    match &mut block.last_mut()?.kind {
        StatementKind::Assign(pairs) if pairs.len() == 1 => found.push(&mut pairs[0]),
        StatementKind::If { then: left, otherwise: right, .. }
        | StatementKind::Random { left, right, .. }
        | StatementKind::Choice { left, right } => {
            last_assignments(left, found)?;
            last_assignments(right, found)?;
        }
        _ => return None,
    }
    Some(())
}
