//! What is kept while a procedure is written out: its variables, its sites, and what it has cost.

use pomlin_syntax::TextRange;
use rustc_hash::FxHashMap;

use crate::ir::{self, Expr, Made, Number, Place, Role, Site, StatementKind, Variable, VariableId, bits};
use crate::limits::{MAX_EXPRESSION_DEPTH, MAX_FILE_SIZE, MAX_INLINED_DEPTH, MAX_PROCEDURE_SIZE};
use crate::resolved::Resolved;
use crate::source_map::MappedSite;
use crate::template::Template;
use crate::{Code, DefinitionId, DefinitionKind, Problem, SiteForm, SiteKind, SiteSource, SourceMap, VariableSource};

/// The deepest that the expander recurses, through statements and expressions together.
const MAX_RECURSION: usize = MAX_INLINED_DEPTH + MAX_EXPRESSION_DEPTH + 100;

pub(super) struct Expander<'a> {
    pub resolved: &'a Resolved,
    /// The statements and operands left for the rest of the file.
    pub room: usize,
    /// Those that this procedure may have beyond what its text counts as.
    pub spare: usize,
    pub fuel: u64,
    /// Once there is one, the work is only wound up.
    pub refusal: Option<Refusal>,
    recursion: usize,
    /// There is no recursion, so each local has one current copy.
    pub bindings: FxHashMap<DefinitionId, Binding>,
    sites: FxHashMap<(Site, Part), Site>,
    pub procedure: ir::Procedure,
    pub map: SourceMap,
    /// The statement at hand, as the file numbers it.
    pub at: Site,
    /// What must run before the expressions of that statement so far can be read.
    pub pieces: Vec<Piece>,
    /// How many calls have become pieces.
    pub calls: usize,
    /// Whether calls are evaluated in place.
    pub in_place: bool,
    pub frame: Frame,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Refusal {
    Fuel,
    Size,
    Depth,
    /// A power of constants is too long.
    Power(TextRange),
    /// A constant or formula that is needed has an error.
    Broken,
}

/// What a definition stands for in the copy of the text being written.
pub(super) enum Binding {
    Variable(VariableId),
    /// The index of a `par`, or the parameter of a call in place.
    Value(Expr),
}

/// Which of the core statements made of one typed statement a site is for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Part {
    /// The one that does its work.
    Own,
    /// Those that draw, test and save parts of its expressions.
    Operands,
    Bookkeeping,
    /// A call inside an expression, or a statement of the built-in procedure that it calls.
    Call(TextRange, SiteKind),
}

/// A part of the evaluation of a statement's expressions. `steps` groups the pieces into steps.
pub(super) enum Piece {
    /// It holds no call.
    Step(ir::Statement),
    Call {
        statement: ir::Statement,
        result: VariableId,
    },
    Branch {
        condition: Expr,
        sides: [Vec<Piece>; 2],
    },
}

/// Where the jumps of the procedure or thread at hand lead.
#[derive(Default)]
pub(super) struct Frame {
    /// What a jump can leave, outermost first, each with the flag that says it has not been left, if anything asks.
    pub regions: Vec<(Region, Option<VariableId>)>,
    pub destination: Destination,
    /// The definition of `result`.
    pub result: Option<DefinitionId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Region {
    Procedure,
    Loop,
    Round,
}

/// What a `return` assigns.
#[derive(Default)]
pub(super) enum Destination {
    Place(Place),
    Result,
    #[default]
    Discarded,
}

pub(super) fn too_large(template: &Template, excess: String) -> Box<Problem> {
    Box::new(Problem::new(Code::Limit, template.name_range, format!("`{}` {excess}", template.name)))
}

impl<'a> Expander<'a> {
    pub(super) fn new(resolved: &'a Resolved, fuel: u64) -> Self {
        Self {
            resolved,
            room: MAX_FILE_SIZE,
            spare: MAX_PROCEDURE_SIZE,
            fuel,
            refusal: None,
            recursion: 0,
            bindings: FxHashMap::default(),
            sites: FxHashMap::default(),
            procedure: ir::Procedure::empty(),
            map: SourceMap::default(),
            at: Site(0),
            pieces: Vec::new(),
            calls: 0,
            in_place: false,
            frame: Frame::default(),
        }
    }

    /// Says whether the work goes on.
    pub(super) fn require(&mut self, holds: bool, otherwise: Refusal) -> bool {
        if !holds {
            self.refusal.get_or_insert(otherwise);
        }
        self.refusal.is_none()
    }

    /// Runs `expand` one level deeper, unless the work has been given up.
    pub(super) fn nested<T>(&mut self, expand: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if !self.require(self.recursion < MAX_RECURSION, Refusal::Depth) {
            return None;
        }
        self.recursion += 1;
        let result = expand(self);
        self.recursion -= 1;
        Some(result)
    }

    pub(super) fn in_place<T>(&mut self, expand: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.in_place, true);
        let result = expand(self);
        self.in_place = outer;
        result
    }

