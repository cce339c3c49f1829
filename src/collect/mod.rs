//! The collecting engine: it reduces on a private heap, and keeps only what is live.
//!
//! [`rules`] turns terms into straight-line rules. The [`evaluator`] enters objects by them, in the
//! [`interpreter`] or in [`native`] code. On top of it, a [`reduction`] finds normal forms and a
//! [`stream`] runs a program that reads and writes. The [`engine`] runs either within its limits. A
//! [`checkpoint`] is the heap as a stored term.

mod checkpoint;
mod collector;
mod engine;
mod evaluator;
mod finish;
mod frames;
mod heap;
mod integer;
mod interpreter;
#[cfg_attr(not(feature = "native"), path = "no_native.rs")]
mod native;
mod normal;
mod object;
mod primitive;
mod reduction;
mod rules;
mod sizing;
mod stream;
#[cfg(test)]
mod tests;
mod verify;

pub(crate) use checkpoint::{Start, current_term, heap_as_term, machine_term, with_machine_term};
pub(crate) use engine::{Engine, Task};
pub(crate) use reduction::{Reducing, store_result};
pub(crate) use sizing::Saved;
pub use stream::Io;
pub(crate) use stream::{End, Stream};
