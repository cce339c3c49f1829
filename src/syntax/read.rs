//! Picks the reader for a source, and says so when the source seems meant for another.

use super::format::Format;
use super::lexer::skip_blanks;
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

fn read(source: &Source, format: Format, context: Context) -> Result<(Tree, Warnings), Problem> {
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

/// Looks for the cause of an error in the input as a whole.
fn explain(problem: Problem, source: &Source, context: Context) -> Problem {
    let text = source.content();
    if let Some(code) = colour_code(text).filter(|code| problem.start() >= Some(code.start)) {
        return Problem::new(code, "the input holds a terminal's colour code").help(
            "it was copied with the text; remove it, or print the text again without colour",
        );
    }
    if let Some((_, digits)) = source.bare_address() {
        return problem.help(format!("did you mean @{digits}?"));
    }
    if source.line_spans().next().is_none() {
        return problem;
    }
    if let Some(remedy) = other_language(&problem, text) {
        return problem.only_help(remedy);
    }
    // The strictest come first. Digits alone are an integer in most formats, which is no help.
    let is_bits = text.bytes().all(|byte| b"01 \n".contains(&byte));
    let formats: &[Format] = match is_bits {
        true => &[Format::Blc, Format::Bcl, Format::LazyK],
        false => &[
            Format::Blc,
            Format::Bcl,
            Format::Combo,
            Format::DeBruijn,
            Format::LazyK,
            Format::Lam,
            Format::Textbook,
            Format::Ski,
        ],
    };
    let has_index = text.contains(|next: char| next.is_ascii_digit());
    let reads = |&&format: &&Format| {
        format != source.format()
            && (format != Format::DeBruijn || has_index)
            && skip_blanks(text, 0, format) < text.len()
            && read(source, format, context).is_ok()
    };
    match formats.iter().find(reads) {
        Some(&format) => problem.suggest("the input can be read with", Setting::Format(format)),
        None => problem,
    }
}

/// The remedy, if an error comes from another language, or from how the text was copied.
fn other_language(problem: &Problem, text: &str) -> Option<&'static str> {
    let (before, rest) = text.split_at_checked(problem.start()? as usize)?;
    let line = before.rsplit('\n').next()?;
    let is_comment = rest.starts_with("/*")
        || rest.starts_with("{-")
        || rest.starts_with('*') && before.ends_with('(')
        || rest.starts_with([';', '%']) && line.trim().is_empty();
    let mut words = line.split(|next: char| !next.is_alphanumeric() && next != '\\');
    if is_comment {
        Some("a comment starts with `--`, `//` or `# `, and ends with its line")
    } else if words.any(|word| word == "lambda") && rest.contains(':') {
        Some("write `\\x y. …` for `lambda x, y: …`")
    } else if ['\'', '`']
        .iter()
        .any(|&mark| text.starts_with(mark) && text[1..].trim_end().ends_with(mark))
    {
        Some("leave out the quotes around the term")
    } else if text.contains("Î»") {
        Some("`Î»` is `λ`, after UTF-8 was read as Latin-1; write `λ` or `\\`")
    } else if rest.starts_with('\\')
        && before.ends_with('\\')
        && !text.contains(|next: char| next.is_ascii_digit())
    {
        Some("a lambda has one backslash")
    } else {
        None
    }
}

/// The first ANSI colour code, though its escape character was lost or spelt out.
fn colour_code(text: &str) -> Option<Span> {
    const ESCAPES: [&str; 7] = ["\x1b", "␛", "^[", "\\e", "\\033", "\\x1b", "\\u001b"];
    text.match_indices('[').find_map(|(at, _)| {
        let escape = ESCAPES.iter().find(|escape| text[..at].ends_with(**escape));
        let rest =
            text[at + 1..].trim_start_matches(|next: char| next.is_ascii_digit() || next == ';');
        let end = text.len() - rest.len();
        (rest.starts_with('m') && (escape.is_some() || end > at + 1))
            .then(|| Span::new(at - escape.map_or(0, |escape| escape.len()), end + 1))
    })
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
