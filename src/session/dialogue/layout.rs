//! Entries that have a definition a line, with indented lines that go on.

use std::sync::Arc;

use crate::{Compiler, Source};

/// An entry of definitions, and the means to enter it again with more lines.
pub struct Definitions {
    pub text: String,
    pub before: Arc<Compiler>,
    pub has_layout: bool,
}

impl Definitions {
    /// Whether `line` is indented further than they are.
    pub fn are_left_of(&self, line: &str) -> bool {
        indent(line) > indent(&self.text)
    }

    /// Whether `line` continues these definitions. After a whole `name = value`, an indented line does
    /// so only if it would be an error by itself.
    pub fn go_on_with(&self, line: &str, is_wrong_alone: impl FnOnce() -> bool) -> bool {
        match self.has_layout {
            _ if is_command(line) => false,
            true => self.are_left_of(line) || is_in(line),
            false => self.are_left_of(line) && is_wrong_alone(),
        }
    }
}

pub fn warn_of_indent(source: Source) -> Source {
    source.with_warning(
        "this line is indented, but the definition above was whole, so it is a term of its own",
        "to go on over lines, put the value in brackets, or :load it from a file",
    )
}

/// Cuts text before each command, and each line that is not indented further than the first.
pub fn entries(text: &str) -> Vec<String> {
    let mut entries: Vec<String> = Vec::new();
    for line in text.lines().filter(|line| Source::text("", *line).lines().next().is_some()) {
        match entries.last_mut() {
            Some(entry) if is_part_of(entry, line) => entry.extend(["\n", line]),
            _ => entries.push(line.to_owned()),
        }
    }
    entries
}

fn is_part_of(entry: &str, line: &str) -> bool {
    let is_equation = |line: &str| {
        let rest = line.trim_start().trim_start_matches(char::is_alphanumeric);
        rest.starts_with(':') && !rest.starts_with(":=")
    };
    let goes_on = indent(line) > indent(entry) || is_in(line);
    !is_command(entry) && !is_command(line) && (goes_on || is_equation(entry) && is_equation(line))
}

fn indent(line: &str) -> usize {
    let blanks = line.chars().take_while(|blank| blank.is_whitespace());
    blanks.map(|blank| if blank == '\t' { 8 } else { 1 }).sum()
}

/// `:as` is a command, but a line that starts with `: b` is the rest of a conditional `c ? a : b`.
fn is_command(line: &str) -> bool {
    line.trim_start().strip_prefix(':').is_some_and(|rest| rest.starts_with(char::is_alphabetic))
}

fn is_in(line: &str) -> bool {
    line.split_whitespace().next() == Some("in")
}

#[cfg(test)]
mod tests {
    #[test]
    fn pasted_text_is_cut_into_entries() {
        let entries =
            ["f x =\n  x", "let a = b\nin a", ":as number", " f a", "L: a\nM: b", "c ? a\n : b"];
        let text = entries.join("\n\n-- note\n");
        assert_eq!(super::entries(&text), entries);
    }
}
