//! Exact values with shared denominators.
//!
//! States at a like distance from the end have the same denominator, so each is stored once and
//! sums need no gcd. Fractions are not kept in lowest terms.

use std::cmp::Ordering;
use std::rc::Rc;

use dashu_base::{BitTest, Gcd, Sign};
use dashu_int::{DoubleWord, IBig, UBig, Word};
use rustc_hash::FxHashMap;

use crate::model::Edge;
use crate::ratio::Ratio;
use crate::weights::{WeightId, Weights};

pub type DenominatorId = u32;

/// The id of the denominator 1.
pub const WHOLE: DenominatorId = 0;

/// Shorter denominators are never worth reducing.
const SHORT_BITS: usize = 256;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fraction {
    pub numerator: IBig,
    pub denominator: DenominatorId,
}

impl Fraction {
    pub const ZERO: Fraction = Fraction { numerator: IBig::ZERO, denominator: WHOLE };
    pub const ONE: Fraction = Fraction { numerator: IBig::ONE, denominator: WHOLE };

    pub fn bytes(&self) -> usize {
        64 + self.numerator.bit_len() / 8
    }
}

pub struct Fractions {
    denominators: Vec<Rc<UBig>>,
    ids: FxHashMap<Rc<UBig>, DenominatorId>,
    products: FxHashMap<[DenominatorId; 2], DenominatorId>,
    multiples: FxHashMap<[DenominatorId; 2], DenominatorId>,
    quotients: FxHashMap<[DenominatorId; 2], UBig>,
    /// The probability of each weight.
    probabilities: Vec<Fraction>,
    /// Scratch space: the digits of the positive and of the negative part of a sum.
    sums: [Vec<Word>; 2],
    bytes: usize,
}

