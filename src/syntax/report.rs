//! Errors and warnings, set beside the input that they point into.

use std::{fmt, ops::Range, sync::Arc};

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::problem::{Details, Problem, Setting};
use super::span::Span;
use crate::budget::Stop;

/// A name or a line with its control characters escaped, as `\n` or `\u{1b}`, so that a terminal
/// shows them and does not obey them.
pub fn printable(text: &str) -> String {
    let escaped = |letter: char| letter.escape_default().to_string();
    let shown = |letter: char| if letter.is_control() { escaped(letter) } else { letter.into() };
    if text.contains(char::is_control) {
        text.chars().map(shown).collect()
    } else {
        text.to_owned()
    }
}

/// Where a span starts, and as much of its line as is worth showing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Location {
    line: usize,
    column: usize,
    pub(super) shown: String,
    marked: Range<usize>,
}

impl Location {
    /// The most characters shown before the mark, under it, and after it.
    const MARGIN: usize = 60;

    pub(super) fn of(span: Span, text: &str, first_line: usize) -> Location {
        let (above, rest) = text.split_at(text.floor_char_boundary(span.start as usize));
        let before = above.rsplit('\n').next().unwrap_or_default();
        let rest = rest.split('\n').next().unwrap_or_default();
        let head = |text: &str| text.chars().take(Self::MARGIN).map(char::len_utf8).sum::<usize>();
        let length = rest.floor_char_boundary(span.end.saturating_sub(span.start) as usize);
        let (marked, after) = rest.split_at(head(&rest[..length]));
        let kept: usize = before.chars().rev().take(Self::MARGIN).map(char::len_utf8).sum();
        let ellipsis = |cut: bool| if cut { "…" } else { "" };
        let mut shown = [ellipsis(kept < before.len()), &before[before.len() - kept..]].concat();
        let start = shown.len();
        shown.extend([marked, &after[..head(after)], ellipsis(head(after) < after.len()), "\n"]);
        Location {
            line: first_line + above.bytes().filter(|&byte| byte == b'\n').count(),
            column: before.chars().count() + 1,
            shown,
            marked: start..start + marked.len(),
        }
    }
}

/// An error or a warning in pieces, for an editor that shows it in place.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Diagnostic {
    /// What is wrong, on one line.
    pub message: String,
    /// The line, counted from 1. One of the input as a whole stands at its start.
    pub line: usize,
    /// The column, in characters counted from 1.
    pub column: usize,
    /// How many characters of that line to underline.
    pub width: usize,
    /// A note on another place in the input, if there is one, and then the remedies.
    pub help: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Report {
    source_name: Arc<str>,
    details: Details,
    location: Option<Location>,
    related: Option<Location>,
}

impl Report {
    pub(super) fn new(
        problem: Problem,
        source_name: Arc<str>,
        locate: impl Fn(Span) -> Location,
    ) -> Box<Report> {
        let details = *problem.0;
        let related = details.related.as_ref().map(|&(span, _)| locate(span));
        Box::new(Report { source_name, location: details.span.map(locate), related, details })
    }

    fn help(&self, spell: &dyn Fn(Setting) -> String) -> Vec<String> {
        let sentence = |(start, setting): &(String, Option<Setting>)| match setting {
            Some(setting) => format!("{start} {}", spell(*setting)),
            None => start.clone(),
        };
        self.details.help.iter().map(sentence).collect()
    }

    fn note(&self) -> Option<String> {
        let ((_, note), at) = self.details.related.as_ref().zip(self.related.as_ref())?;
        Some(format!("{note} at line {}, column {}", at.line, at.column))
    }

    fn diagnostic(&self, spell: &dyn Fn(Setting) -> String) -> Diagnostic {
        let place =
            |at: &Location| (at.line, at.column, at.shown[at.marked.clone()].chars().count());
        let (line, column, width) = self.location.as_ref().map_or((1, 1, 0), place);
        let help = self.note().into_iter().chain(self.help(spell)).collect();
        Diagnostic { message: self.details.message.clone(), line, column, width, help }
    }

    fn render(&self, level: Level<'_>, spell: &dyn Fn(Setting) -> String) -> String {
        let mut origin = Origin::path(printable(&self.source_name));
        if let Some(at) = &self.location {
            origin = origin.line(at.line).char_column(at.column);
        }
        let snippet = self.location.as_ref().map(|at| {
            let mark = AnnotationKind::Primary.span(at.marked.clone());
            Snippet::source(&at.shown).line_start(at.line).annotation(mark)
        });
        let group = Group::with_title(level.primary_title(&self.details.message))
            .element(origin)
            .elements(snippet)
            .elements(self.note().map(|note| Level::NOTE.message(note)))
            .elements(self.help(spell).into_iter().map(|help| Level::HELP.message(help)));
        // Lines are cut already, and wide letters take two columns each.
        let text = Renderer::plain().term_width(12 * Location::MARGIN).render(&[group]);
        // A snippet would count its column from where the line was cut, so the origin is given apart.
        // The renderer still prints an empty origin for the snippet, which is dropped here.
        Vec::from_iter(text.lines().filter(|line| line.trim() != ":::")).join("\n")
    }
}

