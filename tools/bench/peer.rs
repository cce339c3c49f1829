//! Other reducers: what they are fed, and how their answers are read.

use std::fs;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use crate::subject::Combo;
use crate::{Result, lambda_peer};

#[derive(Clone, Copy)]
enum Kind {
    Blc,
    Text,
}

#[derive(Clone)]
pub struct Peer {
    pub name: String,
    kind: Kind,
    pub words: Vec<String>,
}

impl FromStr for Peer {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Peer, &'static str> {
        let [name, kind, line] = text.splitn(3, ':').collect::<Vec<_>>()[..] else {
            return Err("a peer is NAME:KIND:COMMAND");
        };
        let kind = match kind {
            "blc" => Kind::Blc,
            "text" => Kind::Text,
            _ => return Err("the kind is `blc` or `text`"),
        };
        let words: Vec<String> = line.split_whitespace().map(str::to_owned).collect();
        if words.is_empty() {
            return Err("the command is empty");
        }
        Ok(Peer { name: name.to_owned(), kind, words })
    }
}

impl Peer {
    pub fn lambda_calculus() -> Result<Peer> {
        let words = vec![std::env::current_exe()?.display().to_string(), lambda_peer::FLAG.into()];
        Ok(Peer { name: "lambda_calculus".to_owned(), kind: Kind::Blc, words })
    }

    /// Writes the peer's form of a program into `folder`.
    pub fn input(&self, combo: &Combo, program: &Path, folder: &Path) -> Result<PathBuf> {
        let (name, text) = match self.kind {
            Kind::Blc => {
                ("input.blc", combo.compile(program, &["--as", "blc"])?.succeeded()?.output)
            }
            Kind::Text => ("input.txt", without_comments(&fs::read_to_string(program)?).into()),
        };
        fs::write(folder.join(name), text)?;
        Ok(folder.join(name))
    }

    /// The peer's answer as combo would print it, or `None` if it is no term. It is compiled and
    /// not reduced, so an answer that is not a normal form will not match.
    pub fn answer(&self, combo: &Combo, output: &[u8], folder: &Path) -> Result<Option<Vec<u8>>> {
        let (name, text) = match self.kind {
            Kind::Blc => ("answer.blc", de_bruijn_to_blc(output.trim_ascii())),
            Kind::Text => ("answer.combo", Some(output.to_vec())),
        };
        let Some(text) = text else { return Ok(None) };
        fs::write(folder.join(name), text)?;
        let compiled = combo.compile(&folder.join(name), &[])?;
        Ok((compiled.code == Some(0)).then_some(compiled.output))
    }
}

fn without_comments(program: &str) -> String {
    program.lines().flat_map(|line| [line.split("--").next().unwrap_or(line), "\n"]).collect()
}

/// Reads prefix notation: a backslash binds, a backtick applies, and `0`, `1`, … are variables.
fn de_bruijn_to_blc(text: &[u8]) -> Option<Vec<u8>> {
    let mut bits = Vec::new();
    for &symbol in text {
        match symbol {
            b'\\' => bits.extend(b"00"),
            b'`' => bits.extend(b"01"),
            _ => bits.extend((0..=symbol.checked_sub(b'0')?).map(|_| b'1').chain([b'0'])),
        }
    }
    Some(bits)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn answers_become_bits() {
        assert_eq!(de_bruijn_to_blc(br"\\`1`10").unwrap(), b"0000011100111010");
        assert_eq!(de_bruijn_to_blc(b"out of memory"), None);
    }

    #[test]
    fn comments_are_removed() {
        assert_eq!(without_comments("-- a\nf x -- b"), "\nf x \n");
    }
}
