//! What the combo language compiles to, and its errors and warnings.

use combo::{AddressPrefix, Compiler, NoStore, Resolver, Source, SourceError, Term};

fn source(text: &str) -> Source {
    Source::text("in", text)
}

fn compile_with(compiler: &Compiler, text: &str) -> String {
    let compiled = compiler.compile(&source(text), &NoStore);
    let term = compiled.unwrap_or_else(|error| panic!("{error}")).term;
    assert_eq!(term.to_string().parse().as_ref(), Ok(&term), "{text}");
    term.to_string()
}

fn check(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        assert_eq!(compile_with(&Compiler::new(), text), *expected, "{text}");
    }
}

fn error(text: &str) -> SourceError {
    Compiler::new().compile(&source(text), &NoStore).expect_err(text)
}

fn warnings(text: &str) -> Vec<String> {
    let compiled = Compiler::new().compile(&source(text), &NoStore).unwrap();
    compiled.warnings.iter().map(|warning| warning.message().to_owned()).collect()
}

#[test]
fn the_ten_abstraction_rules() {
    check(&[
        (r"\x. x", "I"),
        (r"\x. a", "K a"),
        (r"\x. x x", "D"),
        (r"\x. a x", "a"),
        (r"\x. x b", "T b"),
        (r"\x. a x x", "W a"),
        (r"\x. x (a x)", "U a"),
        (r"\x. a (b x)", "B a b"),
        (r"\x. a x b", "C a b"),
        (r"\x. a x (b x)", "S a b"),
    ]);
}

#[test]
fn lambdas_and_definitions() {
    check(&[
        (r"Head = (\x.x K), Pair = (\x y z.z x y), Head (Pair m n)", "T K (B C T m n)"),
        ("x = K, x = S x, y = x S, S = S S, x S y", "_0 = S K, _0 (S S) (_0 S)"),
        ("a x = b, x", "a b"),
        ("x = y = a, y, x", "a"),
        ("(x = a; x) x", "a x"),
        (r"λx λy. y x", "T"),
        (r"\x y (y x)", "T"),
        (r"\x x", "I"),
        (r"\x y = a, y", "K a"),
        (r"f \x. x y", "f (T y)"),
        (r"x = \y. y, x x", "I I"),
        (r"K = a, \x. b", "K b"),
        (r"\K. K a", "T a"),
        ("a # one\n b -- two\n c #", "a b c"),
    ]);
}

#[test]
fn other_ways_to_write_a_lambda() {
    for text in [
        r"\x y -> y x",
        "λx,y. y x",
        "（λx y．y x）",
        "λx → λy → y x",
        "fun x y -> y x",
        "fn x => fn y => y x",
        "lambda x y. y x",
        "(x) => y => y(x)",
        "x ↦ y ↦ y[x] // swaps",
        r"[\x y. y x];",
    ] {
        check(&[(text, "T")]);
    }
}

#[test]
fn a_definition_a_line() {
    for text in [
        "f = \\x y. y\n  x\n\n-- note\ng = f a\ng\n  b",
        "  f x y = y x\n  g = f a\n  g b",
        "f x y :=\n\ty x\ng ≡ f a; g b",
        "def f x y = y x\nf a b",
        "let f x y = y x\n    g = f a\nin g b",
        "let f = T in\nlet g = f a in\ng b",
        "let f = T\nlet g = f a\ng b",
        "let f = T; g = let h = f in h a in g b",
        "f = (\\x y.\ny x)\nf a b",
        "f x y =\n  z = y\n  z x\nf a b",
        "let f = x => y => y(x);\nconst G = f(a);\nG(b)",
        "let f = T;\nlet g = f a;\ng b;",
        "f x y = y x; f [a] b",
        "const x y = x\nconst (b a) c",
        "0 = T\n1 = 0 a\n1 b",
    ] {
        let mut store = combo::Store::in_memory().unwrap();
        let term = text.parse().unwrap_or_else(|error| panic!("{error}"));
        let outcome = store.reduce(&term, &combo::Options::default()).unwrap().outcome;
        assert_eq!(outcome.term().unwrap().to_string(), "b a", "{text}");
        assert_eq!(warnings(text), [""; 0], "{text}");
    }
    check(&[("let rec f = g f in f", "B D (C B D) g"), ("(2 = a, 2) 2", "a 2")]);
}

