//! Checks a finite model of the rule for S.
//!
//! If the table obeys the rule, a step does not change a term's value. So a term has no normal form
//! if no normal form has its value.

use super::{Ending, Refusal, Result, require};
use crate::term::{Builtin, Leaf, Term, View};

/// Verifying a table takes the cube of this, with no look at the limits.
const MOST_VALUES: usize = 64;

pub(super) struct Model {
    pub(super) table: Vec<Vec<u8>>,
    /// The values of the normal forms, in order.
    normal: Vec<u8>,
}

impl Model {
    pub(super) fn verify(table: &[Vec<u8>]) -> Result<Model> {
        require(table.len() <= MOST_VALUES, "its table is too large")?;
        let is_value = |value: &u8| usize::from(*value) < table.len();
        let is_whole = |row: &Vec<u8>| row.len() == table.len() && row.iter().all(is_value);
        require(is_value(&0) && table.iter().all(is_whole), "its table is malformed")?;
        let of = |function: u8, argument: u8| table[usize::from(function)][usize::from(argument)];
        let values = || (0..=u8::MAX).take(table.len());
        let obeys = |x, y, z| of(of(of(0, x), y), z) == of(of(x, z), of(y, z));
        let is_model = values().all(|x| values().all(|y| values().all(|z| obeys(x, y, z))));
        require(is_model, "its table breaks the rule for S")?;

        // A normal form is `S`, `S x` or `S x y`, where x and y are normal forms.
        let (mut normal, mut known) = (vec![0], 0);
        while known < normal.len() {
            known = normal.len();
            for x in normal.clone() {
                normal.push(of(0, x));
                (0..known).for_each(|y| normal.push(of(of(0, x), normal[y])));
            }
            normal.sort_unstable();
            normal.dedup();
        }
        Ok(Model { table: table.to_vec(), normal })
    }

    pub(super) fn check(&self, term: &Term) -> Result<Ending> {
        let (mut values, mut parts) = (Vec::<u8>::new(), [0; 2]);
        for id in term.ids() {
            values.push(match term.view(id) {
                View::Leaf(Leaf::Builtin(Builtin::S)) => 0,
                View::Leaf(_) => return Err(Refusal::Wrong("its model is of S alone")),
                View::Apply(left, right) => {
                    parts = [values[left.index()], values[right.index()]];
                    self.table[usize::from(parts[0])][usize::from(parts[1])]
                }
            });
        }
        let is_normal = self.normal.contains(&values[term.root().index()]);
        require(!is_normal, "a normal form has the term's value")?;
        Ok(Ending::Model { parts, normal: self.normal.clone() })
    }
}
