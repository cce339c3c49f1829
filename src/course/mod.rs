//! What a course needs beside reduction: checking derivations, and simple types.

mod checker;
mod derivation;
mod diagnosis;
mod grader;
mod reach;
mod types;

pub use grader::{Grade, Grader, Verdict};
pub use types::{TypeLimit, Typing, Untypable};
