//! Groups the pieces of a statement into steps: all that runs between two calls is one.
//!
//! A call that evaluation may pass over must not split the step when it is passed over. So the step runs
//! until it reaches a call, and notes which; after each such call comes a step that goes on from there:
//!
//! ```text
//! x := c ? f() : x + 1      atomic { if c { at := 1 } else { t := x + 1 }  if at = 0 { x := t } }
//!                           if at = 1 { r := f(); atomic { at := 0; t := r; x := t } }
//! ```

use super::expander::{Expander, Part, Piece};
use super::operands::assign;
use crate::ir::{BinaryOperator, Block, Expr, Made, Place, Role, Statement, StatementKind, VariableId};

impl Piece {
    pub(super) fn calls(&self) -> bool {
        match self {
            Self::Step(_) => false,
            Self::Call { .. } => true,
            Self::Branch { sides, .. } => sides.iter().flatten().any(Self::calls),
        }
    }
}

/// A call that evaluation may pass over, with the pieces that follow it, those of the innermost branch first.
struct Resumption<'a> {
    call: &'a Statement,
    /// Later calls have later variables.
    result: VariableId,
    rest: Vec<&'a [Piece]>,
}

impl Expander<'_> {
    /// Ends a statement that is one step but for its calls. `declared` is a scalar that it declares.
    pub(super) fn finish(&mut self, last: StatementKind, declared: Option<VariableId>, out: &mut Block) {
        let last = self.emit(Part::Own, last);
        if self.pieces.is_empty() {
            return out.push(last);
        }
        self.pieces.push(Piece::Step(last));
        self.flush(declared, out);
    }

    /// Whether the pieces end in a step that the rest of the statement's reads belong to.
    pub(super) fn is_mid_step(&self) -> bool {
        !matches!(self.pieces.last(), None | Some(Piece::Call { .. }))
    }

    /// Before a statement that cannot stand in an atomic step: reads its `operands` in the step of their draws.
    pub(super) fn settle(&mut self, operands: &mut [Expr], out: &mut Block) {
        if self.is_mid_step() {
            operands.iter_mut().for_each(|operand| self.save(operand));
        }
        self.flush(None, out);
    }

    /// The same for the test of an `if` or a loop, which then only looks at a verdict.
    pub(super) fn test(&mut self, condition: &crate::template::Expr, out: &mut Block) -> Expr {
        let mut condition = self.expression(condition);
        if self.is_mid_step() {
            let verdict = Made::Verdict.variable(&self.procedure.stand_in(&condition));
            let is_result = matches!(
                self.pieces.last(),
                Some(Piece::Branch { .. } | Piece::Step(Statement { kind: StatementKind::Draw { .. }, .. }))
            );
            match condition {
                Expr::Variable(result) if is_result && self.procedure.variable(result).is_hidden() => {
                    self.procedure.variables[result.0 as usize] = verdict;
                }
                _ => {
                    let verdict = self.hidden(verdict);
                    self.step(assign(verdict, std::mem::replace(&mut condition, Expr::Variable(verdict))));
                }
            }
        }
        self.flush(None, out);
        condition
    }

    pub(super) fn flush(&mut self, declared: Option<VariableId>, out: &mut Block) {
        let mut stretch = Vec::new();
        for piece in std::mem::take(&mut self.pieces) {
            if let Piece::Call { statement, .. } = piece {
                self.stretch(std::mem::take(&mut stretch), None, out);
                out.push(statement);
            } else {
                stretch.push(piece);
            }
        }
        self.stretch(stretch, declared, out);
    }

    /// The pieces between two calls that are sure to be reached.
    fn stretch(&mut self, pieces: Vec<Piece>, declared: Option<VariableId>, out: &mut Block) {
        if !pieces.iter().any(Piece::calls) {
            let body = self.call_free(pieces);
            return out.extend(self.one_step(body));
        }
        let at = self.made(Made::Flag, "");
        // No analysis can see that one of the steps assigns these, and it would keep their old values alive.
        let mut written = Vec::from_iter(declared);
        self.temporaries(&pieces, &mut written);
        written.sort_unstable();
        written.dedup();
        let zeroed = [at].into_iter().chain(written).map(|variable| (Place::scalar(variable), Expr::integer(0)));
        out.push(self.emit(Part::Bookkeeping, StatementKind::Assign(zeroed.collect())));

        let mut resumptions = Vec::new();
        self.find_calls(&pieces, &mut Vec::new(), &mut resumptions);
        let first = self.until_call(&[&pieces], at, &resumptions);
        out.extend(self.one_step(first));
        for (number, Resumption { call, rest, .. }) in (1..).zip(&resumptions) {
            let mut resumed = vec![self.emit(Part::Bookkeeping, assign(at, Expr::integer(0)))];
            resumed.extend(self.until_call(rest, at, &resumptions));
            let then = [self.duplicate(call)].into_iter().chain(self.one_step(resumed)).collect();
            out.push(self.when_at(at, number, then));
        }
    }

    fn one_step(&mut self, mut body: Block) -> Option<Statement> {
        match &body[..] {
            [] => None,
            [only] if only.kind.blocks().is_empty() => body.pop(),
            _ => Some(self.emit(Part::Operands, StatementKind::Atomic { guard: None, body })),
        }
    }

    pub(super) fn call_free(&mut self, pieces: Vec<Piece>) -> Block {
        let statement = |piece| match piece {
            Piece::Step(statement) | Piece::Call { statement, .. } => statement,
            Piece::Branch { condition, sides } => {
                let [then, otherwise] = sides.map(|side| self.call_free(side));
                self.emit(Part::Operands, StatementKind::If { condition, then, otherwise })
            }
        };
        pieces.into_iter().map(statement).collect()
    }

    fn temporaries(&self, pieces: &[Piece], found: &mut Vec<VariableId>) {
        let is_temporary = |&id: &VariableId| {
            self.procedure.variable(id).is_hidden() && self.procedure.variable(id).role == Role::Local
        };
        for piece in pieces {
            match piece {
                Piece::Step(statement) => {
                    // The last step of a `return` may assign a temporary of the caller's, which is as dead.
                    found.extend(statement.descendants().flat_map(|inner| inner.kind.targets()).filter(is_temporary));
                }
                Piece::Call { result, .. } => found.push(*result),
                Piece::Branch { sides, .. } => sides.iter().for_each(|side| self.temporaries(side, found)),
            }
        }
    }

    /// In the order of the text. `outer` holds what follows each enclosing branch, the outermost first.
    fn find_calls<'p>(&mut self, pieces: &'p [Piece], outer: &mut Vec<&'p [Piece]>, found: &mut Vec<Resumption<'p>>) {
        for (position, piece) in pieces.iter().enumerate() {
            outer.push(&pieces[position + 1..]);
            match piece {
                Piece::Call { statement, result } if self.grow(outer.len()) => {
                    found.push(Resumption {
                        call: statement,
                        result: *result,
                        rest: outer.iter().rev().copied().collect(),
                    });
                }
                Piece::Branch { sides, .. } => sides.iter().for_each(|side| self.find_calls(side, outer, found)),
                _ => {}
            }
            outer.pop();
        }
    }

    /// Runs `stretches` in turn until a call is reached, whose number goes to `at`.
    fn until_call(&mut self, stretches: &[&[Piece]], at: VariableId, calls: &[Resumption<'_>]) -> Block {
        // What follows a branch with a call runs only if that was passed over.
        let (mut blocks, mut block) = (Vec::new(), Vec::new());
        for piece in stretches.iter().copied().flatten() {
            let Some(statement) = self.nested(|this| this.piece_until_call(piece, at, calls)) else { break };
            block.push(statement);
            match piece {
                Piece::Call { .. } => break,
                _ if piece.calls() => blocks.push(std::mem::take(&mut block)),
                _ => {}
            }
        }
        let mut blocks = blocks.into_iter().chain([block]);
        let first = blocks.next().unwrap_or_default();
        first
            .into_iter()
            .chain(blocks.filter(|block| !block.is_empty()).map(|block| self.when_at(at, 0, block)))
            .collect()
    }

    fn piece_until_call(&mut self, piece: &Piece, at: VariableId, calls: &[Resumption<'_>]) -> Statement {
        match piece {
            Piece::Step(statement) => self.duplicate(statement),
            Piece::Call { result, .. } => {
                let number = calls.partition_point(|other| other.result <= *result);
                self.emit(Part::Bookkeeping, assign(at, Expr::integer(number)))
            }
            Piece::Branch { condition, sides } => {
                self.admit(condition, 1);
                let [then, otherwise] = sides.each_ref().map(|side| self.until_call(&[side], at, calls));
                self.emit(Part::Operands, StatementKind::If { condition: condition.clone(), then, otherwise })
            }
        }
    }

    fn when_at(&mut self, at: VariableId, number: usize, then: Block) -> Statement {
        let condition = Expr::binary(BinaryOperator::Equal, Expr::Variable(at), Expr::integer(number));
        self.emit(Part::Bookkeeping, StatementKind::If { condition, then, otherwise: Vec::new() })
    }

    fn duplicate(&mut self, statement: &Statement) -> Statement {
        let expressions =
            |inner: &Statement| 1 + inner.kind.expressions().into_iter().flat_map(Expr::descendants).count();
        let affordable = self.refusal.is_none() && self.grow(statement.descendants().map(expressions).sum());
        if affordable { statement.clone() } else { Statement { site: statement.site, kind: StatementKind::Skip } }
    }
}
