//! Fitting text to what a person can read.

use std::{
    env,
    io::{self, IsTerminal},
    ops::Range,
};

pub use combo::session::text::{shorten, shorten_around};
use terminal_size::{Width, terminal_size_of};

/// Standard output, where that is a terminal.
#[derive(Clone, Copy)]
pub struct Screen {
    /// In characters.
    pub width: usize,
}

impl Screen {
    pub fn of_output() -> Option<Screen> {
        let width = || terminal_size_of(io::stdout()).map_or(80, |(Width(width), _)| width.max(40));
        io::stdout().is_terminal().then(|| Screen { width: width().into() })
    }

    /// Underlines some bytes of a line, if the terminal can.
    pub fn underline(line: &str, bytes: Range<usize>) -> String {
        if env::var_os("TERM").is_some_and(|name| name == "dumb") {
            return line.to_owned();
        }
        let is_plain = env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        let style = if is_plain { "4" } else { "4;36" };
        let (before, after) = (&line[..bytes.start], &line[bytes.end..]);
        format!("{before}\x1b[{style}m{}\x1b[0m{after}", &line[bytes])
    }
}
