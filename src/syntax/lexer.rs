//! Tokens, for the formats that have names.

use num_bigint::BigInt;
use unicode_normalization::char::is_combining_mark;

use super::format::Format;
use super::meter::SharedMeter;
use super::names::{
    self, continues_name, is_blank, is_lambda, is_prime, is_quote, is_subscript, starts_name,
};
use super::problem::{Problem, Setting, quote};
use super::span::Span;
use super::tree::{Node, Symbol, Tree};
use crate::term::{Builtin, MAX_INTEGER_BITS};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    QuotedName,
    Integer,
    Address,
    Operator(Builtin),
    Lambda,
    Dot,
    /// `->`, `=>` or one of their signs
    Arrow,
    /// `=`, `:=` or one of their signs
    Equals,
    /// `,` or `;`
    Comma,
    Question,
    Colon,
    Open,
    Close,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    pub(super) span: Span,
    pub(super) starts_line: bool,
    /// The width of the blanks that start its line.
    pub(super) indent: u32,
}

impl Token {
    pub(super) fn is_name(self) -> bool {
        matches!(self.kind, Kind::Name | Kind::QuotedName)
    }

    pub(super) fn starts_term(self) -> bool {
        self.is_name()
            || matches!(self.kind, Kind::Integer | Kind::Address | Kind::Lambda | Kind::Open)
    }
}

/// The offset of the first character from `at` on that is neither blank nor in a comment.
pub(super) fn skip_blanks(text: &str, mut at: usize, format: Format) -> usize {
    let is_lazyk = format == Format::LazyK;
    loop {
        at += match text.as_bytes()[at..] {
            [b' ' | b'\n', ..] => 1,
            [b'0'..=b'z', ..] => return at,
            [b'#', b'0'..=b'9', ..] if !is_lazyk => return at,
            [b'-' | b'/', ..] if is_lazyk => return at,
            [b'#', ..] | [b'-', b'-', ..] | [b'/', b'/', ..] => {
                text[at..].find('\n').unwrap_or(text.len() - at)
            }
            _ => match text[at..].chars().next() {
                Some(letter) if is_blank(letter) => letter.len_utf8(),
                _ => return at,
            },
        };
    }
}

const TEX_BLANKS: [&str; 10] =
    ["$", "~", "\\ ", "\\,", "\\;", "\\:", "\\!", "\\quad", "\\left", "\\right"];

