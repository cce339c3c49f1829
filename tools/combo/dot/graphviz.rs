//! Saves a drawing, through Graphviz if it is to be a picture.

use std::{
    fs,
    io::{self, ErrorKind, Seek, Write},
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
    process::Command,
};

use crate::common::{Failure, Result, files::holds_other_than, output};

const NO_GRAPHVIZ: &str = "cannot find Graphviz's `dot`, which draws the picture\n  \
    = help: install it with `apt install graphviz`, `dnf install graphviz` or \
    `brew install graphviz`, or write a .dot file";

/// A file whose name says what it is to hold.
#[derive(Clone)]
pub struct Destination {
    pub path: PathBuf,
    /// The arguments for Graphviz, unless the file holds DOT.
    rendering: Option<&'static [&'static str]>,
}

impl Destination {
    pub fn new(path: PathBuf) -> Result<Destination, &'static str> {
        let extension = path.extension().map(|end| end.to_string_lossy().to_lowercase());
        let rendering: Option<&[&str]> = match extension.as_deref() {
            None | Some("dot" | "gv") => None,
            Some("svg") => Some(&["-Tsvg"]),
            Some("pdf") => Some(&["-Tpdf"]),
            // Graphviz's own 96 looks coarse on a slide.
            Some("png") => Some(&["-Tpng", "-Gdpi=144"]),
            Some(_) => return Err("the name must end in .dot, .gv, .svg, .png or .pdf"),
        };
        Ok(Destination { path, rendering })
    }

    /// Fails if saving would overwrite one of `inputs`, where `-` is standard input, or a file that
    /// is a drawing neither by its name nor by its start.
    pub fn check<'a>(&self, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
        if self.path == Path::new("-") || !self.path.is_file() {
            return Ok(());
        }
        let identity = |path: &Path| {
            let path = if path == "-" { Path::new("/dev/stdin") } else { path };
            fs::metadata(path).ok().map(|found| (found.dev(), found.ino()))
        };
        let unwritable = |cause: io::Error| Failure::io("write", &self.path, &cause);
        let what = if inputs.into_iter().any(|input| identity(input) == identity(&self.path)) {
            "an input"
        } else if self.path.extension().is_none()
            && holds_other_than(b"digraph", &self.path).map_err(unwritable)?
        {
            "not a drawing"
        } else {
            return Ok(());
        };
        let name = self.path.display();
        Err(Failure::new(format!(
            "will not overwrite {name}, which is {what}; choose another name"
        )))
    }

    /// If Graphviz fails, a file that is there already stays as it is.
    pub fn save(&self, dot: &str) -> Result<()> {
        let picture = self.rendering.map(|arguments| render(dot, arguments)).transpose()?;
        let bytes = picture.as_deref().unwrap_or(dot.as_bytes());
        if self.path == Path::new("-") {
            return output::text(bytes);
        }
        fs::write(&self.path, bytes).map_err(|cause| Failure::io("write", &self.path, &cause))
    }
}

fn render(dot: &str, arguments: &[&str]) -> Result<Vec<u8>> {
    let input = as_file(dot).map_err(|cause| {
        Failure::io("write a file for Graphviz in", &std::env::temp_dir(), &cause)
    })?;
    let ran = match Command::new("dot").args(arguments).stdin(input).output() {
        Ok(ran) => ran,
        Err(cause) if cause.kind() == ErrorKind::NotFound => return Err(Failure::new(NO_GRAPHVIZ)),
        Err(cause) => return Err(Failure::new(format!("cannot run Graphviz's `dot`: {cause}"))),
    };
    let said = String::from_utf8_lossy(ran.stderr.trim_ascii());
    if !ran.status.success() {
        let message = format!("Graphviz's `dot` ended with {}\n{said}", ran.status);
        return Err(Failure::new(message.trim_end()));
    }
    said.lines().for_each(|line| output::note(format_args!("Graphviz: {line}")));
    Ok(ran.stdout)
}

/// Unlike a pipe, a file cannot fill up while Graphviz waits for us to read.
fn as_file(text: &str) -> io::Result<fs::File> {
    let mut file = tempfile::tempfile()?;
    file.write_all(text.as_bytes())?;
    file.rewind().map(|()| file)
}
