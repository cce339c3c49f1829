//! `combo diagram`.

use std::path::{Path, PathBuf};

use clap::{
    Args, ValueHint,
    builder::{PathBufValueParser, TypedValueParser},
};
use combo::{
    DEFAULT_MAX_OUTPUT, Diagram, Strategy,
    session::{Picture, Settings},
};

use crate::{
    common::{
        Beta, Exit, Failure, Globals, Input, Limits, Result, one_of, output,
        screen::{self, Screen},
    },
    dot::Destination,
    terminal::{Session, finish},
};

/// The most rows that a diagram takes on a terminal.
const MOST_ROWS: usize = 100;

#[derive(Args)]
pub struct Arguments {
    /// Draw the normal form
    #[arg(long)]
    result: bool,
    /// Mark the next redex
    #[arg(long, conflicts_with = "result")]
    redex: bool,
    /// The strategy whose next redex is marked [default: normal]
    #[arg(long, requires = "redex", value_parser = one_of(Strategy::ALL, Strategy::name))]
    strategy: Option<Strategy>,
    /// Write a .svg file, or through Graphviz a .png or .pdf file
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(value_parser = PathBufValueParser::new().try_map(destination))]
    output: Option<Destination>,
    /// Do not cut the diagram to the terminal's size
    #[arg(long)]
    full: bool,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    beta: Beta,
    #[command(flatten)]
    limits: Limits,
}

pub fn destination(path: PathBuf) -> Result<Destination, &'static str> {
    match ["svg", "png", "pdf"].map(|end| has_extension(&path, end)) {
        [true, ..] => Ok(Destination::verbatim(path)),
        [_, false, false] => Err("the name must end in .svg, .png or .pdf"),
        _ => Destination::new(path),
    }
}

fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|end| end.eq_ignore_ascii_case(wanted))
}

pub fn run(arguments: &Arguments, globals: &Globals) -> Result<Exit> {
    let Arguments { result, redex, strategy, output, full, input, beta, limits } = arguments;
    output.iter().try_for_each(|destination| destination.check(input.paths()))?;
    let (session, mut settings) =
        (&mut globals.session(), globals.settings(&[&input.scope, beta, limits]));
    (settings.full, settings.strategy) = (*full, strategy.unwrap_or_default());
    let subject = input.read(session, &settings)?;
    let found = match redex {
        true => Ok(session.marked_diagram(&subject, &settings)?),
        false => session.diagram(&subject, *result, &settings)?,
    };
    let exit = match found {
        Ok(diagram) => show(session, &diagram, output.as_ref(), &settings).map(|()| Exit::Done),
        Err(lack) => session.front.answer(*lack),
    };
    finish(session, exit)
}

/// Saves a diagram, or prints it.
pub fn show(
    session: &mut Session,
    diagram: &Diagram,
    file: Option<&Destination>,
    settings: &Settings,
) -> Result<()> {
    match file {
        Some(file) if has_extension(&file.path, "svg") => {
            return file.write(diagram.to_svg().as_bytes());
        }
        Some(file) => return file.save(&diagram.to_dot(), settings),
        None => {}
    }
    let way_out = "-o FILE.svg draws all of it";
    let text = diagram.to_text(DEFAULT_MAX_OUTPUT);
    let text = text.map_err(|error| Failure::Term(format!("{error}; {way_out}").into()))?;
    if session.front.globals.json {
        return output::json(&session.with_warnings(Picture::Diagram(text)));
    }
    let screen = Screen::of_output().filter(|_| !settings.full);
    let (width, height) =
        screen.map_or((usize::MAX, usize::MAX), |screen| (screen.width, MOST_ROWS));
    let mut is_cut = text.lines().count() > height;
    for mut row in text.lines().take(height).map(str::to_owned) {
        is_cut |= screen::shorten(&mut row, width);
        session.front.print(row);
    }
    if is_cut {
        session.front.remark(format!("the diagram is cut to fit the terminal; {way_out}"));
    }
    Ok(())
}
