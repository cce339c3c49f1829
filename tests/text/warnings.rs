//! Each kind of likely mistake is warned of where it stands, and ordinary terms are not.

use std::{fs, path::Path};

use combo::{Compiler, Format, NoStore, Setting, Source, Warning};

fn compiler(has_prelude: bool) -> Compiler {
    let mut compiler = Compiler::new();
    if has_prelude {
        compiler.load_prelude().unwrap();
    }
    compiler
}

fn warnings(compiler: &Compiler, format: Format, text: &str) -> Vec<Warning> {
    let compiled = compiler.compile(&Source::text("in", text).with_format(format), &NoStore);
    compiled.unwrap_or_else(|error| panic!("{error}")).warnings
}

/// In each text, `▸` marks where the first warning of this kind stands.
#[track_caller]
fn warns(compiler: &Compiler, format: Format, kind: &str, texts: &[&str]) {
    for marked in texts {
        let before = marked.split_once('▸').unwrap().0;
        let column = before.rsplit('\n').next().unwrap().chars().count() + 1;
        let all = warnings(compiler, format, &marked.replace('▸', ""));
        let first = all.iter().find(|warning| warning.kind() == kind);
        let first = first.unwrap_or_else(|| panic!("{marked}: {all:?}"));
        let expected = (Some(before.matches('\n').count() + 1), Some(column));
        assert_eq!((first.line(), first.column()), expected, "{first}");
        assert!(first.to_string().contains("help: "), "{first}");
    }
}

#[track_caller]
fn check(kind: &str, texts: &[&str]) {
    warns(&Compiler::new(), Format::Combo, kind, texts);
}

#[track_caller]
fn quiet(compiler: &Compiler, format: Format, texts: &[&str]) {
    for text in texts {
        assert_eq!(warnings(compiler, format, text), [], "{text}");
    }
}

#[test]
fn letters_without_spaces() {
    check(
        "joined-letters",
        &["λx.▸xx", "λf.λx.f(▸fx)", "λa.▸ab", "λx.▸xM", "λx.λx'.▸xx'", "λα.▸αα"],
    );
    check("joined-letters", &["λa.λt.λf.▸fat", "(λx.λy.x)▸ab", "(λx.λy.x) ▸xy", "λx.x(▸yz)"]);
    check("joined-letters", &["S(▸KS)K", "▸SKKx", "▸Kpq", "▸Kst", "▸KMN", "M = D, ▸MM"]);
    check("joined-binders", &["λ▸xy.x", "λ▸sz.s(sz)", "λ▸xy.xy", "λ▸mnfx.m f (n f x)", "λ▸x·x y"]);
    check("joined-binders", &["▸Sxyz = x z (y z), a"]);
    warns(&Compiler::new(), Format::Lam, "joined-binders", &["(λ▸pq.p) m n"]);
}

#[test]
fn words_of_other_languages() {
    check(
        "lambda-word",
        &[r"▸\lambda x. x", r"(▸\lambdax. x) a", "▸lambda x: x", "(▸lambda (x) x)"],
    );
    check("if-then-else", &["if a ▸then b else c", "if a b ▸else c", "IF a ▸THEN b ELSE c"]);
    check("declaration", &["▸val k = K\nk"]);
    check("hyphen", &["is▸-zero n", "a▸-b = K, a-b"]);
    check("bare-address", &["▸a0b25b67"]);
    check("quoted-term", &["▸“λx.x”"]);
    check("joined-letters", &["2 = K, ▸S2"]);
    check("bits", &["▸0010"]);
    warns(&Compiler::new(), Format::Lam, "numeric-name", &["f ▸2"]);
}

