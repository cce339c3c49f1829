//! Picks the reader for a source, and says so when the source seems to hold a term on each line.

use super::explain::explain;
use super::format::Format;
use super::parser::{self, Context};
use super::problem::{Problem, Setting, Warnings};
use super::source::Source;
use super::span::Span;
use super::tree::Tree;
use super::{bits, lazyk, names};

const LINES_REMEDY: &str = "to read a term from each line, use";

/// Reads the whole of `source`.
pub(crate) fn parse(source: &Source, context: Context) -> Result<(Tree, Warnings), Problem> {
    source.check_size()?;
    let parsed = read_whole(source, context);
    context.meter.check()?;
    if let Ok((tree, _)) = &parsed {
        // Other readings may have been tried since this one.
        context.meter.hold(tree.bytes())?;
    }
    let Some((message, remedy)) = source.warning() else { return parsed };
    let (tree, mut warnings) = parsed.map_err(|problem| problem.help(message).help(remedy))?;
    let start = source.line_spans().next().map_or(Span::default(), |(_, line)| line);
    warnings.push("source", Problem::new(start, message).help(remedy));
    Ok((tree, warnings))
}

fn read_whole(source: &Source, context: Context) -> Result<(Tree, Warnings), Problem> {
    let parsed = read(source, source.format(), context);
    context.meter.check()?;
    if parsed.as_ref().is_ok_and(|(tree, _)| tree.has_equations) {
        return parsed;
    }
    match (parsed, second_of_whole_lines(source, context)) {
        (Ok((tree, mut warnings)), Some(line)) => {
            let message = "every line is a whole term, but the lines are read as one term";
            let warning = Problem::new(line, message).suggest(LINES_REMEDY, Setting::Lines);
            warnings.push("whole-lines", warning);
            Ok((tree, warnings))
        }
        (Ok(parsed), None) => Ok(parsed),
        (Err(problem), Some(_)) => Err(problem.suggest(LINES_REMEDY, Setting::Lines)),
        (Err(problem), None) => Err(explain(problem, source, context)),
    }
}

pub(super) fn read(
    source: &Source,
    format: Format,
    context: Context,
) -> Result<(Tree, Warnings), Problem> {
    let (text, mut warnings) = (source.content(), Warnings::default());
    let tree = match format {
        Format::Combo | Format::Ski | Format::Lam | Format::Textbook | Format::DeBruijn => {
            return parser::read(text, format, context);
        }
        Format::Blc => bits::read_blc(text, context.meter),
        Format::Blc8 => bits::read_blc8(source.bytes(), context.meter, &mut warnings),
        Format::Bcl => bits::read_bcl(text, context.meter),
        Format::LazyK => lazyk::read(text, context.meter),
    };
    Ok((tree?, warnings))
}

/// The second line of an input that looks like a list of terms. An indented line goes on from the
/// one above it, so it shows that the input is not such a list.
fn second_of_whole_lines(source: &Source, context: Context) -> Option<Span> {
    let indent = |line: Span| {
        let text = line.of(source.content());
        text.len() - text.trim_start_matches(names::is_blank).len()
    };
    let context = Context { definitions_suffice: false, ..context };
    let is_whole = |(index, line): (usize, Span)| {
        let line = source.part(index, line);
        // Jot can be cut anywhere, so a whole line of it shows nothing.
        let is_jot = line.format() == Format::LazyK && line.content().contains(['0', '1']);
        !is_jot && read(&line, line.format(), context).is_ok()
    };
    let mut lines = source.line_spans();
    let ((_, first), (_, second)) = (lines.next()?, lines.next()?);
    let margin = indent(first);
    source.line_spans().all(|line| indent(line.1) <= margin && is_whole(line)).then_some(second)
}
