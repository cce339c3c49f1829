//! Compiling, solving and printing answer to the limits, as reducing does.

use serde_json::Value;

use crate::support::{ENDLESS, Sandbox};

/// Its infinite normal form has 700 binders, which are used in reverse.
const LARGE_SYSTEM: &str =
    r"Y (\r. Y (\g n k. n == 0 ? k (f r) : \x. g (n - 1) (\t. k (t x))) 700 I)";
/// Small as combinators, and exponential as a lambda term.
const LARGE_LAMBDA: &str = r"church 40 (\t x y. f (t x) (t y)) T";
const LONG_INTEGERS: &str =
    r"b = church 17 (\n. n * n) 3, Y (\r i. i == 0 ? e : f (b + i) (r (i - 1))) 3000";
/// Has over a million nodes once its definitions are written out.
const WIDE: &str = r"a = \x. x x x x x x x x, b = a a a a a a a a, c = b b b b b b b b,
    d = c c c c c c c c, e = d d d d d d d d, f = e e e e e e e e, f f f";

/// Each limit, with its cause in words and in JSON.
const LIMITS: [([&str; 2], &str, &str); 2] = [
    (["--timeout", "100ms"], "stopped at the time limit", "timeout"),
    (["--max-growth", "64MiB"], "stopped at the growth limit (--max-growth)", "growth"),
];

#[test]
fn compiling_stops_at_each_limit() {
    let names = || (0..1500).map(|number| format!(" x{number}"));
    let term = format!(r"\{}. f{}", String::from_iter(names()), String::from_iter(names().rev()));
    let sandbox = Sandbox::new();
    for (limit, cause, name) in LIMITS {
        for command in [&["compile"][..], &["reduce"], &["query"], &["equal", "a"]] {
            let ran = sandbox.run(&[command, &limit, &["--json", &term]].concat()).exits(4);
            let object: Value = serde_json::from_str(&ran.out).unwrap();
            assert_eq!(object["stop"], name);
            ran.says(&format!("{cause} while compiling"));
        }
        let lines = format!("{term}\nI a");
        sandbox
            .feed(&[&["reduce", "--lines"][..], &limit].concat(), lines)
            .exits(4)
            .prints("-- error\na\n");
    }
}

#[test]
fn solving_stops_at_each_limit_and_keeps_the_steps() {
    let (sandbox, input) = (Sandbox::new(), ["--prelude", "--rational", LARGE_SYSTEM]);
    sandbox.run(&[&["reduce"][..], &LIMITS[1].0, &input].concat()).exits(4).says("combo resume");
    for (limit, cause, _) in LIMITS {
        let again = sandbox.run(&[&["reduce"][..], &limit, &input].concat());
        again.exits(4).says(&format!("{cause} after 0 steps"));
        let query = sandbox.run(&[&["query"][..], &limit, &input].concat());
        query.exits(4).says(&format!("{cause} while reading the result"));
    }
}

#[test]
fn printing_stops_at_each_limit_and_keeps_the_result() {
    let sandbox = Sandbox::new();
    sandbox.run(&["reduce", "--prelude", LARGE_LAMBDA]).exits(0);
    for (limit, cause, _) in LIMITS {
        for command in ["reduce", "query"] {
            let input =
                [command, "--prelude", "--as", "lambda", "--max-output", "1TB", LARGE_LAMBDA];
            let ran = sandbox.run(&[&input[..], &limit].concat()).exits(4).prints("");
            assert_eq!(ran.err.contains("to go on: combo resume @"), command == "reduce");
            ran.says(&format!("{cause} while printing"));
        }
    }
}

#[test]
fn printing_integers_stops_at_the_time_limit() {
    let (sandbox, limit) = (Sandbox::new(), ["--timeout", "200ms"]);
    // The result is found, and has no such shape.
    sandbox.run(&["reduce", "--prelude", "--as", "bool", LONG_INTEGERS]).exits(1);
    for notation in ["combinators", "lambda"] {
        let input = ["query", "--prelude", "--as", notation, LONG_INTEGERS];
        sandbox
            .run(&[&input[..], &limit].concat())
            .exits(4)
            .says("stopped at the time limit while");
    }
}

#[test]
fn terms_with_no_head_are_not_said_to_differ() {
    let equal =
        |first, second| Sandbox::new().run(&["equal", "--rational", "--prelude", first, second]);
    equal("Y I", "Y (B I)").exits(3).prints("undecided\n").says("no head");
    equal("f (Y I) a", "f (Y (B I)) b").exits(5).prints("different\n");
}

#[test]
fn a_limit_on_address_space_is_a_stop_that_can_be_resumed_and_pruned() {
    let deep = r"--prelude 'Y (\r x. g (r (f x)) x) a'".to_owned();
    for (kilobytes, input) in [(100_000, format!("'{ENDLESS}'")), (150_000, deep)] {
        let sandbox = Sandbox::new();
        let limited = |line: &str| sandbox.shell(&format!("ulimit -v {kilobytes}; combo {line}"));
        limited(&format!("reduce {input}")).exits(4).says("lack of memory").says("combo resume @");
        let info = sandbox.run(&["info", "--json"]).json();
        assert!(info["bytes"].as_u64().unwrap() > kilobytes * 1024 / 4, "{info}");
        limited("resume").exits(4).says("lack of memory");
        sandbox.run(&["resume", "--max-steps", "1000"]).exits(4).says("after 1,000 steps");
        limited("prune --drop-suspended").exits(0);
    }
}