#[test]
fn text_that_is_whole_with_commas_keeps_that_reading() {
    check(&[
        ("f x = a, x", "f a"),
        ("x = f\na, x", "f a"),
        ("let x = a; in x", "let (in a)"),
        ("let in fun def", "let in fun def"),
        ("\"2\" = a, 2", "2"),
    ]);
    let mut compiler = Compiler::new();
    let warnings = compiler.load(&source("x = f\na"), &NoStore).unwrap();
    assert!(matches!(&warnings[..], [only] if only.line() == Some(2)), "{warnings:?}");
    compiler.load(&source("let 1 = b").with_format(combo::Format::Lam), &NoStore).unwrap();
    compiler.load(&source("2 = c"), &NoStore).unwrap();
    assert_eq!(compile_with(&compiler, "x 1 2"), "f a b c");
}

#[test]
fn what_has_no_one_meaning_is_refused_with_a_remedy() {
    for (text, remedy) in [
        ("f = a\nf b\nf c", "then one term"),
        ("f = a\nmain = f", "end with the term"),
        ("S K = K I", "no equation"),
        ("f x x = x\nf", "no equation"),
        ("my-id x = x\nmy-id", "hyphen"),
        (r"\my-x. a", "hyphen"),
        ("let a = p and b = q in a", "a definition is"),
        ("f[a/x]", "`(\\x. M) N`"),
        ("f[x := a]", "`(\\x. M) N`"),
        ("lambda x, y: x", "`\\x y. …`"),
        ("/* note */ a", "a comment starts with"),
        ("λx:A. x", "no type"),
        (r"'\x. x'", "leave out the quotes"),
        (r"\\x. x", "one backslash"),
        ("Î»x.x", "UTF-8"),
        ("(λx.x) a → a", "without what it reduces to"),
        ("K[a)", "expected `]`"),
    ] {
        assert!(error(text).to_string().contains(remedy), "{}", error(text));
    }
}

