//! The commands that start with a colon.

use crate::session::{Failure, Result};

#[derive(Clone, Copy)]
pub enum Verb {
    Load,
    Prelude,
    Names,
    Compile,
    Step,
    Resume,
    Current,
    List,
    Dot,
    Steps,
    Show,
    Equal,
    Alpha,
    Diagram,
    Pick,
    Back,
    Graph,
    Type,
    Grade,
    Allow,
    Basis,
    Strategy,
    Remember,
    From,
    As,
    Switch(Switch),
    Help,
    Quit,
}

/// A setting that is on or off.
#[derive(Clone, Copy)]
pub enum Switch {
    Trace,
    Stats,
    Weak,
    Beta,
    Head,
    Rational,
    Prove,
    Pure,
    Eta,
    Combinators,
    Last,
    Sizes,
    Full,
}

pub struct Command {
    pub name: &'static str,
    operands: &'static str,
    verb: Verb,
    purpose: &'static str,
}

const fn row(
    name: &'static str,
    operands: &'static str,
    verb: Verb,
    purpose: &'static str,
) -> Command {
    Command { name, operands, verb, purpose }
}

pub const COMMANDS: &[Command] = &[
    row("load", "FILE", Verb::Load, "Put a file's definitions in scope"),
    row("prelude", "", Verb::Prelude, "Put booleans, pairs, lists and numerals in scope"),
    row("names", "", Verb::Names, "List the names that are defined"),
    row("show", "NAME", Verb::Show, "Print a definition"),
    row("compile", "[TERM]", Verb::Compile, "Print a term's combinator form"),
    row("step", "[TERM | N]", Verb::Step, "Take a term's first step, or the next N"),
    row("steps", "[TERM]", Verb::Steps, "Print a lambda term after each beta step"),
    row("pick", "[TERM | N]", Verb::Pick, "Number a term's redexes, or contract the Nth"),
    row("back", "", Verb::Back, "Take back the last :pick"),
    row("graph", "[-o FILE] [TERM]", Verb::Graph, "Draw all of a term's reductions"),
    row("type", "[TERM]", Verb::Type, "Print a term's principal simple type"),
    row("grade", "FILE", Verb::Grade, "Check the derivations in a file"),
    row("equal", "TERM = TERM", Verb::Equal, "Say whether two terms have the same normal form"),
    row("alpha", "TERM = TERM", Verb::Alpha, "Say whether they differ only in bound names"),
    row("resume", "", Verb::Resume, "Go on with the last term"),
    row("current", "[TERM]", Verb::Current, "Print the term that a stopped one has come to"),
    row("list", "[OPTIONS]", Verb::List, "List known terms, as in `:list --result I --limit 5`"),
    row("dot", "[-o FILE] [TERM]", Verb::Dot, "Draw a term, with what it is known to reduce to"),
    row("diagram", "[-o FILE] [TERM]", Verb::Diagram, "Draw a term as Tromp's diagram"),
    row("from", "[FORMAT]", Verb::From, "Read combo, textbook, debruijn, lam, ski, lazyk, …"),
    row(
        "pure",
        "[on | off]",
        Verb::Switch(Switch::Pure),
        "Read the lambda calculus and nothing else",
    ),
    row("allow", "[KIND … | off]", Verb::Allow, "Silence some kinds of warnings, or all"),
    row("as", "[NOTATION]", Verb::As, "Print combinators, lambda, names, number, bool, list, …"),
    row("basis", "[BASIS | off]", Verb::Basis, "Print combinators in SKI, SK or BCKW alone"),
    row("remember", "[WHAT]", Verb::Remember, "Keep all or results, or with auto run both engines"),
    row("trace", "[on | off]", Verb::Switch(Switch::Trace), "Print each step"),
    row("stats", "[on | off]", Verb::Switch(Switch::Stats), "Count the steps of each rule"),
    row("weak", "[on | off]", Verb::Switch(Switch::Weak), "Use the combinators' rules only"),
    row("beta", "[on | off]", Verb::Switch(Switch::Beta), "Find beta normal forms, with no eta"),
    row("head", "[on | off]", Verb::Switch(Switch::Head), "Stop at weak head normal form"),
    row("rational", "[on | off]", Verb::Switch(Switch::Rational), "Find infinite normal forms"),
    row("prove", "[on | off]", Verb::Switch(Switch::Prove), "Seek proofs that terms never end"),
    row("strategy", "[NAME]", Verb::Strategy, "For :steps: normal, applicative, name or value"),
    row("eta", "[on | off]", Verb::Switch(Switch::Eta), "For :steps: take eta steps too"),
    row(
        "combinators",
        "[on | off]",
        Verb::Switch(Switch::Combinators),
        "For :steps: use their rules",
    ),
    row("last", "[on | off]", Verb::Switch(Switch::Last), "For :steps: print only the last term"),
    row("sizes", "[on | off]", Verb::Switch(Switch::Sizes), "For :steps: print each term's leaves"),
    row("full", "[on | off]", Verb::Switch(Switch::Full), "Shorten nothing for the terminal"),
    row("help", "", Verb::Help, "Print this"),
    row("quit", "", Verb::Quit, "Leave; so does Ctrl-D"),
];