#[test]
fn a_body_that_no_dot_sets_apart() {
    let plain = Compiler::new();
    check(
        "missing-dot",
        &[r"(\s\z ▸s (s z)) a b", r"(\h ▸h (h a)) b", r"\f\x ▸g (f x)", r"\x ▸g (h x)"],
    );
    check(
        "missing-dot",
        &[r"\p ▸p \a\b a", r"\x ▸K (x x)", r"go = a, \x ▸go (go x)", r"\f.\x ▸f (f x)"],
    );
    warns(&plain, Format::Textbook, "missing-dot", &["(λsλz▸s(sz))ab", "λx▸x(xx)"]);
    quiet(
        &plain,
        Format::Combo,
        &[r"(\x y (y x)) a b", r"\t f (t)", r"\x y (x x)", r"\f acc (f acc)"],
    );
    quiet(&plain, Format::Combo, &[r"\f\x (f x)", r"\x _ (x x)", r"\x. \f x. f (x)"]);
    quiet(&plain, Format::Textbook, &["λxy(yx)", "λxλy(yx)"]);
}

#[test]
fn a_lambda_that_ends_after_one_term() {
    check(
        "bracketed-lambda",
        &["▸(λp.(p p) λq.q)", "▸(λx.x λx.x)", "▸(λs.(s s) a)", "▸(λp.(p p) λq.q) a"],
    );
    check("bracketed-lambda", &["(▸(λf.λa.(f a) λx.x) λs.(s s))", "def id = λx.x\n▸(λs.(s s) id)"]);
    let texts =
        [r"(\p. p \q. q) a", "(λx.(x x) y) z", "(λx.(f x) x)", "(λx.x (λy.y))", "(λx.((x x) y))"];
    quiet(&Compiler::new(), Format::Combo, &texts);
    quiet(&Compiler::new(), Format::Combo, &["(λx.x y)", r"(\x. x \y. x)", "(λx.(x λy.y))"]);
}

#[test]
fn definitions_of_other_languages() {
    check(
        "directive",
        &["▸#define K (\\p q. q)\nK a b", "▸#lang lazy\na", "K ▸#t #f", "▸#include <x>\na"],
    );
    check(
        "declaration",
        &["▸defn pick = \\p q. p\npick a b", "▸Definition i := K\ni a", "▸export const k = K\nk"],
    );
    check("declaration", &["(▸define (f x) x)", "▸func twice f x = f (f x)\ntwice g"]);
    check(
        "double-equals",
        &["KEEP ▸== λp.λq.p\nKEEP a b", "ID ▸== S K K\nID a", "dup x ▸== x x\ndup a"],
    );
    check("unused-label", &["▸id: \\x. x\nk: \\x y. x\nk id"]);
    check(
        "lambda-word",
        &["((▸fn [p] (p p)) a)", "(▸fun (x y) (y x))", "(▸lam x x) a", "▸function(x) x"],
    );
    check("derivation", &["▸eval one :\n  (\\x -> x) a"]);
    check("infix", &["(▸- 5 2)"]);
    let texts = ["# define K\nK", "#note\nK", "-- #define\nK", "x == 0\n  ? x : y", "fn a (g b)"];
    quiet(&Compiler::new(), Format::Combo, &texts);
    quiet(
        &Compiler::new(),
        Format::Combo,
        &["same x = x\nK x y", "twice f x = f (f x)\nf a", r"\x. fn (x a) x"],
    );
}

#[test]
fn names_that_books_use() {
    check("known-name", &["▸Ω", "K a ▸Omega", "▸ω ω", "▸Θ f", "▸𝐊 a b", "▸К a b"]);
    check(
        "boolean-letter",
        &[r"\b. b ▸F T", r"\p q. p ▸T q", r"\p q. p q ▸F", "T = K, λb. b ▸F T", "T ▸F T"],
    );
    let texts = [
        "T a b",
        "F a b c",
        "B C T",
        r"\x. T x",
        r"\x. B x T",
        "T = K, F = K I, λb. b F T",
        "λω. ω ω",
        r#"\b. b "F""#,
    ];
    quiet(&Compiler::new(), Format::Combo, &texts);
}

#[test]
fn a_recursive_let_may_reuse_a_name() {
    let plain = Compiler::new();
    warns(
        &plain,
        Format::Lam,
        "recursive-let",
        &[r"let f = a; ▸f = \x f x in f", r"\x let ▸x = f x in x"],
    );
    let texts = [
        r"let go = \d. let go = \e. e (go e) in d in go a",
        r"let go = \x go x; a = go b; go = step (\y go y) in go a",
        r"let x = a; x = f x in b",
        r"\ca.ca b",
    ];
    quiet(&plain, Format::Lam, &texts);
}

