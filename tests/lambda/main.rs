//! Lambda terms with their names: beta steps, bases, names for results, pictures, types and grading.

mod bases;
mod choices;
mod grading;
mod names;
mod picking;
mod pictures;
#[path = "../common/skip.rs"]
mod skip;
mod steps;
mod support;
mod types;