#[test]
fn names() {
    check(&[
        ("\"K\" \"a\" x' имя 名前 _1", "K a x' имя 名前 _1"),
        (r#""a b" "" "+" "1" "λ" "a\" "--" "'""#, r#""a b" "" "+" "1" "λ" "a\" "--" "'""#),
        ("aλb.b", "a I"),
        (r#""goto" "while""#, r#""goto" "while""#),
        (r"\goto while. goto while", "I"),
        ("goto = a, while = b, goto while", "a b"),
        ("f (while = a, while) (while b c d)", "f a (b ? c : d)"),
    ]);
}

#[test]
fn operators_bind_as_in_c() {
    check(&[
        ("(==) ((<) ((+) a ((*) (f b) c)) d) e", "a + f b * c < d == e"),
        ("(a - b) - (c - d)", "a - b - (c - d)"),
        ("if a b (if c d e)", "a ? b : c ? d : e"),
        ("if (if a b c) (if d e f) g", "(a ? b : c) ? d ? e : f : g"),
        ("f -1", "f - 1"),
        ("f (-1) (-7 / 2) (1 - -2) 007", "f (-1) (-7 / 2) (1 - -2) 7"),
        ("x=-1,x<=x", "-1 <= -1"),
        (r"\x. x + 1", "C (+) 1"),
        ("if = a, c ? if : b", "c ? a : b"),
        ("c ? x = 1, x : x", "c ? 1 : x"),
        (r"c ? \x. x : \x. b", "c ? I : K b"),
    ]);
}

#[test]
fn integers_are_exact_up_to_the_limit() {
    let digits = "9070".repeat(1500);
    check(&[(&digits, &digits)]);
    assert!(error(&"9".repeat(1_300_000)).message().contains("limit of 4194304 bits"));
}

#[test]
fn binders_capture_only_when_asked_to() {
    let mut capturing = Compiler::new();
    capturing.set_capture(true);
    for (text, hygienic, captured) in [
        (r"y = x, \x. y", "K x", "I"),
        (r"y = x, z = f y, \x. z", "K (f x)", "f"),
        (r"\x. y = x, \x. y", "K", "K I"),
        (r"y = x, \x x. y", "K (K x)", "K I"),
        (r"y = K, \K. y", "K K", "I"),
        (r"x = a, \x. x", "I", "I"),
        (r"y = x, z = a, \x. z", "K a", "K a"),
        (r"\x. y = x, y", "I", "I"),
        (r"f (\x. y = x, y) (\z. y = z, \x. y)", "f I K", "f I K"),
    ] {
        check(&[(text, hygienic)]);
        assert_eq!(compile_with(&capturing, text), captured, "{text}");
        assert_eq!(warnings(text).len(), usize::from(hygienic != captured), "{text}");
    }
}

#[test]
fn errors_have_a_position_and_say_what_was_expected() {
    for (text, line, column, message, incomplete) in [
        ("", 1, 1, "expected a term, found the end", true),
        ("f (a\n b\n", 1, 3, "never closed", true),
        ("f\n (a b", 2, 6, "expected `)`", true),
        ("a)", 1, 2, "expected the end of the input, found `)`", false),
        ("x = a", 1, 6, "expected `,`", true),
        ("x = a,", 1, 7, "expected a term", true),
        ("(x = a) b", 1, 7, "expected `,`", false),
        ("a, b", 1, 2, "found `,`", false),
        (r"\. x", 1, 2, "expected a name", false),
        (r"\x y z", 1, 7, "expected `.`", true),
        ("λé. é $", 1, 7, "found `$`", false),
        ("a \"b\nc\"", 1, 3, "closing", false),
        ("a ? b", 1, 6, "expected `:`", true),
        ("a + * b", 1, 5, "expected a term", false),
        ("f #0", 1, 3, "found `#`", false),
        ("2x", 1, 1, "digits alone", false),
        ("a \0", 1, 3, "U+0000", false),
        ("@1234567", 1, 1, "8 to 64 hex digits", false),
        ("f @12345678", 1, 3, "no store", false),
        ("f (goto L)", 1, 9, "unknown label `L`", false),
        ("L: f (L: a)", 1, 7, "defined twice", false),
        ("f ()", 1, 3, "hole", false),
        ("while () a b", 1, 7, "hole", false),
        ("while a b ()", 1, 11, "hole", false),
        ("while a < b c d", 1, 9, "the body of `while`", false),
    ] {
        let error = error(text);
        assert_eq!((error.line(), error.column()), (Some(line), Some(column)), "{error}");
        assert!(error.message().contains(message), "{error}");
        assert_eq!(error.is_incomplete(), incomplete, "{error}");
    }
}

#[test]
fn an_error_shows_its_line() {
    let expected = "\
error: expected `)`, found `,`
 --> in:2:7
  |
2 | f (a b, c)
  |       ^
  |
  = note: the bracket opens at line 2, column 3
  = help: arguments have spaces between them, and no commas: `f (a b) c`";
    assert_eq!(error("x = a,\nf (a b, c)\n").to_string(), expected);
    assert!(error("let 2' = a in 2'").to_string().contains("the lam format"));
    let long = error(&format!("{0}${0}", "名 ".repeat(100_000))).to_string();
    assert!(long.len() < 700 && long.contains("in:1:200001") && long.contains(" $名"), "{long}");
}

struct Holding(Term);

impl Resolver for Holding {
    fn resolve(&self, prefix: &AddressPrefix) -> Result<Term, String> {
        prefix.matches(&self.0.address()).then(|| self.0.clone()).ok_or("unknown".into())
    }
}

#[test]
fn an_address_is_its_term_whatever_is_bound() {
    let store = Holding("f x".parse().unwrap());
    let text = format!(r"f = a, \x. @{:.8} x @{}", store.0.address(), store.0.address());
    let compiled = Compiler::new().compile(&source(&text), &store).unwrap();
    assert_eq!(compiled.term.to_string(), "_0 = f x, C _0 _0");
}

#[test]
fn loaded_definitions_stay_in_scope() {
    let mut compiler = Compiler::new();
    assert_eq!(compiler.load(&source("a = f x, b = a a"), &NoStore), Ok(vec![]));
    assert_eq!(compiler.load(&source("a = g a; while = w;\n"), &NoStore), Ok(vec![]));
    assert_eq!(compile_with(&compiler, "a b while"), "_0 = f x, g _0 (_0 _0) w");
    assert_eq!(compiler.load(&source("c = a, c"), &NoStore).unwrap().len(), 1);
    let empty = compiler.load(&source("-- nothing\n"), &NoStore).unwrap();
    assert!(matches!(&empty[..], [only] if only.message().contains("defines nothing")));
    for wrong in ["d = a, e = (", "d = a, e = @12345678", "a b", "d = a\ne = "] {
        assert!(compiler.load(&source(wrong), &NoStore).is_err(), "{wrong}");
    }
    assert!(compiler.names().eq(["a", "b", "c", "while"]));
    assert_eq!(compiler.compile(&source(r"\x. a"), &NoStore).unwrap().warnings.len(), 1);
    compiler.set_capture(true);
    assert_eq!(compile_with(&compiler, r"\x. a"), "B g f");
}

#[test]
fn a_dialogue_keeps_only_definitions_that_stand_alone() {
    let mut compiler = Compiler::new();
    let mut enter = |text| {
        let entered = compiler.enter(&source(text), &NoStore).unwrap();
        (entered.term.map(|term| term.to_string()), entered.defined.join(" "))
    };
    assert_eq!(enter("b = f, a = b x"), (None, "b a".into()));
    assert_eq!(enter("c = a, c"), (Some("f x".into()), String::new()));
    assert_eq!(enter("-- nothing"), (None, String::new()));
    assert_eq!(enter("c a"), (Some("c (f x)".into()), String::new()));
}
