//! Reading answers to the budget in every format, before anything is compiled.

use std::sync::{Arc, atomic::AtomicBool};

use combo::{Compiler, Format, NoStore, Options, Source, Stop};

fn stop(options: &Options, format: Format, text: &str) -> Option<Stop> {
    let mut compiler = Compiler::new();
    compiler.set_budget(options.budget());
    let source = Source::decode("in", text, format).unwrap();
    compiler.compile(&source, &NoStore).unwrap_err().stop()
}

/// Each text has a syntax error at its end, so only its reader can report the limit.
fn unfinished(count: usize) -> Vec<(Format, String)> {
    let starts = [
        (Format::Combo, "("),
        (Format::Combo, "a=b,"),
        (Format::Lam, r"\x"),
        (Format::Ski, "S("),
        (Format::Textbook, "λxy."),
        (Format::DeBruijn, r"\("),
        (Format::LazyK, "``"),
        (Format::Blc, "0001"),
        (Format::Blc8, "\x11"),
        (Format::Bcl, "10011"),
    ];
    let mut texts = Vec::from(starts.map(|(format, start)| (format, start.repeat(count))));
    texts.push((Format::Combo, format!("\\{}", "x ".repeat(count))));
    texts.push((Format::Textbook, format!("({}", "x".repeat(count))));
    texts
}

#[test]
fn an_interrupt_ends_parsing() {
    let mut options = Options::default();
    for (format, text) in unfinished(20_000) {
        assert_eq!(stop(&options, format, &text), None, "{format}");
    }
    options.interrupt = Some(Arc::new(AtomicBool::new(true)));
    for (format, text) in unfinished(20_000) {
        assert_eq!(stop(&options, format, &text), Some(Stop::Interrupt), "{format}");
    }
}

#[test]
fn the_parsers_memory_counts() {
    let mut options = Options::default();
    options.max_growth = Some(1);
    for (format, text) in unfinished(5_000_000) {
        assert_eq!(stop(&options, format, &text), Some(Stop::Growth), "{format}");
    }
}