#[test]
fn an_allowed_kind_is_neither_reported_nor_denied() {
    let mut compiler = Compiler::new();
    compiler.allow_warnings(&["joined-letters"]);
    check_kinds(&compiler, "λx.xx succ", &["prelude"]);
    compiler.set_deny_warnings(true);
    compiler.allow_warnings(Warning::KINDS);
    check_kinds(&compiler, "λx.xx succ", &[]);
}

#[track_caller]
fn check_kinds(compiler: &Compiler, text: &str, kinds: &[&str]) {
    assert_eq!(
        Vec::from_iter(warnings(compiler, Format::Combo, text).iter().map(Warning::kind)),
        kinds
    );
}

#[test]
fn every_kind_is_documented() {
    let page = include_str!("../../docs/warnings.md");
    for kind in Warning::KINDS {
        assert!(page.contains(&format!("`{kind}`")), "{kind}");
    }
}

#[test]
fn the_order_of_definitions() {
    check("used-before-definition", &["even n = ▸odd n\nodd n = even n\neven"]);
    check(
        "not-recursive",
        &[r"f = \x. ▸f x, f", "let f x = ▸f x in f", "xs = c ▸xs, xs", r"K = \x. ▸K x, K"],
    );
    check("old-meaning", &["no p = p ▸F T\nT = K\nF = K I\nno T", "a = ▸true, true = K, a"]);
    warns(&Compiler::new(), Format::Lam, "recursive-let", &["let x = a in let ▸x = f x in x"]);

    let mut loaded = Compiler::new();
    loaded.load(&Source::text("file", "go = dup T"), &NoStore).unwrap();
    warns(&loaded, Format::Combo, "used-before-definition", &["▸dup = D, go"]);
    warns(&loaded, Format::Combo, "old-meaning", &["a = b, ▸T = K, go"]);
    quiet(&loaded, Format::Combo, &["go = K, other = go, other"]);
}

#[test]
fn lines_and_labels() {
    check("whole-lines", &["K a b\n# next\n▸I c\n"]);
    check("definition-as-argument", &["a = K\n▸b = S, b, a", "f ▸x = a, f b"]);
    check("label-as-argument", &["goto L\n▸L: a"]);
    check("unused-label", &["a ? L: ▸b : c"]);
}

#[test]
fn names_of_the_prelude() {
    check("prelude", &["▸succ zero", r"\n. ▸succ n", "▸Y f", "▸Y", "f ▸TRUE"]);
    warns(
        &compiler(true),
        Format::Combo,
        "prelude",
        &["▸iszero zero", "▸plus one one", "▸SUCC zero"],
    );
}

#[test]
fn built_in_values_and_churchs() {
    let wrong = [
        "succ ▸0",
        "pow two ▸3",
        "n = 3, fact ▸n",
        "pred (▸1 + 2)",
        "and True ▸false",
        "▸true a b",
        "▸two + 1",
        "church ▸two",
        "▸isZero zero ? a : b",
        r"(\n f x. f (n f x)) ▸2",
    ];
    warns(&compiler(true), Format::Combo, "church", &wrong);
    let right = [
        "toInt (add two three) + 1",
        "fst (pair 1 2) + 1",
        r"map (\x. x + 1) (cons 1 nil)",
        "two ((+) 1) 0",
        "if (True true false) a b",
        "and True False 1 0 + 1",
        r"fix (\f n. n == 0 ? 1 : n * f (n - 1)) 5",
        "two Succ Zero",
    ];
    quiet(&compiler(true), Format::Combo, &right);
}

