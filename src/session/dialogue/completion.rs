//! What could finish the word that is being typed.

use super::commands::{self, COMMANDS, Verb};
use crate::{Basis, Format, Notation, Remember, Strategy, session::text::remember_name};

/// What could finish a line of a dialogue.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Completions {
    /// Words, and the byte of the line from which one would replace it.
    Words(usize, Vec<String>),
    /// The name of a file.
    Files,
}

impl Completions {
    /// For the text before the cursor, and the names that are defined.
    pub fn of<'a>(typed: &str, names: impl Iterator<Item = &'a str>) -> Completions {
        let stem =
            typed.trim_end_matches(|c: char| c.is_alphanumeric() && c != 'λ' || "_'".contains(c));
        let command = stem.trim_start().strip_prefix(':');
        let verb = command.and_then(|text| commands::parse(text).ok()).map(|(verb, _)| verb);
        let choices: Vec<&str> = match verb {
            _ if command == Some("") => COMMANDS.iter().map(|command| command.name).collect(),
            Some(Verb::Load) => return Completions::Files,
            Some(Verb::From) => Format::ALL.iter().map(|format| format.name()).collect(),
            Some(Verb::As) => Notation::ALL.iter().map(|notation| notation.name()).collect(),
            Some(Verb::Basis) => {
                Basis::ALL.iter().map(|basis| basis.name()).chain(["off"]).collect()
            }
            Some(Verb::Remember) => Remember::ALL.iter().copied().map(remember_name).collect(),
            Some(Verb::Strategy) => Strategy::ALL.iter().map(|strategy| strategy.name()).collect(),
            Some(Verb::Switch(_)) => vec!["on", "off"],
            _ => names.collect(),
        };
        let fitting = choices.into_iter().filter(|choice| choice.starts_with(&typed[stem.len()..]));
        Completions::Words(stem.len(), fitting.map(str::to_owned).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::Completions;

    #[test]
    fn what_is_offered_depends_on_the_place() {
        let offers = |line| Completions::of(line, ["pair", "pred", "père", "two"].into_iter());
        let words =
            |at, all: &str| Completions::Words(at, all.split(' ').map(Into::into).collect());
        assert_eq!(offers("f (pr"), words(3, "pred"));
        assert_eq!(offers("λx.pè"), words(4, "père"));
        assert_eq!(offers(":ste"), words(1, "step steps"));
        assert_eq!(offers(":step tw"), words(6, "two"));
        assert_eq!(offers(":as n"), words(4, "number names"));
        assert_eq!(offers(":weak of"), words(6, "off"));
        assert_eq!(offers(":load data/prel"), Completions::Files);
    }
}
