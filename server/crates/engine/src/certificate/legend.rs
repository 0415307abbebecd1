//! Writes what is said of a system's counters and locations in the program's own variables.

use dashu_base::Abs;

use super::algebra::atom::Atom;
use super::algebra::polynomial::{Monomial, Polynomial};
use super::system::LocationId;
use crate::ratio::Ratio;

#[derive(Debug)]
pub struct Legend {
    /// The variable behind each counter; `None` if the program does not know of it.
    pub names: Vec<Option<String>>,
    pub locations: Vec<Whereabouts>,
}

#[derive(Debug)]
pub struct Whereabouts {
    /// Each counter, in terms of its variable.
    pub counters: Vec<Polynomial>,
    /// What holds of each other variable that still matters.
    pub facts: Vec<String>,
    pub atoms: Vec<Atom>,
}

impl Legend {
    /// A polynomial in the counters as one in their variables.
    pub fn in_variables(&self, location: LocationId, polynomial: &Polynomial) -> Polynomial {
        polynomial.after(&self.locations[location].counters)
    }

    /// A polynomial in the variables, as the program would write it. `None` if it has no name for one.
    pub fn write(&self, polynomial: &Polynomial) -> Option<String> {
        let mut terms: Vec<&(Monomial, Ratio)> = polynomial.terms().iter().rev().collect();
        terms.sort_by_key(|(monomial, factor)| (*factor < Ratio::ZERO, std::cmp::Reverse(monomial.degree())));
        let mut text = String::new();
        for (monomial, factor) in terms {
            let size = factor.clone().abs();
            let number = (*monomial == Monomial::ONE || !size.is_one()).then(|| Some(size.to_string()));
            let power = |counter: usize| match (self.names[counter].as_ref()?, monomial.power(counter)) {
                (name, power) if power > 2 && !name.contains('^') => Some(format!("{name}^{power}")),
                (name, power) => Some(vec![name.as_str(); power].join(" * ")),
            };
            let names = (0..self.names.len()).filter(|&counter| monomial.power(counter) > 0).map(power);
            text += match (text.is_empty(), *factor < Ratio::ZERO) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            text += &number.into_iter().chain(names).collect::<Option<Vec<_>>>()?.join(" * ");
        }
        Some(if text.is_empty() { "0".into() } else { text })
    }

    /// A polynomial in the counters at a location, as the program would write it.
    pub fn write_at(&self, location: LocationId, polynomial: &Polynomial) -> Option<String> {
        self.write(&self.in_variables(location, polynomial))
    }

    /// What tells the location from others, as far as the program has names for it.
    pub fn condition(&self, location: LocationId) -> String {
        let here = &self.locations[location];
        let inequality = |atom: &Atom| {
            let form = self.in_variables(location, &atom.form);
            let falls = form.varying_terms().iter().all(|(_, factor)| *factor < Ratio::ZERO);
            let form = form.scaled(&(if falls { Ratio::NEG_ONE } else { Ratio::ONE } / form.content()));
            let comparison = [[">=", ">"], ["<=", "<"]][usize::from(falls)][usize::from(atom.is_strict)];
            Some(format!("{} {comparison} {}", self.write(&form.varying_part())?, -form.offset()))
        };
        // Of two cuts in one direction, the later is the tighter.
        let is_tightest = |&(at, atom): &(usize, &Atom)| {
            here.atoms[at + 1..].iter().all(|later| later.form.varying_terms() != atom.form.varying_terms())
        };
        let atoms = here.atoms.iter().enumerate().filter(is_tightest);
        atoms
            .filter_map(|(_, atom)| inequality(atom))
            .chain(here.facts.iter().cloned())
            .collect::<Vec<_>>()
            .join(" and ")
    }
}
