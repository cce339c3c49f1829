//! `combo steps`.

use std::{collections::VecDeque, time::Duration};

use clap::{
    Args, ValueHint,
    builder::{PathBufValueParser, TypedValueParser},
};
use combo::{
    Basis, BetaReduction, Notation, Strategy,
    session::{Reductions, Settings, Stepper, text::with_lambda_signs},
};

use crate::{
    common::{
        Exit, Globals, Group, Result, one_of, output, parse_size, parse_time,
        screen::{self, Screen},
    },
    dot::Destination,
    terminal::{Session, Style, Terms, serve},
};

/// The most rows of a terminal that one term takes.
const ROWS_FOR_TERM: usize = 4;
/// A terminal shows so many terms from the start of a long reduction, and so many from its end.
const FIRST_SHOWN: usize = 20;
const LAST_SHOWN: usize = 3;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    terms: Terms,
    /// Leftmost outermost, leftmost innermost, call by name or call by value
    #[arg(long, default_value = "normal", help_heading = "Reduction")]
    #[arg(value_parser = one_of(Strategy::ALL, Strategy::name))]
    strategy: Strategy,
    /// Take eta steps too, once no beta step is left
    #[arg(long, help_heading = "Reduction")]
    eta: bool,
    /// Compile the term, and step by the combinators' own rules
    #[arg(long, conflicts_with_all = ["eta", "unfold"], help_heading = "Reduction")]
    combinators: bool,
    /// Compile to these combinators alone
    #[arg(long, requires = "combinators", ignore_case = true, help_heading = "Reduction")]
    #[arg(value_parser = one_of(Basis::ALL, Basis::name))]
    basis: Option<Basis>,
    /// Stop after this many steps [default: 1000]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_steps: Option<u64>,
    /// Stop after this long: 500ms, 30s, 2h
    #[arg(long, value_name = "TIME", value_parser = parse_time, help_heading = "Limits")]
    timeout: Option<Duration>,
    /// Stop after this much text [default: 64MiB]
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = "Limits")]
    max_output: Option<u64>,
    /// Print plain terms, or aligned lines for LaTeX [default: lambda]
    #[arg(long = "as", value_name = "NOTATION", help_heading = "Output")]
    #[arg(value_parser = one_of(&[Notation::Lambda, Notation::Latex], Notation::name))]
    notation: Option<Notation>,
    /// Print only the last term
    #[arg(long, help_heading = "Output")]
    last: bool,
    /// Print each term's leaves, as a comment
    #[arg(long, help_heading = "Output")]
    sizes: bool,
    /// Also print the term each time that a definition is unfolded
    #[arg(long, help_heading = "Output")]
    unfold: bool,
    /// Count the steps, on standard error; a terminal always gets the count
    #[arg(long, help_heading = "Output")]
    stats: bool,
    /// Do not shorten long terms or long reductions on a terminal
    #[arg(long, help_heading = "Output")]
    full: bool,
    /// Print the graph of all reductions, in DOT
    #[arg(long, help_heading = "Graph")]
    #[arg(conflicts_with_all = ["last", "sizes", "unfold", "notation", "max_steps"])]
    graph: bool,
    /// The most terms in the graph [default: 50]
    #[arg(long, value_name = "N", requires = "graph", help_heading = "Graph")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    max_nodes: Option<u32>,
    /// Write the graph to a .dot, .svg, .png or .pdf file
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Graph")]
    #[arg(value_parser = PathBufValueParser::new().try_map(Destination::new))]
    #[arg(requires = "graph", conflicts_with = "lines")]
    output: Option<Destination>,
}

impl Group for Arguments {
    fn set(&self, settings: &mut Settings) {
        (settings.strategy, settings.eta, settings.unfold) = (self.strategy, self.eta, self.unfold);
        (settings.max_steps, settings.timeout) = (self.max_steps, self.timeout);
        (settings.max_output, settings.stats, settings.full) =
            (self.max_output, self.stats, self.full);
        (settings.combinators, settings.basis) = (self.combinators, self.basis);
        (settings.notation, settings.last, settings.sizes) = (self.notation, self.last, self.sizes);
    }
}

