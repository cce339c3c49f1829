//! Steps that the user picks. Each request names all the picks, so a new worker can answer it too.

use combo::{
    Budget, Diagram,
    session::{Failure, Picker, Result, text::shorten},
};
use serde_json::{Value, json};

use crate::request::Input;

/// No pick is taken from a term with more leaves, and only the start of its text is shown.
const MOST_LEAVES: usize = 2000;
const CLIPPED: usize = 2000;
/// The earlier terms that are shown. LaTeX has them all.
const MOST_SHOWN: usize = 100;

pub struct Picks {
    pub input: Input,
    pub picker: Picker,
    taken: Vec<Option<usize>>,
}

impl Picks {
    pub fn new(input: Input, picker: Picker) -> Picks {
        Picks { input, picker, taken: Vec::new() }
    }

    fn is_too_large(&self) -> bool {
        self.picker.reduction().term().leaves() > MOST_LEAVES
    }

    /// Takes as many of the picks as there are steps for.
    pub fn follow(&mut self, picks: &[Option<usize>]) -> Result<&Picks> {
        let shared = self.taken.iter().zip(picks).take_while(|(taken, pick)| taken == pick).count();
        for _ in self.taken.drain(shared..) {
            self.picker.back();
        }
        for &pick in &picks[shared..] {
            if self.is_too_large() || pick.is_none() && self.picker.reduction().is_finished() {
                break;
            }
            self.picker.pick(pick)?;
            self.taken.push(pick);
        }
        Ok(self)
    }

    pub fn text(&self) -> Value {
        let (picker, mut choices) = (&self.picker, self.picker.choices());
        if self.is_too_large() {
            shorten(&mut choices.term, CLIPPED);
            (choices.redexes, choices.next) = (Vec::new(), None);
        }
        json!({
            "choices": choices,
            "latestFirst": Vec::from_iter(picker.history().rev().take(MOST_SHOWN)),
            "sizes": picker.sizes(),
            "isCyclic": picker.reduction().is_cyclic(),
            "isTooLarge": self.is_too_large(),
        })
    }

    pub fn diagram(&self, marked: Option<usize>) -> Result<Diagram> {
        let (reduction, budget) = (self.picker.reduction(), &Budget::default());
        let drawn = match marked {
            Some(index) => reduction.diagram_marking(index, budget)?,
            None => reduction.diagram(budget)?,
        };
        drawn.map_err(|stop| Failure::Stopped(stop, "drawing"))
    }
}
