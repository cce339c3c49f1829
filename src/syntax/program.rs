//! Where a program ends and its input begins, when one file or stream holds both.

use std::io::{BufRead, Read};

use super::format::Format;
use super::lexer::{is_digit, significant_bytes, skip_blanks};
use super::report::SourceError;
use super::source::Source;
use super::span::Span;

impl Source {
    /// Splits a program from the input that follows it: in [`Format::Blc8`] the bytes after the
    /// term, and in [`Format::Blc`] the digits, as the characters `0` and `1`. Other formats have no
    /// such input. A source that is wrong stays whole, so that compiling it tells why.
    ///
    /// ```
    /// use combo::{Format, Source};
    ///
    /// let (_identity, input) = Source::decode("cat", " hi", Format::Blc8)?.split_input();
    /// assert_eq!(input, b"hi");
    /// # Ok::<(), combo::SourceError>(())
    /// ```
    pub fn split_input(self) -> (Source, Vec<u8>) {
        let mut term = BlcEnd::new();
        let split = match self.format() {
            Format::Blc8 => (self.bytes().iter().position(|&byte| term.is_in_byte(byte)))
                .map(|last| (last + 1, self.bytes()[last + 1..].to_vec())),
            Format::Blc => {
                let mut rest = significant_bytes(self.content());
                let last = rest.find(|&(_, byte)| !is_digit(byte) || term.is_at(byte == b'1'));
                let input: Vec<u8> = rest.map(|(_, byte)| byte).collect();
                last.filter(|&(_, byte)| is_digit(byte) && input.iter().copied().all(is_digit))
                    .map(|(last, _)| (last + 1, input))
            }
            _ => None,
        };
        match split {
            Some((end, input)) => (self.part(0, Span::new(0, end)), input),
            None => (self, Vec::new()),
        }
    }

    /// Reads a program from the front of a stream, and neither takes nor waits for more. In
    /// [`Format::Blc`] and [`Format::Blc8`] that is up to the byte in which the term ends. In the
    /// other formats it is up to the end of the first line that has more than comments, and leaves
    /// no bracket open and no operand of Lazy K missing.
    ///
    /// # Errors
    /// As [`Source::read`].
    pub fn read_front(
        name: impl AsRef<str>,
        reader: impl BufRead,
        format: Format,
    ) -> Result<Source, SourceError> {
        let (mut term, mut in_comment) = (BlcEnd::new(), false);
        let (mut text, mut line_start) = (TextEnd::default(), 0);
        let mut is_last = |byte: u8, program: &[u8]| match (format, byte) {
            (Format::Blc8, _) => term.is_in_byte(byte),
            (Format::Blc, b'0' | b'1') if !in_comment => term.is_at(byte == b'1'),
            (Format::Blc, _) => {
                in_comment = byte != b'\n' && (in_comment || b"#-/".contains(&byte));
                // Any other character ends the program here, and compiling then reports it.
                !in_comment && byte.is_ascii_graphic()
            }
            (_, b'\n') => {
                let line = &program[std::mem::replace(&mut line_start, program.len())..];
                text.is_after(&String::from_utf8_lossy(line), format)
            }
            _ => false,
        };
        let mut program = Vec::new();
        for byte in reader.take(Source::MAX_BYTES as u64 + 1).bytes() {
            let byte = byte.map_err(|cause| Source::unreadable(name.as_ref(), &cause))?;
            program.push(byte);
            if is_last(byte, &program) {
                break;
            }
        }
        Source::decode(name, program, format)
    }
}

/// Follows the lines of a program, to tell which is its last.
#[derive(Default)]
struct TextEnd {
    has_begun: bool,
    depth: usize,
    /// The operands that Lazy K's backquotes and stars still need, outside all brackets.
    missing_terms: usize,
    is_in_jot: bool,
}

impl TextEnd {
    fn is_after(&mut self, line: &str, format: Format) -> bool {
        let (mut at, mut is_quoted) = (skip_blanks(line, 0, format), false);
        while let Some(letter) = line[at..].chars().next() {
            is_quoted ^= letter == '"';
            at += letter.len_utf8();
            if !is_quoted {
                self.add(letter, format);
                at = skip_blanks(line, at, format);
            }
        }
        self.has_begun && self.depth == 0 && self.missing_terms == 0
    }

    fn add(&mut self, letter: char, format: Format) {
        self.has_begun = true;
        let was_in_jot = std::mem::replace(&mut self.is_in_jot, matches!(letter, '0' | '1'));
        match letter {
            '(' => self.depth += 1,
            ')' => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        if format == Format::LazyK && self.depth == 0 && !(was_in_jot && self.is_in_jot) {
            self.missing_terms = match letter {
                '`' | '*' => self.missing_terms.max(1) + 1,
                _ => self.missing_terms.saturating_sub(1),
            };
        }
    }
}

/// Follows the bits of a BLC term, to tell which is its last.
struct BlcEnd {
    missing_terms: usize,
    /// The first bit of the code that has begun.
    code: Option<bool>,
}

impl BlcEnd {
    fn new() -> BlcEnd {
        BlcEnd { missing_terms: 1, code: None }
    }

    fn is_at(&mut self, bit: bool) -> bool {
        match (self.code.take(), bit) {
            (None, _) | (Some(true), true) => self.code = Some(bit),
            (Some(true), false) => self.missing_terms -= 1,
            (Some(false), is_application) => self.missing_terms += usize::from(is_application),
        }
        self.missing_terms == 0
    }

    fn is_in_byte(&mut self, byte: u8) -> bool {
        (0..8).any(|shift| self.is_at(byte << shift & 0x80 != 0))
    }
}
