//! Bracket abstraction of a lambda term: a rule at a time, or all at once.

use super::rules::{Basis, Rule, Token};
use super::term::combinator;
use super::{LambdaTerm, Node, Part, Shape, Tree};
use crate::budget::{Budget, Stop};
use crate::error::{Error, ErrorKind, Result};
use crate::term::{
    Builder, Builtin, Dependence, HashCons, Id, Leaf, Mode, Term, TooLarge, abstract_dummy,
};

impl LambdaTerm {
    /// Applies one rule of bracket abstraction to the leftmost innermost lambda, or if no lambda is
    /// left, unfolds the leftmost definition. Without a basis the rules are the compiler's own.
    ///
    /// It gives the rule as an equation, or `None` if only combinators are left.
    ///
    /// ```
    /// use combo::{Basis, Compiler, NoStore, Source};
    ///
    /// let mut term = Compiler::new().lambda_term(&Source::text("input", r"\y. y y"), &NoStore)?;
    /// let rule = term.abstraction_step(Some(Basis::Ski))?;
    /// assert_eq!(rule.as_deref(), Some(r"\x. u v = S (\x. u) (\x. v)"));
    /// assert_eq!(term.to_string(), r"S (\y. y) (\y. y)");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the term would outgrow its limit.
    pub fn abstraction_step(&mut self, basis: Option<Basis>) -> Result<Option<String>> {
        let is_foreign = |index| {
            combinator(index).is_none_or(|found| basis.is_some_and(|basis| !basis.has(found)))
        };
        // A definition with a combinator's name, such as `K`, is unfolded first. It would be
        // mistaken for the combinator that a rule brings in.
        let is_misleading = |index: usize| {
            combinator(index).is_none() && Builtin::named(&self.definitions[index].name).is_some()
        };
        let mut folded = self.leftmost_definition(is_misleading);
        if let (None, Some((at, lambda, body))) = (folded, self.innermost_lambda()) {
            let (parts, mut sides) = parts_of(body);
            let is_written = self.lambdas_from_rules == 0;
            if self.mode == Mode::Beta
                && is_written
                && sides == [Dependence::Free, Dependence::IsVariable]
            {
                let (head, given) = head_of(parts[0]);
                match head.shape() {
                    // Whether the head lacks arguments can be seen only once it is unfolded.
                    Shape::Defined(index) if is_foreign(index) => folded = Some((head.at, index)),
                    Shape::Defined(index)
                        if combinator(index).is_some_and(|head| head.is_function_with(given)) => {}
                    _ => sides[1] = Dependence::HoldsVariable,
                }
            }
            if folded.is_none() {
                let rule = Rule::find(basis, &sides);
                let made =
                    rule.result().filter(|token| matches!(token, Token::Abstract(_))).count();
                let waiting = self.lambdas_from_rules.saturating_sub(1) + made;
                self.replace(at, &apply_rule(&rule, lambda, &parts))?;
                self.lambdas_from_rules = waiting;
                return Ok(Some(rule.to_string()));
            }
        }
        let Some((at, index)) = folded.or_else(|| self.leftmost_definition(is_foreign)) else {
            return Ok(None);
        };
        let definition = self.definitions[index].clone();
        self.replace(at, &definition.value.nodes)?;
        Ok(Some(format!("the definition of {}", definition.name)))
    }

    fn leftmost_definition(&self, is_wanted: impl Fn(usize) -> bool) -> Option<(usize, usize)> {
        self.tree.nodes.iter().enumerate().find_map(|(at, node)| match *node {
            Node::Defined(index) if is_wanted(index) => Some((at, index)),
            _ => None,
        })
    }

    /// Where the leftmost lambda with no other inside it is, its node, and its body.
    fn innermost_lambda(&self) -> Option<(usize, &Node, Part<'_>)> {
        let mut found: Option<Part<'_>> = None;
        for (at, node) in self.tree.nodes.iter().enumerate() {
            if found.is_some_and(|lambda| at >= lambda.range().end) {
                break;
            } else if let Node::Lambda(_) = node {
                found = Some(self.tree.part(at));
            }
        }
        found.map(|Part { at, .. }| (at, &self.tree.nodes[at], self.tree.part(at + 1)))
    }

