//! Checking derivations.

use std::{env, fs, path::Path};

use combo::{BetaReduction, Compiler, Grade, Grader, Options, Source, Strategy, Verdict};

use crate::support::{random_terms, read, source};

const DEFINITIONS: &str = r"let id = \x -> x let T = \x y -> x let F = \x y -> y
    let omega = (\x -> x x) (\x -> x x) let grow = (\x -> x x x) (\x -> x x x) ";

fn grader() -> Grader {
    let mut options = Options::default();
    options.max_steps = Some(200_000);
    Grader::new(&options)
}

fn grades(text: &str) -> Vec<Grade> {
    grader().grade(&source(text)).unwrap()
}

#[track_caller]
fn check(block: &str, verdict: Verdict, words: &str) -> Grade {
    let grade = grades(&format!("{DEFINITIONS}\n{block}")).pop().unwrap();
    assert!(grade.status == verdict && grade.to_string().contains(words), "{block}\n{grade}");
    grade
}

#[test]
fn each_kind_of_step_holds() {
    for steps in [
        r"\x -> x =a> \y -> y =d:s> id",
        r"id a =d> (\x -> x) a =b> a <b= (\y -> y) a <e= \z -> (\y -> y) a z =e> (\y -> y) a",
        r"T (id a) b =n> (\y -> id a) b =p> (\y -> a) b <p= (\y -> id a) b <n= T (id a) b",
        r"T a omega =n*> a <n*= id a <p*= id (id a) =p*:s> a <*= F omega a",
        r"(\x -> x x) (id id) =*> id (id id) =*> id id =~> \z -> z",
        r"f (id omega) (id a) =*:h> f (id omega) a",
        r"id (\x -> omega) =n:w> \x -> omega",
        r"grow =*> grow (\x -> x x x) (\x -> x x x)",
        "(λx. x) x#1 {- a\n note -} =b> x#1 -- let\n",
        r"2 2 =~> 4",
    ] {
        check(&format!("conf c : {steps}"), Verdict::Valid, "valid");
    }
}

#[test]
fn an_invalid_step_says_what_it_does() {
    for (steps, words) in [
        (r"(\x y -> x) a b =b> a", "2 beta steps at once"),
        (r"(\x y -> x y) y =b> \y -> y y", "`y` is captured"),
        (r"(\x y -> x y) y =b> \z -> y z", "`y` would be captured"),
        (r"(\x y -> x y) a =b> \z -> a z", "also renames"),
        (r"T a b =b> (\y -> a) b", "definition of `T` was not unfolded"),
        (r"(\x -> x) id =b> \x -> x", "also unfolds"),
        (r"id =b> \x -> x", "`=d>`"),
        (r"\x -> x =b> \y -> y", "`=a>`"),
        (r"id =d> \y -> y", "one at a time"),
        (r"\x -> f x =b> f", "`=e>`"),
        (r"a =b> (\x -> x) a", "`<b=`"),
        (r"(\x -> x) a =d> a", "`=b>`"),
        (r"\x y -> x =a> \y x -> x", "another lambda"),
        (r"T a (id b) =p> a", "at once"),
        (r"f (id a) (id b) =n> f (id a) b", "another redex"),
        (r"id (id a) =n:w> id a", "not in weak normal form: `(\\x -> x) a`"),
        (r"id (\x -> id x) =n:h> \x -> id x", "not in head normal form"),
        (r"id (f (id x)) =n:s> f (id x)", "not in normal form"),
        (r"id T =~> F", "the normal form is `\\x y -> x`, which is `T`"),
        (r"id (id a) =~> id a", "reduces further"),
        (r"T a omega =p*> a", "another order does"),
        (r"id a =*> id (id a)", "the other way"),
        (r"omega =*> a", "no normal form"),
    ] {
        check(&format!("conf c : {steps}"), Verdict::Invalid, words);
    }
    let grade = check("conf c :\n  f ((\\x -> x) a) (id b)\n  =b> f", Verdict::Invalid, "no redex");
    assert_eq!(grade.possible, ["=b> f a (id b)", r"=d> f ((\x -> x) a) ((\x -> x) b)"]);
    assert_eq!((grade.line, grade.column), (Some(5), Some(3)));
    check("eval e : id a", Verdict::Invalid, "reduces further");
}

