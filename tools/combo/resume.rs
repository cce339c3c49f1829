//! `combo resume`.

use clap::Args;
use combo::session::Resumed;

use crate::{
    common::{Exit, Globals, Reducing, Result},
    run::go_on,
    terminal::finish,
};

#[derive(Args)]
#[command(
    after_help = "A job keeps its mode, its --remember and its --as. --weak, --beta, --head \
                        and --rational choose among jobs."
)]
pub struct Arguments {
    /// A job's name, or the start of its address, as `combo jobs` lists them [default: the latest
    /// stopped job]
    job: Option<String>,
    #[command(flatten)]
    reducing: Reducing,
}

pub fn run(Arguments { job, reducing }: &Arguments, globals: &Globals) -> Result<Exit> {
    let (session, settings) = (&mut globals.session(), &globals.settings(&[reducing]));
    let exit = match session.resume(job.as_deref(), settings)? {
        Resumed::Answer(answer) => session.front.reduction(*answer, settings),
        Resumed::Program(program) => go_on(session, *program, settings),
    };
    finish(session, exit)
}