/// Input that cannot be read or compiled.
///
/// `to_string` gives several lines that start with `error: `, and show where in the input it is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceError {
    report: Box<Report>,
    denied: Vec<Warning>,
}

impl SourceError {
    pub(super) fn new(report: Box<Report>) -> SourceError {
        SourceError { report, denied: Vec::new() }
    }

    /// The warnings as one error, if there are any.
    pub(crate) fn denying(warnings: &[Warning]) -> Option<SourceError> {
        Some(SourceError { report: warnings.first()?.report.clone(), denied: warnings.to_vec() })
    }

    /// What is wrong, on one line.
    pub fn message(&self) -> &str {
        &self.report.details.message
    }

    /// The line, counted from 1, unless the error is of the input as a whole.
    pub fn line(&self) -> Option<usize> {
        self.report.location.as_ref().map(|at| at.line)
    }

    /// The column, in characters counted from 1, if there is a [line](Self::line).
    pub fn column(&self) -> Option<usize> {
        self.report.location.as_ref().map(|at| at.column)
    }

    /// Whether the input only ends too early, so that another line could mend it.
    pub fn is_incomplete(&self) -> bool {
        self.report.details.incomplete
    }

    /// The limit that was reached, if compiling ran out of [budget](crate::Compiler::set_budget).
    pub fn stop(&self) -> Option<Stop> {
        self.report.details.stop
    }

    /// The warnings that make up this error, if they were
    /// [denied](crate::Compiler::set_deny_warnings).
    pub fn warnings(&self) -> &[Warning] {
        &self.denied
    }

    /// As `to_string`, with each recommended setting in the caller's words, such as a flag.
    pub fn render(&self, spell: &dyn Fn(Setting) -> String) -> String {
        let others = self.denied.iter().skip(1).map(|warning| &warning.report);
        let reports = std::iter::once(&self.report).chain(others);
        Vec::from_iter(reports.map(|report| report.render(Level::ERROR, spell))).join("\n")
    }

    /// The same in pieces, with each recommended setting in the caller's words.
    pub fn diagnostic(&self, spell: &dyn Fn(Setting) -> String) -> Diagnostic {
        self.report.diagnostic(spell)
    }
}

impl fmt::Display for SourceError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.render(&|setting| setting.to_string()))
    }
}

impl std::error::Error for SourceError {}

/// Input that has a meaning, but probably not the one intended.
///
/// `to_string` gives several lines that start with `warning: `, and show the input and a remedy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    kind: &'static str,
    report: Box<Report>,
}

impl Warning {
    /// Every [kind](Warning::kind), sorted.
    pub const KINDS: &[&str] = &[
        "bare-address",
        "bird",
        "bits",
        "boolean-letter",
        "bracketed-lambda",
        "bytes-after-term",
        "capture",
        "church",
        "declaration",
        "definition-as-argument",
        "derivation",
        "directive",
        "double-equals",
        "empty-file",
        "encoding",
        "hidden-name",
        "hyphen",
        "if-then-else",
        "ignored-term",
        "infix",
        "joined-binders",
        "joined-letters",
        "known-name",
        "label-as-argument",
        "lambda-word",
        "lower-case-combinator",
        "missing-dot",
        "not-recursive",
        "numeric-name",
        "old-meaning",
        "prelude",
        "quoted-term",
        "recursive-let",
        "source",
        "split-word",
        "unindented-line",
        "unused-label",
        "used-before-definition",
        "whole-lines",
    ];

    pub(super) fn new(kind: &'static str, report: Box<Report>) -> Warning {
        Warning { kind, report }
    }

    /// A short name that all warnings of one cause share, such as `joined-letters`.
    pub fn kind(&self) -> &'static str {
        self.kind
    }

    /// What looks wrong, on one line.
    pub fn message(&self) -> &str {
        &self.report.details.message
    }

    /// The name of the [`Source`](crate::Source) that it is in.
    pub fn source_name(&self) -> &str {
        &self.report.source_name
    }

    /// The line, counted from 1, unless the warning is of the input as a whole.
    pub fn line(&self) -> Option<usize> {
        self.report.location.as_ref().map(|at| at.line)
    }

    /// The column, in characters counted from 1, if there is a [line](Self::line).
    pub fn column(&self) -> Option<usize> {
        self.report.location.as_ref().map(|at| at.column)
    }

    /// The remedies, with each recommended setting in the caller's words.
    pub fn help(&self, spell: &dyn Fn(Setting) -> String) -> Vec<String> {
        self.report.help(spell)
    }

    /// As `to_string`, with each recommended setting in the caller's words, such as a flag.
    pub fn render(&self, spell: &dyn Fn(Setting) -> String) -> String {
        self.report.render(Level::WARNING, spell)
    }

    /// The same in pieces, with each recommended setting in the caller's words.
    pub fn diagnostic(&self, spell: &dyn Fn(Setting) -> String) -> Diagnostic {
        self.report.diagnostic(spell)
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.render(&|setting| setting.to_string()))
    }
}