impl Fractions {
    pub fn new(weights: &Weights) -> Self {
        let mut fractions = Fractions {
            denominators: Vec::new(),
            ids: FxHashMap::default(),
            products: FxHashMap::default(),
            multiples: FxHashMap::default(),
            quotients: FxHashMap::default(),
            probabilities: Vec::new(),
            sums: Default::default(),
            bytes: 0,
        };
        fractions.id(UBig::ONE);
        fractions.probabilities = weights.all().iter().map(|weight| fractions.fraction(&weight.probability)).collect();
        fractions
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn id(&mut self, denominator: UBig) -> DenominatorId {
        if let Some(&id) = self.ids.get(&denominator) {
            return id;
        }
        self.bytes += 128 + denominator.bit_len() / 8;
        let (denominator, id) = (Rc::new(denominator), self.denominators.len() as DenominatorId);
        self.denominators.push(denominator.clone());
        self.ids.insert(denominator, id);
        id
    }

    pub fn denominator(&self, id: DenominatorId) -> &UBig {
        &self.denominators[id as usize]
    }

    pub fn probability(&self, weight: WeightId) -> &Fraction {
        &self.probabilities[weight as usize]
    }

    pub fn fraction(&mut self, ratio: &Ratio) -> Fraction {
        Fraction { numerator: ratio.numerator().clone(), denominator: self.id(ratio.denominator().clone()) }
    }

    pub fn ratio(&self, fraction: &Fraction) -> Ratio {
        Ratio::from_parts(fraction.numerator.clone(), self.denominator(fraction.denominator).clone())
    }

    fn product(&mut self, first: DenominatorId, second: DenominatorId) -> DenominatorId {
        if first == WHOLE || second == WHOLE {
            return first.max(second);
        }
        if let Some(&id) = self.products.get(&[first, second]) {
            return id;
        }
        let id = self.id(self.denominator(first) * self.denominator(second));
        self.products.insert([first, second], id);
        id
    }

    /// The least common multiple.
    #[inline]
    pub fn multiple(&mut self, first: DenominatorId, second: DenominatorId) -> DenominatorId {
        let key = [first.min(second), first.max(second)];
        if key[0] == WHOLE || first == second {
            return key[1];
        }
        if let Some(&id) = self.multiples.get(&key) {
            return id;
        }
        let (first, second) = (self.denominator(first), self.denominator(second));
        let id = self.id(first / first.gcd(second) * second);
        self.multiples.insert(key, id);
        id
    }

    /// The least multiple of `start` that is one of the denominators of all these edges' probabilities.
    pub fn common_denominator(&mut self, start: DenominatorId, edges: &[Edge]) -> DenominatorId {
        let runs = edges.chunk_by(|first, second| first.weight == second.weight);
        runs.fold(start, |common, run| self.multiple(common, self.probability(run[0].weight).denominator))
    }

    /// The product, without the factors that the two denominators share.
    pub fn times_denominator(&mut self, fraction: &Fraction, factor: DenominatorId) -> Fraction {
        if fraction.numerator.is_zero() {
            return Fraction::ZERO;
        }
        let multiple = self.multiple(fraction.denominator, factor);
        let denominator = self.quotient(multiple, factor).clone();
        Fraction { numerator: self.numerator_over(fraction, multiple), denominator: self.id(denominator) }
    }

    /// How many times the second denominator goes into the first.
    #[inline]
    fn quotient(&mut self, multiple: DenominatorId, divisor: DenominatorId) -> &UBig {
        self.quotients.entry([multiple, divisor]).or_insert_with(|| {
            let quotient = &*self.denominators[multiple as usize] / &*self.denominators[divisor as usize];
            self.bytes += 64 + quotient.bit_len() / 8;
            quotient
        })
    }

    /// The numerator of a fraction over a multiple of its denominator.
    #[inline]
    pub fn numerator_over(&mut self, fraction: &Fraction, multiple: DenominatorId) -> IBig {
        if fraction.denominator == multiple || fraction.numerator.is_zero() {
            return fraction.numerator.clone();
        }
        &fraction.numerator * self.quotient(multiple, fraction.denominator)
    }

    pub fn compare(&mut self, first: &Fraction, second: &Fraction) -> Ordering {
        if first.denominator == second.denominator {
            return first.numerator.cmp(&second.numerator);
        }
        let multiple = self.multiple(first.denominator, second.denominator);
        self.numerator_over(first, multiple).cmp(&self.numerator_over(second, multiple))
    }

    /// The sum of the values, each times the probability of its weight and a count.
    pub fn weighted_sum<'a>(&mut self, terms: impl Iterator<Item = (&'a Fraction, WeightId, u32)> + Clone) -> Fraction {
        let terms = terms.filter(|(value, ..)| !value.numerator.is_zero());
        let (mut values, mut weights) = (WHOLE, WHOLE);
        for (value, weight, _) in terms.clone() {
            values = self.multiple(values, value.denominator);
            weights = self.multiple(weights, self.probability(weight).denominator);
        }
        let mut numerator = IBig::ZERO;
        for (value, weight, count) in terms {
            let probability = self.probability(weight);
            let (own, mut factor) = (probability.denominator, &probability.numerator * count);
            for (multiple, divisor) in [(weights, own), (values, value.denominator)] {
                if multiple != divisor {
                    factor *= self.quotient(multiple, divisor);
                }
            }
            match (value.numerator.as_sign_words(), factor.as_sign_words().1) {
                ((sign, words), &[factor]) => {
                    add_product(&mut self.sums[usize::from(sign == Sign::Negative)], words, factor)
                }
                _ => numerator += &value.numerator * factor,
            }
        }
        for (words, sign) in
            self.sums.iter_mut().zip([Sign::Positive, Sign::Negative]).filter(|(words, _)| !words.is_empty())
        {
            numerator += IBig::from_sign_words(sign, words);
            words.clear();
        }
        let sum = Fraction { numerator, denominator: self.product(values, weights) };
        let size_class = |id| (self.denominator(id).bit_len() / SHORT_BITS).checked_ilog2();
        if size_class(sum.denominator) > size_class(values) { self.shortened(sum) } else { sum }
    }

    /// Tried each time a denominator doubles in length, lest a simple value drag a huge one along.
    /// A small gain is refused, as it would end the sharing.
    fn shortened(&mut self, fraction: Fraction) -> Fraction {
        let reduced = self.ratio(&fraction);
        let gains = reduced.denominator().bit_len() * 2 < self.denominator(fraction.denominator).bit_len();
        if gains { self.fraction(&reduced) } else { fraction }
    }

    /// The fractions `numerators[i] / denominator`, without the factor common to all.
    pub fn with_denominator(
        &mut self,
        numerators: Vec<IBig>,
        denominator: UBig,
    ) -> impl Iterator<Item = Fraction> + use<> {
        let mut common = denominator.clone();
        for numerator in numerators.iter().filter(|numerator| !numerator.is_zero()) {
            if common.is_one() {
                break;
            }
            common = (&common).gcd(numerator);
        }
        let denominator = self.id(denominator / &common);
        numerators.into_iter().map(move |numerator| Fraction {
            numerator: if common.is_one() { numerator } else { numerator / &common },
            denominator,
        })
    }
}

/// `sum += digits · factor` in place, which the big-number crate cannot do without allocating.
#[inline]
pub fn add_product(sum: &mut Vec<Word>, digits: &[Word], factor: Word) {
    if sum.len() < digits.len() {
        sum.resize(digits.len(), 0);
    }
    let (low, high) = sum.split_at_mut(digits.len());
    let mut carry: DoubleWord = 0;
    for (place, &digit) in low.iter_mut().zip(digits) {
        carry += DoubleWord::from(*place) + DoubleWord::from(digit) * DoubleWord::from(factor);
        (*place, carry) = (carry as Word, carry >> Word::BITS);
    }
    for place in high {
        carry += DoubleWord::from(*place);
        (*place, carry) = (carry as Word, carry >> Word::BITS);
    }
    sum.extend((carry != 0).then_some(carry as Word));
}
