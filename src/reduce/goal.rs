//! One run towards a goal.

use super::{Equation, Found, Halt, Learn, Machine, known_equations};
use crate::{
    store::{Goal, Verdict},
    term::Id,
};

impl Machine<'_> {
    /// Reduces `root`. If an earlier run has finished that, it takes no step.
    pub(crate) fn pursue(&mut self, root: Id, goal: Goal) -> Result<Found, Halt> {
        let is_cyclic =
            goal != Goal::Head && self.arena.verdict(root, self.mode)? == Some(Verdict::Cyclic);
        match goal {
            // The store says that the term is cyclic. Only links are followed to find where, since
            // the steps that found the cycle may not be the ones that this run would take.
            Goal::Normal if is_cyclic => {
                return Ok(self.reach_without_steps(root, goal)?.unwrap_or(Found::Cyclic(None)));
            }
            Goal::Head if self.learn == Learn::Always => {
                if let Some(found) = self.reach_without_steps(root, goal)? {
                    return Ok(found);
                }
            }
            Goal::Rational if is_cyclic => {
                if let Some(equations) = self.equations(root)? {
                    return Ok(Found::Rational(equations));
                }
            }
            _ => {}
        }
        Ok(match self.reach_beside_reference(root, goal)? {
            Found::Cyclic(_) if goal == Goal::Rational => {
                self.equations(root)?.map_or(Found::Cyclic(None), Found::Rational)
            }
            found => found,
        })
    }

    /// Reduces `root` to `goal`. For an infinite normal form this gives `Found::Cyclic(None)`,
    /// having reduced all its parts, so that its equations can be read off the links.
    pub(super) fn reach(&mut self, root: Id, goal: Goal) -> Result<Found, Halt> {
        let ended = match goal {
            Goal::Head => self.head_normal_form(root),
            Goal::Rational if self.arena.verdict(root, self.mode)? == Some(Verdict::Cyclic) => {
                Err(Halt::Cyclic(root))
            }
            Goal::Normal | Goal::Rational | Goal::Stream => self.normal_form(root),
        };
        match ended {
            Err(Halt::Cyclic(_)) if goal == Goal::Rational => {
                self.unfold(root).map(|()| Found::Cyclic(None))
            }
            Err(Halt::Cyclic(met_again)) => Ok(Found::Cyclic(Some(met_again))),
            ended => ended.map(Found::Term),
        }
    }

    /// As `reach`, but only following links. `None` if a step would be needed.
    fn reach_without_steps(&mut self, root: Id, goal: Goal) -> Result<Option<Found>, Halt> {
        let learn = std::mem::replace(&mut self.learn, Learn::Never);
        let found = self.for_steps(0, |machine| machine.reach(root, goal));
        self.learn = learn;
        found
    }

    fn equations(&self, root: Id) -> Result<Option<Vec<Equation>>, Halt> {
        known_equations(self.arena, root, self.mode, &mut self.meter.budget.meter())
    }
}
