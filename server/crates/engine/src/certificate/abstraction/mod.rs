//! From a procedure and a question to a [`System`].
//!
//! [`rewrite`] and [`listing`] prepare the text. The [`mover`] runs it on polynomials, in the cells that
//! [`atlas`] cuts as [`invariants`] reaches them, for the choice of [`counters`] of the moment.

mod assemble;
mod atlas;
mod counters;
mod draft;
mod evaluate;
mod fraction;
mod invariants;
mod listing;
mod mover;
mod moves;
mod naming;
mod question;
mod rewrite;
mod setback;
mod slots;
mod step;

use pomlin_program::ir::{Procedure, Variable, VariableId};

use super::legend::Legend;
use super::system::System;
use crate::budget::Meter;
use atlas::Atlas;
use counters::Counters;
use draft::Draft;
pub(super) use draft::{Grain, Store};
use listing::Listing;
pub(super) use question::Question;
use rewrite::{channels, inlining, plain, powers, ratios, signs, slice, stepwise};
pub(super) use setback::Setback;
use slots::Slots;

const MAX_SLOTS: usize = 512;
const MAX_STATEMENTS: usize = 2000;
const MAX_ATTEMPTS: usize = 32;

/// The statements of a procedure's body from one on.
#[derive(Clone, Copy)]
pub(super) struct Suffix<'a> {
    pub procedure: &'a Procedure,
    pub first: usize,
}

impl Suffix<'_> {
    fn draft(self, stores: Vec<Store>, question: &Question) -> Result<Draft, Setback> {
        let cells: usize = self.procedure.variables.iter().map(Variable::cells).sum();
        if cells > MAX_SLOTS || self.procedure.statements().nth(MAX_STATEMENTS).is_some() {
            return Err(Setback::TooLarge);
        }
        Ok(plain::draft(self.procedure, self.first, stores, question))
    }

    /// The variables on whose values, as the statements find them, the answer can depend.
    pub fn inputs(self, question: &Question) -> Result<Vec<VariableId>, Setback> {
        let draft = self.draft(Vec::new(), question)?;
        let slots = Slots::new(&draft.procedure);
        let draft = slice::sliced(draft, &slots);
        let listing = Listing::new(&draft, &slots);
        let live = slots.owners().enumerate().filter(|(slot, _)| listing.live[listing.starts[0]][*slot]);
        let mut inputs: Vec<VariableId> = live.map(|(_, (variable, _))| variable).collect();
        inputs.dedup();
        Ok(inputs)
    }

    /// The system has one case at its start for each store, in their order.
    pub fn build(
        self,
        stores: Vec<Store>,
        question: &Question,
        grain: Grain,
        meter: &mut Meter,
    ) -> Result<(System, Legend), Setback> {
        let mut draft = Draft { grain, ..self.draft(stores, question)? };
        channels::rewrite(&mut draft);
        inlining::rewrite(&mut draft);
        signs::rewrite(&mut draft);
        // These cost counters or locations, so they wait until something is in the way.
        let mut remedies: Vec<fn(&Draft) -> Option<Draft>> = vec![powers::rewritten, ratios::rewritten];
        loop {
            let (site, what) = match build_as_it_is(&draft, meter) {
                Err(Setback::Unsupported { site, what }) => (site.filter(|&site| site != ratios::LOTTERY), what),
                built => return built,
            };
            if site.is_some_and(|site| stepwise::rewrite(&mut draft, site)) {
                continue;
            }
            let apply = |(index, remedy): (usize, &fn(&Draft) -> _)| Some((index, remedy(&draft)?));
            let (used, rewritten) =
                remedies.iter().enumerate().find_map(apply).ok_or(Setback::Unsupported { site, what })?;
            remedies.remove(used);
            draft = rewritten;
        }
    }
}

fn build_as_it_is(draft: &Draft, meter: &mut Meter) -> Result<(System, Legend), Setback> {
    let slots = Slots::new(&draft.procedure);
    let draft = slice::sliced(draft.clone(), &slots);
    let (listing, mut counters) = (Listing::new(&draft, &slots), Counters::default());
    for _ in 0..MAX_ATTEMPTS {
        let atlas = Atlas::new(&listing, &counters, meter);
        match atlas.and_then(|mut atlas| Ok((assemble::system(&mut atlas)?, naming::legend(&atlas)))) {
            Err(setback) => counters.refine(setback)?,
            built => return built,
        }
    }
    Err(Setback::TooLarge)
}
