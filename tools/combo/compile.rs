//! `combo compile`.

use clap::Args;
use combo::Notation;

use crate::common::{Exit, Globals, Input, LazyStore, Printing, Result, output};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    printing: Printing,
}

pub fn run(Arguments { input, printing }: &Arguments, globals: &Globals) -> Result<Exit> {
    let store = LazyStore::new(globals);
    if printing.notation == Some(Notation::Blc) {
        output::line(input.scope.compiler(&store)?.to_blc(&input.source()?, &store)?)?;
    } else {
        output::line(printing.term(&input.compile(&store)?)?)?;
    }
    Ok(Exit::Done)
}