#[test]
fn formats_where_a_letter_is_a_name() {
    let plain = Compiler::new();
    warns(&plain, Format::Ski, "split-word", &["K ▸left right", "K ▸true a", "Kx▸1"]);
    warns(&plain, Format::Ski, "lower-case-combinator", &["▸skk", "S(▸kS)K", "▸bfgx"]);
    warns(&plain, Format::Ski, "bird", &["▸Dxyzw", "▸Fxyz", "K▸Mx", "▸Uxy"]);
    warns(&plain, Format::Textbook, "split-word", &["▸succ n", "λacc.▸acc"]);
    warns(&plain, Format::Textbook, "boolean-letter", &["λp.p▸FT"]);
    warns(&plain, Format::Textbook, "hidden-name", &["ab = c; λab.▸ab"]);
    quiet(
        &plain,
        Format::Ski,
        &["SKKx", "Spqr", "Cfab", "Bfax", "Kij", "SMNP", r"\xy.yx", "M = SII, Mx"],
    );
    quiet(&plain, Format::Textbook, &["(λpab.pab)uvw", "(λx.xx)(fa)MN", "F = KI; λp.pFK"]);
}

#[test]
fn ordinary_terms_are_quiet() {
    let texts = [
        "KS = a, KS",
        "\"KS\" \"succ\"",
        "x = 1, x = x + 1, x",
        "S = S S, S",
        r"f = \x. x, f = \y. f (f y), f",
        "f\n  a",
        "L: a\nM: b",
        "IDs CDs DBus Fix Tab SKIing KBps IOa Foo Bar Baz Cons Nil If",
        r"\tail acc _x. a",
        r"\xs. x xs",
        r"\x xs. x",
        r"\x. xs x",
        r"x (\xy. a) y",
        r"x = a, \xy. x",
        r"\f o a b r. foo f o (bar a b r) (baz a b)",
        r"\m i n. min m i n",
        r"\fn c. fn c cfg",
        r"\x. имя x",
        r"\n len. n-1 + len-n",
        r"\succ zero. succ zero",
    ];
    quiet(&Compiler::new(), Format::Combo, &texts);
}

#[test]
fn the_projects_own_terms_are_quiet() {
    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("data");
    let read = |path: &Path| fs::read_to_string(data.join(path)).unwrap();
    let prelude = Source::text("prelude", read("prelude.combo".as_ref()));
    assert_eq!(Compiler::new().load(&prelude, &NoStore), Ok(vec![]));
    for row in read("cases/paper.tsv".as_ref()).lines().skip(1) {
        quiet(&Compiler::new(), Format::Combo, &[row.split('\t').nth(1).unwrap()]);
    }
    let mut count = 0;
    for (folder, has_prelude) in [("workloads", false), ("examples", true)] {
        for path in fs::read_dir(data.join(folder)).unwrap().map(|entry| entry.unwrap().path()) {
            if path.extension().is_some_and(|extension| extension == "combo") {
                let found = warnings(&compiler(has_prelude), Format::Combo, &read(&path));
                // One example is a list of terms, for `--lines`.
                assert!(found.iter().all(|it| it.kind() == "whole-lines"), "{path:?}: {found:?}");
                count += 1;
            }
        }
    }
    assert!(count >= 17);
}

#[test]
fn a_thousand_alike_are_summed_up() {
    let text = String::from_iter((0..1000).map(|at| format!("Kx{at} "))) + "succ";
    let found = warnings(&Compiler::new(), Format::Combo, &text);
    let kinds = Vec::from_iter(found.iter().map(Warning::kind));
    assert_eq!(kinds, ["joined-letters", "joined-letters", "joined-letters", "prelude"]);
    assert!(found[2].message().ends_with("(and 997 more like it)"), "{}", found[2]);
}

#[test]
fn a_denied_warning_is_an_error_and_defines_nothing() {
    let mut compiler = Compiler::new();
    compiler.set_deny_warnings(true);
    let error = compiler.load(&Source::text("in", "a = K, b = λx.xx"), &NoStore).unwrap_err();
    assert_eq!((error.column(), error.warnings().len()), (Some(15), 1));
    let spell = |setting| format!("<{}>", setting == Setting::Format(Format::Textbook));
    assert!(error.render(&spell).starts_with("error: ") && error.render(&spell).contains("<true>"));
    assert_eq!(compiler.names().count(), 0);
    quiet(&compiler, Format::Combo, &["λx.x x"]);
}
