//! Programs with jumps, channels, and draws and calls inside expressions, each beside a twin that has none of them.
//!
//! The twin is written as a person would, with flags, temporaries, `atomic` and arrays. It takes the same steps
//! on shared variables, so the two have the same figures under every class of schedulers that sees the state.

mod calls;
mod channels;
mod statements;
mod values;
mod writer;

use self::writer::{Scope, Writer};

/// Two whole files, whose procedures `main` have the same queries.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Twins {
    /// In the syntax that lowering has to translate.
    pub added: String,
    /// In the syntax that the core language has too.
    pub plain: String,
}

pub fn twins(seed: u64) -> Twins {
    let mut writer = Writer::new(seed);
    let body = writer.main();
    let queries = writer.queries();
    let common =
        "var x = 0;\nvar y = 1;\nvar a[2] = [0, 2];\nvar b[2];\nproc mix(u, v = 1) { return (u + v * y) % 3 }\n";
    let [channel, arrays] = writer.channel_declarations();
    let added = format!(
        "enum Level {{ LOW, MID, HIGH }}\nconst w[3] = [HIGH, LOW, MID];\nvar grid[2][2] = [[0, 1], [2, 0]];\n{channel}{common}{}\
         proc main() {{\n{};\n{}}}\n",
        writer.procedures.added, body.added, queries.added
    );
    let plain = format!(
        "var grid[4] = [0, 1, 2, 0];\n{arrays}{common}{}proc main() {{\nvar jump = 0;\n{};\n{}}}\n",
        writer.procedures.plain, body.plain, queries.plain
    );
    Twins { added, plain }
}

impl Writer {
    fn queries(&mut self) -> writer::Text {
        let mut queries = writer::Text::same("");
        for measure in ["P(@)", "P(ever @)", "fair P(@)", "uniform P(@)"] {
            let event = self.test(&Scope { in_query: true, ..Scope::default() }.without_draws());
            queries.added += &format!("show {};\n", measure.replace('@', &event.added));
            queries.plain += &format!("show {};\n", measure.replace('@', &event.plain));
        }
        let rest = "show E(x + 3 * y + 9 * a[0] + 27 * a[1] + 81 * b[1]);\nshow P(fails);\nshow fair P(diverges);\n\
                    show P(deadlocks);\nshow E(ticks);\nshow uniform E(x + 3 * y);\n";
        writer::Text { added: queries.added + rest, plain: queries.plain + rest }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn twins_have_every_form_on_one_side_only() {
        let (added, plain): (String, String) = (0..300).map(twins).map(|twins| (twins.added, twins.plain)).unzip();
        let words = "loop repeat until break continue += -= *= enum chan unordered size send( receive( len( geometric( \
                     ^ floor( ceil( sqrt( log2( implies ][";
        let phrases = ["max(i in", "min(i in", ", j in", "b := a", "if flip(", "return;", "const w["];
        for word in words.split(' ').chain(phrases) {
            assert!(added.contains(word), "{word} never appears");
            assert!(!plain.contains(word), "{word} appears in a plain twin");
        }
    }
}
