//! Pruning, exporting and importing.
//!
//! The random cases are seeded. `COMBO_TEST_SEED=7` picks others, and `COMBO_TEST_SCALE=50` runs
//! fifty times as many.

// These modules belong to other test binaries, which use the rest of them.
#[allow(dead_code)]
#[path = "../machine/generate.rs"]
mod generate;
#[allow(dead_code)]
#[path = "../command/support.rs"]
mod process;
#[allow(dead_code)]
#[path = "../machine/rewriter.rs"]
mod rewriter;
#[allow(dead_code)]
#[path = "../machine/support.rs"]
mod support;
#[allow(dead_code)]
#[path = "../machine/tree.rs"]
mod tree;

mod forge;
mod stores;

mod command;
mod fixture;
mod merging;
mod pruning;
mod refusals;
mod resuming;
mod space;
mod verifying;
