//! Tells a word, such as `left`, from a row of variables, such as `xyz`.

use crate::syntax::letters;

/// The letters that usually name variables.
const VARIABLES: &str = "abcfghmnpqruvwxyzMN";

/// Short words that the rule of vowels misses.
const WORDS: [&str; 15] = [
    "acc", "add", "bad", "fac", "max", "baz", "Baz", "qux", "lazy", "Tab", "Cab", "If", "Up", "By",
    "Fn",
];

/// Whether a name has a vowel where a row of variables would not. Variables mostly come from one
/// stretch of the alphabet, as in `abc` and `uvw`. So `a` and `u` count as vowels only before a
/// letter that is far from them, as in `map`, while `e`, `i` and `o` always do.
pub(super) fn is_word(name: &str) -> bool {
    let lower = name.to_ascii_lowercase().into_bytes();
    let is_within = |stretch: &[u8]| lower.iter().all(|letter| stretch.contains(letter));
    let is_run = lower.windows(2).all(|pair| pair[1].wrapping_sub(pair[0]) == 1);
    let is_vowel = |at: usize| match (lower[at], lower.get(at + 1)) {
        (b'e' | b'i' | b'o', _) => true,
        (b'a' | b'u', Some(&next)) => {
            let is_variable = b"xyz".contains(&next);
            next.is_ascii_alphabetic()
                && !matches!(next.wrapping_sub(lower[at]), 0 | 1)
                && !is_variable
        }
        _ => false,
    };
    // Nothing is known of the vowels of other scripts.
    WORDS.contains(&name)
        || name
            .chars()
            .filter(|letter| {
                !letter.is_ascii() && !('α'..='ω').contains(letter) && letter.is_alphabetic()
            })
            .count()
            >= 3
        || name.is_ascii()
            && lower.len() >= 3
            && !(is_run || is_within(b"abcdfg") || is_within(b"uvwxyz"))
            && (0..lower.len()).any(is_vowel)
}

/// Whether a name is like `xs`, which by custom is a list of `x`.
pub(super) fn is_plural(name: &str) -> bool {
    name.len() == 2 && name.ends_with('s')
}

pub(super) fn is_usual_variable(letter: &str) -> bool {
    letter.starts_with(|first| VARIABLES.contains(first))
}

/// Whether they follow each other in the alphabet, as in `st`.
pub(super) fn are_neighbours(letters: &[&str]) -> bool {
    let code = |letter: &str| letter.chars().next().map_or(0, u32::from);
    letters.len() > 1 && letters.windows(2).all(|pair| code(pair[0]) + 1 == code(pair[1]))
}

/// The letters of a name that could be several one-letter names without their spaces.
pub(super) fn split(name: &str) -> Option<Vec<&str>> {
    let is_letter =
        |part: &&str| part.starts_with(|first: char| first.is_lowercase() || first.is_uppercase());
    letters(name).nth(1)?;
    let parts: Vec<&str> = letters(name).collect();
    (!name.contains('_') && parts.iter().all(is_letter)).then_some(parts)
}
