//! `combo completions`.

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use crate::{
    arguments,
    common::{Exit, Result, output},
};

#[derive(Args)]
pub struct Arguments {
    /// The shell
    shell: Shell,
}

pub fn run(arguments: &Arguments) -> Result<Exit> {
    let mut script = Vec::new();
    let mut grammar = arguments::Arguments::command();
    clap_complete::generate(arguments.shell, &mut grammar, "combo", &mut script);
    output::text(script)?;
    Ok(Exit::Done)
}
