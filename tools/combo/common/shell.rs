//! Commands that a user can paste into a shell.

use std::{ffi::OsStr, os::unix::ffi::OsStrExt};

/// One word of a POSIX shell, quoted if need be. It holds no control character.
pub fn quote(word: impl AsRef<OsStr>) -> String {
    let escape = |byte: &u8| match byte {
        // A shell drops the line ends that a command's output ends with.
        b'\n' => "$'\\n'".to_owned(),
        _ => format!("\"$(printf '\\{byte:o}')\""),
    };
    let mut quoted = String::new();
    for chunk in word.as_ref().as_bytes().utf8_chunks() {
        for part in chunk.valid().split_inclusive(char::is_control) {
            let (plain, control) = part.split_at(part.trim_end_matches(char::is_control).len());
            if !plain.is_empty() {
                quoted += &shlex::try_quote(plain).unwrap_or_default();
            }
            quoted.extend(control.as_bytes().iter().map(escape));
        }
        quoted.extend(chunk.invalid().iter().map(escape));
    }
    if quoted.is_empty() { "''".to_owned() } else { quoted }
}
