//! Writes random programs into a folder, for tools outside Rust to check.
//! Each seed gives two: the second has jumps, channels, and draws and calls inside expressions.

use std::error::Error;
use std::path::Path;

use pomlin_testkit::{Features, program, twins};

fn main() -> Result<(), Box<dyn Error>> {
    let [_, folder, count] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("give a folder and a number of seeds".into());
    };
    std::fs::create_dir_all(folder)?;
    for seed in 0..count.parse()? {
        std::fs::write(Path::new(folder).join(format!("{seed}.pomlin")), program(seed, Features::ALL))?;
        std::fs::write(Path::new(folder).join(format!("{seed}_pseudocode.pomlin")), twins(seed).added)?;
    }
    Ok(())
}
