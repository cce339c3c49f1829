//! Taking apart what follows a command.

use std::path::PathBuf;

use crate::session::{Failure, Result};

/// The file after the word `-o`, wherever that stands outside quotes, and the rest of `text`.
pub fn take_output(text: &str) -> Result<(Option<PathBuf>, String)> {
    let is_edge = |next: Option<char>| next.is_none_or(char::is_whitespace);
    let mut splits =
        text.match_indices("-o").map(|(at, flag)| (&text[..at], &text[at + flag.len()..]));
    let Some((before, after)) = splits.find(|(before, after)| {
        is_edge(before.chars().next_back())
            && is_edge(after.chars().next())
            && before.matches('"').count().is_multiple_of(2)
    }) else {
        return Ok((None, text.to_owned()));
    };
    let (path, rest) = first_path(after);
    if path.as_os_str().is_empty() {
        return Err(Failure::new("-o takes the name of a file"));
    }
    Ok((Some(path), [before, rest].concat()))
}

/// The name and the value of each option, such as `--limit 5`. Text before the first has no name.
pub fn options(text: &str) -> Vec<(&str, &str)> {
    let is_option = |&at: &usize| {
        let before = &text[..at];
        before.chars().next_back().is_none_or(char::is_whitespace)
            && before.matches('"').count().is_multiple_of(2)
    };
    let starts = text.match_indices("--").map(|(at, _)| at).filter(is_option);
    let mut edges = Vec::from_iter([0].into_iter().chain(starts).chain([text.len()]));
    edges.dedup();
    let option = |edges: &[usize]| {
        let piece = &text[edges[0]..edges[1]];
        let Some(option) = piece.strip_prefix("--") else { return ("", piece) };
        let (name, value) = option.split_once([' ', '\t', '=']).unwrap_or((option, ""));
        (name, value.trim())
    };
    edges.windows(2).map(option).collect()
}

/// The path that `text` starts with, quoted as in a shell, and what follows it.
pub fn first_path(text: &str) -> (PathBuf, &str) {
    let text = text.trim_start();
    let mut ends = text.match_indices(char::is_whitespace).map(|(at, _)| at).chain([text.len()]);
    let whole_word = |end: usize| Some((shlex::split(&text[..end])?.pop()?, end));
    let (word, end) = ends.find_map(whole_word).unwrap_or((text.to_owned(), text.len()));
    (word.into(), text[end..].trim_start())
}

/// Two terms: with one `=`, `==`, comma or semicolon between them, or each a name, in brackets or
/// quoted as in a shell.
pub fn two_terms(text: &str) -> Result<[String; 2]> {
    let words = match text.starts_with('\'').then(|| shlex::split(text)).flatten() {
        Some(quoted) => quoted,
        None => match split_outside_brackets(text, |letter| "=,;".contains(letter)) {
            whole if whole.len() == 1 && !text.starts_with(['\\', 'λ']) => {
                split_outside_brackets(text, char::is_whitespace)
            }
            sides => sides,
        },
    };
    words.try_into().map_err(|_| {
        Failure::new(":equal takes two terms, as in `:equal S K K = I` or `:equal (S K K) I`")
    })
}

/// Leaves out the parts that are blank.
fn split_outside_brackets(text: &str, is_separator: impl Fn(char) -> bool) -> Vec<String> {
    let (mut depth, mut is_quoted, mut parts) = (0, false, vec![String::new()]);
    for (at, letter) in text.char_indices() {
        match letter {
            '"' => is_quoted = !is_quoted,
            '(' | '[' if !is_quoted => depth += 1,
            ')' | ']' if !is_quoted => depth -= 1,
            _ => {}
        }
        let is_operator = letter == '='
            && (text[..at].ends_with(['<', '>', '!']) || text[at..].starts_with("=>"));
        if depth == 0 && !is_quoted && !is_operator && is_separator(letter) {
            parts.push(String::new());
        } else if let Some(part) = parts.last_mut() {
            part.push(letter);
        }
    }
    parts.iter().map(|part| part.trim().to_owned()).filter(|part| !part.is_empty()).collect()
}
