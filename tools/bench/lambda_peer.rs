//! The lambda_calculus crate as a peer: reads BLC, and prints the normal form as nf.c does.
//! Like the crate it recurses, on the unlimited stack that peers get.

use std::io::Write;

use lambda_calculus::{Abs, App, NOR, Term, Var, abs, app};

use crate::Result;

pub const FLAG: &str = "--run-lambda-calculus";

pub fn run() -> Result<()> {
    let input = std::io::read_to_string(std::io::stdin())?;
    let mut bits = input.trim().bytes().map(|bit| bit == b'1');
    let mut term = read(&mut bits).ok_or("the input ends inside a term")?;
    term.reduce(NOR, 0);
    let mut text = Vec::new();
    write(&term, &mut text)?;
    // The other reducers spend no time freeing their results, so this one should not either.
    std::mem::forget(term);
    Ok(std::io::stdout().write_all(&text)?)
}

fn read(bits: &mut impl Iterator<Item = bool>) -> Option<Term> {
    Some(match (bits.next()?, bits.next()?) {
        (false, false) => abs(read(bits)?),
        (false, true) => app(read(bits)?, read(bits)?),
        (true, false) => Var(1),
        (true, true) => Var(2 + bits.position(|bit| !bit)?),
    })
}

fn write(term: &Term, text: &mut Vec<u8>) -> Result<()> {
    match term {
        Var(index) => text.push(u8::try_from(usize::from(b'0') + index - 1)?),
        Abs(body) => {
            text.push(b'\\');
            write(body, text)?;
        }
        App(parts) => {
            text.push(b'`');
            write(&parts.0, text)?;
            write(&parts.1, text)?;
        }
    }
    Ok(())
}
