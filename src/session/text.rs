//! Numbers, names and long lines, as a person reads them.

use std::path::Path;

use crate::{Goal, Io, Learn, Remember, print::web_steps};
pub use crate::{print::with_lambda_signs, syntax::printable};

/// The most characters of a term that are set as mathematics.
pub(super) const MOST_SET: usize = 320;

/// A file's name, [`printable`].
pub fn file_name(path: &Path) -> String {
    printable(&path.to_string_lossy())
}

/// `1234567` as `1,234,567`.
pub fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// `1 step`, `1,024 steps`.
pub fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

/// `1.5 MiB`.
pub fn size(bytes: u64) -> String {
    bytesize::ByteSize(bytes).display().iec().to_string()
}

/// `normal`, `head`, `rational` or `stream`.
pub fn goal_name(goal: Goal) -> &'static str {
    match goal {
        Goal::Normal => "normal",
        Goal::Head => "head",
        Goal::Rational => "rational",
        Goal::Stream => "stream",
    }
}

/// `all`, `results` or `auto`.
pub fn remember_name(remember: Remember) -> &'static str {
    match remember {
        Remember::All => "all",
        Remember::Results => "results",
        Remember::Auto => "auto",
    }
}

/// `auto`, `always` or `never`.
pub fn learn_name(learn: Learn) -> &'static str {
    match learn {
        Learn::Auto => "auto",
        Learn::Always => "always",
        Learn::Never => "never",
    }
}

/// `bytes`, `bits` or `lazyk`.
pub fn io_name(io: Io) -> &'static str {
    match io {
        Io::Bytes => "bytes",
        Io::Bits => "bits",
        Io::LazyK => "lazyk",
    }
}

/// A term's text as mathematics for MathJax or KaTeX, without the `$` around it. Only the start of a
/// long one is set.
pub fn mathematics(text: &str) -> String {
    let mut start = String::from_iter(text.chars().take(MOST_SET + 1));
    shorten(&mut start, MOST_SET);
    web_steps([(&*start, None, None)].into_iter())
}

/// The one of `all` that has the name `word`, in either case. The error lists the names.
pub fn named<T: Copy>(all: &[T], name: fn(T) -> &'static str, word: &str) -> Result<T, String> {
    let found = all.iter().copied().find(|&each| name(each).eq_ignore_ascii_case(word));
    let names = || Vec::from_iter(all.iter().copied().map(name));
    found.ok_or_else(|| format!("expected one of {}", names().join(", ")))
}

/// Cuts a text to `most` characters, of which the last is then `…`, and says whether it did.
pub fn shorten(text: &mut String, most: usize) -> bool {
    let mut starts = text.char_indices().map(|(start, _)| start).skip(most.saturating_sub(1));
    let (Some(last), Some(_)) = (starts.next(), starts.next()) else { return false };
    text.replace_range(last.., "…");
    true
}

/// As [`shorten`], but cuts the start too if that keeps the byte `focus` in sight. It gives the
/// number of bytes by which what is left has moved forward, unless nothing was cut.
pub fn shorten_around(text: &mut String, focus: usize, most: usize) -> Option<usize> {
    text.chars().nth(most)?;
    let (length, mut before) = (text.len(), text[..focus].char_indices().rev());
    if let (Some((start, _)), Some(_)) = (before.nth(most / 4), before.nth(most / 4)) {
        text.replace_range(..start, "…");
    }
    let moved = length - text.len();
    shorten(text, most);
    Some(moved)
}
