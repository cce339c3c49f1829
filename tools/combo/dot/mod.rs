//! `combo dot`.

mod graphviz;

use clap::{
    Args, Subcommand, ValueHint,
    builder::{PathBufValueParser, RangedU64ValueParser, TypedValueParser},
};
use combo::{DotOptions, Notation, session::Picture};

pub use self::graphviz::Destination;
use crate::{
    common::{Aim, Exit, Failure, Globals, Input, Limits, Result, one_of, output},
    terminal::finish,
};

#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Draw a term's graph, in Graphviz's DOT language or as a picture
    Dot(Arguments),
}

#[derive(Args)]
#[command(mut_arg("max_growth", |flag| flag.help(
    "Stop, resumably, when this run has grown the store by so much [default: 256MiB, or 2GiB with \
     --max-steps or --timeout]"
)))]
pub struct Arguments {
    /// Draw the graph of combinators, or the lambda term's tree [default: combinators]
    #[arg(long = "as", value_name = "NOTATION")]
    #[arg(value_parser = one_of(&[Notation::Combinators, Notation::Lambda, Notation::Names], Notation::name))]
    notation: Option<Notation>,
    /// Add what each term reduces to; a term that is new to the store is reduced first
    #[arg(long)]
    links: bool,
    /// Draw the normal form
    #[arg(long)]
    result: bool,
    /// Draw the term that a stopped reduction has come to
    #[arg(long, conflicts_with_all = ["links", "result", "all"])]
    current: bool,
    /// Draw the whole store
    #[arg(long, conflicts_with_all = ["term", "file", "result", "head", "rational"])]
    all: bool,
    /// Follow at most this many edges from the term
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
    /// Draw at most this many nodes [default: 200, or 80 with --links]
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    max_nodes: Option<usize>,
    /// Write a .dot file, or have Graphviz draw a .svg, .png or .pdf
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(value_parser = PathBufValueParser::new().try_map(Destination::new))]
    output: Option<Destination>,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    aim: Aim,
    #[command(flatten)]
    limits: Limits,
}

pub fn run(Command::Dot(arguments): Command, globals: &Globals) -> Result<Exit> {
    let Arguments { notation, links, result, all, depth, max_nodes, output, input, .. } = arguments;
    output.iter().try_for_each(|destination| destination.check(input.paths()))?;
    if (links || all) && notation.is_some_and(|notation| notation != Notation::Combinators) {
        let message = "a store holds combinators, so --links and --all draw no lambda terms";
        return Err(Failure::Usage(message.into()));
    }
    let mut settings = globals.settings(&[&input.scope, &arguments.aim, &arguments.limits]);
    (settings.notation, settings.current) = (notation, arguments.current);
    let drawing = DotOptions::default().with_links(links).with_mode(settings.mode);
    let drawing = drawing.with_depth(depth).with_max_nodes(max_nodes);
    let session = &mut globals.session();
    let drawn = if all {
        Ok(session.expected_reader()?.draw_all(&drawing)?)
    } else {
        let subject = input.read(session, &settings)?;
        session.draw(&subject, result, drawing, &settings)?
    };
    match (drawn, output) {
        (Err(lack), _) => {
            let exit = session.front.answer(*lack);
            return finish(session, exit);
        }
        (Ok(dot), Some(destination)) => destination.save(&dot, &settings)?,
        (Ok(dot), None) if globals.json => output::json(&session.with_warnings(Picture::Dot(dot)))?,
        (Ok(dot), None) => output::text(dot)?,
    }
    Ok(Exit::Done)
}