#[test]
fn a_term_that_never_ends_is_undecided() {
    for steps in ["omega =~> a", "grow =~> a", "grow =*> omega", "T a grow =p*> a"] {
        check(&format!("conf c : {steps}"), Verdict::Undecided, "never");
    }
    let doubling = String::from_iter((0..80).map(|n| format!("let d{} = d{n} d{n} ", n + 1)));
    check(&format!("let d0 = id {doubling} conf c : d80 =d> d79 d79"), Verdict::Undecided, "nodes");
}

#[test]
fn an_error_spoils_only_its_own_item() {
    let text = "stray\nlet bad = (a\nlet worse = bad\nlet free = K\nlet ok = \\x -> x\n\
        eval a : worse\neval b : ok x =c> x\neval c : ok x = x\neval d : @01234567\n\
        eval e : ok x =~> x\neval e : x\neval : x\n{- open";
    let found =
        Vec::from_iter(grades(text).into_iter().map(|it| (it.name, it.line.zip(it.column))));
    let places = [(1, 1), (13, 1), (2, 13), (3, 13), (4, 12), (6, 10), (7, 15), (8, 15), (9, 10)];
    let places = places.map(Some).into_iter().chain([None, Some((11, 1)), Some((12, 6))]);
    let names =
        ["", "", "bad", "worse", "free", "a", "b", "c", "d", "e", "e", ""].map(String::from);
    assert_eq!(found, Vec::from_iter(names.into_iter().zip(places)));
}

#[test]
fn the_tests_keep_their_own_names() {
    let tests = r"let T = \x y -> x let F = \x y -> y let nT = not T
        eval one : nT =~> F eval two : not F =~> T eval three : K a b =~> a";
    let mut grader = grader().with_tests(Source::text("tests", tests)).unwrap();
    let mut verdicts = |text| {
        let grades = grader.grade(&source(text)).unwrap();
        Vec::from_iter(grades.iter().filter(|it| it.tests.is_some()).map(|it| it.status))
    };
    use Verdict::{Error, Invalid, Valid};
    assert_eq!(verdicts(r"let not = \b x y -> b y x"), [Valid, Valid, Invalid]);
    assert_eq!(verdicts(r"let T = \x -> x let F = T let nT = T let not = T"), [Invalid; 3]);
    assert_eq!(verdicts(r"let not = C"), [Error, Error, Invalid]);
    assert!(self::grader().with_tests(source("eval a : (")).is_err());
}

#[test]
fn the_steps_that_combo_takes_are_valid_and_no_others() {
    let mut counts = [0; 2];
    for pair in random_terms(7, 300, &["a"]).chunks(2) {
        let text = pair.join(" ");
        for (strategy, sign) in [(Strategy::Normal, "n"), (Strategy::Applicative, "p")] {
            let mut reduction = BetaReduction::new(read(&Compiler::new(), &text), strategy);
            for _ in 0..4 {
                reduction.advance().unwrap();
            }
            let (last, is_normal) = (reduction.term().to_string(), reduction.is_finished());
            let blocks = format!("conf a : {text} ={sign}*> {last} eval b : {text} =*> {last}");
            let found = grades(&blocks);
            assert_eq!(found[0].status, Verdict::Valid, "{blocks}");
            assert_eq!(found[1].status == Verdict::Valid, is_normal, "{blocks}");
            counts[usize::from(is_normal)] += 1;
            if is_normal {
                let wrong = grades(&format!("conf c : {text} =~> \\z -> ({last}) z z"));
                assert_ne!(wrong[0].status, Verdict::Valid, "{text}");
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 20), "{counts:?}");
}

#[test]
fn elsas_files_get_their_folders_verdicts() {
    let Some(shared) = env::var_os("COMBO_SHARED") else {
        return crate::skip::skip("COMBO_SHARED is not set");
    };
    use Verdict::{Error, Invalid, Undecided, Valid};
    let folders = [("ok", Valid), ("invalid", Invalid), ("further", Invalid), ("dupdefn", Error)];
    for (folder, verdict) in folders.into_iter().chain([("dupeval", Error), ("timeout", Undecided)])
    {
        for file in fs::read_dir(Path::new(&shared).join("cases/elsa").join(folder)).unwrap() {
            let text = fs::read_to_string(file.unwrap().path()).unwrap();
            let all = Grader::new(&Options::default()).grade(&source(&text)).unwrap();
            // These files start with a block that is not their point.
            let skipped = usize::from(["dupeval", "timeout"].contains(&folder));
            assert!(
                all.len() > skipped && all[skipped..].iter().all(|it| it.status == verdict),
                "{all:?}"
            );
        }
    }
}
