//! Words and signs that other languages use to make a lambda, a definition or a conditional.

use super::input::{Input, Names, Use};
use crate::syntax::{
    Event, Node, NodeId, Problem, Setting, Span, Symbol, Warnings, continues_name, is_derivation,
    quote,
};

const LAMBDA_WORDS: [&str; 6] = ["fn", "fun", "function", "lam", "Lambda", "LAMBDA"];
const DEFINING_WORDS: [&str; 6] = ["def", "define", "defn", "defun", "let", "letrec"];
/// These also start definitions, but are as often the names of functions.
const DECLARING_WORDS: [&str; 3] = ["const", "val", "var"];
/// What follows `#` in C, Racket and Scheme.
const DIRECTIVES: [&str; 12] =
    ["define", "def", "let", "include", "import", "load", "use", "lang", "t", "f", "true", "false"];
const DEFINE: &str = "to define a name, write `name = value`";

pub(super) fn check(input: &Input, names: &Names, warnings: &mut Warnings) {
    keywords(input, names, warnings);
    declarations(input, names, warnings);
    comparisons(input, names, warnings);
    directives(input, warnings);
}

fn keywords(input: &Input, names: &Names, warnings: &mut Warnings) {
    let has = |word| input.tree.symbol(word).is_some();
    for Use { name, span, is_applied, .. } in names.free() {
        let word = &**input.tree.name(name);
        let free = || Problem::new(span, format!("`{word}` is a free name"));
        let (kind, problem) = match word {
            "lambda" if is_applied && !input.tree.labelled.is_empty() => {
                let message = "`lambda` is a free name, and the name before `:` is read as a label";
                (
                    "lambda-word",
                    Problem::new(span, message).help("write `\\x. …` for `lambda x: …`"),
                )
            }
            _ if is_applied
                && (word == "lambda"
                    || LAMBDA_WORDS.contains(&word) && has_binder(input, names, span)) =>
            {
                ("lambda-word", free().help("write `\\x. …`"))
            }
            _ if is_applied && DEFINING_WORDS.contains(&word) => {
                ("declaration", free().help(DEFINE))
            }
            "eval" | "conf" if is_derivation(line_from(input, span)) => {
                ("derivation", free().suggest("to check a derivation, use", Setting::Grade))
            }
            "then" | "else" | "THEN"
                if (has("if") || has("IF")) && (word != "else" || !has("then")) =>
            {
                let message = "`then` and `else` are free names, not parts of `if`";
                let remedy = match input.tree.is_pure {
                    true => "write `c a b` for a Church boolean",
                    false => {
                        "write `c a b` for a Church boolean, or `if c a b` for `true` and `false`"
                    }
                };
                ("if-then-else", Problem::new(span, message).help(remedy))
            }
            _ if word.starts_with(|first: char| first.is_ascii_digit()) && !input.tree.is_pure => {
                let message = "this number is a free name, as the lam format has no integers";
                let remedy = "define it, as in `let 2 = \\f\\x f (f x) in …`, or use";
                ("numeric-name", Problem::new(span, message).suggest(remedy, Setting::Pure))
            }
            _ => continue,
        };
        warnings.push(kind, problem);
    }
}

/// The start of the line that goes on from `span`. It is cut short to keep the pass linear.
fn line_from<'a>(input: &'a Input, span: Span) -> &'a str {
    let rest = &input.text()[span.start as usize..];
    rest[..rest.floor_char_boundary(200)].lines().next().unwrap_or_default()
}

/// Whether the word at `span` is followed by what looks like a lambda's parameters: `fn [x] …`,
/// `fun (x y) (y x)` or `lam x x`.
fn has_binder(input: &Input, names: &Names, span: Span) -> bool {
    let after = span.around(input.text()).1.trim_start();
    let rest = after.trim_start_matches(['(', '[', ' ']);
    let first = &rest[..rest.len() - rest.trim_start_matches(continues_name).len()];
    let start = input.text().len() - rest.len();
    let is_used_later = |name| names.of(name).last_unbound as usize > start;
    let is_free_here = names.unbound.binary_search_by_key(&start, |used| used.span.start as usize);
    after.starts_with('[')
        || is_free_here.is_ok() && input.tree.symbol(first).is_some_and(is_used_later)
}

