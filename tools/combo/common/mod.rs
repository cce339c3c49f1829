//! What the subcommands share.

pub mod files;
mod globals;
pub mod input;
mod memory;
mod options;
pub mod output;
mod progress;
pub mod screen;
pub mod shell;
pub mod signals;

pub use combo::session::{Exit, Failure, Result};
pub use globals::{Globals, data_folder};
pub use input::{Input, Scope, Stream, TermArgument};
pub use options::*;
pub use progress::Meter;
