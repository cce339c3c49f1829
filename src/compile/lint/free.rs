//! Free names that mean something elsewhere: in another language, or in the prelude.

use rustc_hash::FxHashSet;

use super::input::{Input, Names, Outer, Use, is_in_prelude, prelude_spelling};
use super::words::is_plural;
use crate::syntax::{Format, Node, Problem, Setting, Span, Warnings, quote};

pub(super) fn check(input: &Input, names: &Names, warnings: &mut Warnings) {
    keywords(input, names, warnings);
    declarations(input, names, warnings);
    numerals(input, names, warnings);
    if !matches!(input.format(), Format::Ski | Format::Textbook) {
        hyphens(input, names, warnings);
        other_spellings(input, names, warnings);
    }
    if input.format() != Format::Ski {
        prelude(input, names, warnings);
    }
}

fn keywords(input: &Input, names: &Names, warnings: &mut Warnings) {
    let has = |word| input.tree.symbol(word).is_some();
    for Use { name, span, is_applied, .. } in names.free() {
        let (kind, message, remedy) = match &**input.tree.name(name) {
            "lambda" if is_applied && !input.tree.labelled.is_empty() => (
                "lambda-word",
                "`lambda` is a free name, and the name before `:` is read as a label",
                "write `\\x. …` for `lambda x: …`",
            ),
            "lambda" if is_applied => ("lambda-word", "`lambda` is a free name", "write `\\x. …`"),
            word @ ("then" | "else" | "THEN")
                if (has("if") || has("IF")) && (word != "else" || !has("then")) =>
            {
                (
                    "if-then-else",
                    "`then` and `else` are free names, not parts of `if`",
                    "write `c a b` for a Church boolean, or `if c a b` for `true` and `false`",
                )
            }
            number if number.starts_with(|first: char| first.is_ascii_digit()) => (
                "numeric-name",
                "this number is a free name, as the lam format has no integers",
                "define it, as in `let 2 = \\f\\x f (f x) in …`",
            ),
            _ => continue,
        };
        warnings.push(kind, Problem::new(span, message).help(remedy));
    }
}

/// `val f = …` defines `val`, and leaves `f` free.
fn declarations(input: &Input, names: &Names, warnings: &mut Warnings) {
    let tree = input.tree;
    const KEYWORDS: [&str; 6] = ["const", "define", "fn", "fun", "val", "var"];
    if KEYWORDS.iter().all(|word| tree.symbol(word).is_none()) {
        return;
    }
    let free: FxHashSet<_> = names.free().map(|used| used.name).collect();
    for node in tree.nodes() {
        if let Node::Define { name, value, .. } = *node
            && let Some(word) = KEYWORDS.iter().find(|word| ***word == **tree.name(name))
            && let Node::Lambda { name: first, start, .. } = tree.node(value)
            && let span = tree.defined_at[&value]
            && start == span.end + 1
            && free.contains(&first)
        {
            let message =
                format!("this defines `{word}`, with {} as a parameter", quote(tree.name(first)));
            warnings.push(
                "declaration",
                Problem::new(span, message).help(format!("leave out `{word}`")),
            );
        }
    }
}

/// `S2`, where `S` and `2` both mean something.
fn numerals(input: &Input, names: &Names, warnings: &mut Warnings) {
    let is_known = |name: &str| {
        let usage = input.tree.symbol(name).map(|name| names.of(name));
        usage.is_some_and(|usage| usage.is_defined || usage.is_variable)
            || input.outer(name) != Outer::Free
    };
    for used in names.free() {
        let name = input.tree.name(used.name);
        let (stem, digits) =
            name.split_at(name.trim_end_matches(|last: char| last.is_ascii_digit()).len());
        if !digits.is_empty() && is_known(digits) && is_known(stem) {
            let message = format!(
                "{} is one free name, not {}",
                quote(name),
                quote(&format!("{stem} {digits}"))
            );
            warnings.push(
                "joined-letters",
                Problem::new(used.span, message).help("put a space before the digits"),
            );
        }
    }
}

/// A hyphen with no space around it, beside a name that cannot be a number.
fn hyphens(input: &Input, names: &Names, warnings: &mut Warnings) {
    let text = input.text();
    if !text.contains('-') {
        return;
    }
    let defined = input.tree.defined_at.values().copied();
    let mut spans: Vec<Span> = names
        .free()
        .map(|used| used.span)
        .filter(|span| span.of(text).chars().nth(1).is_some_and(char::is_alphabetic))
        .chain(defined)
        .collect();
    spans.sort_unstable_by_key(|span| span.start);
    let mut last = None;
    for span in input.meter.limit(spans.into_iter()) {
        let (before, after) = span.around(text);
        let follows =
            before.strip_suffix('-').is_some_and(|left| left.ends_with(char::is_alphanumeric));
        let precedes =
            after.strip_prefix('-').is_some_and(|right| right.starts_with(char::is_alphabetic));
        let at = if follows { span.start - 1 } else { span.end };
        if (follows || precedes) && last.replace(at) != Some(at) {
            let message = "this hyphen subtracts, and is no part of a name";
            let remedy = "in a name use `_`, or put the name in quotes; to subtract, write `a - b`";
            warnings.push(
                "hyphen",
                Problem::new(Span { start: at, end: at + 1 }, message).help(remedy),
            );
        }
    }
}

fn prelude(input: &Input, names: &Names, warnings: &mut Warnings) {
    let tree = input.tree;
    let is_meant = |used: &Use| match &**tree.name(used.name) {
        // These also stand for any term, as X does.
        "Y" | "Z" => (used.is_applied || tree.nodes().len() == 1) && tree.symbol("X").is_none(),
        name => name.len() > 1 && is_in_prelude(name),
    };
    let uses: Vec<Use> = names.free().filter(is_meant).collect();
    let mut distinct: Vec<&str> = Vec::new();
    for name in uses.iter().map(|used| &**tree.name(used.name)) {
        distinct.extend((!distinct.contains(&name)).then_some(name));
    }
    // A lambda that passes on a list is one case of a recursion: `\f x xs. f x (map f xs)`.
    let is_scheme = matches!(tree.node(tree.root()), Node::Lambda { .. })
        && distinct.len() == 1
        && tree.names().any(is_plural)
        && uses.iter().all(|used| used.is_applied && used.is_under_lambda);
    let Some(first) = uses.first().filter(|_| !is_scheme) else { return };
    let list = Vec::from_iter(distinct.iter().map(|name| quote(name))).join(", ");
    let message = match distinct.len() {
        1 => format!("{list} is a free name, which the prelude defines"),
        _ => format!("{list} are free names, which the prelude defines"),
    };
    let problem =
        Problem::new(first.span, message).suggest("for those definitions, use", Setting::Prelude);
    warnings.push("prelude", problem.help("in quotes a name stays free"));
}

fn other_spellings(input: &Input, names: &Names, warnings: &mut Warnings) {
    let mut seen = FxHashSet::default();
    for used in names.free().filter(|used| seen.insert(used.name)) {
        let name = input.tree.name(used.name);
        let Some(ours) = prelude_spelling(name) else { continue };
        let problem =
            Problem::new(used.span, format!("`{name}` is a free name; the prelude has `{ours}`"));
        if (input.is_loaded)(ours) {
            warnings.push("prelude", problem.help(format!("write `{ours}`")));
        } else if name.starts_with(char::is_uppercase) {
            let remedy = format!("define it, or write `{ours}` and use");
            warnings.push("prelude", problem.suggest(remedy, Setting::Prelude));
        }
    }
}
