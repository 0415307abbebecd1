//! Small questions about statements, and ways of making and renaming them.

use pomlin_program::ir::{
    BinaryOperator, Block, Expr, Place, Site, Statement, StatementKind, UnaryOperator, VariableId,
};

use crate::text::{change_all, is_choice, is_parallel, statements};

/// Whether chance or the scheduler decides something at the statement itself.
pub(super) fn branches(kind: &StatementKind) -> bool {
    matches!(kind, StatementKind::Random { .. } | StatementKind::Draw { .. }) || is_choice(kind) || is_parallel(kind)
}

/// The statements and operands in a block.
pub(super) fn size(block: &[Statement]) -> usize {
    statements(block).map(|it| 1 + it.kind.expressions().into_iter().flat_map(Expr::descendants).count()).sum()
}

/// Makes statements that stand for the one at a site.
#[derive(Clone, Copy)]
pub(super) struct At(pub Site);

impl At {
    pub fn statement(self, kind: StatementKind) -> Statement {
        Statement { site: self.0, kind }
    }

    pub fn assign(self, place: Place, value: Expr) -> Statement {
        self.statement(StatementKind::Assign(vec![(place, value)]))
    }

    pub fn branch(self, condition: Expr, then: Block, otherwise: Block) -> Statement {
        self.statement(StatementKind::If { condition, then, otherwise })
    }

    /// Runs one of the blocks. `decide` makes a statement that takes the first of two, given the
    /// number of the first block that belongs to the second. The depth is logarithmic.
    pub fn one_of(self, blocks: Vec<Block>, decide: &dyn Fn(usize, Block, Block) -> StatementKind) -> Block {
        self.one_from(0, blocks, decide)
    }

    fn one_from(
        self,
        first: usize,
        mut blocks: Vec<Block>,
        decide: &dyn Fn(usize, Block, Block) -> StatementKind,
    ) -> Block {
        if blocks.len() < 2 {
            return blocks.pop().unwrap_or_default();
        }
        let (middle, later) = (first + blocks.len() / 2, blocks.split_off(blocks.len() / 2));
        vec![self.statement(decide(middle, self.one_from(first, blocks, decide), self.one_from(middle, later, decide)))]
    }
}

pub(super) fn plus(left: Expr, right: Expr) -> Expr {
    Expr::binary(BinaryOperator::Add, left, right)
}

/// The operands in their order under an associative operator, in a tree of the least depth.
pub(super) fn joined(operator: BinaryOperator, mut operands: Vec<Expr>) -> Option<Expr> {
    if operands.len() < 2 {
        return operands.pop();
    }
    let right = operands.split_off(operands.len() / 2);
    Some(Expr::binary(operator, joined(operator, operands)?, joined(operator, right)?))
}

/// The reverse of [`joined`]. What is subtracted in a sum comes out negated.
pub(super) fn operands(expr: &Expr, operator: BinaryOperator) -> Vec<Expr> {
    let mut found = Vec::new();
    add_operands(expr, operator, &mut found);
    found
}

fn add_operands(expr: &Expr, operator: BinaryOperator, found: &mut Vec<Expr>) {
    match expr {
        Expr::Binary(own, left, right) if *own == operator => {
            add_operands(left, operator, found);
            add_operands(right, operator, found);
        }
        Expr::Binary(BinaryOperator::Subtract, left, right) if operator == BinaryOperator::Add => {
            add_operands(left, operator, found);
            found.push(Expr::Unary(UnaryOperator::Negate, right.clone()));
        }
        _ => found.push(expr.clone()),
    }
}

/// Lets `rename` change every mention of a variable. It gets an array's index too, unless the whole is meant.
pub(super) fn rename(block: &mut Block, rename: &mut dyn FnMut(&mut Place)) {
    change_all(block, &mut |statement| {
        statement.kind.expressions_mut().into_iter().for_each(|expr| rename_in(expr, rename));
        match &mut statement.kind {
            StatementKind::Assign(pairs) => pairs.iter_mut().for_each(|(place, _)| rename(place)),
            StatementKind::Draw { target, .. } => rename(target),
            StatementKind::Fill { array: variable, .. } | StatementKind::For { index: variable, .. } => {
                rename_whole(variable, rename);
            }
            StatementKind::Call { arguments, .. } => {
                arguments.iter_mut().for_each(|(parameter, _)| rename_whole(parameter, rename));
            }
            _ => {}
        }
    });
}

fn rename_whole(variable: &mut VariableId, rename: &mut dyn FnMut(&mut Place)) {
    let mut place = Place::scalar(*variable);
    rename(&mut place);
    *variable = place.variable;
}

fn rename_in(expr: &mut Expr, rename: &mut dyn FnMut(&mut Place)) {
    expr.children_mut().into_iter().for_each(|child| rename_in(child, rename));
    let is_quantifier = expr.application().is_none();
    let mut place = match expr {
        Expr::Variable(variable) => Place::scalar(*variable),
        Expr::Cell(array, index) => Place::cell(*array, std::mem::replace(index, Expr::Variable(*array))),
        Expr::Quantified { index, .. } if is_quantifier => return rename_whole(index, rename),
        _ => return,
    };
    rename(&mut place);
    *expr = place.index.map_or(Expr::Variable(place.variable), |index| Expr::Cell(place.variable, Box::new(index)));
}
