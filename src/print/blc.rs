//! Tromp's binary lambda calculus: `00` and a body, `01` and two terms, or `1`ⁿ`0` for the variable
//! of the nth lambda outwards. It has no sharing, so the size is worked out first.

use super::Spine;
use super::inversion::{Lambdas, Node};
use super::notation::{Refusal, reserve};
use super::value::quote;
use crate::budget::{Meter, Stop};
use crate::term::{Builtin, Id, Term};

pub(super) fn render(term: &Term, most_bytes: u64, meter: &mut Meter) -> Result<String, Refusal> {
    let is_foreign = |&id: &Id| {
        term.parts(id).is_none() && !term.builtin(id).is_some_and(Builtin::is_combinator)
    };
    if let Some(id) = term.ids().find(is_foreign) {
        return Err(Refusal::WrongShape(format!(
            "it holds {}, and the format has no free names, integers or primitives",
            quote(term, id)
        )));
    }
    let lambdas = Lambdas::of(term, most_bytes, meter)?;
    let mut text = reserve(size(&lambdas).unwrap_or(u64::MAX), most_bytes)?;
    let mut binder_depths = vec![0; lambdas.binder_count as usize];
    let mut waiting = vec![(lambdas.root(), 0_u32)];
    while let Some((id, depth)) = waiting.pop() {
        let before = text.len();
        match lambdas.nodes[id.index()] {
            Node::Lambda { binder, body } => {
                text.push_str("00");
                binder_depths[binder as usize] = depth;
                waiting.push((body, depth + 1));
            }
            Node::Apply(function, argument) => {
                text.push_str("01");
                waiting.extend([(argument, depth), (function, depth)]);
            }
            Node::Variable(binder) => {
                text.extend((binder_depths[binder as usize]..depth).map(|_| '1'));
                text.push('0');
            }
            Node::Constant(_) => {}
        }
        meter.spend(text.len() - before, text.len())?;
    }
    Ok(text)
}

/// The bits of a closed term of combinators, unless they are too many to count.
pub(crate) fn binary_size(term: &Term, meter: &Meter) -> Result<Option<u64>, Stop> {
    match Lambdas::of(term, u64::MAX, meter) {
        Err(Refusal::Stopped(stop)) => Err(stop),
        lambdas => Ok(lambdas.ok().and_then(|lambdas| size(&lambdas))),
    }
}

/// The copies of a node in the tree.
#[derive(Clone, Copy, Default)]
struct Copies {
    count: u64,
    /// The number of lambdas around each copy, added up.
    depths: u128,
}

/// The number of bits, if it fits.
fn size(lambdas: &Lambdas) -> Option<u64> {
    let mut copies = vec![Copies::default(); lambdas.nodes.len()];
    let mut of_binders = vec![Copies::default(); lambdas.binder_count as usize];
    copies[lambdas.root().index()].count = 1;
    let mut bits: u64 = 0;
    for id in lambdas.ids().rev() {
        let here = copies[id.index()];
        let count = u128::from(here.count);
        let mut pass_on = |child: Id, depths: u128| {
            let child = &mut copies[child.index()];
            child.count = child.count.checked_add(here.count)?;
            child.depths += depths;
            Some(())
        };
        let own_bits = match lambdas.nodes[id.index()] {
            Node::Lambda { binder, body } => {
                of_binders[binder as usize] = here;
                pass_on(body, here.depths + count)?;
                2 * count
            }
            Node::Apply(function, argument) => {
                pass_on(function, here.depths)?;
                pass_on(argument, here.depths)?;
                2 * count
            }
            Node::Variable(binder) => {
                // Every copy of the lambda holds the same number of copies of its variable.
                let lambda = of_binders[binder as usize];
                here.depths - u128::from(here.count / lambda.count) * lambda.depths + count
            }
            Node::Constant(_) => 0,
        };
        bits = bits.checked_add(own_bits.try_into().ok()?)?;
    }
    Some(bits)
}
