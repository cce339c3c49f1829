//! Bracket abstraction by the paper's ten rules.
//!
//! Only `[x](a x) = a` can be an eta step, and only where `a x` is a lambda's whole body. Deeper in,
//! the combinator above it supplies the argument: `B g f` is `\x. g (f x)` by beta steps alone.
//! So [`Mode::Beta`] differs in one case. A whole body `a x` gives `B a I`, unless `a` is a
//! combinator that lacks arguments, and so is a lambda already.
//!
//! It follows that a strong normal form is also its own beta normal form.

use super::{Builtin, Id, IdMap, Mode};

/// How a term depends on the variable that is being abstracted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dependence {
    /// `x` in the rules.
    IsVariable,
    /// `a` and `b`: the variable does not occur in it.
    Free,
    /// `u` and `v`: it is an application in which the variable occurs.
    HoldsVariable,
}

impl Dependence {
    /// How the term `id` depends on the dummy numbered `dummy`. It must hold no higher dummy.
    #[inline(always)]
    pub(crate) fn of<A: HashCons>(arena: &A, id: Id, dummy: u32) -> Result<Dependence, A::Error> {
        Ok(if arena.dummy_bound(id)? <= dummy {
            Dependence::Free
        } else if arena.parts(id)?.is_none() {
            Dependence::IsVariable
        } else {
            Dependence::HoldsVariable
        })
    }
}

/// The ten rules. `parts` are the two sides of a body that holds the variable, or else the body
/// alone. The abstraction is the rule's combinator, if it has one, applied to each part that is not
/// the variable itself. A part that holds the variable is abstracted first.
#[inline(always)]
#[rustfmt::skip]
pub(crate) const fn abstraction_rule(parts: &[Dependence]) -> Option<Builtin> {
    use Dependence::{Free, HoldsVariable, IsVariable};
    match parts {
        [IsVariable] => Some(Builtin::I),                   // [x]x     = I
        [Free] => Some(Builtin::K),                         // [x]a     = K a
        [IsVariable, IsVariable] => Some(Builtin::D),       // [x](x x) = D
        [IsVariable, Free] => Some(Builtin::T),             // [x](x b) = T b
        [IsVariable, HoldsVariable] => Some(Builtin::U),    // [x](x v) = U [x]v
        [Free, HoldsVariable] => Some(Builtin::B),          // [x](a v) = B a [x]v
        [HoldsVariable, IsVariable] => Some(Builtin::W),    // [x](u x) = W [x]u
        [HoldsVariable, Free] => Some(Builtin::C),          // [x](u b) = C [x]u b
        [HoldsVariable, HoldsVariable] => Some(Builtin::S), // [x](u v) = S [x]u [x]v
        _ => None,                                          // [x](a x) = a
    }
}

/// The two sides of the body whose rule has this combinator. `I`, `K` and `F` have none.
#[inline]
pub(crate) fn sides_for(combinator: Builtin) -> Option<[Dependence; 2]> {
    const SIDES: [Option<[Dependence; 2]>; Builtin::COUNT] = {
        let all = [Dependence::IsVariable, Dependence::Free, Dependence::HoldsVariable];
        let (mut sides, mut number) = ([None; Builtin::COUNT], 0);
        while number < 9 {
            let pair = [all[number / 3], all[number % 3]];
            if let Some(combinator) = abstraction_rule(&pair) {
                sides[combinator as usize] = Some(pair);
            }
            number += 1;
        }
        sides
    };
    SIDES[combinator as usize]
}

/// Applies the rule for `parts`, each of which is already abstracted if it holds the variable.
/// `combinator` and `apply` make the nodes, in whatever kind of graph `graph` is.
#[inline(always)]
pub(crate) fn abstract_parts<G, T: Copy, E, const N: usize>(
    graph: &mut G,
    parts: [(Dependence, T); N],
    combinator: impl Fn(&mut G, Builtin) -> Result<T, E>,
    apply: impl Fn(&mut G, T, T) -> Result<T, E>,
) -> Result<T, E> {
    let sides = [parts[0].0, parts[N - 1].0];
    let Some(head) = abstraction_rule(&sides[..N]) else { return Ok(parts[0].1) };
    let mut result = combinator(graph, head)?;
    for (dependence, part) in parts {
        if dependence != Dependence::IsVariable {
            result = apply(graph, result, part)?;
        }
    }
    Ok(result)
}

/// Somewhere that holds each term once, with the builtins at their fixed ids.
pub(crate) trait HashCons {
    type Error;

    /// The function and argument of an application; `None` for a leaf.
    fn parts(&self, id: Id) -> Result<Option<(Id, Id)>, Self::Error>;