/// Warns of `val f = …`, which defines `val` with the parameter `f`, and not `f`. A keyword that is
/// not in our lists is recognised by its effects: nothing uses the name that is defined, and a
/// later use of the parameter is unbound.
fn declarations(input: &Input, names: &Names, warnings: &mut Warnings) {
    let (tree, mut id) = (input.tree, input.tree.root());
    let has_term = tree.has_term();
    let uses = |body: NodeId, wanted: Symbol| {
        let mut events = input.meter.limit(tree.walk_from(body));
        events.any(|event| matches!(event, Event::Leaf(Node::Name { name, .. }) if name == wanted))
    };
    while let Node::Define { name, mut value, body } = tree.node(id) {
        let (word, span) = (&**tree.name(name), tree.defined_at[&value]);
        let is_keyword = [&DEFINING_WORDS[..], &DECLARING_WORDS, &LAMBDA_WORDS]
            .iter()
            .any(|all| all.contains(&word));
        let mut end = span.end;
        while let Node::Lambda { name: parameter, start, body: rest } = tree.node(value)
            && start == end + 1
            && (is_keyword || !names.of(name).is_named)
        {
            let spelling = tree.name(parameter);
            let is_wanted = names.of(parameter).last_unbound > start;
            // A file of definitions is used by other inputs, which cannot be seen here. A known
            // keyword before a name of several letters is evidence enough.
            let may_be_wanted = is_keyword && !has_term && spelling.len() > 1 && end == span.end;
            if may_be_wanted
                || is_wanted && (is_keyword || spelling.len() > 2 || !uses(rest, parameter))
            {
                let message = format!(
                    "this defines {}, with {} as a parameter",
                    quote(word),
                    quote(spelling)
                );
                let keywords = quote(Span { end, ..span }.of(input.text()));
                let problem = Problem::new(span, message).help(format!("leave out {keywords}"));
                warnings.push("declaration", problem);
                break;
            }
            (end, value) = (tree.binder_span(parameter, start).end, rest);
        }
        id = body;
    }
}

/// Warns of `ID == λx.x` at the start of a line. Some books mean a definition by that, but here it
/// is a comparison.
fn comparisons(input: &Input, names: &Names, warnings: &mut Warnings) {
    let text = input.text();
    if !text.contains("==") {
        return;
    }
    for used in input.meter.limit(names.unbound.iter()) {
        let (before, after) = used.span.around(text);
        if !(before.is_empty() || before.ends_with('\n')) {
            continue;
        }
        let sign = after.trim_start_matches(|next| continues_name(next) || next == ' ');
        let Some(value) = sign.strip_prefix("==") else { continue };
        let (line, below) = value.split_once('\n').unwrap_or((value, ""));
        let is_used_below = names.of(used.name).last_unbound as usize >= text.len() - below.len();
        if value.trim_start_matches([' ', '(', '\n']).starts_with(['\\', 'λ'])
            || is_used_below && !line.contains('?') && !below.starts_with([' ', '\t', '?'])
        {
            let start = text.len() - sign.len();
            let message = format!("`==` does not define {}", quote(input.tree.name(used.name)));
            let problem = Problem::new(Span::new(start, start + 2), message);
            warnings.push("double-equals", problem.help("a definition has one `=`"));
        }
    }
}

/// `#define` and `#t` start comments, so the rest of their line is lost.
fn directives(input: &Input, warnings: &mut Warnings) {
    let mut next = 0;
    for line in input.meter.limit(input.text().split('\n')) {
        let start = next;
        next += line.len() + 1;
        let Some((code, comment)) = line.split_once('#') else { continue };
        let word = &comment[..comment.len() - comment.trim_start_matches(continues_name).len()];
        if DIRECTIVES.contains(&word) && !["--", "//", "\""].iter().any(|mark| code.contains(mark))
        {
            let span = Span::new(start + code.len(), start + code.len() + 1 + word.len());
            let message = format!("`#{word}` starts a comment, so the rest of the line is ignored");
            let remedy = format!("{DEFINE}; for a comment, put a space after `#`");
            warnings.push("directive", Problem::new(span, message).help(remedy));
        }
    }
}
