//! Seeded random tests of the whole compiler. `MLC_TEST_SCALE=N` runs N times as many cases, and
//! `MLC_TEST_SEED=S` starts from another seed.

mod algorithm_w;
mod coercions;
mod edits;
mod functors;
mod ir_mutants;
mod printed_types;
mod programs;
mod regressions;
mod saved_files;
mod subtyping;
mod text_mutants;
mod two_threads;

use std::fmt::Display;
use std::ops::Range;
use std::{env, thread};

fn seeds(count: u64) -> Range<u64> {
    let setting = |name| env::var(name).ok().map(|value| value.parse::<u64>().expect("a number"));
    let first = setting("MLC_TEST_SEED").unwrap_or(0);
    first..first + count * setting("MLC_TEST_SCALE").unwrap_or(1)
}

/// Prints the case in hand if the test fails.
struct Case<T: Display>(u64, T);

impl<T: Display> Drop for Case<T> {
    fn drop(&mut self) {
        if thread::panicking() {
            eprintln!("The failure is at MLC_TEST_SEED={}, on:\n{}", self.0, self.1);
        }
    }
}