/// The verb and the operands in what follows a colon. A name may be cut short.
pub fn parse(text: &str) -> Result<(Verb, &str)> {
    let (word, operands) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    let word = match word {
        "" | "?" | "h" => "help",
        "a" => "as",
        "b" | "ba" => "basis",
        "c" | "co" | "com" => "compile",
        "d" => "dot",
        "l" => "load",
        "f" => "from",
        "p" => "prelude",
        "re" => "resume",
        "t" => "trace",
        _ => word,
    };
    // `:steps` is only ever written in full, so that `:step` can be.
    let fits =
        |row: &&Command| row.name.starts_with(word) && (row.name != "steps" || word == "steps");
    let fitting: Vec<&Command> = COMMANDS.iter().filter(fits).collect();
    match (&fitting[..], operands.trim()) {
        ([], _) => Err(Failure::new(format!("there is no command :{word}; :help lists them"))),
        ([command], operands) if command.operands.is_empty() && !operands.is_empty() => {
            Err(Failure::new(format!(":{} takes nothing after it", command.name)))
        }
        ([command], operands) => Ok((command.verb, operands)),
        _ => {
            let names: Vec<String> = fitting.iter().map(|row| format!(":{}", row.name)).collect();
            Err(Failure::new(format!(":{word} could be {}", names.join(" or "))))
        }
    }
}

/// Whether a line is a command, though it follows the start of an `entry`.
pub fn breaks_in(line: &str, entry: &str) -> bool {
    let word = line.split_whitespace().next().and_then(|word| word.strip_prefix(':'));
    let Some(word) = word.filter(|word| !word.is_empty()) else { return false };
    // After a `?`, `:a` is more likely the rest of a conditional than short for `:as`.
    let may_be_cut = !entry.contains('?');
    COMMANDS.iter().any(|row| row.name == word || may_be_cut && row.name.starts_with(word))
}

/// What to say to a word that is probably meant as a command.
pub fn pointer(word: &str) -> Option<&'static str> {
    match word {
        "help" => Some("commands start with a colon: type :help to list them"),
        "quit" | "exit" => Some("commands start with a colon: type :quit to leave"),
        _ => None,
    }
}

pub fn help() -> impl Iterator<Item = String> {
    let entries = [("TERM", "Reduce a term"), ("NAME = TERM, …", "Define names, which last")];
    let entries = entries.into_iter().map(|(usage, purpose)| (usage.to_owned(), purpose));
    let commands =
        COMMANDS.iter().map(|row| (format!(":{} {}", row.name, row.operands), row.purpose));
    let last = "Where TERM is left out, it is the last one. Ctrl-C stops a reduction.";
    (entries.chain(commands).map(|(usage, purpose)| format!("{usage:25} {purpose}")))
        .chain([last.to_owned()])
}
