//! Whole programs, and pieces to combine, in the syntax that the core language has too.

use crate::features::Features;
use crate::generator::{Generator, Scope};

/// A whole file, whose procedure `main` is the one to analyse. It uses some of the `features`.
pub fn program(seed: u64, features: Features) -> String {
    let mut generator = Generator::new(seed, features);
    let body = generator.main();
    let queries = if features.queries { generator.queries() } else { String::new() };
    format!("{}{body};\n{queries}", generator.declarations())
}

/// Pieces to combine into programs, for testing laws such as associativity.
#[derive(Debug, Clone)]
pub struct Fragments {
    /// The shared variables and procedures that the pieces mention.
    pub declarations: String,
    /// Each is a block in braces, of about [`Features::size`] statements.
    pub blocks: Vec<String>,
    /// A test over the shared variables that cannot fail.
    pub condition: String,
}

pub fn fragments(seed: u64, features: Features, count: usize) -> Fragments {
    let mut generator = Generator::new(seed, features);
    let blocks = (0..count).map(|_| generator.block(features.size, &Scope::default())).collect();
    let condition = generator.condition(&Scope::QUERY);
    Fragments { declarations: generator.declarations(), blocks, condition }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn corpus(features: Features) -> String {
        (0..300).map(|seed| program(seed, features)).collect()
    }

    #[test]
    fn a_seed_decides_the_program() {
        assert_eq!(program(7, Features::ALL), program(7, Features::ALL));
        assert_ne!(program(7, Features::ALL), program(8, Features::ALL));
    }

    #[test]
    fn each_construct_appears_only_when_switched_on() {
        let (all, none) = (corpus(Features::ALL), corpus(Features::NONE));
        let words = "flip( uniform( binomial( while assert await atomic any( [] [1/ || par own[ proc for a[ tick( \
                     count forall( exists( sum( ever fair ticks diverges";
        for word in words.split(' ') {
            assert!(all.contains(word), "{word} never appears");
            assert!(!none.contains(word), "{word} appears though switched off");
        }
    }
}
