//! An input, with its name and format.

use std::{
    io::{self, Read},
    sync::Arc,
};

use super::encoding::{self, Decoded};
use super::format::Format;
use super::lexer::{is_digit, significant_bytes, skip_blanks};
use super::problem::{Problem, Setting, Warnings};
use super::report::{Location, Report, SourceError, Warning};
use super::span::Span;

/// Input to compile. Its name appears in errors and warnings.
#[derive(Clone, Debug)]
pub struct Source {
    name: Arc<str>,
    format: Format,
    text: String,
    /// Stands in for `text` in an input that was read as [`Format::Blc8`].
    packed: Option<Vec<u8>>,
    first_line: usize,
    is_encoding_guessed: bool,
    /// The caller's own warning, and its remedy.
    warning: Option<Arc<(String, String)>>,
    arguments: Vec<Source>,
}

impl Source {
    /// The longest input, in bytes: 256 MiB.
    pub const MAX_BYTES: usize = 256 << 20;

    /// Text in [`Format::Combo`].
    pub fn text(name: impl AsRef<str>, text: impl Into<String>) -> Source {
        Source {
            name: name.as_ref().into(),
            format: Format::Combo,
            text: encoding::tidy(text.into()),
            packed: None,
            first_line: 1,
            is_encoding_guessed: false,
            warning: None,
            arguments: Vec::new(),
        }
    }

    /// The bytes of a file. Text may be UTF-8, UTF-16 or Latin-1, with any line ends.
    ///
    /// # Errors
    /// If there are more than [`Source::MAX_BYTES`], or they break the encoding that they start in.
    pub fn decode(
        name: impl AsRef<str>,
        bytes: impl Into<Vec<u8>>,
        format: Format,
    ) -> Result<Source, SourceError> {
        let (empty, bytes) = (Source::text(name, "").with_format(format), bytes.into());
        if bytes.len() > Source::MAX_BYTES {
            return Err(too_long().into_error(&empty));
        }
        // The extension promises packed bits, but some files that have it hold digits.
        if format == Format::Blc8 && empty.name.ends_with(".Blc") && holds_digits(&bytes) {
            return Source::decode(empty.name, bytes, Format::Blc);
        }
        if format == Format::Blc8 {
            return Ok(Source { packed: Some(bytes), ..empty });
        }
        match encoding::decode(bytes) {
            Ok(Decoded { text, is_guessed }) => {
                Ok(Source { text: encoding::tidy(text), is_encoding_guessed: is_guessed, ..empty })
            }
            Err(encoding) => Err(Problem::general(format!("the input is not valid {encoding}"))
                .suggest(
                    "save it as UTF-8; if it is packed bits, use",
                    Setting::Format(Format::Blc8),
                )
                .into_error(&empty)),
        }
    }

    /// Reads to the end, and goes on as [`Source::decode`].
    ///
    /// # Errors
    /// Also if reading fails. It stops as soon as the input is too long.
    pub fn read(
        name: impl AsRef<str>,
        reader: impl Read,
        format: Format,
    ) -> Result<Source, SourceError> {
        let mut bytes = Vec::new();
        match reader.take(Source::MAX_BYTES as u64 + 1).read_to_end(&mut bytes) {
            Ok(_) => Source::decode(name, bytes, format),
            Err(cause) => Err(Source::unreadable(name.as_ref(), &cause)),
        }
    }

    pub(super) fn unreadable(name: &str, cause: &io::Error) -> SourceError {
        Problem::general(format!("cannot read the input: {cause}"))
            .into_error(&Source::text(name, ""))
    }

    /// The same input, to be read in another format.
    #[must_use]
    pub fn with_format(mut self, format: Format) -> Source {
        if let Some(bytes) = self.packed.take_if(|_| format != Format::Blc8) {
            self.text = encoding::tidy(String::from_utf8_lossy(&bytes).into_owned());
        }
        Source { format, ..self }
    }

    /// The same input as a later part of a longer one, so that errors count lines from `line`.
    #[must_use]
    pub fn with_first_line(self, line: usize) -> Source {
        Source { first_line: line, ..self }
    }

    /// The same input with a warning of the caller's own, such as of where it came from. That is
    /// reported and denied as the others are, and is added to any error in reading the input.
    #[must_use]
    pub fn with_warning(self, message: impl Into<String>, remedy: impl Into<String>) -> Source {
        Source { warning: Some(Arc::new((message.into(), remedy.into()))), ..self }
    }

    /// The input's term, applied to one more argument. The argument has the definitions that the
    /// input starts with in scope.
    ///
    /// ```
    /// use combo::{Compiler, NoStore, Source};
    ///
    /// let program = Source::text("program", r"first = K, \f. f a b");
    /// let applied = program.applied_to(Source::text("argument", "first"));
    /// assert_eq!(Compiler::new().compile(&applied, &NoStore)?.term.to_string(), "C (T a) b K");
    /// # Ok::<(), combo::SourceError>(())
    /// ```
    #[must_use]
    pub fn applied_to(mut self, argument: Source) -> Source {
        self.arguments.push(argument);
        self
    }

    pub(crate) fn arguments(&self) -> &[Source] {
        &self.arguments
    }

    pub(super) fn warning(&self) -> Option<&(String, String)> {
        self.warning.as_deref()
    }

