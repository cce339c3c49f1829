//! How the library's small values are written in JSON.

use std::path::PathBuf;

use serde::{Serialize, Serializer};

use super::text;
use crate::{Address, Findings, Goal, Mode, Natural, Remember, Statistics, Status, Stop, Term};

/// Writes each type as a string, which the expression makes of a value.
macro_rules! as_strings {
    ($($type:ty: $text:expr;)*) => {$(
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.serialize_str(&$text(self))
            }
        }
    )*};
}

as_strings! {
    Address: ToString::to_string;
    Mode: ToString::to_string;
    Status: ToString::to_string;
    Term: ToString::to_string;
    Goal: |goal: &Goal| text::goal_name(*goal);
    Remember: |remember: &Remember| text::remember_name(*remember);
    Stop: |stop: &Stop| stop_name(*stop);
}

pub(super) fn stop_name(stop: Stop) -> &'static str {
    match stop {
        Stop::Steps => "steps",
        Stop::Timeout => "timeout",
        Stop::Growth => "growth",
        Stop::Memory => "memory",
        Stop::Interrupt => "interrupt",
    }
}

impl Serialize for Statistics {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.by_rule())
    }
}

/// Those that are listed.
impl Serialize for Findings {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.listed().serialize(serializer)
    }
}

/// Serde has no number past 128 bits. The command's serializer has, and others get the digits.
impl Serialize for Natural {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if let Ok(number) = u128::try_from(&self.0) {
            return serializer.serialize_u128(number);
        }
        #[cfg(feature = "cli")]
        if let Ok(number) = self.to_string().parse::<serde_json::Number>() {
            return number.serialize(serializer);
        }
        serializer.collect_str(self)
    }
}

type Written<S> = Result<<S as Serializer>::Ok, <S as Serializer>::Error>;

pub(super) fn status_or_error<S: Serializer>(status: &Option<Status>, to: S) -> Written<S> {
    to.collect_str(&status.map_or_else(|| "error".to_owned(), |status| status.to_string()))
}

pub(super) fn is_some<T, S: Serializer>(value: &Option<T>, to: S) -> Written<S> {
    to.serialize_bool(value.is_some())
}

/// A path need not be UTF-8, but a string must.
pub(super) fn path<S: Serializer>(path: &Option<PathBuf>, to: S) -> Written<S> {
    path.as_ref().map(|path| path.to_string_lossy()).serialize(to)
}
