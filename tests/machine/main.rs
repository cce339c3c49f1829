//! Reduction through the library, judged by evaluators that share no code with it.
//!
//! The random cases are seeded. `COMBO_TEST_SEED=7` picks others, and `COMBO_TEST_SCALE=50` runs
//! fifty times as many.

mod families;
mod generate;
mod lambda;
mod rewriter;
#[path = "../common/skip.rs"]
mod skip;
mod support;
mod tree;

mod answers;
mod beta;
mod corpus;
mod integers;
mod loops;
mod memory;
mod pieces;
mod prelude;
mod rational;
mod rules;
mod sharing;
mod size;
mod verdicts;