#[test]
fn a_store_in_memory_takes_address_space_as_it_needs_it() {
    let sandbox = Sandbox::new();
    for limit in ["-d 100000", "-d 8400000", "-d 8420000", "-v 150000"] {
        let line =
            format!("ulimit {limit}; combo reduce --memory --prelude --as number 'fact six'");
        sandbox.shell(&line).gives("720");
    }
    let endless = format!("ulimit -d 50000; combo reduce --memory --json '{ENDLESS}'");
    assert_eq!(sandbox.shell(&endless).exits(4).json()["stop"], "memory");
}

#[test]
fn memory_that_runs_out_in_any_stage_is_no_crash() {
    let sandbox = Sandbox::new();
    sandbox.write("deep", format!("{}a{}", "f (".repeat(2_000_000), ")".repeat(2_000_000)));
    sandbox.shell("ulimit -d 20000; combo reduce -f deep").exits(4).says("lack of memory");
    let lambda = format!("ulimit -d 50000; combo reduce --prelude --as lambda '{LARGE_LAMBDA}'");
    sandbox.shell(&lambda).exits(4).says("lack of memory (see ulimit -v and -d) while printing");
}

#[test]
fn memory_that_runs_out_shows_only_our_own_message() {
    let sandbox = Sandbox::new();
    sandbox.write("deep", format!("{}a{}", "f (".repeat(2_000_000), ")".repeat(2_000_000)));
    for command in [
        r"steps --max-output 1TB '(\r. r r a) (\r x. r r (x x))'".to_owned(),
        format!("diagram -o wide.svg '{WIDE}'"),
        r"dot --as lambda --result --prelude 'church 40 (\t x y. f (t x) (t y)) C'".to_owned(),
        "compile -f deep".to_owned(),
    ] {
        let line = format!("ulimit -d 30000; RUST_BACKTRACE=1 combo --json {command}");
        let ran = sandbox.shell(&line).exits(4);
        assert_eq!(ran.json()["stop"], "memory", "{command}");
        assert!(ran.err.starts_with("stopped for lack of memory"), "{command}: {}", ran.err);
        assert!(ran.err.lines().count() == 1 && !ran.err.contains("commit"), "{}", ran.err);
    }
}

#[test]
fn the_search_for_names_leaves_time_for_the_result() {
    let sandbox = Sandbox::new();
    let squaring = |number| format!("d{number} = Y (\\r n. n > 0 ? r (n * n) : a) {number}\n");
    sandbox.write("loops.combo", String::from_iter((2..62).map(squaring)));
    for command in [&["reduce", "--as", "names"][..], &["dot"], &["dot", "--as", "names"]] {
        let input = ["--prelude", "--load", "loops.combo", "--timeout", "1ms", "f a"];
        let ran = sandbox.run(&[command, &input].concat()).exits(0);
        assert!(ran.says("cut the search for names short").out.contains('f'));
    }
}

#[test]
fn a_file_that_never_comes_stops_at_the_time_limit() {
    let sandbox = Sandbox::new();
    sandbox.shell("mkfifo never").exits(0);
    for command in ["reduce -f never", "query a --load never", "equal a -f never", "run never"] {
        let ran = sandbox.shell(&format!("combo {command} --timeout 1ms"));
        ran.exits(4).says("stopped at the time limit while reading a file");
    }
}

#[test]
fn a_diagram_stops_at_the_limit_on_memory() {
    let ran = Sandbox::new().run(&["diagram", "--max-growth", "1MB", "-o", "wide.svg", WIDE]);
    ran.exits(4).says("stopped at the growth limit (--max-growth) while drawing");
}

/// Its live data grows for ever.
const GROWING: &str = r"Y (\r x. r (x x)) a";

#[test]
fn a_resume_that_cannot_reach_its_place_says_how_long_it_needs() {
    let sandbox = Sandbox::new();
    sandbox.run(&["reduce", "--max-steps", "500000", "S S S (S S) S S"]).exits(4);
    let ran = sandbox.run(&["resume", "--timeout", "0", "--json"]).exits(4);
    let seconds = ran.json()["seconds_to_resume"].as_u64().unwrap();
    ran.says(&format!("where the job had stopped; that needs --timeout {seconds}s or so"));
}

#[test]
fn only_a_store_in_memory_that_lasts_gets_a_checkpoint() {
    let limits =
        ["--memory", "--prelude", "--remember", "results", "--max-steps", "5000", "--json"];
    let once = Sandbox::new().run(&[&["reduce", GROWING][..], &limits].concat()).exits(4);
    assert!(once.json()["new_nodes"].as_u64().unwrap() < 100, "{}", once.out);
    assert_eq!(once.says("5,000 steps; nothing is saved").json()["unsaved_steps"], Value::Null);
    let lasting = Sandbox::new().feed(&[&["repl"][..], &limits].concat(), GROWING).exits(0);
    assert!(lasting.json()["new_nodes"].as_u64().unwrap() > 1000, "{}", lasting.out);
}

#[test]
fn steps_that_outgrow_memory_are_still_printed() {
    let doubling = r"'(\r. r r a) (\r x. r r (x x))'";
    let ran = Sandbox::new().shell(&format!("ulimit -d 40000; combo steps {doubling}")).exits(4);
    let steps = ran.out.lines().count() - 1;
    ran.says(&format!("lack of memory (see ulimit -v and -d) after {steps} steps"));
}
