//! Terms as LaTeX, for pdflatex with amsmath alone, or for the part of it that browsers set.
//!
//! This sets the text that the other printers write, so the brackets are theirs. A name may hold any
//! character, and reaches LaTeX only as letters, digits and the commands of this file.

use std::ops::Range;

use unicode_normalization::UnicodeNormalization;

use crate::beta::Contraction;
use crate::syntax::{continues_name, symbol_run};

/// How many characters of a term fit a line of the standard page.
const LINE: usize = 64;

const GREEK: &str = "α alpha β beta γ gamma δ delta ε varepsilon ζ zeta η eta θ theta ι iota \
    κ kappa λ lambda μ mu ν nu ξ xi π pi ρ rho σ sigma τ tau υ upsilon φ varphi χ chi ψ psi ω omega \
    Γ Gamma Δ Delta Θ Theta Λ Lambda Ξ Xi Π Pi Σ Sigma Υ Upsilon Φ Phi Ψ Psi Ω Omega";
const SIGNS: &str = "∧ wedge ∨ vee ¬ neg ≤ leq ≥ geq ≠ neq × times ÷ div ± pm ∘ circ ⊤ top ⊥ bot \
    ⊕ oplus ⊗ otimes ∅ emptyset ∞ infty ∀ forall ∃ exists ∈ in ∪ cup ∩ cap · cdot … ldots";
const ACCENTS: &str = "\u{300} ` \u{301} ' \u{302} ^ \u{303} ~ \u{304} = \u{307} . \u{308} \" \u{30a} r \u{30c} v \u{327} c";

/// What is to read the LaTeX.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reader {
    Tex,
    /// MathJax or KaTeX. They have all of Unicode, but no commands for fonts or for breaking pages.
    Web,
}

/// A term's text, the kind of step that has led to it, and the bytes of the text to underline.
type Line<'a> = (&'a str, Option<Contraction>, Option<Range<usize>>);

fn look_up(table: &'static str, letter: char) -> Option<&'static str> {
    let mut words = table.split(' ');
    words.find(|word| word.starts_with(letter)).and(words.next())
}

/// The text of a term with `λ` for each backslash that starts a lambda.
pub fn with_lambda_signs(text: &str) -> String {
    let mut is_quoted = false;
    let sign = |letter| {
        is_quoted ^= letter == '"';
        if letter == '\\' && !is_quoted { 'λ' } else { letter }
    };
    text.chars().map(sign).collect()
}

/// The text of a term as mathematics, without the `$` around it. A long one may break.
pub(crate) fn latex_term(text: &str) -> String {
    set(text, None, "\\allowbreak\n", Reader::Tex)
}

fn aligned((text, contraction, redex): Line<'_>, reader: Reader) -> String {
    let arrow = match contraction {
        None => String::new(),
        Some(Contraction::Beta) => r"\to_{\beta}\;".to_owned(),
        Some(Contraction::Eta) => r"\to_{\eta}\;".to_owned(),
        Some(Contraction::Primitive) => r"\to_{\delta}\;".to_owned(),
        Some(Contraction::Unfolding) => r"\equiv\;".to_owned(),
        Some(Contraction::Combinator(builtin)) => format!(r"\to_{{{}}}\;", builtin.spelling()),
    };
    format!("{arrow} & {}", set(text, redex, " \\\\\n & \\qquad ", reader))
}

/// As [`latex_steps`], for MathJax or KaTeX, and without the `$` around it.
pub(crate) fn web_steps<'a>(lines: impl Iterator<Item = Line<'a>>) -> String {
    let lines = Vec::from_iter(lines.map(|line| aligned(line, Reader::Web)));
    format!("\\begin{{aligned}}\n{}\n\\end{{aligned}}", lines.join(" \\\\\n"))
}

/// Aligned lines, one for each term.
pub(crate) fn latex_steps<'a>(lines: impl Iterator<Item = Line<'a>>) -> String {
    let lines = Vec::from_iter(lines.map(|line| aligned(line, Reader::Tex)));
    // TeX holds a whole display in its memory, so a long derivation is several.
    let display = |part: &[String]| {
        format!("\\begin{{align*}}\n{}\n\\end{{align*}}", part.join(" \\displaybreak[0] \\\\\n"))
    };
    let mut size = 0;
    let is_full = |line: &String| {
        size += line.len() + LINE;
        size > 50_000 && std::mem::take(&mut size) > 0
    };
    Vec::from_iter(lines.split_inclusive(is_full).map(display)).join("\n")
}

