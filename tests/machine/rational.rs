//! Infinite normal forms.

use combo::{Goal, Learn, Mode, Outcome, Store, Term};
use fastrand::Rng;

use crate::{
    generate,
    rewriter::{FUEL, Rewriter, arity},
    support::*,
    tree::{Labels, Tree, apply, atom, read},
};

/// `None` if the run goes on for long: not every infinite normal form is rational.
fn unfold(store: &mut Store, input: &Term, mode: Mode, learn: Learn) -> Option<Outcome> {
    let options = limited(&options(mode, Goal::Rational, learn), 200);
    let outcome = store.reduce(input, &options).unwrap().outcome;
    assert_ne!(outcome, Outcome::Cyclic, "{}", case(input, &options));
    (outcome != Outcome::Suspended).then_some(outcome)
}

fn candidate(random: &mut Rng) -> Tree {
    if random.u8(..4) == 0 { generate::pure(random) } else { generate::recursive(random) }
}

/// Whether any spine is headed by a redex, with its labels unfolded.
fn has_redex(tree: &Tree, labels: &Labels) -> bool {
    labels.values().chain([tree]).flat_map(Tree::subterms).any(|part| {
        let (mut head, mut arguments) = part.spine();
        for _ in 0..labels.len() {
            let Some(labelled) = head.name().and_then(|name| labels.get(name)) else { break };
            (head, arguments) = apply(labelled.clone(), arguments).spine();
        }
        arity(&head).is_some_and(|arity| arguments.len() >= arity)
    })
}

/// Evaluates a term and its result lazily, level by level, and gives the heads that it compared.
fn check_agreement(source: &Tree, result: &str, mode: Mode) -> usize {
    let context = format!("{source} ({mode}) gave {result}");
    let (result, labels) = read(result);
    assert!(!has_redex(&result, &labels), "{context}");
    let head = |tree: &Tree, fuel| {
        let mut rewriter = Rewriter::new(Mode::Weak, fuel);
        rewriter.labels = labels.clone();
        rewriter.head_normal_form(tree)
    };
    let (mut pairs, mut compared) = (vec![(source.clone(), result)], 0);
    while let Some((source, result)) = pairs.get(compared).cloned().filter(|_| compared < 40) {
        compared += 1;
        let variable = [atom(&format!("#{compared}"))];
        let Some((result_head, result_parts)) = head(&result, FUEL) else {
            // By eta, `\x. t x` has no head if `t` has none.
            if let Some((source_head, _)) = head(&source, FUEL) {
                assert!(mode == Mode::Strong && arity(&source_head).is_some(), "{context}");
                pairs.push((apply(source, variable.clone()), apply(result, variable)));
            }
            continue;
        };
        let (source_head, source_parts) = head(&source, 100 * FUEL).expect(&context);
        if mode == Mode::Strong && arity(&source_head).or(arity(&result_head)).is_some() {
            pairs.push((apply(source, variable.clone()), apply(result, variable)));
        } else {
            assert_eq!(source_head, result_head, "{context}");
            assert_eq!(source_parts.len(), result_parts.len(), "{context}");
            pairs.extend(source_parts.into_iter().zip(result_parts));
        }
    }
    compared
}

#[test]
fn a_rational_result_agrees_with_lazy_evaluation() {
    let mut deep = 0;
    for mut random in cases(50, 800) {
        let (tree, mode) = (candidate(&mut random), pick(&mut random, &MODES));
        let outcome = unfold(&mut empty_store(), &tree.term(), mode, pick(&mut random, &LEARN));
        if let Some(Outcome::Rational(result)) = outcome
            && result.node_count() < 60
        {
            deep += usize::from(check_agreement(&tree, &result.to_string(), mode) == 40);
        }
    }
    assert!(deep > 100, "{deep}");
}

#[test]
fn a_rational_result_reads_back_to_the_same_text_and_is_remembered() {
    let mut checked = 0;
    for mut random in cases(51, 1000) {
        let mut tree = candidate(&mut random);
        if random.u8(..4) == 0 {
            tree = apply(generate::disguised(&mut random), [tree]);
        }
        let (input, mode, learn) =
            (tree.term(), pick(&mut random, &MODES), pick(&mut random, &LEARN));
        let mut store = empty_store();
        let Some(outcome @ Outcome::Rational(_)) = unfold(&mut store, &input, mode, learn) else {
            continue;
        };
        let options = limited(&options(mode, Goal::Rational, learn), 100_000);
        let (text, case) = (shown(&outcome), case(&input, &options));
        assert_eq!(store.query(&input, mode, Goal::Rational).unwrap(), outcome, "{case}");
        assert_eq!(store.query(&input, mode, Goal::Normal).unwrap(), Outcome::Cyclic, "{case}");
        assert_eq!(store.reduce(&input, &limited(&options, 0)).unwrap().outcome, outcome, "{case}");
        assert_eq!(shown(&reduce_afresh(&term(&text), &options).outcome), text, "{case}");
        checked += 1;
    }
    assert!(checked > 400, "{checked}");
}