    /// The name that it was given.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The format that it is read in.
    pub fn format(&self) -> Format {
        self.format
    }

    /// Each line that holds more than spaces and comments. Errors keep their line numbers.
    /// Packed bits have no lines, and come whole.
    pub fn lines(&self) -> impl Iterator<Item = Source> {
        let whole = (self.format == Format::Blc8).then(|| self.clone());
        whole.into_iter().chain(self.line_spans().map(|(index, span)| self.part(index, span)))
    }

    /// The start of the input on one line, without comments: at most 60 characters.
    pub fn excerpt(&self) -> String {
        const MOST: usize = 60;
        let mut start: Vec<char> = Vec::new();
        if self.format == Format::Blc8 {
            let bytes = self.bytes().iter().take(MOST / 8 + 1);
            start.extend(bytes.map(|byte| format!("{byte:08b}")).collect::<String>().chars());
        } else {
            let (mut at, mut quoted) = (self.skip_blanks(0), false);
            while let Some(letter) = self.text[at..].chars().next().filter(|_| start.len() <= MOST)
            {
                start.push(if letter.is_control() { ' ' } else { letter });
                quoted ^= letter == '"';
                let end = at + letter.len_utf8();
                at = if quoted { end } else { self.skip_blanks(end) };
                start.extend((end < at && at < self.text.len()).then_some(' '));
            }
        }
        if start.len() > MOST {
            start.splice(MOST - 1.., ['…']);
        }
        start.into_iter().collect()
    }

    /// The whole input, if it is an address but for the `@`.
    pub(crate) fn bare_address(&self) -> Option<(Span, &str)> {
        let start = self.skip_blanks(0);
        let rest = &self.text[start..];
        let digits = &rest[..rest.bytes().take(64).take_while(u8::is_ascii_hexdigit).count()];
        let end = start + digits.len();
        let is_address = self.format == Format::Combo
            && digits.len() >= 8
            && digits.bytes().any(|digit| digit.is_ascii_alphabetic())
            // Capitals alone are more likely combinators.
            && !digits.bytes().all(|digit| digit.is_ascii_uppercase())
            && self.skip_blanks(end) == self.text.len();
        is_address.then(|| (Span::new(start, end), digits))
    }

    /// Its text, decoded and with plain line ends. It is empty if the input is packed bits.
    pub fn content(&self) -> &str {
        &self.text
    }

    pub(super) fn bytes(&self) -> &[u8] {
        self.packed.as_deref().unwrap_or(self.text.as_bytes())
    }

    fn report(&self, mut problem: Problem) -> Box<Report> {
        let locate = |span| Location::of(span, &self.text, self.first_line);
        if self.is_encoding_guessed
            && problem.0.span.is_some_and(|span| !locate(span).shown.is_ascii())
        {
            problem = problem.help(
                "the input was read as Latin-1 (Windows-1252); if that is wrong, save it as UTF-8",
            );
        }
        Report::new(problem, Arc::clone(&self.name), locate)
    }

    pub(crate) fn is_encoding_guessed(&self) -> bool {
        self.is_encoding_guessed
    }

    pub(super) fn check_size(&self) -> Result<(), Problem> {
        if self.bytes().len() > Source::MAX_BYTES { Err(too_long()) } else { Ok(()) }
    }

    /// The lines that hold something, each with the count of lines above it.
    pub(super) fn line_spans(&self) -> impl Iterator<Item = (usize, Span)> {
        let text = if self.format == Format::Blc8 { "" } else { &self.text };
        let mut next = 0;
        text.split('\n').enumerate().filter_map(move |(index, line)| {
            let start = next;
            next += line.len() + 1;
            (skip_blanks(line, 0, self.format) < line.len())
                .then(|| (index, Span::new(start, next - 1)))
        })
    }

    fn skip_blanks(&self, at: usize) -> usize {
        skip_blanks(&self.text, at, self.format)
    }

    /// The bytes of `span`, which has `lines_above` it.
    pub(super) fn part(&self, lines_above: usize, span: Span) -> Source {
        Source {
            name: Arc::clone(&self.name),
            format: self.format,
            text: span.of(&self.text).to_owned(),
            packed: self
                .packed
                .as_ref()
                .map(|bytes| bytes[span.start as usize..span.end as usize].to_vec()),
            first_line: self.first_line + lines_above,
            is_encoding_guessed: self.is_encoding_guessed,
            warning: self.warning.clone(),
            arguments: self.arguments.clone(),
        }
    }
}

impl Problem {
    pub(crate) fn into_error(self, source: &Source) -> SourceError {
        SourceError::new(source.report(self))
    }
}

impl Warnings {
    pub(crate) fn locate(self, source: &Source) -> Vec<Warning> {
        let locate = |(kind, problem)| Warning::new(kind, source.report(problem));
        self.summary().into_iter().map(locate).collect()
    }
}

/// Whether the bytes are the characters `0` and `1`, with blanks and comments.
fn holds_digits(bytes: &[u8]) -> bool {
    let Ok(text) = str::from_utf8(bytes) else { return false };
    let mut significant = significant_bytes(text).peekable();
    significant.peek().is_some() && significant.all(|(_, byte)| is_digit(byte))
}

fn too_long() -> Problem {
    Problem::general(format!("the input is over the limit of {} MiB", Source::MAX_BYTES >> 20))
}
