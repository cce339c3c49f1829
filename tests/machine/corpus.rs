//! The terms of sweirich/lambda-n-ways, in the folder that `COMBO_SHARED` names.

use std::{fs, path::Path};

use combo::{Budget, Compiler, Format, Learn, Mode, NoStore, Outcome, Source};

use crate::{beta::beta_settings, support::*};

fn sources(path: &Path) -> Vec<Source> {
    let source = Source::decode(path.to_string_lossy(), fs::read(path).unwrap(), Format::Lam);
    let source = source.unwrap();
    if path.ends_with("lennart.lam") { vec![source] } else { source.lines().collect() }
}

/// Calls `check` with each term, its beta normal form, and a name for the case.
fn for_each_case(check: impl Fn(&Source, &Source, &str)) {
    let Some(shared) = std::env::var_os("COMBO_SHARED") else {
        return crate::skip::skip("COMBO_SHARED is not set");
    };
    let mut checked = 0;
    for entry in fs::read_dir(Path::new(&shared).join("cases/lambda-n-ways")).unwrap() {
        let path = entry.unwrap().path();
        let Some(stem) = path.to_str().unwrap().strip_suffix(".nf.lam") else { continue };
        let (inputs, answers) = (sources(Path::new(&format!("{stem}.lam"))), sources(&path));
        assert_eq!(inputs.len(), answers.len(), "{stem}");
        for (at, (input, answer)) in inputs.iter().zip(&answers).enumerate() {
            check(input, answer, &format!("term {at} of {stem}"));
            checked += 1;
        }
    }
    assert!(checked > 200, "{checked}");
}

#[test]
fn each_term_has_the_strong_normal_form_of_its_answer() {
    for_each_case(|input, answer, case| {
        let [input, answer] = [input, answer].map(|source| compile(&Compiler::new(), source));
        // An answer is beta normal, and compiling it does the eta steps.
        let expected = Outcome::Normal(answer.clone());
        assert_eq!(reduce_afresh(&answer, &strong(Learn::Never)).outcome, expected);
        for learn in LEARN {
            let outcome = reduce_afresh(&input, &strong(learn)).outcome;
            assert_eq!(shown(&outcome), shown(&expected), "{case} ({learn:?})");
        }
    });
}

#[test]
fn in_beta_mode_each_term_gives_its_answer_up_to_bound_names() {
    let compiler = Compiler::for_mode(Mode::Beta);
    for_each_case(|input, answer, case| {
        let input = compile(&compiler, input);
        let answer = compiler.lambda_term(answer, &NoStore).unwrap();
        for options in beta_settings() {
            let outcome = reduce_afresh(&input, &options).outcome;
            let found = outcome.term().expect(case).to_lambda_term(&Budget::default()).unwrap();
            assert!(found.is_alpha_equal(&answer), "{case} ({options:?}): {found}");
        }
    });
}