    pub(super) fn spend(&mut self, amount: u64) -> bool {
        let left = self.fuel.checked_sub(amount);
        self.fuel = left.unwrap_or(0);
        self.require(left.is_some(), Refusal::Fuel)
    }

    /// Copies cost fuel, or a long number mentioned often could fill the memory.
    pub(super) fn pay_for(&mut self, number: &Number) -> bool {
        self.spend(1 + bits(number) / 64)
    }

    pub(super) fn copy(&mut self, number: &Number) -> Number {
        if bits(number) <= 64 || self.pay_for(number) { number.clone() } else { Number::default() }
    }

    /// Accounts for `size` statements and operands that the text does not have.
    pub(super) fn grow(&mut self, size: usize) -> bool {
        let left = self.spare.checked_sub(size);
        self.spare = left.unwrap_or(self.spare);
        self.require(left.is_some(), Refusal::Size)
    }

    /// Accounts for `copies` more of an expression, and sees that it has not grown too deep.
    pub(super) fn admit(&mut self, expr: &Expr, copies: usize) -> bool {
        let (mut size, mut height, mut pending) = (0_usize, 0, vec![(expr, 1)]);
        while let Some((part, depth)) = pending.pop() {
            size += if let Expr::Number(number) = part { 1 + bits(number) as usize / 256 } else { 1 };
            height = height.max(depth);
            pending.extend(part.children().map(|child| (child, depth + 1)));
        }
        self.require(height <= MAX_EXPRESSION_DEPTH, Refusal::Depth)
            && self.spend(size as u64)
            && self.grow(size.saturating_mul(copies))
    }

    /// The current copy of a variable, which is made when it is first mentioned.
    pub(super) fn variable(&mut self, id: DefinitionId) -> VariableId {
        match self.bindings.get(&id) {
            Some(Binding::Variable(variable)) => *variable,
            _ => self.fresh(id),
        }
    }

    /// A new copy of a variable, for its declaration.
    pub(super) fn fresh(&mut self, id: DefinitionId) -> VariableId {
        let definition = self.resolved.definition(id);
        let facts = &definition.facts;
        let role = match definition.kind {
            DefinitionKind::Local => Role::Local,
            DefinitionKind::Parameter | DefinitionKind::Constant => Role::Parameter,
            DefinitionKind::Index => Role::Index,
            DefinitionKind::Result => Role::Result,
            _ => Role::Shared,
        };
        let initial = facts.initial.iter().map_while(|value| self.pay_for(value).then(|| value.clone())).collect();
        let variable = Variable {
            name: definition.name.clone(),
            role,
            length: definition.length,
            initial,
            boolean: facts.boolean,
        };
        let source = match facts.unknown {
            true => VariableSource { range: TextRange::default(), definition: None },
            false => VariableSource { range: definition.name_range, definition: Some(id) },
        };
        let variable = self.add(variable, source);
        self.bindings.insert(id, Binding::Variable(variable));

        let shape = (facts.dimensions.len() > 1).then(|| Variable::shape_note(&facts.dimensions));
        let names = facts.value_names.as_deref().filter(|_| self.refusal.is_none()).map(Variable::names_note);
        for note in [shape, names, definition.channel().map(Variable::channel_note)].into_iter().flatten() {
            self.spend(note.name.len() as u64 / 8);
            self.add(note, VariableSource { definition: None, ..source });
        }
        variable
    }

    pub(super) fn add(&mut self, variable: Variable, source: VariableSource) -> VariableId {
        self.map.variables.push(source);
        self.procedure.add_variable(variable)
    }

    /// A hidden variable that is shown as `text`.
    pub(super) fn made(&mut self, made: Made, text: &str) -> VariableId {
        self.hidden(made.variable(text))
    }

    pub(super) fn hidden(&mut self, variable: Variable) -> VariableId {
        let range = self.resolved.sites.get(self.at.0 as usize).map(|(source, _)| source.head).unwrap_or_default();
        self.grow(2);
        self.add(variable, VariableSource { range, definition: None })
    }

    /// The site of a part of the statement or thread that the file numbers `in_file`.
    pub(super) fn site(&mut self, in_file: Site, part: Part) -> Site {
        if let Some(&site) = self.sites.get(&(in_file, part)) {
            return site;
        }
        let owner = (part != Part::Own).then(|| self.site(in_file, Part::Own));
        let (source, form) = match (self.resolved.sites[in_file.0 as usize], part) {
            ((source, _), Part::Call(range, kind)) => {
                (SiteSource { range, head: range, kind, ..source }, SiteForm::Plain)
            }
            (typed, _) => typed,
        };
        let site = Site(self.map.sites.len() as u32);
        self.map.sites.push(MappedSite { source, form, owner, hidden: false });
        self.sites.insert((in_file, part), site);
        site
    }

    /// A core statement for a part of the statement at hand.
    pub(super) fn emit(&mut self, part: Part, kind: StatementKind) -> ir::Statement {
        ir::Statement { site: self.site(self.at, part), kind }
    }
}
