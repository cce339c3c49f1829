//! Random terms.

use fastrand::Rng;

use crate::{
    rewriter::{COMBINATORS, OPERATORS},
    support::pick,
    tree::{Tree, apply, atom, read},
};

pub const NAMES: [&str; 3] = ["a", "b", "c"];

/// Curry's fixed point, Turing's, and the pair.
const CURRY: &str = "S (C B D) (C B D)";
const TURING: &str = "B U D (B U D)";
const PAIR: &str = "B C T";

/// A term of about `size` leaves from `pool`, with binders that are abstracted away.
pub fn from_pool(random: &mut Rng, size: usize, pool: &[Tree], lambdas: u8) -> Tree {
    if size <= 1 {
        return pick(random, pool);
    }
    if random.u8(..8) < lambdas {
        let variable = format!("v{}", pool.len());
        let pool = [pool, &vec![atom(&variable); pool.len().div_ceil(2).min(12)]].concat();
        return from_pool(random, size - 1, &pool, lambdas).abstracted(&variable);
    }
    // Long spines give the combinators their arguments.
    let right = if random.bool() { random.usize(1..size.min(4)) } else { random.usize(1..size) };
    let function = from_pool(random, size - right, pool, lambdas);
    apply(function, [from_pool(random, right, pool, lambdas)])
}

pub fn pool_of(texts: &[&str]) -> Vec<Tree> {
    texts.iter().map(|text| read(text).0).collect()
}

/// Combinators and names. Some terms are compiled lambdas, and some recurse.
pub fn pure(random: &mut Rng) -> Tree {
    let pool = match random.u8(..6) {
        0 => pool_of(&COMBINATORS),
        1 => pool_of(&["S", "S", "K", "I", "a"]),
        2 => pool_of(&[CURRY, TURING, PAIR, "K", "K I", "W B", "D", "D D", "a", "b"]),
        3 => (0..4).map(|_| atom(pick(random, &COMBINATORS))).chain([atom("a")]).collect(),
        _ => pool_of(&[&COMBINATORS[..], &NAMES].concat()),
    };
    let (size, lambdas) = (random.usize(2..24), random.u8(..3));
    from_pool(random, size, &pool, lambdas)
}

/// Also integers, operators and conditionals, used with no regard to type.
pub fn mixed(random: &mut Rng) -> Tree {
    mixed_with(random, &[])
}

/// Also operands such as `B I 1`, which is an integer only by extensionality.
pub fn disguised(random: &mut Rng) -> Tree {
    let operand = apply(read("B I").0, [Tree::Integer(random.i32(0..2).into())]);
    mixed_with(random, &[apply(atom("if"), [operand.clone()]), operand, read(CURRY).0])
}

fn mixed_with(random: &mut Rng, more: &[Tree]) -> Tree {
    let mut pool = pool_of(&["if", "if", "true", "false", "a", "K", "I", "B I", "W", "C", "D D"]);
    pool.truncate(random.usize(2..=pool.len()));
    pool.extend((0..6).map(|_| Tree::Integer(random.i32(-1..3).into())));
    pool.extend((0..4).map(|_| atom(pick(random, &OPERATORS))));
    pool.extend((0..4).map(|_| atom(pick(random, &COMBINATORS))));
    pool.extend_from_slice(more);
    for _ in 0..random.usize(..8) {
        let operands = [pick(random, &pool), Tree::Integer(random.i32(0..3).into())];
        let operation = apply(atom(pick(random, &OPERATORS)), operands);
        pool.push(if random.bool() { operation } else { apply(atom("if"), [operation]) });
    }
    let (size, lambdas) = (random.usize(2..14), random.u8(..3));
    from_pool(random, size, &pool, lambdas)
}

/// A name applied to terms, each of which is built from those before it.
fn repetitive(random: &mut Rng) -> Tree {
    let mut parts: Vec<Tree> = Vec::new();
    for _ in 0..random.usize(2..6) {
        let mut pool = pool_of(&[(); 3].map(|()| pick(random, &COMBINATORS)));
        pool.extend(parts.iter().chain(parts.last()).cloned());
        let size = random.usize(2..5);
        parts.push(from_pool(random, size, &pool, 1));
    }
    if random.bool() {
        random.shuffle(&mut parts);
    }
    apply(atom("a"), parts)
}

pub fn any(random: &mut Rng) -> Tree {
    pick(random, &[pure, pure, pure, pure, mixed, disguised, repetitive])(random)
}

/// A fixed point of a random function. Most have no finite normal form.
pub fn recursive(random: &mut Rng) -> Tree {
    let mut pool = pool_of(&["r", "r", "r", "a", "b", pick(random, &COMBINATORS)]);
    if random.u8(..3) == 0 {
        pool.push(recursive(random));
    }
    let (size, lambdas) = (random.usize(1..9), random.u8(..4));
    let function = from_pool(random, size, &pool, lambdas).abstracted("r");
    let fixed_point = apply(read(pick(random, &[CURRY, TURING])).0, [function]);
    let size = random.usize(1..4);
    from_pool(random, size, &[fixed_point.clone(), fixed_point, atom("c")], 0)
}

/// Functions of several arguments, which may call the earlier ones and themselves.
pub fn functions(random: &mut Rng, count: usize) -> Vec<Tree> {
    let mut functions: Vec<Tree> = Vec::new();
    for _ in 0..count {
        let variables = &["x", "y", "z", "w"][..random.usize(1..5)];
        let others = ["r", PAIR, "K", "K I", "W B", "D D", "a", pick(random, &COMBINATORS)];
        let mut pool = pool_of(&[variables, variables, &[pick(random, &others)]].concat());
        pool.extend(functions.last().cloned());
        let size = random.usize(2..8);
        let body = if random.u8(..5) == 0 {
            apply(mixed(random), [pick(random, &pool), pick(random, &pool)])
        } else {
            from_pool(random, size, &pool, 1)
        };
        let function = variables.iter().rev().fold(body, |body, name| body.abstracted(name));
        functions.push(if function.subterms().contains(&atom("r")) {
            apply(read(pick(random, &[CURRY, TURING])).0, [function.abstracted("r")])
        } else {
            function
        });
    }
    functions
}
