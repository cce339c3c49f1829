//! Results on an empty store, against the other evaluators.

use combo::{
    Compiler, Format, Goal, Learn, Mode, Notation, Options, Outcome, Remember, Source, Store, Term,
};

use crate::{
    generate, lambda,
    rewriter::{self, FUEL, Rewriter},
    support::*,
    tree::{Tree, read},
};

/// Ample for a term that another evaluator has finished.
pub const AMPLE_STEPS: u64 = 100_000;

/// Reduces a term whose normal form is known, and asks for it again in each way.
pub fn check_normal(store: &mut Store, input: &Term, options: &Options, expected: &Term) {
    let (case, options) = (case(input, options), limited(options, AMPLE_STEPS));
    let first = store.reduce(input, &options).unwrap();
    assert_eq!(shown(&first.outcome), expected.to_string(), "{case}");
    assert_eq!(first.outcome, Outcome::Normal(expected.clone()), "{case}");
    let read_back = term(&shown(&first.outcome)).address();
    assert!(first.result_address.is_none_or(|address| address == read_back), "{case}");
    assert_eq!(read_back, expected.address(), "{case}");
    assert_eq!(store.query(input, options.mode, options.goal).unwrap(), first.outcome, "{case}");
    let again = store.reduce(input, &options).unwrap();
    assert_eq!((again.outcome, again.statistics.steps(), again.new_nodes), (first.outcome, 0, 0));
}

#[test]
fn strong_normal_forms_are_those_of_the_lambda_calculus() {
    let mut checked = 0;
    for mut random in cases(1, 1500) {
        let (input, lambda) = if random.bool() {
            let tree = generate::pure(&mut random);
            (tree.term(), lambda::of_tree(&tree))
        } else {
            let size = random.usize(2..40);
            let lambda = lambda::random(&mut random, size, 0);
            (lambda::compiled(&lambda), lambda)
        };
        let Some(expected) = lambda::normal_form(lambda) else { continue };
        for learn in LEARN {
            check_normal(&mut empty_store(), &input, &strong(learn), &lambda::compiled(&expected));
        }
        checked += 1;
    }
    assert!(checked > 900, "{checked}");
}

#[test]
fn normal_forms_are_those_of_the_rewriter() {
    let (mut normal, mut cyclic) = (0, 0);
    for mut random in cases(2, 1500) {
        let tree = generate::any(&mut random);
        let input = tree.term();
        for mode in MODES {
            let expected = rewriter::normal_form(&tree, mode);
            let options = LEARN.map(|learn| options(mode, Goal::Normal, learn));
            if let Some(expected) = expected.map(|tree| tree.term()) {
                options.iter().for_each(|each| {
                    check_normal(&mut empty_store(), &input, each, &expected);
                });
                normal += 1;
                continue;
            }
            // The rewriter has given up, but the settings must not contradict each other.
            let mut outcomes: Vec<Outcome> = (options.iter())
                .map(|options| reduce_afresh(&input, &limited(options, 80)).outcome)
                .filter(|outcome| *outcome != Outcome::Suspended)
                .collect();
            outcomes.dedup();
            assert!(outcomes.len() <= 1, "{input} ({mode})");
            cyclic += usize::from(outcomes == [Outcome::Cyclic]);
        }
    }
    assert!(normal > 2000 && cyclic > 100, "{normal}, {cyclic}");
}

/// `B I 1` is an integer only by extensionality. The machine seeks cycles at some depths only.
#[test]
fn an_operand_that_turns_out_to_be_an_integer_neither_makes_nor_hides_a_cycle() {
    for (depth, learn) in (0..40).flat_map(|depth| LEARN.map(|learn| (depth, learn))) {
        let under =
            |text| with_prelude(&format!("{}{text}{}", "f (".repeat(depth), ")".repeat(depth)));
        let finite = under(r"Y (\r. if (B I 1) (pair a (fst r)) b)");
        check_normal(&mut empty_store(), &finite, &strong(learn), &under("C (T a) a"));
        let outcome = reduce_afresh(&under("D (if (B I 1) D a)"), &strong(learn)).outcome;
        assert_eq!(outcome, Outcome::Cyclic);
    }
}

