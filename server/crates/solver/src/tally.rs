//! The sum of a long row, whose terms tend to repeat a few weights, denominators and values.

use dashu_base::Sign;
use dashu_int::{IBig, Word};
use rustc_hash::FxHashMap;

use crate::fractions::{DenominatorId, Fraction, Fractions, add_product};
use crate::weights::WeightId;

/// A numerator of this many words is added sooner than it is looked up.
const SHORT_WORDS: usize = 8;
/// Piles are searched one by one.
const MAX_PILES: usize = 16;

#[derive(Default)]
pub(crate) struct Tally<'a> {
    piles: Vec<Pile>,
    /// How often each of the other values comes with each weight. Equal values mostly share their address.
    counts: FxHashMap<(*const Fraction, WeightId), (&'a Fraction, u32)>,
}

/// Short numerators that can be added as they are.
struct Pile {
    denominator: DenominatorId,
    weight: WeightId,
    sign: Sign,
    sum: Vec<Word>,
}

impl<'a> Tally<'a> {
    #[inline]
    pub fn add(&mut self, value: &'a Fraction, weight: WeightId, count: u32) {
        let ((sign, words), denominator) = (value.numerator.as_sign_words(), value.denominator);
        if words.is_empty() {
            return;
        }
        if words.len() <= SHORT_WORDS {
            let is_alike =
                |pile: &&mut Pile| pile.denominator == denominator && pile.weight == weight && pile.sign == sign;
            if let Some(pile) = self.piles.iter_mut().find(is_alike) {
                return add_product(&mut pile.sum, words, count.into());
            } else if self.piles.len() < MAX_PILES {
                let mut sum = Vec::with_capacity(SHORT_WORDS + 1);
                add_product(&mut sum, words, count.into());
                return self.piles.push(Pile { denominator, weight, sign, sum });
            }
        }
        self.counts.entry((value, weight)).or_insert((value, 0)).1 += count;
    }

    /// Each value times the probability of its weight and its count.
    pub fn sum(&self, fractions: &mut Fractions) -> Fraction {
        let total = |pile: &Pile| Fraction {
            numerator: IBig::from_sign_words(pile.sign, &pile.sum),
            denominator: pile.denominator,
        };
        let totals: Vec<Fraction> = self.piles.iter().map(total).collect();
        let piled = totals.iter().zip(&self.piles).map(|(total, pile)| (total, pile.weight, 1));
        let counted = self.counts.iter().map(|(&(_, weight), &(value, count))| (value, weight, count));
        fractions.weighted_sum(piled.chain(counted))
    }
}
