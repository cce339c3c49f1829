//! The input formats, and files as people save them.

use std::io::{self, BufReader, Read};

use combo::{Compiler, Format, NoStore, Source, SourceError, Term};

fn compile(bytes: impl Into<Vec<u8>>, format: Format) -> Result<Term, SourceError> {
    Ok(Compiler::new().compile(&Source::decode("in", bytes, format)?, &NoStore)?.term)
}

/// Each input must compile as the combo text beside it does.
fn check(format: Format, cases: &[(&str, &str)]) {
    for (text, same) in cases {
        assert_eq!(compile(*text, format), Ok(same.parse().unwrap()), "{text}");
    }
}

fn check_errors(format: Format, cases: &[(&str, usize, &str)]) {
    for (text, column, message) in cases {
        let error = compile(*text, format).expect_err(text);
        assert!(error.column() == Some(*column) && error.to_string().contains(message), "{error}");
    }
}

#[test]
fn formats_are_named_by_their_extensions() {
    for name in ["combo", "lam", "blc", "blc8", "bcl", "ski", "textbook", "debruijn"] {
        assert_eq!(Format::of_path(format!("a.b/c.{}", name.to_uppercase())).to_string(), name);
    }
    assert_eq!(Format::of_path("a.lazy").to_string(), "lazyk");
    assert_eq!(Format::of_path("a.lam/In00.txt"), Format::Combo);
    assert!("txt".parse::<Format>().is_err());
}

