//! Warnings for `ski` and `textbook`, where each letter is a name.

use rustc_hash::FxHashSet;

use super::input::{Input, Names, Outer, Use, is_in_prelude, prelude_names, prelude_spelling};
use super::words::is_word;
use crate::syntax::{Event, Format, Node, Problem, Setting, Span, Warnings, quote};

/// The combinators of Smullyan's *To Mock a Mockingbird* that combo lacks, or defines differently:
/// each with its letter, its bird's name and its definition.
const BIRDS: [(&str, &str, &str); 14] = [
    ("D", "dove", r"\x y z w. x y (z w)"),
    ("E", "eagle", r"\x y z w v. x y (z w v)"),
    ("F", "finch", r"\x y z. z y x"),
    ("G", "goldfinch", r"\x y z w. x w (y z)"),
    ("H", "hummingbird", r"\x y z. x y z y"),
    ("J", "jay", r"\x y z w. x y (x w z)"),
    ("L", "lark", r"\x y. x (y y)"),
    ("M", "mockingbird", r"\x. x x"),
    ("O", "owl", r"\x y. y (x y)"),
    ("Q", "queer bird", r"\x y z. y (x z)"),
    ("R", "robin", r"\x y z. y z x"),
    ("U", "Turing bird", r"\x y. y (x x y)"),
    ("V", "vireo", r"\x y z. z x y"),
    ("Y", "sage bird", r"\f. (\x. f (x x)) (\x. f (x x))"),
];

pub(super) fn check(input: &Input, names: &Names, warnings: &mut Warnings) {
    if !matches!(input.format(), Format::Ski | Format::Textbook) {
        return;
    }
    let words = split_words(input, names, warnings);
    if input.format() != Format::Ski {
        return;
    }
    let is_apart = |used: &Use| {
        let next = words.partition_point(|word| word.end <= used.span.start);
        words.get(next).is_none_or(|word| used.span.start < word.start)
    };
    let letters: Vec<Use> =
        input.meter.limit(names.unbound.iter().copied()).filter(is_apart).collect();
    lower_case(input, names, &letters, warnings);
    birds(input, names, &letters, warnings);
    indices(input, warnings);
}

/// Warns of words that were read as rows of letters, and gives their spans in order.
fn split_words(input: &Input, names: &Names, warnings: &mut Warnings) -> Vec<Span> {
    let (text, tree) = (input.text(), input.tree);
    // Each run of names with no space in it, and whether one of them is free.
    let mut runs: Vec<(Span, usize, bool)> = Vec::new();
    let mut free = names.free().map(|used| used.span).peekable();
    let mut binders: Vec<Span> = Vec::new();
    for event in input.walk() {
        if let Event::Enter(Node::Lambda { name, start, .. }) = event {
            let span = tree.binder_span(name, start);
            match binders.last_mut() {
                Some(run) if run.end == span.start => run.end = span.end,
                _ => binders.push(span),
            }
        }
        let Event::Leaf(Node::Name { span, quoted: false, .. }) = event else { continue };
        let is_free = free.next_if_eq(&span).is_some();
        match runs.last_mut() {
            Some((run, count, has_free)) if run.end == span.start => {
                (run.end, *count, *has_free) = (span.end, *count + 1, *has_free || is_free);
            }
            _ => runs.push((span, 1, is_free)),
        }
    }
    // A word after a lambda, as in `λacc.acc`, binds all its letters, so none of them is free.
    let bound_words: FxHashSet<&str> =
        binders.iter().map(|run| run.of(text)).filter(|word| is_word(word)).collect();
    let mut words = Vec::new();
    for (span, count, has_free) in
        input.meter.limit(runs.into_iter()).filter(|&(_, count, _)| count > 1)
    {
        let word = span.of(text);
        let is_defined = tree.symbol(word).is_some_and(|name| names.of(name).is_defined);
        // A short word such as `ID`, `SUB` or `FST` may really be meant as a row of combinators.
        let is_known = (has_free || word.len() > 3)
            && word.contains(|letter: char| has_free || letter.is_ascii_uppercase())
            && prelude_names().iter().any(|name| name.eq_ignore_ascii_case(word));
        let is_combinator =
            |letter: char| input.outer(letter.encode_utf8(&mut [0; 4])) != Outer::Free;
        let looks_like_word = || match word.contains(char::is_lowercase) {
            true => word.split(|letter: char| !letter.is_lowercase()).any(is_word),
            false => is_word(&word.replace(is_combinator, "K")),
        };
        let is_all_letters = count == word.chars().count();
        let is_lower_case_row = word.trim_matches(['s', 'k', 'i']).len() < word.len() - 1;
        if !(is_defined
            || is_known
            || bound_words.contains(word)
            || is_all_letters && has_free && !is_lower_case_row && looks_like_word())
        {
            continue;
        }
        let message = format!("the word {} is read letter by letter", quote(word));
        let problem = Problem::new(span, message);
        let problem = match input.format() {
            _ if is_defined => problem.help("it is defined only further on, so move that up"),
            Format::Textbook if is_in_prelude(word) => {
                problem.suggest("define it, or use", Setting::Prelude)
            }
            Format::Textbook if let Some(ours) = prelude_spelling(word) => {
                problem.suggest(format!("define it, or write `{ours}` and use"), Setting::Prelude)
            }
            _ => problem.suggest("put the word in quotes, or use", Setting::Format(Format::Combo)),
        };
        warnings.push("split-word", problem);
        words.push(span);
    }
    words
}

