//! `combo diagram`.

use std::path::PathBuf;

use clap::{
    Args, ValueHint,
    builder::{PathBufValueParser, TypedValueParser},
};
use combo::{
    DEFAULT_MAX_OUTPUT, Diagram,
    session::{Picture, Settings},
};

use crate::{
    common::{
        Beta, Exit, Failure, Globals, Input, Limits, Result, output,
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
    /// Write a .svg file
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
    let is_svg = path.extension().is_some_and(|end| end.eq_ignore_ascii_case("svg"));
    if is_svg { Ok(Destination::verbatim(path)) } else { Err("the name must end in .svg") }
}

pub fn run(arguments: &Arguments, globals: &Globals) -> Result<Exit> {
    let Arguments { result, output, full, input, beta, limits } = arguments;
    output.iter().try_for_each(|destination| destination.check(input.paths()))?;
    let (session, mut settings) =
        (&mut globals.session(), globals.settings(&[&input.scope, beta, limits]));
    settings.full = *full;
    let subject = input.read(session, &settings)?;
    let exit = match session.diagram(&subject, *result, &settings)? {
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
    if let Some(file) = file {
        return file.write(diagram.to_svg().as_bytes());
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
