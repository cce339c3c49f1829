//! Says what a step that does not hold really does, and which steps were possible.

use super::checker::{Checker, Fault, redexes};
use super::derivation::{Order, Relation, Sign};
use super::reach::Search;
use crate::beta::{Node, Tree};

/// The steps that finding a cause may take.
const MOST_STEPS: u64 = 30_000;
const MOST_SHOWN: usize = 5;
const BETA: Relation = Relation::Beta(Order::Any);

impl Checker<'_> {
    pub(super) fn diagnose(&mut self, from: &Tree, sign: Sign, to: &Tree) -> Fault {
        let claim = match sign.relation {
            Relation::Alpha => "a renaming",
            Relation::Definitions => "an unfolding of definitions",
            Relation::Eta => "an eta step",
            Relation::Beta(Order::Normal) => "a step of normal order",
            Relation::Beta(Order::Applicative) => "a step of applicative order",
            _ => "a beta step",
        };
        let way = if sign.is_backward { "read backwards, " } else { "" };
        // The verdict is certain by now, so its explanation has steps of its own.
        self.budget = self.budget.with_max_steps(Some(MOST_STEPS));
        let possible = self.possible(from, sign.relation);
        let cause = self.cause(from, sign, to).ok().flatten().map(|cause| format!(": {cause}"));
        let message = format!("{way}this is not {claim}{}", cause.unwrap_or_default());
        Fault { possible, ..Fault::invalid(message) }
    }

    fn cause(&mut self, from: &Tree, sign: Sign, to: &Tree) -> Result<Option<String>, Fault> {
        let (start, goal) = (self.unfolded(from)?, self.unfolded(to)?);
        let is_goal = |term: &Tree| term.is_alpha_equal(&goal);
        let subject = if sign.relation == BETA { from } else { &start };
        let cause = if from.nodes() == to.nodes() {
            "the term is unchanged".to_owned()
        } else if from.is_alpha_equal(to) {
            "it only renames variables, which is `=a>`".to_owned()
        } else if start.nodes() == goal.nodes() {
            "it only unfolds or folds definitions, which is `=d>`".to_owned()
        } else if is_goal(&start) {
            "it both unfolds definitions and renames variables; take `=d>` and `=a>` one at a time"
                .to_owned()
        } else if let Some(name) =
            self.captured(subject, if sign.relation == BETA { to } else { &goal })?
        {
            format!(
                "the variable `{name}` is captured by a lambda that binds `{name}`; first rename that lambda's variable, with `=a>`"
            )
        } else if sign.relation == Relation::Alpha && has_same_shape(from, to) {
            "a variable now belongs to another lambda, or a free name has changed".to_owned()
        } else if let Some(reduct) = self.find_reduct(&start, BETA, is_goal)? {
            self.misnamed_beta_step(from, sign, to, (&start, &reduct, &goal))?
        } else if let Some(reduct) = self.find_reduct(&start, Relation::Eta, is_goal)? {
            match sign.relation == Relation::Eta && reduct.nodes() != goal.nodes() {
                true => "it also renames variables, which takes an `=a>` of its own".to_owned(),
                false => "it is an eta step, which is `=e>`".to_owned(),
            }
        } else if self.find_reduct(&goal, BETA, |term| term.is_alpha_equal(&start))?.is_some() {
            format!(
                "the step goes the other way, which is `{}`",
                if sign.is_backward { "=b>" } else { "<b=" }
            )
        } else if let Some(steps) = self.distance(&start, &goal) {
            format!("it takes {steps} beta steps at once; write each one, or use `=*>`")
        } else if matches!(sign.relation, Relation::Alpha | Relation::Definitions) {
            "the two terms differ in more than that".to_owned()
        } else if redexes(&start, sign.relation).is_empty() {
            "the term has no such redex".to_owned()
        } else {
            "no redex contracts to that term".to_owned()
        };
        Ok(Some(cause))
    }

    fn distance(&mut self, start: &Tree, goal: &Tree) -> Option<usize> {
        // The search of all orders finds the fewest steps, and that of normal order gets further.
        [Order::Any, Order::Normal].into_iter().find_map(|order| {
            match self.briefly(MOST_STEPS / 3, |it| it.search(start, order, goal)) {
                Ok(Search::Found(steps)) => Some(steps),
                _ => None,
            }
        })
    }

    /// Why a step was refused though, with the definitions unfolded, a beta step turns `start` into a
    /// `reduct` that is `goal` but for its names.
    fn misnamed_beta_step(
        &mut self,
        from: &Tree,
        sign: Sign,
        to: &Tree,
        (start, reduct, goal): (&Tree, &Tree, &Tree),
    ) -> Result<String, Fault> {
        let renames = |checker: &Self, reduct: &Tree| match checker.capturing_name(reduct) {
            Some(name) => format!(
                "`{name}` would be captured; rename it in an `=a>` of its own, before this step"
            ),
            None => "it also renames variables, which takes an `=a>` of its own".to_owned(),
        };
        if !matches!(sign.relation, Relation::Beta(_)) {
            return Ok("it is a beta step, which is `=b>`".to_owned());
        } else if sign.relation != BETA {
            let own = self.find_reduct(start, sign.relation, |term| term.is_alpha_equal(goal))?;
            return Ok(own
                .map_or("it contracts another redex, which `=b>` allows".to_owned(), |own| {
                    renames(self, &own)
                }));
        } else if let Some(written) =
            self.find_reduct(from, BETA, |term| term.is_alpha_equal(to))?
        {
            return Ok(renames(self, &written));
        }
        for at in from.beta_redexes() {
            let written = self.contracted(from, at)?;
            if self.unfolded(&written)?.is_alpha_equal(reduct) {
                return Ok("it also unfolds or folds a definition, which takes a `=d>` of its own"
                    .to_owned());
            }
        }
        let name = self
            .hiding_definition(from)
            .map(|at| format!(" of `{}`", self.scope().text_of(from.part(at))));
        Ok(format!(
            "the definition{} was not unfolded; unfold it first, with `=d>`",
            name.unwrap_or_default()
        ))
    }

    /// The variable that is captured, if `to` is what substituting with no thought for that gives.
    fn captured(&mut self, from: &Tree, to: &Tree) -> Result<Option<String>, Fault> {
        let (scope, text) = (self.scope(), self.scope().text_of(to.root()));
        let is_naive =
            |term: &Tree| term.nodes() != to.nodes() && scope.text_of(term.root()) == text;
        Ok(self.find_reduct(from, BETA, is_naive)?.and_then(|term| self.capturing_name(&term)))
    }

    fn capturing_name(&self, term: &Tree) -> Option<String> {
        let first = *self.scope().with_tree(term.clone()).capturing_lambdas().first()?;
        let Node::Lambda(name) = &term.nodes()[first] else { return None };
        Some(name.to_string())
    }

    /// Where the first definition is that is applied, or else the first that is not in normal form.
    fn hiding_definition(&mut self, term: &Tree) -> Option<usize> {
        let nodes = term.nodes();
        let mut names = (0..nodes.len()).filter(|&at| matches!(nodes[at], Node::Defined(_)));
        names.clone().find(|&at| at > 0 && nodes[at - 1] == Node::Apply).or_else(|| {
            names.find(|&at| {
                let whole = self.unfolded(&Tree::new(vec![nodes[at].clone()]));
                whole.is_ok_and(|whole| whole.beta_redexes().next().is_some())
            })
        })
    }

    /// The first few valid steps from a term, of this kind if it has any.
    pub(super) fn possible(&mut self, term: &Tree, relation: Relation) -> Vec<String> {
        let (sign, relation) = match relation {
            Relation::Eta => ("=e>", relation),
            Relation::Beta(Order::Normal) => ("=n>", relation),
            Relation::Beta(Order::Applicative) => ("=p>", relation),
            _ => ("=b>", BETA),
        };
        let whole = (relation != BETA).then(|| self.unfolded(term).ok()).flatten();
        let (subject, mut steps) = (whole.as_ref().unwrap_or(term), Vec::new());
        for at in redexes(subject, relation).into_iter().take(MOST_SHOWN) {
            let Ok(reduct) = subject.contracted(at) else { break };
            let step = format!("{sign} {}", self.show(&reduct));
            let step = match self.capturing_name(&reduct) {
                Some(name) => format!("{step}  -- after an =a> that renames {name}"),
                None => step,
            };
            steps.extend((!steps.contains(&step)).then_some(step));
        }
        if relation == BETA
            && let Some(at) = self.hiding_definition(term)
            && let Node::Defined(index) = term.nodes()[at]
            && let Ok(opened) = term.replaced(at, self.scope().definitions[index].value.nodes())
        {
            steps.push(format!("=d> {}", self.show(&opened)));
        }
        steps
    }
}

/// Whether two terms have their lambdas, applications and names in the same places.
fn has_same_shape(a: &Tree, b: &Tree) -> bool {
    let kind = |node: &Node| (*node == Node::Apply, matches!(node, Node::Lambda(_)));
    a.nodes().iter().map(kind).eq(b.nodes().iter().map(kind))
}
