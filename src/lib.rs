//! A normaliser for combinators and lambda terms that remembers every reduction.
#![allow(dead_code, unused_imports)]

mod compile;
mod graph;
mod print;
mod rational;
mod syntax;
mod term;

pub use compile::*;
pub use graph::*;
pub use print::*;
pub use rational::*;
pub use syntax::{Format, Source, SourceError, UnknownFormat, Warning};
pub use term::*;
