//! The formats that input can have.

use std::{fmt, path::Path, str::FromStr};

/// A notation for terms. Its name, as `parse` and `to_string` have it, is also its file extension.
/// Lazy K's files end in `.lazy`, which `parse` takes too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// The language of this crate: `twice = \f x. f (f x), twice g`.
    #[default]
    Combo,
    /// Lambda terms with `let`: `let twice = \f\x f (f x) in twice g`.
    Lam,
    /// Binary lambda calculus, in the characters `0` and `1`.
    Blc,
    /// Binary lambda calculus, packed eight bits to a byte.
    Blc8,
    /// Binary combinatory logic, in the characters `0` and `1`.
    Bcl,
    /// Combinators, where each letter is a name: `S(KS)K`.
    Ski,
    /// Lazy K: combinators, Unlambda's backquotes, Iota and Jot, mixed freely.
    LazyK,
    /// Lambda terms where each letter is a variable, and defined names are whole: `λfx.f(fx)`.
    Textbook,
    /// Lambda terms with de Bruijn indices, which count from 1: `λ λ 2 (2 1)`.
    DeBruijn,
}

impl Format {
    /// Every format.
    pub const ALL: &[Format] = &[
        Format::Combo,
        Format::Lam,
        Format::Blc,
        Format::Blc8,
        Format::Bcl,
        Format::Ski,
        Format::LazyK,
        Format::Textbook,
        Format::DeBruijn,
    ];

    /// The format that a file's extension names, in either case; else [`Format::Combo`]. But
    /// `.Blc`, with one capital, is Tromp's extension for [`Format::Blc8`].
    pub fn of_path(path: impl AsRef<Path>) -> Format {
        let extension = path.as_ref().extension().and_then(|extension| extension.to_str());
        match extension {
            Some("Blc") => Format::Blc8,
            _ => extension.and_then(|extension| extension.parse().ok()).unwrap_or_default(),
        }
    }

    /// Its name, as `parse` reads it.
    pub fn name(self) -> &'static str {
        match self {
            Format::Combo => "combo",
            Format::Lam => "lam",
            Format::Blc => "blc",
            Format::Blc8 => "blc8",
            Format::Bcl => "bcl",
            Format::Ski => "ski",
            Format::LazyK => "lazyk",
            Format::Textbook => "textbook",
            Format::DeBruijn => "debruijn",
        }
    }
}

/// Text that names no [`Format`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the formats are combo, lam, blc, blc8, bcl, ski, lazyk, textbook and debruijn")]
#[non_exhaustive]
pub struct UnknownFormat;

impl FromStr for Format {
    type Err = UnknownFormat;

    fn from_str(text: &str) -> Result<Format, UnknownFormat> {
        let text = if text.eq_ignore_ascii_case("lazy") { "lazyk" } else { text };
        let named = |format: &Format| format.name().eq_ignore_ascii_case(text);
        Format::ALL.iter().copied().find(named).ok_or(UnknownFormat)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
