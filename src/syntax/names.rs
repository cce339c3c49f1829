//! The characters of names, and one spelling for each name however it was typed.

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

/// Also the marks that editors leave unseen: zero-width spaces, byte-order marks, DOS's Ctrl-Z.
pub(crate) fn is_blank(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\u{200b}' | '\u{2060}' | '\u{feff}' | '\u{1a}')
}

/// The second is the italic one, which text copied from a typeset page has.
pub(crate) fn is_lambda(letter: char) -> bool {
    matches!(letter, 'λ' | '𝜆')
}

pub(super) fn is_prime(letter: char) -> bool {
    matches!(letter, '\'' | '’' | '‘' | '′')
}

pub(super) fn is_quote(letter: char) -> bool {
    matches!(letter, '"' | '“' | '”' | '„' | '«' | '»')
}

pub(super) fn starts_name(letter: char) -> bool {
    letter == '_' || unicode_ident::is_xid_start(letter) && !is_lambda(letter)
}

pub(crate) fn continues_name(letter: char) -> bool {
    unicode_ident::is_xid_continue(letter) && !is_lambda(letter) || is_prime(letter)
}

pub(super) fn is_subscript(letter: char) -> bool {
    matches!(letter, '₀'..='₉' | 'ₐ'..='ₜ' | 'ᵢ'..='ᵪ' | 'ⱼ')
}

/// The letters of a word, each with its accents, digits, primes and subscripts: `x1`, `x'`, `x₁`,
/// `x_i`, `x_{ij}`.
pub(crate) fn letters(word: &str) -> impl Iterator<Item = &str> {
    let mut rest = word;
    std::iter::from_fn(move || {
        let (mut previous, mut in_braces) = (' ', false);
        let starts_letter = |&(at, next): &(usize, char)| {
            let is_index = std::mem::replace(&mut previous, next) == '_' && at > 1;
            in_braces = next == '{' || in_braces && next != '}';
            let is_mark = is_subscript(next) || is_combining_mark(next);
            at > 0 && next.is_alphabetic() && !(is_mark || is_index || in_braces)
        };
        let end = rest.char_indices().find(starts_letter).map_or(rest.len(), |(at, _)| at);
        let letter;
        (letter, rest) = rest.split_at(end);
        (!letter.is_empty()).then_some(letter)
    })
}

/// The name with its accents composed, and with plain primes and spaces.
pub(super) fn canonical(name: &str) -> Cow<'_, str> {
    if name.is_ascii() {
        return Cow::Borrowed(name);
    }
    let plain = |letter| match letter {
        '\u{a0}' | '\u{2007}' | '\u{202f}' => ' ',
        _ if is_prime(letter) => '\'',
        _ => letter,
    };
    Cow::Owned(name.chars().map(plain).nfc().collect())
}

/// Whether a name is a plain one with subscripts after it, which reads back without quotes too.
pub(crate) fn has_subscripts(name: &str) -> bool {
    let stem = name.trim_end_matches(|last| is_subscript(last) || last == '\'');
    name.contains(is_subscript) && is_plain_name(stem)
}

/// Whether a name is printed without quotes.
pub(crate) fn is_plain_name(name: &str) -> bool {
    name.starts_with(starts_name)
        && name.chars().all(continues_name)
        && !["goto", "while"].contains(&name)
}

/// Whether pure input makes names of this sign. The signs for `=` are no such signs.
pub(super) fn is_symbol(letter: char) -> bool {
    "+-*/%<>=!&|^~$?:¬±×÷".contains(letter)
        || ('∀'..='⋿').contains(&letter) && !"≡≔≜≝".contains(letter)
}

/// The name made of signs, such as `<=`, that `text` starts with in pure input. A comment ends it.
pub(crate) fn symbol_run(text: &str) -> Option<&str> {
    let ends = |&(at, letter): &(usize, char)| {
        !is_symbol(letter) || text[at..].starts_with("--") || text[at..].starts_with("//")
    };
    let run = &text[..text.char_indices().find(ends).map_or(text.len(), |(at, _)| at)];
    (!["", "=", ":=", "->", "=>"].contains(&run)).then_some(run)
}

/// Whether pure input can have a name without quotes.
pub(crate) fn is_pure_name(name: &str) -> bool {
    let word = name.strip_suffix('?').unwrap_or(name);
    word.starts_with(starts_name)
        && word.chars().all(|next| continues_name(next) || is_subscript(next) || next == '#')
        || symbol_run(name) == Some(name)
}

/// The names and numbers in a term's text, without their quotes.
pub(crate) fn words(text: &str) -> impl Iterator<Item = &str> {
    let pieces = text.split('"').enumerate().flat_map(|(index, piece)| {
        let is_quoted = index % 2 == 1;
        piece.split(move |letter: char| !is_quoted && " ()\\.,".contains(letter))
    });
    pieces.filter(|word| !word.is_empty())
}

/// A term's text without the quotes that pure input does not need.
pub(crate) fn without_needless_quotes(text: &str) -> String {
    let piece = |(index, piece)| match index % 2 == 1 && !is_pure_name(piece) {
        true => ["\"", piece, "\""],
        false => ["", piece, ""],
    };
    text.split('"').enumerate().flat_map(piece).collect()
}
