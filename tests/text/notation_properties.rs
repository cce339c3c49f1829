//! Lambda terms and bits read back, on seeded random terms. The lambda_calculus crate is the judge.

use combo::{Notation, RenderError, Term};
use fastrand::Rng;
use lambda_calculus::{Abs, App, Classic, NOR, Term as Tree, Var, abs, app, eta, parse};

const NO_LIMIT: u64 = u64::MAX;

/// A term under `bound` lambdas. Some parts are used twice, so that there is sharing to keep.
fn random_tree(random: &mut Rng, size: usize, bound: usize) -> Tree {
    if size <= 1 && bound > 0 {
        Var(random.usize(1..=bound))
    } else if bound == 0 || random.u8(..3) == 0 {
        abs(random_tree(random, size.saturating_sub(1), bound + 1))
    } else if random.u8(..4) == 0 {
        let twice = random_tree(random, size / 2, bound);
        app(app(Var(random.usize(1..=bound)), twice.clone()), twice)
    } else {
        let left = random.usize(1..size);
        app(random_tree(random, left, bound), random_tree(random, size - left, bound))
    }
}

fn text_of(tree: &Tree, depth: usize) -> String {
    match tree {
        Var(index) => format!("v{}", depth - index),
        Abs(body) => format!(r"(\v{depth}. {})", text_of(body, depth + 1)),
        App(parts) => format!("({} {})", text_of(&parts.0, depth), text_of(&parts.1, depth)),
    }
}

fn read_bits(bits: &mut impl Iterator<Item = char>) -> Tree {
    match (bits.next().unwrap(), bits.next().unwrap()) {
        ('0', '0') => abs(read_bits(bits)),
        ('0', _) => app(read_bits(bits), read_bits(bits)),
        (_, '0') => Var(1),
        _ => Var(2 + bits.position(|bit| bit == '0').unwrap()),
    }
}

/// The term through BLC, whose size must be the one that a refusal reports.
fn tree_of(term: &Term) -> Tree {
    let text = term.render(Notation::Blc, NO_LIMIT).unwrap();
    let size = text.len() as u64;
    let refusal = term.render(Notation::Blc, size - 1);
    assert!(
        matches!(refusal, Err(RenderError::TooLarge { bytes, .. }) if bytes == Some(size)),
        "{term}: {refusal:?}"
    );
    let mut bits = text.chars();
    let tree = read_bits(&mut bits);
    assert_eq!(bits.next(), None, "{term}");
    tree
}

fn size(tree: &Tree) -> usize {
    match tree {
        Var(_) => 1,
        Abs(body) => 1 + size(body),
        App(parts) => size(&parts.0) + size(&parts.1),
    }
}

/// The beta-eta normal form, if it is near.
fn normal_form(mut tree: Tree, most_steps: usize) -> Option<Tree> {
    for _ in 0..most_steps {
        if tree.reduce(NOR, 1) == 0 {
            return Some(eta(tree, 0));
        } else if size(&tree) > 10 * most_steps {
            break;
        }
    }
    None
}

#[test]
fn strong_normal_forms_give_their_beta_eta_normal_terms() {
    let mut random = Rng::with_seed(1);
    let (mut checked, mut with_definitions) = (0, 0);
    for size in (0..3000).map(|round| 2 + round % 70) {
        let Some(normal) = normal_form(random_tree(&mut random, size, 0), 60) else { continue };
        // Compiling a normal term gives its strong normal form.
        let term: Term = text_of(&normal, 0).parse().unwrap();
        assert_eq!(tree_of(&term), normal, "{term}");
        let lambda = term.render(Notation::Lambda, NO_LIMIT).unwrap();
        assert_eq!(lambda.parse::<Term>().unwrap(), term, "{lambda}");
        checked += 1;
        with_definitions += usize::from(lambda.contains('='));
    }
    assert!(checked > 2000 && with_definitions > 200, "{checked}, {with_definitions}");
}

#[test]
fn any_combinator_term_keeps_its_normal_form() {
    let combinators = [
        ("I", "λx.x"),
        ("K", "λx.λy.x"),
        ("D", "λx.x x"),
        ("T", "λx.λy.y x"),
        ("W", "λx.λy.x y y"),
        ("U", "λx.λy.y (x y)"),
        ("B", "λx.λy.λz.x (y z)"),
        ("C", "λx.λy.λz.x z y"),
        ("S", "λx.λy.λz.x z (y z)"),
        ("F", "λx.λy.λz.x y (y z)"),
    ]
    .map(|(name, text)| (name.to_owned(), parse(text, Classic).unwrap()));
    let mut random = Rng::with_seed(2);
    let mut checked = 0;
    for _ in 0..2000 {
        let mut parts: Vec<_> = (0..random.usize(1..12))
            .map(|_| random.choice(&combinators).unwrap().clone())
            .collect();
        while parts.len() > 1 {
            let (function, argument) =
                (parts.swap_remove(random.usize(..parts.len())), parts.remove(0));
            parts.push((format!("{} ({})", function.0, argument.0), app(function.1, argument.1)));
        }
        let (text, tree) = parts.remove(0);
        let term: Term = text.parse().unwrap();
        let read_back: Term = term.render(Notation::Lambda, NO_LIMIT).unwrap().parse().unwrap();
        let Some(expected) = normal_form(tree, 60) else { continue };
        for term in [term, read_back] {
            assert_eq!(normal_form(tree_of(&term), 600).as_ref(), Some(&expected), "{text}");
        }
        checked += 1;
    }
    assert!(checked > 1000, "{checked}");
}

#[test]
fn free_names_and_primitives_read_back() {
    let mut random = Rng::with_seed(3);
    let atoms = ["x", "y", "z", "x1", "_0", "_1", "(-2)", "(+)", "(<)", "if", "true", "\"a b\""];
    for size in (0..1000).map(|round| 2 + round % 70) {
        let tree = random_tree(&mut random, size, 4);
        let Some(normal) = normal_form(tree, 60) else { continue };
        let free: String =
            (0..4).map(|at| format!("v{at} = {}, ", random.choice(atoms).unwrap())).collect();
        let term: Term = (free + &text_of(&normal, 4)).parse().unwrap();
        let lambda = term.render(Notation::Lambda, NO_LIMIT).unwrap();
        assert_eq!(lambda.parse::<Term>().unwrap(), term, "{lambda}");
    }
}
