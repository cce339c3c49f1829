//! What the subcommands share.

mod failure;
mod globals;
pub mod input;
mod lazy_store;
mod options;
pub mod output;
mod progress;
pub mod shell;
pub mod signals;

pub use failure::{Exit, Failure, Result};
pub use globals::Globals;
pub use input::{Input, Scope, TermArgument};
pub use lazy_store::LazyStore;
pub use options::{Aim, Limits, Printing};
pub use progress::Meter;
