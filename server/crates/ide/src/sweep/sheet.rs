//! Samples arranged for drawing: a curve for each measure, against the input that has the most values.

use std::collections::BTreeSet;

use num_traits::ToPrimitive;
use pomlin_program::ir::Number;
use serde::Serialize;

use crate::amount::Amount;
use crate::sample::{Sample, assignments};
use crate::words::decimal::{Rounding, decimal, without_trailing_zeros};
use crate::words::numbers::{self, Scale};
use crate::words::{estimates, spans};

/// The figures of a sweep, in the order of its runs.
#[derive(Debug, Clone, Default)]
pub struct Sheet {
    pub samples: Vec<Sample>,
}

/// One measure against one input, with the others held still.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Series {
    pub procedure: String,
    pub measure: String,
    /// The inputs that are held still.
    pub inputs: String,
    pub points: Vec<Point>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Point {
    pub value: String,
    pub at: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub figure: Option<Amount>,
    /// Why there is no figure, or only bounds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub problem: Option<String>,
}

pub(super) struct Curve<'a> {
    pub procedure: &'a str,
    pub measure: &'a str,
    /// The name of the input along the axis.
    pub against: &'a str,
    /// The values of the other inputs.
    pub others: String,
    /// By rising value of the input.
    pub points: Vec<(&'a Number, &'a Sample)>,
}

/// What is drawn for one sample. Any of the numbers may be infinite.
#[derive(Debug, Clone, Copy)]
pub(super) struct Mark {
    /// The bounds on the least value over the schedulers, and on the greatest.
    pub min: [f64; 2],
    pub max: [f64; 2],
    /// Whether bounds are so far apart that a picture must not pass them off as values.
    pub is_loose: bool,
    pub estimate: Option<[f64; 2]>,
}

impl Mark {
    pub(super) fn of(sample: &Sample) -> Option<Mark> {
        let reading = sample.reading().ok()?;
        let span = reading.value().ok()?;
        let [min, max] = [&span.min, &span.max].map(|end| [spans::float(&end.lower), spans::float(&end.upper)]);
        let estimate = reading.estimate().map(|estimate| [estimate.lower, estimate.upper]);
        Some(Mark { min, max, is_loose: reading.is_loose(), estimate })
    }

    /// The least and the greatest finite number that the marks draw, with 0 between them.
    pub(super) fn extent(marks: impl Iterator<Item = Mark>, is_probability: bool) -> [f64; 2] {
        let numbers = marks.flat_map(|mark| [mark.min, mark.max].into_iter().chain(mark.estimate).flatten());
        // Beyond this, differences between the numbers would overflow.
        let drawable = numbers.filter(|number| number.abs() < 1e300);
        let [low, high] = drawable.fold([0.0_f64, 0.0], |[low, high], number| [low.min(number), high.max(number)]);
        if high - low < 1e-290 || is_probability && high > 0.5 { [0.0, 1.0] } else { [low, high] }
    }
}

impl Curve<'_> {
    pub(super) fn title(&self, names_procedure: bool) -> String {
        if names_procedure { format!("{}: {}", self.procedure, self.measure) } else { self.measure.into() }
    }

    pub(super) fn is_probability(&self) -> bool {
        self.points.iter().all(|(_, sample)| sample.scale == Scale::Probability)
    }
}

impl Sheet {
    pub fn series(&self) -> Vec<Series> {
        let point = |(value, sample): &(&Number, &Sample)| Point {
            value: numbers::held(value),
            at: position(value),
            figure: sample.reading().ok().and_then(|reading| Amount::read(&reading)),
            problem: sample.value.as_ref().err().or(sample.shortfall.as_ref()).cloned(),
        };
        let series = |curve: Curve<'_>| Series {
            procedure: curve.procedure.into(),
            measure: curve.measure.into(),
            points: curve.points.iter().map(point).collect(),
            inputs: curve.others,
        };
        self.curves().into_iter().map(series).collect()
    }

    /// What must be said of the estimates among the figures, if there are any.
    pub fn caveat(&self) -> Option<String> {
        estimates::common_caveat(self.samples.iter().filter_map(|sample| sample.reading().ok()?.estimate()))
    }

    pub(super) fn has_several_procedures(&self) -> bool {
        self.samples.iter().any(|sample| sample.procedure != self.samples[0].procedure)
    }

    pub(super) fn curves(&self) -> Vec<Curve<'_>> {
        let mut curves: Vec<Curve<'_>> = Vec::new();
        let procedures: BTreeSet<&str> = self.samples.iter().map(|sample| &sample.procedure[..]).collect();
        let axes: Vec<(&str, usize)> = procedures.into_iter().map(|name| (name, self.axis_of(name))).collect();
        for sample in &self.samples {
            let axis = axes.iter().find(|(name, _)| *name == sample.procedure).map_or(0, |(_, axis)| *axis);
            let Some((against, value)) = sample.inputs.get(axis) else { continue };
            let others = assignments(sample.inputs.iter().enumerate().filter(|(at, _)| *at != axis).map(|(_, it)| it));
            let is_its = |curve: &&mut Curve<'_>| {
                (curve.procedure, curve.measure) == (&sample.procedure, &sample.measure) && curve.others == others
            };
            match curves.iter_mut().find(is_its) {
                Some(curve) => curve.points.push((value, sample)),
                None => {
                    let (procedure, measure) = (&sample.procedure, &sample.measure);
                    curves.push(Curve { procedure, measure, against, others, points: vec![(value, sample)] });
                }
            }
        }
        for curve in &mut curves {
            curve.points.sort_by_key(|(value, _)| *value);
            // A file may ask one thing twice.
            curve.points.dedup_by_key(|(value, _)| *value);
        }
        curves
    }

    /// The first of a procedure's inputs that has as many values as any.
    fn axis_of(&self, procedure: &str) -> usize {
        let own = || self.samples.iter().filter(|sample| sample.procedure == procedure);
        let count =
            |axis: usize| own().filter_map(|sample| Some(&sample.inputs.get(axis)?.1)).collect::<BTreeSet<_>>().len();
        let inputs = own().map(|sample| sample.inputs.len()).max().unwrap_or(0);
        (0..inputs).min_by_key(|&axis| std::cmp::Reverse(count(axis))).unwrap_or(0)
    }
}

/// Where a value lies on an axis that can still be drawn.
pub(super) fn position(value: &Number) -> f64 {
    value.to_f64().unwrap_or_default().clamp(-1e300, 1e300)
}

/// A number beside an axis.
pub(super) fn label(number: f64) -> String {
    without_trailing_zeros(decimal(&Number::from_float(number).unwrap_or_default(), 4, Rounding::Nearest))
}