#[derive(Clone, Copy)]
pub(super) struct Lexer<'a> {
    text: &'a str,
    format: Format,
    is_pure: bool,
    meter: &'a SharedMeter,
    /// Whether `\lambda` is the lambda, and TeX's spacing is blank.
    is_tex: bool,
    /// Whether there has been an arrow, a square bracket, or another sign for `=`.
    pub(super) has_other_signs: bool,
    ahead: Token,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(
        text: &'a str,
        format: Format,
        is_pure: bool,
        meter: &'a SharedMeter,
    ) -> Result<Lexer<'a>, Problem> {
        let ahead = Token { kind: Kind::End, span: Span::default(), starts_line: false, indent: 0 };
        let is_tex =
            matches!(format, Format::Textbook | Format::DeBruijn) && text.contains("\\lambda");
        let mut lexer =
            Lexer { text, format, is_pure, meter, is_tex, has_other_signs: false, ahead };
        lexer.take()?;
        Ok(lexer)
    }

    pub(super) fn format(&self) -> Format {
        self.format
    }

    pub(super) fn peek(&self) -> Token {
        self.ahead
    }

    pub(super) fn take(&mut self) -> Result<Token, Problem> {
        let previous_end = self.ahead.span.end as usize;
        let mut start = skip_blanks(self.text, previous_end, self.format);
        while self.is_tex
            && let Some(blank) = TEX_BLANKS.iter().find(|it| self.text[start..].starts_with(**it))
        {
            self.meter.spend(1, 0)?;
            start = skip_blanks(self.text, start + blank.len(), self.format);
        }
        let blanks = &self.text[previous_end..start];
        let line_end = blanks.bytes().rposition(|byte| byte == b'\n');
        let starts_line = line_end.is_some();
        let indent = match line_end.map(|end| end + 1).or((previous_end == 0).then_some(0)) {
            Some(line_start) => width(&blanks[line_start..]),
            None => self.ahead.indent,
        };
        let (kind, span) = match self.text[start..].chars().next() {
            // The end stands right after the last token, where something may be missing.
            None => (Kind::End, Span::new(previous_end, previous_end)),
            Some(first) => {
                let (kind, length) = match self.is_pure {
                    true => self.scan_pure(start, first)?,
                    false => self.scan(start, first)?,
                };
                self.has_other_signs |=
                    kind == Kind::Arrow || first == '[' || kind == Kind::Equals && first != '=';
                (kind, Span::new(start, start + length))
            }
        };
        self.meter.spend(span.end as usize - previous_end, 0)?;
        Ok(std::mem::replace(&mut self.ahead, Token { kind, span, starts_line, indent }))
    }

    /// Takes the next token if it is of this kind.
    pub(super) fn accept(&mut self, kind: Kind) -> Result<bool, Problem> {
        Ok(self.ahead.kind == kind && self.take().map(|_| true)?)
    }

    /// The token that follows the next names on this line, short of `let` and `in`.
    pub(super) fn after_names(mut self) -> Token {
        while self.ahead.is_name()
            && !self.ahead.starts_line
            && !["let", "letrec", "in"].iter().any(|word| self.is_word(self.ahead, word))
            && self.take().is_ok()
        {}
        self.ahead
    }

    pub(super) fn text_of(&self, span: Span) -> &'a str {
        span.of(self.text)
    }

    pub(super) fn spelling(&self, token: Token) -> &'a str {
        self.text_of(token.span)
    }

    pub(super) fn can_be_bound(&self, token: Token) -> bool {
        let is_reserved = || self.is_word(token, "let") || self.is_word(token, "in");
        token.is_name() && !(self.format == Format::Lam && is_reserved())
    }

    pub(super) fn is_word(&self, token: Token, word: &str) -> bool {
        token.kind == Kind::Name && self.spelling(token) == word
    }

    pub(super) fn expected(&self, wanted: &str, found: Token) -> Problem {
        let at_end = found.kind == Kind::End;
        let shown =
            if at_end { "the end of the input".into() } else { quote(self.spelling(found)) };
        Problem::new(found.span, format!("expected {wanted}, found {shown}")).incomplete(at_end)
    }

    pub(super) fn symbol(&self, token: Token, tree: &mut Tree) -> Symbol {
        let mut letters = self.spelling(token).chars();
        if token.kind == Kind::QuotedName {
            letters.next();
            letters.next_back();
        } else if self.format == Format::Textbook && letters.as_str().contains('{') {
            return tree.intern(&names::canonical(&letters.as_str().replace(['{', '}'], "")));
        }
        tree.intern(&names::canonical(letters.as_str()))
    }

    pub(super) fn address(&self, token: Token, tree: &mut Tree) -> Result<Node, Problem> {
        let prefix = self.spelling(token).parse();
        let prefix = prefix.map_err(|_| self.expected("`@` and 8 to 64 hex digits", token))?;
        tree.addresses.push((prefix, token.span));
        Ok(Node::Address(tree.addresses.len() - 1))
    }

    pub(super) fn integer(&self, token: Token) -> Result<BigInt, Problem> {
        let digits = self.spelling(token).trim_start_matches('0').as_bytes();
        // A digit holds more than 3.32 bits, so far too many are refused before they are read.
        let may_fit = digits.len() as u64 * 332 <= MAX_INTEGER_BITS * 100;
        let value = may_fit.then(|| decimal(digits));
        value.filter(|value| value.bits() <= MAX_INTEGER_BITS).ok_or_else(|| {
            let message = format!("this integer is over the limit of {MAX_INTEGER_BITS} bits");
            Problem::new(token.span, message)
        })
    }

    /// As [`Lexer::scan`], where a run of signs is a name, and a word may hold `#` and end in `?`.
    fn scan_pure(&self, start: usize, first: char) -> Result<(Kind, usize), Problem> {
        if let Some(run) = names::symbol_run(&self.text[start..]) {
            return Ok((Kind::Name, run.len()));
        }
        let (kind, mut length) = self.scan(start, first)?;
        // The files of ucsd-progsys/elsa have names such as `x#1`.
        if kind == Kind::Name && self.format == Format::Combo {
            let rest = &self.text[start + length..];
            length += rest.find(|next| !is_in_name(next) && next != '#').unwrap_or(rest.len());
        }
        let is_question = kind == Kind::Name && self.text[start + length..].starts_with('?');
        Ok((kind, length + usize::from(is_question)))
    }

    /// The kind and length of the token at `start`.
    fn scan(&self, start: usize, first: char) -> Result<(Kind, usize), Problem> {
        let width = first.len_utf8();
        let rest = &self.text[start + width..];
        let run = |goes_on: fn(char) -> bool| {
            width + rest.find(|letter| !goes_on(letter)).unwrap_or(rest.len())
        };
        let before_equals = rest.starts_with('=');
        let kind = match first {
            '(' | '[' | '（' => Kind::Open,
            ')' | ']' | '）' => Kind::Close,
            _ if self.format == Format::Lam && is_in_lam_name(first) => {
                return Ok((Kind::Name, run(is_in_lam_name)));
            }
            _ if self.format == Format::Ski && starts_name(first) => {
                return Ok((
                    Kind::Name,
                    run(|next| {
                        is_combining_mark(next)
                            || is_prime(next)
                            || is_subscript(next) && !continues_name(next)
                    }),
                ));
            }
            _ if self.format == Format::Textbook && starts_name(first) => {
                return Ok((Kind::Name, textbook_word(&self.text[start..])));
            }
            _ if starts_name(first) => return Ok((Kind::Name, run(is_in_name))),
            '0'..='9' => {
                let length = run(|next| next.is_ascii_digit());
                if self.format != Format::Textbook && length < run(continues_name) {
                    let span = Span::new(start, start + run(continues_name));
                    return Err(Problem::new(span, "expected an integer of digits alone")
                        .help("put a space after the integer, or quotes around the name"));
                }
                return Ok((Kind::Integer, length));
            }
            '@' => return Ok((Kind::Address, run(continues_name))),
            _ if is_quote(first) => return self.quoted_name(start, first),
            '\\' if self.is_tex && rest.starts_with("lambda") => {
                return Ok((Kind::Lambda, "\\lambda".len()));
            }
            '\\' if self.is_tex && rest.starts_with("equiv") => {
                return Ok((Kind::Equals, "\\equiv".len()));
            }
            '\\' if self.is_tex => {
                let span = Span::new(start, start + run(|next| next.is_ascii_alphabetic()));
                let found = quote(self.text_of(span));
                return Err(Problem::new(span, format!("expected `\\lambda`, found {found}"))
                    .help("of TeX's commands, only `\\lambda`, `\\equiv` and spacing are read"));
            }
            '·' if self.format == Format::Textbook => Kind::Dot,
            _ if first == '\\' || is_lambda(first) => Kind::Lambda,
            '.' | '．' => Kind::Dot,
            ',' | ';' => Kind::Comma,
            '?' => Kind::Question,
            ':' if before_equals => return Ok((Kind::Equals, 2)),
            ':' => Kind::Colon,
            '-' | '=' if rest.starts_with('>') => return Ok((Kind::Arrow, 2)),
            '→' | '⇒' | '↦' => Kind::Arrow,
            '=' if before_equals => return Ok((Kind::Operator(Builtin::Equal), 2)),
            '!' if before_equals => return Ok((Kind::Operator(Builtin::Unequal), 2)),
            '<' if before_equals => return Ok((Kind::Operator(Builtin::AtMost), 2)),
            '>' if before_equals => return Ok((Kind::Operator(Builtin::AtLeast), 2)),
            '=' | '≡' | '≔' | '≜' | '≝' => Kind::Equals,
            '<' => Kind::Operator(Builtin::Less),
            '>' => Kind::Operator(Builtin::Greater),
            '+' => Kind::Operator(Builtin::Add),
            '-' | '−' => Kind::Operator(Builtin::Subtract),
            '*' => Kind::Operator(Builtin::Multiply),
            '/' => Kind::Operator(Builtin::Divide),
            '%' => Kind::Operator(Builtin::Remainder),
            _ => return Err(stray(first, start, "a name, a bracket or an operator")),
        };
        Ok((kind, width))
    }

    fn quoted_name(&self, start: usize, opening: char) -> Result<(Kind, usize), Problem> {
        // Any quote closes a typographic one, since editors mix them up.
        let closes = |letter| letter == '"' || opening != '"' && is_quote(letter);
        for (offset, letter) in self.text[start..].char_indices().skip(1) {
            match letter {
                _ if closes(letter) => return Ok((Kind::QuotedName, offset + letter.len_utf8())),
                '\n' => break,
                '\t' => {}
                _ if letter.is_control() => {
                    return Err(stray(letter, start + offset, "a printable character"));
                }
                _ => {}
            }
        }
        let span = Span::new(start, start + opening.len_utf8());
        Err(Problem::new(span, "expected a closing `\"` on this line"))
    }
}

