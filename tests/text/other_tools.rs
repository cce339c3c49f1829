//! Input that is written for another tool is read, or gets an error that names its notation.

use combo::{Compiler, Format, NoStore, Source, Term};

fn term(compiler: &Compiler, source: &Source) -> Term {
    compiler.compile(source, &NoStore).unwrap_or_else(|error| panic!("{error}")).term
}

#[test]
fn binders_may_stand_in_brackets() {
    let wanted: Term = r"\f x. f (f x)".parse().unwrap();
    for text in [
        "(λ (f) (λ (x) (f (f x))))",
        "(λ (f x) (f (f x)))",
        r"\(f, x) -> f (f x)",
        "λ[f x]. f (f x)",
    ] {
        assert_eq!(text.parse::<Term>().unwrap(), wanted, "{text}");
    }
}

#[test]
fn an_error_names_the_notation() {
    let rows: [(&str, &[&str]); 14] = [
        ("infix", &["(λk. (+ k 2)) 5", "(* 2 3)", "(- n 1)", "(= n 0)", "< a b"]),
        ("`==`", &["(λk. if k = 0 then 7 else 9) 0", r"\n. n = 0 ? 1 : 2", "if (n = 0) a b"]),
        (
            "equal normal forms",
            &["(λx.x)(λy.y) = λy.y", "S K K = I", "(λx.x) a → a", "a = b", "I a => a"],
        ),
        ("starts with `λ`", &["(^p.p p) a", "%x y. x", "/x.x", "|x| x", "?x.x", "&x -> x"]),
        ("`λf x. f x`", &["Lx.x", "Λx.x"]),
        ("pure input", &["+ = \\p q. p\n+ a b", "zero? n = n a\nzero? b", "∧ := K; ∧ a"]),
        ("`add two three`", &["add(two, three)", "add (two,three)"]),
        ("`f a (g b (c d)) e`", &["f(a, g(b, c d), e)"]),
        (
            "in:1:5",
            &["a = (\\x. x\nb = \\y. y\nb a", "a = (f (x)\nb = (y)\nb a", "a = [x,\nb = y,\nb"],
        ),
        (
            "grader",
            &["eval short :\n  (\\p -> p p) a\n  =b> a a", "let i = \\x -> x\nconf t: i =d> i"],
        ),
        ("a sign can be defined", &["(+) = K\n(+) a b", "a + b = a\na + b"]),
        ("no bracket is open", &["f = \\x. x)\nf a"]),
        ("`f a b`", &["add(two,\n three)", "(a, b)", "f[a, b]"]),
        ("a comment starts", &["(* note *) a"]),
    ];
    for (words, texts) in rows {
        for text in texts {
            let error = Compiler::new().compile(&Source::text("in", *text), &NoStore).unwrap_err();
            assert!(error.to_string().contains(words), "{text}: {error}");
        }
    }
}

#[test]
fn a_program_on_a_stream_ends_with_its_first_whole_line() {
    for (format, program) in [
        (Format::LazyK, "# (note\n\nK(K(SII\n(SII)))\n"),
        (Format::LazyK, "``s\n`k(i\ni) 01\n"),
        (Format::Combo, "-- note\n(\\x.\n \"(\")\n"),
        (Format::Combo, "I\n"),
    ] {
        let stream = format!("{program}(input\n");
        let mut rest = stream.as_bytes();
        term(&Compiler::new(), &Source::read_front("in", &mut rest, format).unwrap());
        assert_eq!(rest, b"(input\n", "{program}");
    }
}

#[test]
fn one_capital_marks_packed_bits() {
    let read = |name, bytes: &[u8]| {
        term(&Compiler::new(), &Source::decode(name, bytes, Format::of_path(name)).unwrap())
            .to_string()
    };
    assert_eq!(
        [read("k.Blc", b"\x0c"), read("k.Blc", b"0000110\n"), read("k.BLC", b"0000110")],
        ["K"; 3]
    );
}

#[test]
fn a_loaded_lam_file_defines_its_numerals() {
    let mut compiler = Compiler::new();
    compiler
        .load(&Source::text("file", "let 2 = two in 2").with_format(Format::Lam), &NoStore)
        .unwrap();
    assert_eq!(term(&compiler, &Source::text("in", "f 2 3")).to_string(), "f two 3");
}

#[test]
fn a_source_is_applied_to_arguments_that_see_its_definitions() {
    let program =
        Source::text("file", r"let 2 = pair2; main = \x\y y x in main").with_format(Format::Lam);
    let applied = |argument| {
        program
            .clone()
            .applied_to(Source::text("first", "f 2"))
            .applied_to(Source::text("second", argument))
    };
    let compiler = Compiler::new();
    assert_eq!(term(&compiler, &applied("g")).to_string(), "T (f pair2) g");
    assert_eq!(compiler.lambda_term(&applied("g"), &NoStore).unwrap().to_string(), "main (f 2) g");
    let warnings = compiler.compile(&applied("λx.xx"), &NoStore).unwrap().warnings;
    assert_eq!(Vec::from_iter(warnings.iter().map(|it| it.source_name())), ["second"]);
    let error = compiler.compile(&applied("g )"), &NoStore).unwrap_err();
    assert!(error.to_string().contains("second:1:3"), "{error}");
}