    /// One more than the highest dummy variable in the term, or 0 if it has none.
    fn dummy_bound(&self, id: Id) -> Result<u32, Self::Error>;

    fn apply(&mut self, left: Id, right: Id) -> Result<Id, Self::Error>;

    /// Is called with each subterm's abstraction as it is made.
    fn abstracted(&mut self, _result: Id) -> Result<(), Self::Error> {
        Ok(())
    }
}

/// Gives `a` if a lambda's whole `body` is `a x`, and `mode` forbids the eta step to `a`. The rule
/// for `a v` is then used, with the variable as `v`, which gives `B a I`.
pub(crate) fn kept_eta_redex<A: HashCons>(
    arena: &A,
    dummy: u32,
    body: Id,
    mode: Mode,
) -> Result<Option<Id>, A::Error> {
    let (Mode::Beta, Some((function, argument))) = (mode, arena.parts(body)?) else {
        return Ok(None);
    };
    if Dependence::of(arena, argument, dummy)? != Dependence::IsVariable
        || Dependence::of(arena, function, dummy)? != Dependence::Free
    {
        return Ok(None);
    }
    let mut head = function;
    for given in 0..3 {
        if Builtin::with_id(head).is_some_and(|builtin| builtin.is_function_with(given)) {
            return Ok(None);
        }
        head = arena.parts(head)?.map_or(head, |parts| parts.0);
    }
    Ok(Some(function))
}

/// `[x]body`, where `x` is dummy number `dummy` and `body` holds no higher one.
pub(crate) fn abstract_dummy<A: HashCons>(
    arena: &mut A,
    dummy: u32,
    body: Id,
    mode: Mode,
) -> Result<Id, A::Error> {
    use Dependence::{Free, HoldsVariable};
    let leaf = |_: &mut A, combinator: Builtin| Ok(combinator.id());
    if let Some(function) = kept_eta_redex(arena, dummy, body, mode)? {
        let parts = [(Free, function), (HoldsVariable, Builtin::I.id())];
        return abstract_parts(arena, parts, leaf, A::apply);
    }
    abstract_with_eta(arena, dummy, body, (&mut IdMap::default(), body))
}

/// The `g` for which `[x](function v)` is `g [x]v`, whatever application `v` holds the variable. `done`
/// has the abstractions of parts from earlier calls, and comes with about the highest id to expect.
pub(crate) fn abstract_function<A: HashCons>(
    arena: &mut A,
    dummy: u32,
    function: Id,
    done: (&mut IdMap, Id),
) -> Result<Id, A::Error> {
    let dependence = Dependence::of(arena, function, dummy)?;
    let head =
        abstraction_rule(&[dependence, Dependence::HoldsVariable]).map_or(Id::NONE, Builtin::id);
    let function = match dependence {
        Dependence::IsVariable => return Ok(head),
        Dependence::Free => function,
        Dependence::HoldsVariable => abstract_with_eta(arena, dummy, function, done)?,
    };
    arena.apply(head, function)
}

#[inline(always)]
fn abstract_with_eta<A: HashCons>(
    arena: &mut A,
    dummy: u32,
    body: Id,
    (done, highest): (&mut IdMap, Id),
) -> Result<Id, A::Error> {
    use Dependence::HoldsVariable;
    let leaf = |_: &mut A, combinator: Builtin| Ok(combinator.id());
    let mut waiting: Vec<Id> = Vec::new();
    let mut current = body;
    loop {
        let result = match (Dependence::of(arena, current, dummy)?, arena.parts(current)?) {
            (HoldsVariable, Some((left, right))) => {
                match (side(arena, dummy, done, left)?, side(arena, dummy, done, right)?) {
                    (Some(left), Some(right)) => {
                        abstract_parts(arena, [left, right], leaf, A::apply)?
                    }
                    (left_side, _) => {
                        waiting.push(current);
                        current = if left_side.is_none() { left } else { right };
                        continue;
                    }
                }
            }
            (dependence, _) => abstract_parts(arena, [(dependence, current)], leaf, A::apply)?,
        };
        arena.abstracted(result)?;
        let Some(parent) = waiting.pop() else { return Ok(result) };
        done.insert(current, result, highest);
        current = parent;
    }
}

/// A part as [`abstract_parts`] takes it, or `None` if it must be abstracted first.
#[inline(always)]
fn side<A: HashCons>(
    arena: &A,
    dummy: u32,
    done: &IdMap,
    part: Id,
) -> Result<Option<(Dependence, Id)>, A::Error> {
    Ok(match Dependence::of(arena, part, dummy)? {
        holds @ Dependence::HoldsVariable => done.get(part).map(|abstracted| (holds, abstracted)),
        other => Some((other, part)),
    })
}