/// A tab counts as eight spaces.
fn width(blanks: &str) -> u32 {
    let visible = blanks.chars().filter(|blank| blank.is_whitespace());
    visible.map(|blank| if blank == '\t' { 8 } else { 1 }).sum()
}

fn is_in_name(letter: char) -> bool {
    continues_name(letter) || is_subscript(letter)
}

/// The length of the word that `text` starts with. A subscript may have braces, as in TeX.
fn textbook_word(text: &str) -> usize {
    let is_in_name = |letter| is_in_name(letter) && letter != '·';
    let mut rest = text.trim_start_matches(is_in_name);
    while text[..text.len() - rest.len()].ends_with('_')
        && let Some(index) = rest.strip_prefix('{')
        && let Some(after) = index.trim_start_matches(is_in_name).strip_prefix('}')
    {
        rest = after.trim_start_matches(is_in_name);
    }
    text.len() - rest.len()
}

fn is_in_lam_name(letter: char) -> bool {
    continues_name(letter) || letter.is_alphanumeric() && !is_lambda(letter)
}

/// The value of some digits. A long number is read as two halves, which is far faster than reading
/// a digit at a time.
fn decimal(digits: &[u8]) -> BigInt {
    if digits.len() <= 1000 {
        return BigInt::parse_bytes(digits, 10).unwrap_or_default();
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    let shift = u32::try_from(low.len()).unwrap_or(u32::MAX);
    decimal(high) * BigInt::from(10).pow(shift) + decimal(low)
}

/// A character that has no meaning where it stands.
pub(super) fn stray(letter: char, start: usize, wanted: &str) -> Problem {
    let code = u32::from(letter);
    let shown = match letter {
        _ if letter.is_ascii_graphic() => format!("`{letter}`"),
        _ if letter.escape_debug().len() > 1 => format!("U+{code:04X}"),
        _ => format!("`{letter}` (U+{code:04X})"),
    };
    let span = Span::new(start, start + letter.len_utf8());
    let problem = Problem::new(span, format!("expected {wanted}, found {shown}"));
    match letter {
        '#' => problem.help("`#0`, `#1`, … appear in traces only; start a comment with `# `"),
        '–' | '—' => problem.help("a comment starts with two hyphens, and a minus is one"),
        '{' | '}' => problem.help("only round and square brackets group"),
        '\u{1b}' | '\u{9b}' => {
            problem.help("this starts a terminal's escape code, such as a colour code; remove it")
        }
        _ if letter.is_control() => {
            problem.suggest("if the input is packed bits, use", Setting::Format(Format::Blc8))
        }
        _ => problem,
    }
}

pub(super) fn is_digit(byte: u8) -> bool {
    matches!(byte, b'0' | b'1')
}

/// The first byte of each character that is neither blank nor in a comment, with its offset.
pub(super) fn significant_bytes(text: &str) -> impl Iterator<Item = (usize, u8)> {
    let next = |from| skip_blanks(text, text.ceil_char_boundary(from), Format::Blc);
    std::iter::successors(Some(next(0)), move |&at| Some(next(at + 1)))
        .map_while(|at| Some((at, *text.as_bytes().get(at)?)))
}
