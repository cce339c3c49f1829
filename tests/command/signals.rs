//! Signals and other writers, with real processes.

use std::io::Read;

use rustix::process::Signal;

use crate::support::{ENDLESS, Sandbox};

#[test]
fn a_signal_saves_the_work_and_says_how_to_go_on() {
    for signal in [Signal::INT, Signal::TERM, Signal::HUP, Signal::XCPU] {
        if signal == Signal::HUP && !cfg!(target_os = "linux") {
            continue;
        }
        let sandbox = Sandbox::new();
        // A process inherits an ignored signal, but not a handled one.
        signal_hook::flag::register(signal_hook::consts::SIGHUP, std::sync::Arc::default())
            .unwrap();
        let running = sandbox.start_endless();
        running.signal(signal);
        running.signal(signal);
        let stopped = running.wait().exits(130).says("interrupted after");
        let job = sandbox.run(&["jobs", "--json"]).json();
        assert!(job["status"] == "suspended" && job["steps"].as_u64().unwrap() > 0);

        sandbox.shell(&format!("{} --max-steps 5", stopped.way_on())).exits(4);
        let steps = sandbox.run(&["jobs", "--json"]).json()["steps"].as_u64();
        assert_eq!(steps, job["steps"].as_u64().map(|steps| steps + 5));
    }
}

#[test]
fn a_limit_on_processor_time_saves_the_work() {
    let sandbox = Sandbox::new();
    sandbox
        .shell(&format!("ulimit -S -t 1; combo reduce --max-growth 1TB '{ENDLESS}'"))
        .exits(130)
        .says("combo resume");
    assert!(sandbox.run(&["jobs", "--json"]).json()["steps"].as_u64().unwrap() > 0);
}

#[test]
fn a_sigint_that_was_ignored_stays_ignored() {
    // The pipe's reader sends the signal while the command waits for its second line.
    let script = r#"trap '' INT; mkfifo input
        sh -c 'echo $$; exec "$0" reduce --lines < input' "$0" | {
            read pid; exec 3> input; echo 'I a' >&3; read first
            kill -INT $pid; echo 'I b' >&3; exec 3>&-; cat
        }"#;
    Sandbox::new().shell(script).gives("b");
}

#[test]
fn a_second_writer_waits_for_a_frozen_one_and_readers_do_not() {
    let sandbox = Sandbox::new();
    sandbox.run(&["reduce", "I a"]).gives("a");
    let first = sandbox.start_endless();
    first.signal(Signal::STOP);
    sandbox.run(&["reduce", "--no-wait", "I b"]).exits(1).says("another process is writing");
    sandbox.run(&["query", "I a"]).gives("a");
    assert_eq!(sandbox.run(&["jobs", "--json"]).exits(0).objects()[0]["input"], "I a");

    let [second, third] = ["I b", "I c"].map(|term| sandbox.start(&["reduce", term]));
    assert!(second.note().contains("waiting") && third.note().contains("waiting"));
    third.signal(Signal::INT);
    third.wait().exits(130).prints("");
    first.signal(Signal::CONT);
    second.wait().gives("b");
}

#[test]
fn a_signal_ends_a_wait_for_input() {
    let sandbox = Sandbox::new();
    let mut whole = sandbox.start(&["reduce"]);
    // More than a pipe holds, so the process has begun to read.
    whole.send(&" ".repeat(1 << 20));
    let mut lines = sandbox.start(&["reduce", "--lines"]);
    lines.send("I a\n");
    lines.line();
    for running in [whole, lines] {
        running.signal(Signal::TERM);
        running.wait().exits(130).prints("");
    }
    sandbox.run(&["query", "I a"]).gives("a");
}

#[test]
fn a_signal_ends_a_wait_for_the_reader_of_the_output() {
    let sandbox = Sandbox::new();
    let wide = format!("f{}", " a".repeat(200_000));
    sandbox.write("wide", format!("I {wide}"));
    sandbox.write("traced", format!("K ({ENDLESS}) ({wide})"));
    for words in [
        &["reduce", "-f", "wide"][..],
        &["reduce", "--lines", "-f", "wide"],
        &["reduce", "--trace", "-f", "traced"],
    ] {
        let mut running = sandbox.start_unread(words);
        running.child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        running.signal(Signal::TERM);
        let ran = running.wait().exits(130);
        assert_eq!(ran.err.contains("combo resume"), words.contains(&"--trace"), "{}", ran.err);
    }
    assert_eq!(sandbox.run(&["jobs", "--json"]).objects().len(), 2);
}

#[test]
fn a_hangup_that_was_ignored_stays_ignored() {
    let script = "mkfifo in out; trap '' HUP; \"$0\" reduce --lines <in >out & exec 3>in 4<out
        echo 'I a' >&3; read -r first <&4; kill -HUP $!; echo 'I b' >&3; exec 3>&-; cat <&4; wait $!";
    Sandbox::new().shell(script).gives("b");
}
