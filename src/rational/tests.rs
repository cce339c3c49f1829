//! Systems of equations, solved without the machine.

use super::Equation::{Apply, Lambda, Same};
use super::*;
use crate::term::{Builder, HashCons, Mode, abstract_dummy};

fn name(text: &str) -> Equation {
    Equation::Leaf(Leaf::named(text))
}

fn dummy(number: u32) -> Equation {
    Equation::Leaf(Leaf::Dummy(number))
}

fn lambda(dummy: u32, body: u32) -> Equation {
    Lambda { dummy, body, mode: Mode::Strong }
}

fn check(equations: &[Equation], expected: &str) {
    assert_eq!(RationalTerm::solve(equations, 0).unwrap().to_string(), expected);
}

#[test]
fn loops_get_labels() {
    check(&[Apply(1, 0), name("f")], "L0: f (goto L0)");
    check(&[Apply(1, 2), name("f"), Apply(1, 3), Apply(1, 2)], "L0: f (goto L0)");
    check(&[Apply(0, 1), Apply(2, 3), name("W"), name("D")], "L0: goto L0 (W D)");
    check(&[Apply(1, 2), Apply(1, 3), Apply(3, 2), name("a")], "(L0: goto L0 a) (L1: a (goto L1))");
}

#[test]
fn unguarded_cycles_are_one_bottom() {
    check(&[Same(0)], "L0: goto L0");
    check(&[Same(1), Same(2), Same(1)], "L0: goto L0");
    check(&[Apply(1, 2), Same(1), Same(3), Same(2)], "(L0: goto L0) (goto L0)");
    check(&[lambda(0, 1), Apply(0, 2), dummy(0)], "L0: goto L0");
}

#[test]
fn finite_parts_get_definitions() {
    let system = [Apply(1, 2), Apply(5, 0), Apply(3, 4), name("a"), name("_0"), Apply(3, 4)];
    check(&system, "_1 = a _0, L0: _1 (goto L0) _1");
}

#[test]
fn abstraction_follows_cycles() {
    check(&[lambda(0, 0)], "L0: K (goto L0)");
    check(&[lambda(0, 1), Apply(2, 1), dummy(0)], "L0: U (goto L0)");
    check(&[lambda(0, 1), Apply(2, 0), Apply(3, 4), name("f"), dummy(0)], "L0: C f (goto L0)");
    // \x. (M: \y. y x M), where the loop holds the outer variable.
    let system = [lambda(0, 1), lambda(1, 2), Apply(3, 1), Apply(4, 5), dummy(1), dummy(0)];
    check(&system, "L0: S (B C T) (goto L0)");
}

#[test]
fn a_ring_of_a_million_nodes() {
    let count = 1_000_000;
    let mut ring: Vec<Equation> = (0..count).map(|at| Apply(count, (at + 1) % count)).collect();
    ring.extend([name("f"), name("g")]);
    check(&ring, "L0: f (goto L0)");
    ring[0] = Apply(count + 1, 1);
    let depth = count as usize - 1;
    check(&ring, &format!("L0: g ({}goto L0){}", "f (".repeat(depth), ")".repeat(depth)));
}

#[test]
fn a_million_nested_binders() {
    let count = 1_000_000;
    let mut system: Vec<Equation> = (0..count).map(|at| lambda(at, at + 1)).collect();
    system.extend([Apply(count + 1, 0), dummy(count - 1)]);
    assert_eq!(RationalTerm::solve(&system, 0).unwrap().node_count(), count as usize + 2);
}

/// Adds a random finite term to both, and gives its index in each.
fn grow(
    random: &mut fastrand::Rng,
    (system, builder): (&mut Vec<Equation>, &mut Builder),
    mode: Mode,
    binders: u32,
    size: u32,
) -> (u32, Id) {
    let (equation, id) = if size == 0 {
        let leaf = match random.u32(0..=binders) {
            0 => Leaf::named("a"),
            number => Leaf::Dummy(number - 1),
        };
        (Equation::Leaf(leaf.clone()), builder.leaf(&leaf).unwrap())
    } else if random.u8(0..3) == 0 {
        let (body, id) = grow(random, (system, builder), mode, binders + 1, size - 1);
        (Lambda { dummy: binders, body, mode }, abstract_dummy(builder, binders, id, mode).unwrap())
    } else {
        let left_size = random.u32(0..size);
        let left = grow(random, (system, builder), mode, binders, left_size);
        let right = grow(random, (system, builder), mode, binders, size - 1 - left_size);
        (Apply(left.0, right.0), builder.apply(left.1, right.1).unwrap())
    };
    system.push(equation);
    (system.len() as u32 - 1, id)
}

#[test]
fn finite_systems_abstract_as_the_compiler_does() {
    let mut random = fastrand::Rng::with_seed(1);
    for size in (0..20).cycle().take(4000) {
        let mode = if random.bool() { Mode::Strong } else { Mode::Beta };
        let (mut system, mut builder) = (Vec::new(), Builder::default());
        let (root, id) = grow(&mut random, (&mut system, &mut builder), mode, 0, size);
        assert_eq!(RationalTerm::solve(&system, root).unwrap().into_finite(), Ok(builder.term(id)));
    }
}

fn same_tree(system: &[Equation], a: u32, b: u32) -> bool {
    let mut seen = std::collections::HashSet::new();
    let mut waiting = vec![(a, b)];
    while let Some((a, b)) = waiting.pop() {
        match (&system[a as usize], &system[b as usize]) {
            _ if !seen.insert((a, b)) => {}
            (Apply(a, c), Apply(b, d)) => waiting.extend([(*a, *b), (*c, *d)]),
            (a, b) if a != b => return false,
            _ => {}
        }
    }
    true
}

#[test]
fn terms_are_equal_when_their_trees_are() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut equal_pairs = 0;
    for count in (2..12).cycle().take(1000) {
        let mut equation = |_| match random.u8(0..6) {
            0 => name("a"),
            _ => Apply(random.u32(0..count), random.u32(0..count)),
        };
        let system: Vec<Equation> = (0..count).map(&mut equation).collect();
        let terms: Vec<_> =
            (0..count).map(|at| RationalTerm::solve(&system, at).unwrap()).collect();
        for (a, b) in (0..count).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let (first, second) = (&terms[a as usize], &terms[b as usize]);
            assert_eq!(first == second, same_tree(&system, a, b), "{system:?} {a} {b}");
            assert_eq!(first == second, first.to_string() == second.to_string());
            equal_pairs += u32::from(first == second);
        }
    }
    assert!(equal_pairs > 1000);
}