fn lower_case(input: &Input, names: &Names, letters: &[Use], warnings: &mut Warnings) {
    let has = |letter| input.tree.symbol(letter).is_some();
    let has_capital =
        names.usage.iter().any(|usage| usage.outer != Outer::Free || usage.is_variable);
    let is_lazyk = input.text().chars().all(|next| "skiSKI() \n".contains(next));
    for (index, used) in input.meter.limit(letters.iter().enumerate()) {
        let letter = &**input.tree.name(used.name);
        // A small `i`, `k` or `s` may be meant as a combinator. But if the input also has its
        // neighbour in the alphabet, as in `Kij` or `Kst`, it is just a variable.
        let is_meant = match letter {
            "i" | "k" => used.is_applied || !has("j"),
            "s" => used.is_applied || !has("t") && !has("r"),
            "b" | "c" | "w" => used.is_applied && index == 0 && !has_capital,
            _ => false,
        };
        if is_meant && names.of(used.name).outer == Outer::Free {
            let capital = letter.to_uppercase();
            let message = format!("`{letter}` is a free name, not the combinator `{capital}`");
            let problem = Problem::new(used.span, message).help(format!("write `{capital}`"));
            let problem = match is_lazyk {
                true => problem.suggest("either case is read with", Setting::Format(Format::LazyK)),
                false => problem,
            };
            warnings.push("lower-case-combinator", problem);
        }
    }
}

fn birds(input: &Input, names: &Names, letters: &[Use], warnings: &mut Warnings) {
    // If the input has one of these letters, its capitals stand for arbitrary terms, as in `SMNP`.
    let has_unknowns = ["N", "P", "X"].iter().any(|letter| input.tree.symbol(letter).is_some());
    for used in input.meter.limit(letters.iter()) {
        let (letter, usage) = (&**input.tree.name(used.name), names.of(used.name));
        let Some((_, bird, value)) = BIRDS.iter().find(|(known, ..)| *known == letter) else {
            continue;
        };
        let ours = match (usage.outer, letter) {
            _ if usage.is_defined => continue,
            (Outer::Predefined, "D") => r"is `\x. x x`",
            (Outer::Predefined, "F") => r"is `\x y z. x y (y z)`",
            (Outer::Predefined, "U") => r"is `\x y. y (x y)`",
            (Outer::Free, _) if !has_unknowns => "is a free name",
            _ => continue,
        };
        let problem = Problem::new(used.span, format!("`{letter}` {ours}, not Smullyan's {bird}"))
            .help(format!(
                "for the bird, start with `{letter} = {value},`; in quotes it stays as it is"
            ));
        warnings.push("bird", problem);
    }
}

fn indices(input: &Input, warnings: &mut Warnings) {
    for &(_, span) in input.meter.limit(input.tree.integers.iter()) {
        if span.around(input.text()).0.ends_with(char::is_alphabetic) {
            let problem =
                Problem::new(span, "this is an integer, and no part of the name before it");
            let remedy = "put a space before it; names such as `x1` are read with";
            warnings.push("split-word", problem.suggest(remedy, Setting::Format(Format::Textbook)));
        }
    }
}
