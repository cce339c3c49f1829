//! `--beta` in each command, and `equal --alpha`.

use crate::support::*;

/// Takes some steps to give `\x. f x`. In strong mode it is another term, and gives `f`.
const ETA: &str = r"two = \f x. f (f x), two two two I (\x. f x)";

#[test]
fn results_keep_their_eta_redexes_and_print_as_lambda_terms() {
    let sandbox = Sandbox::new();
    for engine in ["all", "results"] {
        let reduce = |more: &[&str]| {
            let flags = ["reduce", "--memory", "--prelude", "--beta", "--remember", engine];
            sandbox.run(&[&flags, more].concat())
        };
        reduce(&[ETA]).gives(r"\x. f x");
        reduce(&["pred two"]).gives(r"\x y. x y");
        reduce(&["--as", "number", "pred two"]).gives("1");
        reduce(&["--as", "names", "pair one id"]).gives(r"\x. x one id");
        reduce(&["--as", "combinators", ETA]).gives("B f I");
        reduce(&["--basis", "SKI", ETA]).gives("S (K f) I");
        reduce(&["--head", r"K (\x. I f x) a"]).gives(r"\x. (\y. y) f x");
        reduce(&["--rational", ETA]).gives(r"\x. f x");
        reduce(&["--rational", r"Y (\r x. f r x)"]).gives("L0: B (f (goto L0)) I");
        reduce(&["--rational", "--as", "lambda", "Y f"]).exits(1).says("infinite");
        reduce(&[r"\x. omega x"]).exits(3);
    }
    sandbox.run(&["compile", "--beta", r"\x. f x"]).gives("B f I");
    sandbox.run(&["compile", "--beta", "--basis", "SKI", r"\x. f x"]).gives("S (K f) I");
    sandbox.run(&["-c", "--beta", r"\x. f x"]).gives("B f I");
    sandbox.run(&["reduce", "--beta", "--weak", "a"]).exits(2);
    sandbox.run(&["-e", "--beta", "a"]).exits(2);
}

#[test]
fn a_job_is_stopped_resumed_queried_moved_and_pruned_beside_the_other_modes() {
    for engine in ["all", "results"] {
        let sandbox = Sandbox::new();
        let flags = ["reduce", "--beta", "--remember", engine, "--max-steps", "1", ETA];
        let stopped = sandbox.run(&flags).exits(4);
        sandbox.run(&["query", "--beta", ETA]).exits(5).says("--beta");
        sandbox.run(&["export", "-o", "stopped.pack"]).exits(0);
        sandbox.run(&["prune"]).exits(0);
        sandbox.shell(stopped.way_on()).gives(r"\x. f x");
        let job = sandbox.run(&["jobs", "--json"]).json();
        assert!(job["mode"] == "beta" && job["status"] == "normal", "{job}");

        let address = format!("@{}", job["address"].as_str().unwrap());
        sandbox.run(&["reduce", &address]).gives("f");
        sandbox.run(&["reduce", "--weak", &address]).exits(0);
        sandbox.run(&["prune"]).exits(0);
        sandbox.run(&["check", "--deep"]).exits(0);
        sandbox.run(&["query", "--beta", &address]).gives(r"\x. f x");
        sandbox.run(&["query", &address]).gives("f");
        sandbox.run(&["export", "--beta", ETA, "-o", "term.pack"]).exits(0);

        sandbox.run(&["--store", "one", "import", "--verify", "term.pack"]).exits(0);
        sandbox.run(&["--store", "one", "query", "--beta", ETA]).gives(r"\x. f x");
        sandbox.run(&["--store", "two", "import", "stopped.pack"]).exits(0);
        sandbox.run(&["--store", "two", "resume"]).gives(r"\x. f x");
    }
}

#[test]
fn drawings_show_the_beta_normal_form() {
    let sandbox = Sandbox::new();
    for command in [&["dot", "--as", "lambda"][..], &["diagram"]] {
        let draw = |more: &[&str]| sandbox.run(&[command, more].concat()).exits(0).out;
        let one = draw(&["--beta", "--result", r"I (\x y. x y)"]);
        assert_eq!(one, draw(&[r"\x y. x y"]));
        assert_ne!(one, draw(&["--result", r"I (\x y. x y)"]));
    }
    let links = sandbox.run(&["dot", "--beta", "--links", "S (K f) I"]).exits(0).out;
    assert!(links.contains("beta normal form"), "{links}");
}

#[test]
fn a_census_counts_the_leaves_of_beta_normal_forms() {
    let sandbox = Sandbox::new();
    let census = sandbox.run(&["census", "--beta", "--size", "5", "--json"]).exits(0).json();
    let champion = census["champion"].as_str().unwrap();
    let known = sandbox.run(&["query", "--beta", "--json", champion]).exits(0).json();
    assert_eq!(known["result_leaves"], census["largest"].to_string());
    sandbox.run(&["query", "--beta", "S (K S) (S K)"]).exits(0);
    sandbox.run(&["check", "--deep"]).exits(0);
}

#[test]
fn equal_tells_beta_from_eta_and_alpha_from_beta() {
    let sandbox = Sandbox::new();
    for (first, second, codes) in [
        (r"\x. f x", r"g = f, \y. g y", [0, 0, 0]),
        (r"\x y. x", "K", [0, 0, 0]),
        (r"(\x. x) a", "a", [5, 0, 0]),
        (r"\x. f x", "f", [5, 5, 0]),
        (r"\x. y", r"\y. y", [5, 5, 5]),
        ("D D", r"(\x. x x) (\y. y y)", [0, 0, 0]),
    ] {
        for (flags, code) in [&["--alpha"][..], &["--beta"], &[]].into_iter().zip(codes) {
            let ran = sandbox.run(&[&["equal", "--memory", first, second], flags].concat());
            ran.exits(code).prints(if code == 0 { "equal\n" } else { "different\n" });
        }
    }
    sandbox.run(&["equal", "--beta", r"\x. f x", "f"]).says("first:  \\x. f x\nsecond: f");
    let empty = Sandbox::new();
    let report = empty.run(&["equal", "--alpha", "--json", "I a", "a"]).exits(5).json();
    assert!(report["equal"] == false && report["steps"] == 0, "{report}");
    assert!(!empty.path("store").exists());
    empty.run(&["equal", "--alpha", "--weak", "a", "a"]).exits(2);
}

#[test]
fn the_repl_compiles_its_definitions_and_its_last_term_again_when_the_mode_changes() {
    let lines = [
        r"g = \x. f x",
        "g",
        ":beta",
        ":resume",
        "g",
        ":compile",
        ":alpha g = \\y. f y",
        ":alpha g = f",
        ":beta off",
        ":resume",
    ];
    let ran = Sandbox::new().feed(&["repl"], lines.join("\n"));
    let results = Vec::from_iter(ran.out.lines().filter(|line| !line.starts_with("beta is")));
    assert_eq!(results, ["f", r"\x. f x", r"\x. f x", "B f I", "equal", "different", "f"]);
}