pub fn run(arguments: &Arguments, globals: &Globals) -> Result<Exit> {
    let settings = &globals.settings(&[&arguments.terms.input.scope, arguments]);
    let file = arguments.output.as_ref();
    file.iter().try_for_each(|file| file.check(arguments.terms.input.paths()))?;
    let mut is_first = true;
    serve(&mut globals.session(), &arguments.terms, settings, |session, source| {
        if !std::mem::take(&mut is_first) && !globals.json && !arguments.last {
            session.front.print(String::new());
        }
        let subject = session.read(source, settings)?;
        if arguments.graph {
            let graph = session.reductions(
                &subject,
                arguments.max_nodes.map(|most| most as usize),
                settings,
            )?;
            return show_graph(session, graph, file, settings).map(|()| Exit::Done);
        }
        let stepper = session.steps(&subject, settings)?;
        show(session, stepper, settings)
    })
}

/// Saves the graph of all reductions, or prints it.
pub fn show_graph(
    session: &mut Session,
    graph: Reductions,
    file: Option<&Destination>,
    settings: &Settings,
) -> Result<()> {
    let graph = session.with_warnings(graph);
    file.iter().try_for_each(|file| file.save(&graph.answer.dot, settings))?;
    if session.front.globals.json {
        session.front.print(output::to_json(&graph)?);
    } else if file.is_none() {
        session.front.print(graph.answer.dot.trim_end().to_owned());
    }
    if !graph.answer.cut.is_empty() {
        let terms = output::counted(graph.answer.nodes.len() as u64, "term");
        session.front.remark(format!("the graph is cut at {terms} (--max-nodes)"));
    }
    Ok(())
}

/// Prints a term and its steps.
pub fn show(session: &mut Session, mut stepper: Stepper, settings: &Settings) -> Result<Exit> {
    let json = session.front.globals.json;
    let has_lines = !json && settings.notation != Some(Notation::Latex);
    let (screen, mut is_shortened) = (Screen::of_output().filter(|_| has_lines), false);
    let mut write = |reduction: &BetaReduction| {
        let line = match screen {
            Some(screen) => {
                let line = marked_line(reduction, screen, settings.full, &mut is_shortened);
                format!("{:>4}  {line}", reduction.steps())
            }
            None => reduction.term().to_string(),
        };
        match (settings.sizes, reduction.term().leaves()) {
            (false, _) => line,
            (true, 1) => line + "  -- 1 leaf",
            (true, leaves) => format!("{line}  -- {leaves} leaves"),
        }
    };
    let most_shown = if screen.is_some() && !settings.full { FIRST_SHOWN } else { usize::MAX };
    let (mut count, mut last_lines) = (0, VecDeque::new());
    while has_lines && let Some(line) = stepper.next_with(&mut write) {
        count += 1;
        if count <= most_shown {
            session.front.show(line)?;
        } else {
            last_lines.drain(..last_lines.len().saturating_sub(LAST_SHOWN - 1));
            last_lines.push_back(line);
        }
    }
    let left_out = count.saturating_sub(most_shown) - last_lines.len();
    if left_out > 0 {
        let terms = output::counted(left_out as u64, "term");
        session.front.print(format!("   ⋮  {terms} left out"));
    }
    last_lines.into_iter().for_each(|line| session.front.print(line));
    let steps = session.with_warnings(stepper.finish());
    let terminal = &mut session.front;
    if json {
        terminal.print(output::to_json(&steps)?);
    } else if let Some(latex) = steps.answer.latex {
        terminal.print(latex);
    }
    match steps.answer.remark {
        Some(remark) => terminal.remark(remark),
        None if settings.stats || screen.is_some() => {
            terminal.remark(output::counted(steps.answer.steps, "step"));
        }
        None => {}
    }
    if is_shortened || left_out > 0 {
        let full = if terminal.style == Style::Dialogue { ":full" } else { "--full" };
        terminal
            .remark(format!("this was shortened for the terminal; {full} prints every term whole"));
    }
    Ok(steps.answer.exit)
}

/// A term with its next redex underlined, and shortened around that.
fn marked_line(
    reduction: &BetaReduction,
    screen: Screen,
    is_full: bool,
    is_shortened: &mut bool,
) -> String {
    let (text, redex) = reduction.marked();
    let moved = |byte| with_lambda_signs(&text[..byte]).len();
    let (mut line, redex) =
        (with_lambda_signs(&text), redex.map(|redex| moved(redex.start)..moved(redex.end)));
    let most = if is_full { usize::MAX } else { ROWS_FOR_TERM * screen.width };
    let focus = redex.as_ref().map_or(0, |redex| redex.start);
    let moved = screen::shorten_around(&mut line, focus, most);
    *is_shortened |= moved.is_some();
    let Some(redex) = redex else { return line };
    let moved = |byte: usize| line.floor_char_boundary(byte - moved.unwrap_or(0));
    Screen::underline(&line, moved(redex.start)..moved(redex.end))
}
