//! What a file holds, before it is overwritten.

use std::{
    fs::File,
    io::{self, Read},
    path::Path,
};

/// Whether it is a regular file that is not empty, and does not begin with `start`.
pub fn holds_other_than(start: &[u8], path: &Path) -> io::Result<bool> {
    let mut found = Vec::new();
    if path.is_file() {
        File::open(path)?.take(start.len() as u64).read_to_end(&mut found)?;
    }
    Ok(!found.is_empty() && found != start)
}