#[test]
fn a_rational_result_depends_on_neither_the_store_nor_learning() {
    let mut checked = 0;
    for mut random in cases(52, 60) {
        let mut store = empty_store();
        let parts = [(); 3].map(|()| candidate(&mut random));
        for size in (1..3).cycle().take(10) {
            let input = generate::from_pool(&mut random, size, &parts, 1).term();
            let mode = pick(&mut random, &MODES);
            let found = unfold(&mut store, &input, mode, pick(&mut random, &LEARN));
            let afresh = unfold(&mut empty_store(), &input, mode, Learn::Never);
            if let Some((found, afresh)) = found.zip(afresh) {
                assert_eq!(shown(&found), shown(&afresh), "{input} ({mode})");
                checked += 1;
            }
        }
        check_facts(&store);
    }
    assert!(checked > 300, "{checked}");
}

#[test]
fn the_fixed_points_of_one_function_print_alike() {
    let mut checked = 0;
    for mut random in cases(53, 300) {
        let (size, mode) = (random.usize(1..9), pick(&mut random, &MODES));
        let pool = generate::pool_of(&["r", "r", "a", "b"]);
        let body = generate::from_pool(&mut random, size, &pool, 2);
        let ways = ["Y f", "Theta f", "f (f (Y f))", "Y (B f f)", "L: f (goto L)"];
        let mut texts: Vec<String> = (ways.iter())
            .map(|way| with_prelude(&format!(r"f = \r. {body}, {way}")))
            .filter_map(|input| unfold(&mut empty_store(), &input, mode, pick(&mut random, &LEARN)))
            .map(|outcome| shown(&outcome))
            .collect();
        checked += usize::from(texts.len() == ways.len() && texts[0].contains("goto"));
        texts.dedup();
        assert!(texts.len() <= 1, "{body} ({mode}): {texts:?}");
    }
    assert!(checked > 100, "{checked}");
}

/// Each state of a system is written several times, and each jump goes to any of the copies.
#[test]
fn systems_with_the_same_tree_print_alike() {
    for mut random in cases(54, 200) {
        let count = random.usize(1..6);
        let mut state =
            |_| (pick(&mut random, &["f", "g"]), [(); 2].map(|()| random.usize(..count)));
        let states: Vec<_> = (0..count).map(&mut state).collect();
        let [plain, copied] = [1, 3].map(|copies| {
            let equation = |at: usize| {
                let (name, jumps) = states[at % count];
                let [left, right] = jumps.map(|to| to + count * random.usize(..copies));
                format!("L{at}: {name} (goto L{left}) (goto L{right})\n")
            };
            let system: String = (0..count * copies).map(equation).collect();
            let options = options(Mode::Strong, Goal::Rational, pick(&mut random, &LEARN));
            reduce_afresh(&term(&system), &options).outcome
        });
        assert!(matches!(&plain, Outcome::Rational(term) if term.node_count() <= 2 * count + 2));
        assert_eq!(shown(&plain), shown(&copied), "{states:?}");
    }
}

#[test]
fn finite_parts_are_normalised_beside_the_loops() {
    for (text, expected) in [
        ("f (C W W) (D D)", "f (C (T W) W) (L0: goto L0)"),
        (r"f (\z. I z a b) (Y g)", "f (C (T a) b) (L0: g (goto L0))"),
        ("if (B I 1) (Y f) b", "L0: f (goto L0)"),
        ("g (B I 1 + 2) (Y f)", "g 3 (L0: f (goto L0))"),
        ("f (D D) (B I 1 + 2)", "f (L0: goto L0) 3"),
        ("D (if (B I 1) D a)", "L0: goto L0"),
        (r"Y (\r. x ? r : I b)", "L0: x ? goto L0 : b"),
        (r"Y (\r. r + (1 + 1))", "L0: goto L0 + 2"),
    ] {
        for learn in LEARN {
            let outcome = unfold(&mut empty_store(), &with_prelude(text), Mode::Strong, learn);
            assert_eq!(outcome.as_ref().map(shown).as_deref(), Some(expected), "{text}");
        }
    }
}
