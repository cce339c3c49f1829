//! Commands that a user can paste into a shell.

use std::{ffi::OsStr, os::unix::ffi::OsStrExt};

/// One word of a POSIX shell, quoted if need be.
pub fn quote(word: impl AsRef<OsStr>) -> String {
    let mut quoted = String::new();
    for chunk in word.as_ref().as_bytes().utf8_chunks() {
        // Only a zero byte cannot be quoted, and no argument holds one.
        quoted += &shlex::try_quote(chunk.valid()).unwrap_or_default();
        quoted.extend(chunk.invalid().iter().map(|byte| format!("\"$(printf '\\{byte:o}')\"")));
    }
    if quoted.is_empty() { "''".to_owned() } else { quoted }
}
