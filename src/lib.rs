//! A normaliser for combinators and lambda terms that remembers every reduction.
//!
//! Parse a [`Term`], and reduce it in a [`Store`]. What one run finds, no later run works out
//! again:
//!
//! ```
//! use combo::{Notation, Options, Outcome, Store, Term};
//!
//! # let folder = tempfile::tempdir()?;
//! let term: Term = r"two = \f x. f (f x), two two two".parse()?;
//! let first = Store::open(&folder)?.reduce(&term, &Options::default())?;
//! let Outcome::Normal(sixteen) = &first.outcome else { panic!("it has a normal form") };
//! assert_eq!(sixteen.render(Notation::Number, combo::DEFAULT_MAX_OUTPUT)?, "16");
//!
//! let again = Store::open(&folder)?.reduce(&term, &Options::default())?;
//! assert_eq!((again.outcome, again.statistics.steps()), (first.outcome, 0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`Compiler`] reads other formats, and keeps definitions in scope. [`Options`] choose the mode
//! and the limits. The library prints nothing, and never exits.

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
mod guide {}

mod api;
mod beta;
mod budget;
mod census;
mod check;
mod collect;
mod compile;
mod course;
mod error;
mod graph;
mod job;
mod list;
mod pack;
mod platform;
mod print;
mod prove;
mod prune;
mod rational;
mod reduce;
pub mod session;
mod store;
mod syntax;
mod term;

pub use api::*;
pub use beta::{Basis, BetaReduction, Contraction, LambdaTerm, ReductionGraph, Strategy};
pub use budget::{Budget, Stop};
pub use census::{BadCensus, Census, Tally};
pub use check::{Check, CheckOptions, CheckProgress, Cycle, Findings, Repair};
pub use collect::Io;
pub use compile::{Compiled, Compiler, Entered, NoStore, Resolver};
pub use course::{Grade, Grader, TypeLimit, Typing, Untypable, Verdict};
pub use error::{Error, ErrorKind};
pub use graph::{Diagram, DotOptions, EdgeKind, NodeId, StoreEdge, StoreGraph};
pub use list::ListOptions;
pub use num_bigint::BigInt;
pub use pack::{Contents, Dropped, ImportOptions, Imported, Pack, PackSummary};
pub use petgraph;
pub use print::{BadNotation, DEFAULT_MAX_OUTPUT, Names, Notation, RenderError};
pub use prove::{Proof, ProofKind};
pub use prune::{Holdings, PruneOptions, Pruned, Space};
pub use rational::RationalTerm;
pub use reduce::{Learn, Observer, Options, Progress, Statistics, Step};
pub use store::{Goal, Mode, Remember, Status};
pub use syntax::{Diagnostic, Format, Setting, Source, SourceError, UnknownFormat, Warning};
pub use term::{
    Address, AddressPrefix, BadAddress, BadTerm, Builtin, Natural, Subterm, Term, TermView,
};