#[test]
fn lam() {
    check(
        Format::Lam,
        &[
            (r"\f\x f (f x) -- two", r"\f x. f (f x)"),
            (r"\x.\y. y x", "T"),
            (r"\x x y", "T y"),
            (r"let 2 = \f\x f (f x); 2' = 2 2; in 2' 3", r#"two = W B, two two "3""#),
            ("let a = x; b = a a in f (let a = b in a) a", "f (x x) x"),
            ("let a = let b = x in b; inner = a in inner letter", "x letter"),
            (r"let f = \x f in f", r"(\f. (\x. x x) (\x. f (x x))) (\f x. f)"),
            (r"let a = x; a = g a in a", r"(\f. (\x. x x) (\x. f (x x))) g"),
            (r"let f = \f f in f", "I"),
            (r"let y = x in \x y", "K x"),
            (r"\goto\while while goto", "T"),
        ],
    );
    check_errors(
        Format::Lam,
        &[
            (r"\f x. f", 5, "binds one name"),
            ("let a = b", 10, "expected `;` or `in`"),
            ("let a b", 7, "expected `=`"),
            ("let a = (b; c = d in c", 9, "never closed"),
            ("a in b", 3, "expected the end"),
        ],
    );
}

#[test]
fn lam_files_load_as_definitions() {
    for text in [
        "let a = x; b = a a",
        "let a = x; b = a a;",
        "let a = x; b = a a in main",
        "a = x\nb = a a",
    ] {
        let mut compiler = Compiler::new();
        let source = Source::text("in", text).with_format(Format::Lam);
        assert_eq!(compiler.load(&source, &NoStore), Ok(vec![]));
        let compiled = compiler.compile(&Source::text("in", "b"), &NoStore).unwrap();
        assert_eq!(compiled.term.to_string(), "x x");
    }
}

#[test]
fn ski() {
    check(Format::Ski, &[("S(KS)K", "S (K S) K"), ("SKKxy'", "S K K x y'"), (r"\xy.yx", "T")]);
}

#[test]
fn textbook() {
    check(
        Format::Textbook,
        &[
            ("λfx.f(fx)", r"\f x. f (f x)"),
            ("λxλy.yx", "T"),
            ("S(KS)Kxy", "S (K S) K x y"),
            ("λx1x2.x2x1", "T"),
            ("λx₁x₂.x₂x₁", "T"),
            ("λxx'.x'x", "T"),
            ("λx_ix_{jk}.x_{jk}x_i", "T"),
            ("λx·xx", "D"),
            (r"$\left(\lambda xy.yx\right)\,a\ b$", "T a b"),
            ("TRUE = λxy.x\nNOT p = pqTRUE\nNOTa", "(C (T q) K) a"),
            ("2 = λfx.f(fx); 2f", "W B f"),
            ("ab = c; λab.ab", "I"),
            (r#""pq"r"#, "pq r"),
            ("if true a 1", "true ? a : 1"),
        ],
    );
    check_errors(
        Format::Textbook,
        &[("λf f(x)", 5, "expected `.`"), (r"\lambda x.\mathbf{x}", 11, r"found `\mathbf`")],
    );
}

#[test]
fn debruijn() {
    check(
        Format::DeBruijn,
        &[
            ("λ λ 2 (2 1)", "W B"),
            (r"\.\.\.3 1(2 1)", "S"),
            ("λ (λ 2 1 1) free K", r"\x. (\y. x y y) free K"),
            ("two = λλ2(2 1)\nλ two 1 1", r"\x. W B x x"),
        ],
    );
    check_errors(
        Format::DeBruijn,
        &[
            ("λλ1 0", 5, "count from 1"),
            ("λλ21", 3, "from 1 to 2"),
            ("(λ1) 1", 6, "a lambda around"),
            ("λx.x", 3, "names no variable"),
        ],
    );
}

#[test]
fn an_error_names_a_format_that_reads_the_input() {
    for (wrong, text, right) in [
        (Format::Combo, "λλ2(2 1)", "debruijn"),
        (Format::Combo, "``skk", "lazyk"),
        (Format::Combo, r"$\lambda x.xx$", "textbook"),
        (Format::Combo, "let 2x = a in 2x", "lam"),
        (Format::Lam, r"\f x. f x", "combo"),
        (Format::Blc, "S K K", "combo"),
        (Format::Blc, "11010000", "bcl"),
        (Format::DeBruijn, "0010", "blc"),
    ] {
        let error = compile(text, wrong).unwrap_err().to_string();
        assert!(error.ends_with(&format!("can be read with the {right} format")), "{error}");
    }
}

#[test]
fn a_colour_code_is_named_as_the_cause() {
    for text in ["\x1b[31mK a\x1b[0m", "K a\x1b[m", r"\e[1;32mK", "^[[0mK", "K a [0m", "K\x1b[K"] {
        for format in [Format::Combo, Format::Lam, Format::Textbook, Format::Ski] {
            let error = compile(text, format).unwrap_err().to_string();
            assert!(error.contains("colour code") && !error.contains("blc8"), "{error}");
        }
    }
    assert!(compile("\x01\x02", Format::Combo).unwrap_err().to_string().contains("blc8"));
}

#[test]
fn a_name_that_a_guessed_encoding_decides_is_warned_of() {
    let warnings = |bytes: &[u8]| {
        let source = Source::decode("in", bytes, Format::Combo).unwrap();
        let warnings = Compiler::new().compile(&source, &NoStore).unwrap().warnings;
        Vec::from_iter(warnings.iter().map(|warning| (warning.kind(), warning.column())))
    };
    // `имя` in Windows-1251.
    assert_eq!(warnings(b"K \xe8\xec\xff a"), [("encoding", Some(3))]);
    assert_eq!(warnings(b"K a -- \xe8\xec\xff"), []);
    assert_eq!(warnings("K имя a".as_bytes()), []);
}

#[test]
fn lazyk() {
    check(
        Format::LazyK,
        &[
            ("", "I"),
            ("#0 is a comment\n()", "I"),
            ("S(Ks)k i", "S (K S) K I"),
            ("```skki", "S K K I"),
            ("`k`ki s", "K (K I) S"),
            ("*i*Ii", r"iota = \x. x S K, iota (I iota)"),
            ("*(i)`ii", "I (I I)"),
            ("1 # one run\n 0 k 0", "B I S K K (I S K)"),
            ("`0(1)", "I S K (B I)"),
        ],
    );
    check_errors(
        Format::LazyK,
        &[
            ("`k", 3, "expected a term"),
            ("(`k)", 4, "expected a term"),
            ("s(k", 4, "expected `)`"),
            ("k)", 2, "no bracket"),
            ("k -- no", 3, "found `-`"),
            ("ké", 2, "found `é`"),
        ],
    );
}

#[test]
fn a_program_is_split_from_the_input_after_it() {
    for (format, file, term, input) in [
        (Format::Blc8, " hi", Some("I"), "hi"),
        (Format::Blc8, "\x07\x3a", Some("W B"), ""),
        (Format::Blc8, "\x07", None, ""),
        (Format::Blc, "01 0010 -- 1\n0010 1 0 # 0\n1\n", Some("I I"), "101"),
        (Format::Blc, "0010 1 é", None, ""),
        (Format::Blc, "00é10", None, ""),
        (Format::LazyK, "k\ni", Some("K I"), ""),
    ] {
        let (program, rest) = Source::decode("in", file, format).unwrap().split_input();
        let compiled = Compiler::new().compile(&program, &NoStore).ok();
        assert_eq!(compiled.map(|compiled| compiled.term.to_string()).as_deref(), term, "{file}");
        assert_eq!(rest, input.as_bytes(), "{file}");
    }
}

#[test]
fn a_program_is_read_from_a_stream_with_nothing_past_its_end() {
    struct Silent;
    impl Read for Silent {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            panic!("this read would wait")
        }
    }
    for (format, program, term) in [
        (Format::Blc8, "\x07\x3a", Some("W B")),
        (Format::Blc, "-- 10\n01 0010\n0010", Some("I I")),
        (Format::Blc, "00x", None),
        (Format::Combo, "K a\n", Some("K a")),
    ] {
        for input in ["", "\n10"] {
            let bytes = [program, input].concat();
            let mut stream = BufReader::new(bytes.as_bytes().chain(Silent));
            let source = Source::read_front("in", &mut stream, format).unwrap();
            let compiled = Compiler::new().compile(&source, &NoStore).ok();
            assert_eq!(compiled.map(|compiled| compiled.term.to_string()).as_deref(), term);
            assert_eq!(stream.buffer(), input.as_bytes());
        }
    }
}

#[test]
fn bits() {
    check(Format::Blc, &[("0010", "I"), ("00 00 00 01 01 1110 10\n01 110 10 -- S\n", "S")]);
    check(Format::Bcl, &[("11010000", "S K K"), ("1 00 1 01 00\n", "K (S K)")]);
    check_errors(
        Format::Blc,
        &[("00110", 5, "bound variable"), ("001", 4, "end"), ("00100", 5, "end"), ("02", 2, "`2`")],
    );
    check_errors(Format::Bcl, &[("100", 4, "end"), ("0001", 3, "complete")]);
}

#[test]
fn packed_bits() {
    assert_eq!(compile([0b0000_0111, 0b0011_1010], Format::Blc8), "W B".parse());
    assert!(compile([0b0000_0111], Format::Blc8).unwrap_err().message().contains("more bits"));
    // Its first byte is a space, which is `I` and four bits of padding.
    let source = Source::decode("in", " hi", Format::Blc8).unwrap();
    let compiled = Compiler::new().compile(&source, &NoStore).unwrap();
    assert_eq!((compiled.term.to_string(), compiled.warnings.len()), ("I".into(), 1));
    assert_eq!(source.lines().count(), 1);
}

#[test]
fn the_source_term_as_blc() {
    let mut compiler = Compiler::new();
    compiler.load(&Source::text("in", "loaded = K I"), &NoStore).unwrap();
    let blc = |text| compiler.to_blc(&Source::text("in", text), &NoStore);
    for (text, bits) in [
        (r"\f x. f x", "00 00 01 110 10"),
        (r"i = \x. x, \y. i y", "01 00 00 01 110 10 0010"),
        (r"a = free, b = a, \x. x", "0010"),
        (r"i = \x. x, i = i, i", "01 00 01 0010 10 0010"),
        ("S", "00 00 00 01 01 1110 10 01 110 10"),
        ("loaded", "01 0000110 0010"),
        ("L: goto L", "01 00011010 00011010"),
    ] {
        assert_eq!(blc(text), Ok(bits.replace(' ', "")), "{text}");
    }
    assert_eq!(blc(r"\x. x y").unwrap_err().column(), Some(7));
    assert!(blc("1 + 2").is_err());
}

#[test]
fn files_as_people_save_them() {
    let clean = "-- note\né' = \"my café\",\né' x\n";
    let expected = compile(clean, Format::Combo);
    assert_eq!(expected.as_ref().unwrap().to_string(), "\"my café\" x");
    let marked = format!("\u{feff}{clean}");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let files: [Vec<u8>; 14] = [
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(clean, u16::to_le_bytes),
        utf16(clean, u16::to_be_bytes),
        marked.chars().flat_map(|letter| u32::from(letter).to_le_bytes()).collect(),
        clean.chars().map(|letter| letter as u8).collect(),
        b"\xe9\x92 = \x93my caf\xe9\x94,\xa0\xe9' x\r\n\x1a".into(),
        clean.replace('\n', "\r\n").into(),
        clean.replace('\n', "\r").into(),
        clean.replace(' ', "\u{a0}").into(),
        clean.replacen('"', "“", 1).replacen('"', "”", 1).replacen('\'', "’", 1).into(),
        clean.replace('é', "e\u{301}").into(),
        clean.replacen('é', "e\u{301}", 1).into(),
    ];
    for file in files {
        assert_eq!(compile(file.clone(), Format::Combo), expected, "{file:?}");
    }
    check(Format::Ski, &[("Ke\u{301}x", "K é x")]);
    assert_eq!(compile("a\r\rb $", Format::Combo).unwrap_err().line(), Some(3));
    let cut = compile([0xff, 0xfe, b'a'], Format::Combo).unwrap_err();
    assert!(cut.message().contains("UTF-16"), "{cut}");
}

#[test]
fn an_error_says_when_the_encoding_was_a_guess() {
    let is_blamed = |bytes: &[u8]| {
        compile(bytes, Format::Combo).unwrap_err().to_string().contains("read as Latin-1")
    };
    // `λx. x` in GBK.
    assert!(is_blamed(b"\xa6\xcbx. x"));
    assert!(!is_blamed("¦Ëx. x".as_bytes()) && !is_blamed(b"caf\xe9\n$"));
}

#[test]
fn lines_keep_their_numbers() {
    let source =
        Source::text("in", "-- terms\n\\x x\n\n  # none\r\n\\x (x\n").with_format(Format::Lam);
    let results: Vec<_> =
        source.lines().map(|line| Compiler::new().compile(&line, &NoStore)).collect();
    assert!(matches!(&results[..], [Ok(_), Err(error)] if error.line() == Some(5)), "{results:?}");
    let later = source.with_first_line(101).lines().last().unwrap();
    assert_eq!(Compiler::new().compile(&later, &NoStore).unwrap_err().line(), Some(105));
}

#[test]
fn excerpts_are_one_short_line() {
    let excerpt = |text: &str| Source::text("in", text).excerpt();
    assert_eq!(excerpt("-- title\nx = \"a  # b\", -- note\n   f\tx\n"), "x = \"a  # b\", f x");
    assert_eq!(excerpt(&"é".repeat(61)), "é".repeat(59) + "…");
}

#[test]
fn endless_input_is_refused_at_the_limit() {
    let error = Source::read("in", std::io::repeat(b' '), Format::Combo).unwrap_err();
    assert_eq!(error.message(), "the input is over the limit of 256 MiB");
}
