//! Finds the cause of a syntax error in the input as a whole, which is often another notation.

use super::format::Format;
use super::lexer::{Kind, Lexer, skip_blanks};
use super::names::{continues_name, is_plain_name, is_pure_name};
use super::parser::Context;
use super::problem::{Problem, Setting};
use super::read::read;
use super::source::Source;
use super::span::Span;
use super::tree::Tree;

/// The longest call that a remedy writes out, in bytes.
const LONGEST_CALL: usize = 200;

pub(super) fn explain(problem: Problem, source: &Source, context: Context) -> Problem {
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
    if is_derivation(text) {
        return problem.without_help().suggest("to check a derivation, use", Setting::Grade);
    }
    if let Some(remedy) = other_language(&problem, text) {
        return problem.without_help().help(remedy);
    }
    if let Some(bracket) = unclosed_bracket(&problem, source, context) {
        return problem.caused_at(bracket, "this bracket is never closed");
    }
    match other_reading(source, context) {
        Some(setting) => problem.suggest("the input can be read with", setting),
        None => problem,
    }
}

/// A setting under which the input has no error.
fn other_reading(source: &Source, context: Context) -> Option<Setting> {
    let text = source.content();
    // Pure input may have any sign as a free name, so only a sign that is defined shows anything.
    let defines_sign = |tree: &Tree| {
        let mut names = tree.defined_at.values().map(|span| span.of(text));
        names.any(|name| is_pure_name(name) && !is_plain_name(name))
    };
    let pure = Context { is_pure: true, ..context };
    if read(source, source.format(), pure).is_ok_and(|(tree, _)| defines_sign(&tree)) {
        return Some(Setting::Pure);
    }
    // The formats that accept the least come first. Most formats would read `0101` as an integer, so
    // only those of bits are suggested for it.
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
    let reads = |&format: &Format| {
        format != source.format()
            && (format != Format::DeBruijn || has_index)
            && skip_blanks(text, 0, format) < text.len()
            && read(source, format, context).is_ok()
    };
    formats.iter().copied().find(reads).map(Setting::Format)
}

/// Whether the text has the heading of a block, `eval name :`, or a step such as `=b>`.
pub(crate) fn is_derivation(text: &str) -> bool {
    let is_heading = |line: &str| {
        let rest = line.strip_prefix("eval ").or_else(|| line.strip_prefix("conf "));
        rest.is_some_and(|rest| {
            rest.trim().trim_start_matches(continues_name).trim().starts_with(':')
        })
    };
    text.lines().any(is_heading)
        || ["=a>", "=b>", "=d>", "=*>", "=~>"].iter().any(|step| text.contains(step))
}

/// The remedy, if an error comes from another language, or from how the text was copied.
fn other_language(problem: &Problem, text: &str) -> Option<String> {
    let (before, rest) = text.split_at_checked(problem.start()? as usize)?;
    let line = before.rsplit('\n').next()?;
    let is_comment = rest.starts_with("/*")
        || rest.starts_with("{-")
        || rest.starts_with('*') && before.ends_with('(') && rest.contains("*)")
        || rest.starts_with([';', '%']) && line.trim().is_empty();
    let mut words = line.split(|next: char| !next.is_alphanumeric() && next != '\\');
    let remedy = if is_other_lambda(rest) && !before.ends_with(continues_name) {
        "a lambda starts with `λ` or `\\`, and has a dot after its names: `λx. x`"
    } else if is_comment {
        "a comment starts with `--`, `//` or `# `, and ends with its line"
    } else if words.any(|word| word == "lambda") && rest.contains(':') {
        "write `\\x y. …` for `lambda x, y: …`"
    } else if ['\'', '`']
        .iter()
        .any(|&mark| text.starts_with(mark) && text[1..].trim_end().ends_with(mark))
    {
        "leave out the quotes around the term"
    } else if text.contains("Î»") {
        "`Î»` is `λ`, after UTF-8 was read as Latin-1; write `λ` or `\\`"
    } else if rest.starts_with('\\')
        && before.ends_with('\\')
        && !text.contains(|next: char| next.is_ascii_digit())
    {
        "a lambda has one backslash"
    } else if rest.starts_with(',') && line.len() <= LONGEST_CALL {
        let call = curried(&text[before.len() - line.len()..])?;
        return Some(format!("arguments have spaces between them, and no commas: `{call}`"));
    } else {
        return None;
    };
    Some(remedy.to_owned())
}

/// Whether the text starts with a sign that stands for a lambda: `^x.x`, `%x y. x` or `|x| x`.
fn is_other_lambda(text: &str) -> bool {
    let mut letters = text.chars();
    let is_sign = |sign: char| !continues_name(sign) && !"()[].\\λ\"".contains(sign);
    let Some(sign) = letters.next().filter(|&sign| is_sign(sign)) else { return false };
    let names = letters.as_str();
    let after = names.trim_start_matches(|next| continues_name(next) || next == ' ');
    names.starts_with(continues_name)
        && (after.starts_with('.')
            || after.starts_with("->")
            || sign == '|' && after.starts_with('|'))
}

/// The first line of the text, with `f a (g b)` for each `f(a, g(b))`, if it has such a call.
fn curried(text: &str) -> Option<String> {
    let line = text.lines().next().filter(|line| line.len() <= LONGEST_CALL)?;
    // The text so far in each open bracket, in pieces that commas have ended.
    let (mut open, mut has_call) = (vec![vec![String::new()]], false);
    for letter in line.chars() {
        match letter {
            '(' => open.push(vec![String::new()]),
            ',' if open.len() > 1 => open.last_mut()?.push(String::new()),
            ')' => {
                let (arguments, function) = (open.pop()?, open.last_mut()?.last_mut()?);
                function.truncate(function.trim_end().len());
                if arguments.len() > 1 && function.is_empty() {
                    return None;
                }
                has_call |= arguments.len() > 1;
                for argument in arguments.iter().map(|argument| argument.trim()) {
                    let is_atom = argument.chars().all(continues_name);
                    function.extend(if is_atom {
                        [" ", argument, ""]
                    } else {
                        [" (", argument, ")"]
                    });
                }
            }
            _ => open.last_mut()?.last_mut()?.push(letter),
        }
    }
    (has_call && open.len() == 1).then(|| open[0][0].trim().to_owned())
}

/// A bracket that nothing closes. The lines and definitions after it were read as a part of it, so
/// the error itself may be far from the mistake.
fn unclosed_bracket(problem: &Problem, source: &Source, context: Context) -> Option<Span> {
    let (text, error) = (source.content(), problem.start()?);
    let mut lexer = Lexer::new(text, source.format(), context.is_pure, context.meter).ok()?;
    let mut open = Vec::new();
    while lexer.peek().kind != Kind::End {
        let token = lexer.take().ok()?;
        match token.kind {
            Kind::Open => open.push(token.span),
            Kind::Close => drop(open.pop()?),
            _ => {}
        }
        context.meter.spend(1, size_of_val(&*open)).ok()?;
    }
    let last = open.into_iter().rfind(|bracket| bracket.start < error)?;
    // A line that merely ends too early is better shown at its end.
    let is_far = Span { end: error, ..last }.of(text).contains('\n');
    (is_far || text[error as usize..].starts_with([',', ';'])).then_some(last)
}

/// The first ANSI colour code, even if its escape character was lost or spelt out in copying.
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
