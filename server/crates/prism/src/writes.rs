//! The new value of each cell that a command may write.
//!
//! PRISM's default engine rejects an update that leaves a variable's range in any state, reachable or not. The ranges
//! hold every value that a run gives, so a guard or a clamp that keeps an update inside changes nothing that is reached.

use std::collections::BTreeMap;

use pomlin_program::ir::VariableId;
use rustc_hash::FxHashMap;

use crate::condition::Condition;
use crate::expression::Translator;
use crate::limits::Tally;
use crate::refusal::Obstacle;
use crate::term::Term;
use crate::value::Value;

pub(crate) struct Target {
    pub variable: VariableId,
    /// 0 for a scalar.
    pub index: Term,
}

pub(crate) struct Writes {
    /// Each variable of the model with its new value.
    pub writes: Vec<(String, String)>,
    /// Holds in every reachable state in which the command is taken.
    pub in_range: Condition,
}

impl Writes {
    /// For an assignment. The last write to a cell wins.
    pub(crate) fn guarded(translator: &Translator, writes: Vec<(&Target, &Value)>) -> Result<Writes, Obstacle> {
        // A value that a later one may overwrite need not be in range.
        let mut later: FxHashMap<VariableId, (i64, i64)> = FxHashMap::default();
        let mut kept = vec![false; writes.len()];
        for (is_kept, (Target { variable, index }, _)) in kept.iter_mut().zip(&writes).rev() {
            let (low, high) = later.entry(*variable).or_insert((i64::MAX, i64::MIN));
            *is_kept = index.high < *low || *high < index.low;
            (*low, *high) = (index.low.min(*low), index.high.max(*high));
        }
        Self::new(translator, writes.into_iter().zip(kept))
    }

    /// For one result of a draw, which may be out of range in a state where its probability is 0.
    pub(crate) fn clamped(
        translator: &Translator,
        target: &Target,
        value: &Value,
    ) -> Result<Vec<(String, String)>, Obstacle> {
        Ok(Self::new(translator, [((target, value), false)])?.writes)
    }

    fn new<'w>(
        translator: &Translator,
        writes: impl IntoIterator<Item = ((&'w Target, &'w Value), bool)>,
    ) -> Result<Writes, Obstacle> {
        let (mut cells, mut bytes) = (BTreeMap::new(), Tally::default());
        let (mut in_range, mut latest) = (Condition::TRUE, Condition::TRUE);
        for ((Target { variable, index }, value), is_kept) in writes {
            let Some(storage) = translator.variables.storage(*variable) else { continue };
            translator.clock.check()?;
            let mut scaled = value.scaled(storage.scale);
            if storage.can_overflow() && is_kept {
                // The cells of `var a[n] = value` need only one test.
                let test = scaled.between(storage.low, storage.high);
                in_range = if test == latest { in_range } else { in_range.and(&test) };
                latest = test;
            } else if storage.can_overflow() {
                scaled = scaled.clamped(storage.low, storage.high);
            }
            for cell in index.low.max(0)..=index.high.min(storage.cells.len() as i64 - 1) {
                let before = || (storage, storage.term(cell as usize));
                let (_, term) = cells.entry((*variable, cell as usize)).or_insert_with(before);
                *term = index.equals(&Term::number(cell)).select(&scaled, term);
                bytes.add(term.source()?.len())?;
            }
        }
        let writes = cells.into_iter().map(|((_, cell), (storage, value))| {
            let (name, value) = storage.written(cell, &value);
            bytes.add(if storage.can_overflow() { 0 } else { value.bytes() })?;
            Ok((name.to_owned(), value.source()?))
        });
        Ok(Writes { writes: writes.collect::<Result<_, _>>()?, in_range })
    }
}
