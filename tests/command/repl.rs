//! The REPL, through pipes.

use std::fs;

use rustix::process::Signal;

use crate::support::{ENDLESS, Ran, Sandbox, TOWER};

fn dialogue(sandbox: &Sandbox, entries: &str) -> Ran {
    sandbox.feed(&["repl"], entries).exits(0)
}

#[test]
fn definitions_last_unless_they_belong_to_a_term() {
    let entries = "k = K\n\n-- a comment\nk a b\nz = c, k z b\nz\nk = K I\nk a b\n:names\n:q\nlost";
    dialogue(&Sandbox::new(), entries).gives("a\nc\nz\nb\nk");
}

#[test]
fn an_unfinished_entry_goes_on_until_an_empty_line() {
    let sandbox = Sandbox::new();
    dialogue(&sandbox, "f = \\x.\n  (x\n  x)\nf a\n:compile (\\x.\nx)").gives("a a\nI");
    dialogue(&sandbox, "(a\n\nb").prints("b\n").says("error");
    dialogue(&sandbox, "(a").prints("").says("error");
}

#[test]
fn an_error_ends_only_its_entry() {
    let sandbox = Sandbox::new();
    sandbox.write("cut.combo", "f = (a");
    for (entry, words) in [
        ("a )", "<input>:1:3"),
        (":bogus", ":help"),
        (":st", ":step or :stats"),
        (":weak maybe", "on or off"),
        (":as roman", "lambda"),
        (":load", "name of a file"),
        (":load absent", "cannot read absent"),
        (":load cut.combo", "cut.combo:1:"),
        (":names x", "takes nothing"),
        (":step", "no term"),
        ("D D", ":rational"),
    ] {
        dialogue(&sandbox, &format!("{entry}\nI ok\n")).prints("ok\n").says(words);
    }
    sandbox.feed(&["repl"], b"\xff\nI ok\n").exits(0).prints("ok\n").says("UTF-8");
}

#[test]
fn settings_change_what_follows() {
    let sandbox = Sandbox::new();
    dialogue(&sandbox, ":weak\nS K\n:weak\nS K").prints("S K\nK I\n").says("weak is off");
    dialogue(&sandbox, ":trace on\nI a\n:trace off\nI b").prints("I a → a\na\nb\n");
    dialogue(&sandbox, ":prelude\n:as number\nmul two three").prints("6\n");
    dialogue(&sandbox, ":head\nI f (I x)\n:rational\nL: f (goto L)")
        .prints("f (I x)\nL0: f (goto L0)\n");
    assert!(dialogue(&sandbox, ":stats\nI c").out.starts_with("c\nsteps: 1 (I 1,"));
    sandbox.write("my file.combo", "n = 2");
    dialogue(&sandbox, ":load my file.combo\nn + 1\n:load 'my file.combo'").gives("3");
    sandbox.feed(&["repl", "--prelude", "--as", "bool"], "not False").gives("true");
    let help = dialogue(&sandbox, ":help").out;
    for name in [":load", ":trace", ":stats", ":weak", ":as", ":dot", ":step", ":help"] {
        assert!(help.contains(name), "{name}");
    }
}

#[test]
fn steps_are_shown_even_for_a_remembered_term() {
    let steps = "S K I x → K x (I x)\nK x (I x) → x\nx";
    let sandbox = Sandbox::new();
    dialogue(&sandbox, "S K I x\n:step\n:step").gives(&format!("x\n{steps}"));
    dialogue(&sandbox, ":step S K I x\n:step 5\n:step 2").gives(&format!("{steps}\n{steps}"));
}

#[test]
fn a_stopped_reduction_is_resumed() {
    let entries = format!("{TOWER}\n{}", ":resume\n".repeat(30));
    let ran = Sandbox::new().feed(&["repl", "--memory", "--max-steps", "10"], entries).exits(0);
    assert!(ran.says("to go on: :resume").out.starts_with("16\n"));
}

#[test]
fn the_last_term_is_drawn_with_its_links() {
    let sandbox = Sandbox::new();
    let drawing = dialogue(&sandbox, "K a b\n:dot\n:dot -o 'f x.dot' f x").out;
    assert!(drawing.starts_with("a\ndigraph") && drawing.contains("dashed"), "{drawing}");
    assert!(fs::read_to_string(sandbox.path("f x.dot")).unwrap().contains("label=\"f\""));
}

#[test]
fn ctrl_c_stops_the_reduction_and_the_lock_is_free_between_entries() {
    let sandbox = Sandbox::new();
    let mut repl = sandbox.start(&["repl", "--trace", "--max-trace", "0"]);
    repl.send(&format!("kept = yes\n{ENDLESS}\n"));
    repl.line();
    repl.signal(Signal::INT);
    assert!(repl.note().contains("interrupted"));
    sandbox.run(&["reduce", "--no-wait", "I a"]).gives("a");

    let other = sandbox.start(&["reduce", "--trace", ENDLESS]);
    other.line();
    // Only a writer that is frozen keeps another waiting.
    other.signal(Signal::STOP);
    repl.send("I b\n");
    assert!(repl.note().contains("waiting"));
    repl.signal(Signal::INT);
    assert_eq!(repl.note(), "interrupted");
    drop(other);

    repl.send(&format!("kept\n{}\n", ENDLESS.replace("+ 1", "+ 3")));
    assert_eq!(repl.line(), "yes");
    repl.line();
    repl.signal(Signal::TERM);
    repl.wait().exits(130).says("interrupted after");
}

#[test]
fn a_mistake_swallows_no_later_entry() {
    let sandbox = Sandbox::new();
    for entry in ["f (x) = x", "S K =", "f x = x)"] {
        dialogue(&sandbox, &format!("{entry}\nI ok")).prints("ok\n").says("error");
    }
    dialogue(&sandbox, "(a\n:compile I b\n(c\n:q\n\nlost").prints("I b\n").says("expected `)`");
    dialogue(&sandbox, "false ? b\n:a\nfalse ? b\n: help").gives("a\nhelp");
    for (word, command) in [("help", ":help"), ("quit", ":quit"), ("exit", ":quit")] {
        dialogue(&sandbox, word).prints("").says(command);
    }
    dialogue(&sandbox, "exit = K\nexit").gives("K");
}

#[test]
fn the_file_of_a_drawing_may_follow_the_term() {
    let sandbox = Sandbox::new();
    dialogue(&sandbox, ":dot K a b -o last.dot\n:dot -o first.dot K a b").prints("");
    let [first, last] = ["first.dot", "last.dot"].map(|name| fs::read(sandbox.path(name)).unwrap());
    assert_eq!(first, last);
    dialogue(&sandbox, ":dot a -o").prints("").says("name of a file");
}
