//! `combo export`, `combo import` and `combo prune`.

use clap::Subcommand;

use crate::common::{Exit, Globals, Result};

#[derive(Subcommand)]
pub enum Command {}

pub fn run(command: Command, _globals: &Globals) -> Result<Exit> {
    match command {}
}
