//! The lambda_calculus crate as a judge of strong and beta normal forms.

use combo::{Source, Term};
use fastrand::Rng;
use lambda_calculus::{Abs, App, Classic, NOR, Term as Lambda, Var, abs, app, eta, parse};

use crate::{generate::NAMES, rewriter::COMBINATORS, support::term, tree::Tree};

/// In the order of [`COMBINATORS`].
const DEFINITIONS: [&str; 10] = [
    "λx.x",
    "λx.λy.x",
    "λx.x x",
    "λx.λy.y x",
    "λx.λy.x y y",
    "λx.λy.y (x y)",
    "λx.λy.λz.x (y z)",
    "λx.λy.λz.x z y",
    "λx.λy.λz.x z (y z)",
    "λx.λy.λz.x y (y z)",
];

/// For a tree of combinators and [`NAMES`], which become the free variables.
pub fn of_tree(tree: &Tree) -> Lambda {
    if let Tree::Apply(parts) = tree {
        return app(of_tree(&parts.0), of_tree(&parts.1));
    }
    let place = |names: &[&str]| names.iter().position(|&name| Some(name) == tree.name());
    match place(&COMBINATORS) {
        Some(at) => parse(DEFINITIONS[at], Classic).unwrap(),
        None => Var(place(&NAMES).unwrap() + 1),
    }
}

/// A term under `bound` lambdas, rich in redexes.
pub fn random(generator: &mut Rng, size: usize, bound: usize) -> Lambda {
    if size <= 1 {
        let is_free = bound == 0 || generator.u8(..8) == 0;
        return Var(generator.usize(1..=if is_free { bound + NAMES.len() } else { bound }));
    }
    let left = generator.usize(1..size);
    match generator.u8(..8) {
        0..3 => abs(random(generator, size - 1, bound + 1)),
        3..5 => app(abs(random(generator, left, bound + 1)), random(generator, size - left, bound)),
        _ => app(random(generator, left, bound), random(generator, size - left, bound)),
    }
}

fn text(lambda: &Lambda, depth: usize) -> String {
    match lambda {
        Var(index) if *index > depth => NAMES[index - depth - 1].to_owned(),
        Var(index) => format!("v{}", depth - index),
        Abs(body) => format!(r"(\v{depth}. {})", text(body, depth + 1)),
        App(parts) => format!("({} {})", text(&parts.0, depth), text(&parts.1, depth)),
    }
}

pub fn source(lambda: &Lambda) -> Source {
    Source::text("in", text(lambda, 0))
}

/// A closed term in binary lambda calculus.
pub fn bits(lambda: &Lambda) -> String {
    match lambda {
        Var(index) => "1".repeat(*index) + "0",
        Abs(body) => format!("00{}", bits(body)),
        App(parts) => format!("01{}{}", bits(&parts.0), bits(&parts.1)),
    }
}

pub fn compiled(lambda: &Lambda) -> Term {
    term(&text(lambda, 0))
}

fn size(lambda: &Lambda) -> usize {
    match lambda {
        Var(_) => 1,
        Abs(body) => 1 + size(body),
        App(parts) => size(&parts.0) + size(&parts.1),
    }
}

/// The beta-eta normal form, if it is near. Compiling it gives the strong normal form.
pub fn normal_form(lambda: Lambda) -> Option<Lambda> {
    beta_normal_form(lambda).map(|form| eta(form, 0))
}

pub fn beta_normal_form(mut lambda: Lambda) -> Option<Lambda> {
    for _ in 0..150 {
        if lambda.reduce(NOR, 1) == 0 {
            return Some(lambda);
        } else if size(&lambda) > 1000 {
            break;
        }
    }
    None
}