/// Sets a term, with `line_break` at a space whenever a line is full.
fn set(text: &str, underlined: Option<Range<usize>>, line_break: &str, reader: Reader) -> String {
    let underlined = underlined.unwrap_or_default();
    let (mut latex, mut at, mut width) = (String::new(), 0, 0);
    let mut is_underlining = false;
    while at < text.len() {
        let token = token(&text[at..]);
        // In a text that has been shortened, the ends of the range may fall inside a token.
        if !is_underlining && underlined.contains(&at) {
            is_underlining = true;
            latex.push_str(r"\underline{");
        }
        match token {
            " " if width >= LINE && underlined.contains(&at) => {
                latex.extend(["}", line_break, r"\underline{"]);
            }
            " " if width >= LINE => latex.extend([r"\,", line_break]),
            " " if text[..at].ends_with('.') => latex.push_str(r"\, "),
            " " => latex.push_str(r"\; "),
            "\\" | "λ" => latex.push_str(r"\lambda "),
            "(" | ")" | "." | "," => latex.push_str(token),
            _ => push_name(token.trim_matches('"'), &mut latex, reader),
        }
        width = if token == " " && width >= LINE { 4 } else { width + token.chars().count() };
        at += token.len();
        if is_underlining && (at >= underlined.end || at == text.len()) {
            is_underlining = false;
            latex.push('}');
        }
    }
    latex
}

/// The name, number or sign that the text starts with.
fn token(text: &str) -> &str {
    let is_in_name = |letter: char| continues_name(letter) || ('₀'..='₉').contains(&letter);
    let length = match text.chars().next() {
        Some('"') => text[1..].find('"').map_or(text.len(), |end| end + 2),
        Some(first) if is_in_name(first) => {
            text.find(|next| !is_in_name(next)).unwrap_or(text.len())
        }
        first => symbol_run(text).map_or(first.map_or(0, char::len_utf8), str::len),
    };
    &text[..length]
}

/// One letter is a variable, whose digits are its subscript. A word is set in italics.
fn push_name(name: &str, latex: &mut String, reader: Reader) {
    let plain = String::from_iter(name.chars().map(|letter| match letter {
        '₀'..='₉' => char::from(b'0' + (letter as u32 - '₀' as u32) as u8),
        _ => letter,
    }));
    let unprimed = plain.trim_end_matches('\'');
    let stem = unprimed.trim_end_matches(|last: char| last.is_ascii_digit());
    match (stem, name) {
        (_, "<=") => latex.push_str(r"{\leq}"),
        (_, ">=") => latex.push_str(r"{\geq}"),
        (_, "") => latex.push_str(r"{\text{``''}}"),
        ("", _) if plain.len() == unprimed.len() => latex.push_str(&plain),
        _ if stem.chars().count() == 1 && stem.starts_with(char::is_alphabetic) => {
            push_letters(stem, latex, reader);
            if stem.len() < unprimed.len() {
                latex.extend(["_{", &unprimed[stem.len()..], "}"]);
            }
            latex.push_str(&plain[unprimed.len()..]);
        }
        _ => {
            latex.push_str(if name.starts_with(char::is_alphabetic) { r"\mathit{" } else { "{" });
            push_letters(&plain, latex, reader);
            latex.push('}');
        }
    }
}

fn push_letters(name: &str, latex: &mut String, reader: Reader) {
    for (index, letter) in name.chars().enumerate() {
        // TeX reads a line at a time, into a buffer of fixed size.
        if index % LINE == LINE - 1 {
            latex.push('\n');
        }
        let parts = Vec::from_iter(std::iter::once(letter).nfd());
        let piece = match (letter, &parts[..]) {
            _ if letter.is_ascii_alphanumeric() => letter.to_string(),
            ('+' | '-' | '*' | '/' | '<' | '>' | '=' | '!' | '?' | ':' | '|', _) => {
                format!("{{{letter}}}")
            }
            _ if reader == Reader::Web && letter != '\'' => web_letter(letter),
            ('_' | '%' | '&' | '#', _) => format!(r"\text{{\{letter}}}"),
            ('\'', _) => "{}'".to_owned(),
            (' ' | '\t', _) => r"\ ".to_owned(),
            _ if letter.is_ascii_graphic() => {
                format!(r"\text{{\normalfont\ttfamily\char{}}}", letter as u32)
            }
            _ if let Some(command) = look_up(GREEK, letter).or(look_up(SIGNS, letter)) => {
                format!(r"{{\{command}}}")
            }
            (_, &[base, mark])
                if base.is_ascii_alphabetic()
                    && let Some(accent) = look_up(ACCENTS, mark) =>
            {
                format!(r"\text{{\itshape\{accent}{{{base}}}}}")
            }
            // The standard fonts have no such character.
            _ => format!(r"\text{{\scriptsize[U+{:04X}]}}", letter as u32),
        };
        latex.push_str(&piece);
    }
}

fn web_letter(letter: char) -> String {
    match (letter, look_up(GREEK, letter).or(look_up(SIGNS, letter))) {
        (_, Some(command)) => format!(r"{{\{command}}}"),
        ('_' | '%' | '&' | '#' | '$' | '{' | '}', _) => format!(r"{{\{letter}}}"),
        (' ' | '\t', _) => r"\ ".to_owned(),
        ('\\', _) => r"{\backslash}".to_owned(),
        ('~', _) => r"{\sim}".to_owned(),
        ('^', _) => r"{\hat{\ }}".to_owned(),
        _ => format!(r"\text{{{letter}}}"),
    }
}
