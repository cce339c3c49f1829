//! `combo dot`.

mod graphviz;

use clap::{
    Args, Subcommand, ValueHint,
    builder::{PathBufValueParser, RangedU64ValueParser, TypedValueParser},
};
use combo::{DotOptions, Goal, Options, Outcome, Reduction, Stop, Term};
use serde_json::json;

pub use self::graphviz::Destination;
use crate::common::{Aim, Exit, Globals, Input, LazyStore, Limits, Meter, Result, output};

/// Far more than a picture can show, and too few for learned rules, whose steps are hard to read.
const STEPS_FOR_LINKS: u64 = 10_000;

#[derive(Subcommand)]
pub enum Command {
    /// Draw a term's graph, in Graphviz's DOT language or as a picture
    Dot(Arguments),
}

#[derive(Args)]
pub struct Arguments {
    /// Add what each term reduces to; a term that is new to the store is reduced first
    #[arg(long)]
    links: bool,
    /// Draw the normal form
    #[arg(long)]
    result: bool,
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
    let dot = match arguments.draw(&mut LazyStore::new(globals))? {
        Ok(dot) => dot,
        Err(exit) => return Ok(exit),
    };
    match (&arguments.output, globals.json) {
        (Some(destination), _) => destination.save(&dot)?,
        (None, true) => output::line(json!({ "dot": dot }))?,
        (None, false) => output::text(dot)?,
    }
    Ok(Exit::Done)
}

/// The DOT, or how the command ends, having said why there is none.
type Drawn = Result<String, Exit>;

impl Arguments {
    fn draw(&self, store: &mut LazyStore<'_>) -> Result<Drawn> {
        let mut drawing = DotOptions::default();
        (drawing.links, drawing.mode) = (self.links, self.aim.mode());
        (drawing.depth, drawing.max_nodes) = (self.depth, self.max_nodes);
        if self.all {
            return Ok(Ok(store.globals.reader()?.draw_all(&drawing)?));
        }
        let term = self.input.compile(store)?;
        if self.result || !self.links && self.aim.goal() != Goal::Normal {
            self.draw_result(store, &term, &drawing)
        } else if self.links {
            self.draw_links(store, &term, &drawing)
        } else {
            Ok(Ok(term.to_dot(&drawing)))
        }
    }

    fn draw_result(
        &self,
        store: &mut LazyStore<'_>,
        term: &Term,
        drawing: &DotOptions,
    ) -> Result<Drawn> {
        let options = self.limits.options(self.aim);
        let mut outcome = store.reader()?.query(term, options.mode, options.goal)?;
        if outcome.term().is_none() && !matches!(outcome, Outcome::Rational(_)) {
            let reduction = reduce(store, term, &options)?;
            if let Some(exit) = explain(&reduction, store.globals) {
                return Ok(Err(exit));
            }
            outcome = reduction.outcome;
        }
        Ok(Ok(match &outcome {
            Outcome::Rational(result) => result.to_dot(drawing),
            finite => store.reader()?.draw(finite.term().unwrap_or(term), drawing)?,
        }))
    }

    /// A cyclic or unfinished reduction is as good to look at as any.
    fn draw_links(
        &self,
        store: &mut LazyStore<'_>,
        term: &Term,
        drawing: &DotOptions,
    ) -> Result<Drawn> {
        let mut options = self.limits.options(self.aim);
        let has_limit = options.max_steps.is_some() || options.timeout.is_some();
        let known = store.reader()?.query(term, options.mode, options.goal)?;
        if known == Outcome::Unknown || known == Outcome::Suspended && has_limit {
            if !has_limit {
                options.max_steps = Some(STEPS_FOR_LINKS);
            }
            let reduction = reduce(store, term, &options)?;
            if let Some(stop) = reduction.stop {
                let steps = output::counted(reduction.statistics.steps(), "step");
                output::note(format_args!("{stop} after {steps}"));
                if stop == Stop::Interrupt {
                    return Ok(Err(Exit::Interrupted));
                }
            }
        }
        Ok(Ok(store.reader()?.draw(term, drawing)?))
    }
}

/// Says why a run has no result, if it has none.
fn explain(reduction: &Reduction, globals: &Globals) -> Option<Exit> {
    if reduction.outcome == Outcome::Cyclic {
        output::note(
            "the term is cyclic: it has no normal form to draw\n  \
             = help: --links draws its cycle, and --rational its infinite normal form",
        );
        return Some(Exit::Cyclic);
    }
    let stop = reduction.stop?;
    if globals.memory {
        output::note(stop);
    } else {
        let (address, store) = (reduction.address.to_string(), globals.store_flag());
        output::note(format_args!("{stop}; to go on, run:\n  combo resume {address:.16}{store}"));
    }
    Some(if stop == Stop::Interrupt { Exit::Interrupted } else { Exit::Stopped })
}

fn reduce(store: &mut LazyStore<'_>, term: &Term, options: &Options) -> Result<Reduction> {
    let reduction = store.writer()?.reduce_observed(term, options, &mut Meter::start())?;
    store.close().map(|()| reduction)
}
