//! Free names that mean something elsewhere: in books, or in the prelude.

use rustc_hash::FxHashSet;
use unicode_normalization::UnicodeNormalization;

use super::input::{Input, Names, Outer, Usage, Use, is_in_prelude, prelude_spelling};
use super::words::is_plural;
use crate::syntax::{Format, Node, Problem, Setting, Span, Warnings, quote};

pub(super) fn check(input: &Input, names: &Names, warnings: &mut Warnings) {
    known_names(input, names, warnings);
    numerals(input, names, warnings);
    if !matches!(input.format(), Format::Ski | Format::Textbook) {
        hyphens(input, names, warnings);
        other_spellings(input, names, warnings);
    }
    if input.format() != Format::Ski {
        prelude(input, names, warnings);
        booleans(input, names, warnings);
    }
}

/// Names that books use for well-known terms, with those terms.
const KNOWN: [(&str, &str); 5] = [
    ("Ω", r"(\x. x x) (\x. x x)"),
    ("Omega", r"(\x. x x) (\x. x x)"),
    ("ω", r"\x. x x"),
    ("Θ", r"(\x f. f (x x f)) (\x f. f (x x f))"),
    ("ι", r"\f. f (\x y z. x z (y z)) (\x y. x)"),
];

/// A well-known term's name, or one that only looks like a name with a meaning: `𝐊` for `K`.
fn known_names(input: &Input, names: &Names, warnings: &mut Warnings) {
    if input.text().is_ascii() && input.tree.symbol("Omega").is_none() {
        return;
    }
    let latin = |letter| {
        let twin = "ВСІКТΒΙΚΤ".chars().zip("BCIKTBIKT".chars()).find(|pair| pair.0 == letter);
        twin.map_or(letter, |pair| pair.1)
    };
    for used in names.free() {
        let name = &**input.tree.name(used.name);
        let remedy = match KNOWN.iter().find(|known| known.0 == name) {
            Some((_, value)) => format!("for the usual term, start with `{name} = {value},`"),
            None if name.is_ascii() => continue,
            None => match String::from_iter(name.nfkc().map(latin)) {
                plain if input.outer(&plain) == Outer::Free => continue,
                plain => {
                    format!("it only looks like {}; write that in plain letters", quote(&plain))
                }
            },
        };
        let problem = Problem::new(used.span, format!("{} is a free name", quote(name)));
        warnings.push("known-name", problem.help(remedy));
    }
}

/// Courses call Church's booleans `T` and `F`, and have no combinators of those names.
fn booleans(input: &Input, names: &Names, warnings: &mut Warnings) {
    if ["T", "F"].iter().all(|letter| input.tree.symbol(letter).is_none()) {
        return;
    }
    let predefined = || {
        let all = input.meter.limit(names.unbound.iter());
        let is_ours = |usage: Usage| usage.outer == Outer::Predefined && !usage.is_defined;
        let all = all.filter(move |used| is_ours(names.of(used.name)));
        all.map(|used| (used, &**input.tree.name(used.name)))
    };
    let has = |letters: &[&str]| predefined().any(|(_, name)| letters.contains(&name));
    let is_textbook = input.format() == Format::Textbook;
    let has_context =
        names.usage.iter().any(|usage| usage.is_variable || usage.outer == Outer::Loaded);
    // Input that uses the rarer combinators probably means `T` and `F` as combinators too.
    if !is_textbook
        && (has(&["B", "C", "D", "U", "W"])
            || !has_context && (!has(&["T"]) || !has(&["F"]) || has(&["S", "K", "I"])))
    {
        return;
    }
    // A capital inside a word that was read letter by letter has its warning already.
    let is_apart = |used: &Use| {
        let (before, after) = used.span.around(input.text());
        !(warnings.has("split-word")
            && (before.ends_with(char::is_alphabetic) || after.starts_with(char::is_alphabetic)))
    };
    let is_boolean = |&(used, name): &(&Use, &str)| {
        (name == "F" || name == "T" && !used.is_applied) && is_apart(used)
    };
    let found = predefined().filter(is_boolean).min_by_key(|&(_, name)| name);
    if let Some((used, name)) = found {
        let (term, truth) =
            if name == "F" { ("x y z. x y (y z)", false) } else { ("x y. y x", true) };
        let message =
            format!("`{name}` is the combinator `λ{term}`, not Church's {truth} or a free name");
        let remedy =
            "in quotes it stays as it is; for booleans, start with `T = λx y. x, F = λx y. y,`";
        warnings.push("boolean-letter", Problem::new(used.span, message).help(remedy));
    }
}

/// Warns of a free name such as `S2`, where `S` and `2` both mean something.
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
            let (message, remedy) = match input.tree.is_pure {
                true => (
                    "this hyphen is a name of its own",
                    "in a name use `_`, or put the name in quotes",
                ),
                false => (
                    "this hyphen subtracts, and is no part of a name",
                    "in a name use `_`, or put the name in quotes; to subtract, write `a - b`",
                ),
            };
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
    // In `\f x xs. f x (map f xs)`, the author is writing one case of `map` itself, and does not
    // want the prelude's. Such a term is a lambda that has a list, and calls one function.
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
