//! Text and bits to a syntax tree with spans. Nothing here knows of the store.

mod bits;
mod encoding;
mod explain;
mod format;
mod lazyk;
mod lexer;
mod meter;
mod names;
mod parser;
mod problem;
mod program;
mod read;
mod report;
mod scope;
mod source;
mod span;
mod tree;

pub(crate) use explain::is_derivation;
pub use format::{Format, UnknownFormat};
pub(crate) use meter::SharedMeter;
pub(crate) use names::{
    continues_name, has_subscripts, is_plain_name, is_pure_name, letters, symbol_run,
    without_needless_quotes, words,
};
pub(crate) use parser::Context;
pub use problem::Setting;
pub(crate) use problem::{Problem, Warnings, quote};
pub(crate) use read::parse;
pub use report::{Diagnostic, SourceError, Warning, printable};
pub(crate) use scope::Scope;
pub use source::Source;
pub(crate) use span::Span;
pub(crate) use tree::{Event, Label, Node, NodeId, Symbol, Tree};