/// The arguments of a head normal form may be reduced to any extent, so their normal forms count.
pub fn check_head(store: &mut Store, tree: &Tree, options: &Options) -> bool {
    let Some((head, arguments)) = Rewriter::new(Mode::Weak, FUEL).head_normal_form(tree) else {
        return false;
    };
    let (input, case) = (tree.term(), case(&tree.term(), options));
    let outcome = store.reduce(&input, &limited(options, AMPLE_STEPS)).unwrap().outcome;
    assert!(matches!(outcome, Outcome::Head(_)), "{case}: {}", shown(&outcome));
    assert_eq!(store.query(&input, options.mode, Goal::Head).unwrap(), outcome, "{case}");
    let (found_head, found) = read(&shown(&outcome)).0.spine();
    assert_eq!((found_head, found.len()), (head, arguments.len()), "{case}");
    for (found, argument) in found.iter().zip(&arguments) {
        if let Some(expected) = rewriter::normal_form(argument, Mode::Weak) {
            let found = Rewriter::new(Mode::Weak, 2 * FUEL).normal_form(found);
            assert_eq!(found, Some(expected), "{case}");
        }
    }
    true
}

#[test]
fn head_normal_forms_are_those_of_the_rewriter() {
    let mut checked = 0;
    for mut random in cases(3, 1000) {
        let tree = generate::pure(&mut random);
        for learn in LEARN {
            let options = options(pick(&mut random, &MODES), Goal::Head, learn);
            checked += usize::from(check_head(&mut empty_store(), &tree, &options));
        }
    }
    assert!(checked > 2000, "{checked}");
}

#[test]
fn learning_may_start_or_end_at_any_step() {
    let (mut checked, mut with_rules) = (0, 0);
    for mut random in cases(4, 600) {
        let (tree, mode) = (generate::any(&mut random), pick(&mut random, &MODES));
        let Some(expected) = rewriter::normal_form(&tree, mode) else { continue };
        let mut options = [Learn::Auto, Learn::Always].map(|it| options(mode, Goal::Normal, it));
        random.shuffle(&mut options);
        let steps = reduce_afresh(&tree.term(), &options[0]).statistics.steps();
        if steps < 6 {
            continue;
        }
        let mut store = empty_store();
        store.reduce(&tree.term(), &limited(&options[0], random.u64(..steps))).unwrap();
        check_normal(&mut store, &tree.term(), &options[1], &expected.term());
        checked += 1;
        with_rules += usize::from(!store.rules().unwrap().is_empty());
    }
    assert!(checked > 50 && with_rules > 25, "{checked}, {with_rules}");
}

#[test]
fn lambda_terms_and_bits_read_back_to_the_same_normal_form() {
    let mut as_bits = 0;
    for mut random in cases(5, 800) {
        let tree = generate::any(&mut random);
        let Some(expected) = rewriter::normal_form(&tree, Mode::Strong) else { continue };
        let (input, expected) = (tree.term(), expected.term());
        let weak = options(Mode::Weak, Goal::Normal, Learn::Never);
        let weak = reduce_afresh(&input, &limited(&weak, 500)).outcome;
        let mut store = empty_store();
        for written in [&input, &expected].into_iter().chain(weak.term()) {
            let lambda = written.render(Notation::Lambda, u64::MAX).unwrap();
            let bits = written.render(Notation::Blc, 1 << 16).ok();
            as_bits += usize::from(bits.is_some());
            let bits = bits.map(|bits| Source::text("in", bits).with_format(Format::Blc));
            for source in bits.into_iter().chain([Source::text("in", lambda)]) {
                let read_back = compile(&Compiler::new(), &source);
                check_normal(&mut store, &read_back, &strong(Learn::Never), &expected);
            }
        }
    }
    assert!(as_bits > 300, "{as_bits}");
}

/// The collecting engine builds a normal form's last nest of applications apart from the rest.
#[test]
fn a_nest_of_applications_may_use_one_part_as_function_and_argument() {
    let parts = ["K", "(C T)", "(f a)", "(I (C T))", "(I (f a))"];
    for number in 0..parts.len().pow(4) {
        let [f, g, h, x] =
            [0, 1, 2, 3].map(|place| parts[number / parts.len().pow(place) % parts.len()]);
        let text = format!("{f} ({g} ({h} {x}))");
        let expected = term(&text.replace("I ", ""));
        let options =
            options(Mode::Weak, Goal::Normal, Learn::Never).with_remember(Remember::Results);
        check_normal(&mut empty_store(), &term(&format!("I ({text})")), &options, &expected);
    }
}