    /// Compiles the term to the combinators of a basis alone.
    ///
    /// ```
    /// use combo::{Basis, Budget, Compiler, NoStore, Source};
    ///
    /// let term = Compiler::new().lambda_term(&Source::text("input", r"\x y. y x"), &NoStore)?;
    /// assert_eq!(term.compile(Basis::Ski, &Budget::default())??.to_string(), "S (K (S I)) K");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the result outgrows the limit on nodes. The inner error is the budget's.
    pub fn compile(&self, basis: Basis, budget: &Budget) -> Result<Result<Term, Stop>> {
        let mut builder = Builder::metered(budget.meter());
        let mut compile_all = || {
            let mut values: Vec<Id> = Vec::new();
            for (index, definition) in self.definitions.iter().enumerate() {
                values.push(match combinator(index).filter(|&found| basis.has(found)) {
                    Some(found) => found.id(),
                    None => {
                        compile(&definition.value, Some(basis), self.mode, &values, &mut builder)?
                    }
                });
            }
            compile(&self.tree, Some(basis), self.mode, &values, &mut builder)
        };
        finish(compile_all(), &builder)
    }
}

impl Tree {
    /// Compiles a term that names no definitions, by the compiler's own rules.
    pub(crate) fn compile(&self, mode: Mode, budget: &Budget) -> Result<Result<Term, Stop>> {
        let mut builder = Builder::metered(budget.meter());
        finish(compile(self, None, mode, &[], &mut builder), &builder)
    }
}

fn finish(root: Result<Id, TooLarge>, builder: &Builder) -> Result<Result<Term, Stop>> {
    match root {
        Ok(root) => Ok(Ok(builder.term(root))),
        Err(TooLarge::Stopped(stop)) => Ok(Err(stop)),
        Err(limit) => Err(Error::new(ErrorKind::TooLarge, limit.to_string())),
    }
}

/// The parts that a rule looks at in a `body` that has no lambdas, and how each has the variable.
fn parts_of(body: Part<'_>) -> (Vec<Part<'_>>, Vec<Dependence>) {
    let dependence = |part: &Part<'_>| match part.shape() {
        Shape::Variable(0) => Dependence::IsVariable,
        _ if part.uses_variable() => Dependence::HoldsVariable,
        _ => Dependence::Free,
    };
    let parts = match body.shape() {
        Shape::Apply(function, argument) if body.uses_variable() => vec![function, argument],
        _ => vec![body],
    };
    let sides = parts.iter().map(dependence).collect();
    (parts, sides)
}

/// What stands at the far left of a term, and how many arguments it has.
fn head_of(term: Part<'_>) -> (Part<'_>, usize) {
    let given = term.nodes().iter().take_while(|node| **node == Node::Apply).count();
    (term.tree.part(term.at + given), given)
}

fn apply_rule(rule: &Rule, lambda: &Node, parts: &[Part<'_>]) -> Vec<Node> {
    let mut nodes = Vec::new();
    for token in rule.result() {
        match token {
            Token::Apply => nodes.push(Node::Apply),
            Token::Combinator(found) => nodes.push(Node::of_leaf(&Leaf::Builtin(found))),
            Token::Copy(side) => nodes.extend(parts[side].shifted(-1)),
            Token::Abstract(side) => {
                nodes.extend([lambda].into_iter().chain(parts[side].nodes()).cloned())
            }
        }
    }
    nodes
}

/// `values` are those of the definitions. A variable is the dummy numbered by its lambda's depth.
fn compile(
    tree: &Tree,
    basis: Option<Basis>,
    mode: Mode,
    values: &[Id],
    builder: &mut Builder,
) -> Result<Id, TooLarge> {
    let mut results: Vec<Id> = Vec::new();
    for (node, depth) in Vec::from_iter(tree.root().walk()).into_iter().rev() {
        let mut take = || results.pop().unwrap_or_default();
        let result = match node {
            Node::Apply => builder.apply(take(), take())?,
            Node::Lambda(_) => match basis {
                Some(basis) => basis.abstract_dummy(builder, depth, take(), mode)?,
                None => abstract_dummy(builder, depth, take(), mode)?,
            },
            Node::Variable(index) => builder.leaf(&Leaf::Dummy(depth - 1 - index))?,
            Node::Constant(leaf) => builder.leaf(leaf)?,
            Node::Defined(index) => values[*index],
        };
        results.push(result);
    }
    Ok(results[0])
}
