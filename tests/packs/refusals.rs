//! Packs that are cut, garbled, oversized or false.

use std::time::Duration;

use combo::{
    CheckOptions, Contents, ErrorKind, Goal, ImportOptions, Learn, Mode, Outcome, PruneOptions,
    Status, Store,
};

use crate::{forge::*, stores::*, support::*};

fn small_pack() -> Vec<u8> {
    export(&work(empty_store(), &varied_tasks()[..1]), Contents::Everything)
}

/// After a good pack, into a store on disk, whose files must stay as they were.
#[track_caller]
fn assert_refused_with(pack: &[u8], options: &ImportOptions, cause: &str) {
    let folder = tempfile::tempdir().unwrap();
    let tasks = [
        (term("S K K a"), strong(Learn::Never)),
        (term("D D"), crate::support::options(Mode::Strong, Goal::Head, Learn::Never)),
        (term("f (K a b) a"), limited(&strong(Learn::Never), 0)),
    ];
    drop(work(Store::open(&folder).unwrap(), &tasks));
    let (before, mut store) = (files(folder.path()), Store::open(&folder).unwrap());
    // This one joins two nodes that the store has.
    let good = claiming(&[("Ka.b.", FINISHED, "a")]);
    let error = import_with(&mut store, &[&good, pack], options).unwrap_err();
    let message = error.to_string();
    assert!(message.starts_with("cannot import x.pack: ") && message.contains(cause), "{message}");
    assert!(matches!(error.kind(), ErrorKind::BadPack | ErrorKind::NewerFormat), "{message}");
    assert!(files(folder.path()) == before);
    assert_eq!(store.reduce(&term("K a b"), &tasks[0].1).unwrap().statistics.steps(), 1);
}

#[track_caller]
fn assert_refused(pack: &[u8], cause: &str) {
    assert_refused_with(pack, &ImportOptions::default(), cause);
}

#[test]
fn every_cut_and_every_flipped_byte() {
    let (pack, mut store) = (small_pack(), empty_store());
    let mut cause = |pack: &[u8]| {
        let error = import(&mut store, &[pack]).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::BadPack, "{error}");
        error.to_string()
    };
    for at in 1..pack.len() {
        assert!(cause(&pack[..at]).ends_with(&format!("is cut: it ends after {at} bytes")));
        let mut garbled = pack.clone();
        garbled[at] ^= 1 << (at % 8);
        let message = cause(&garbled);
        assert!(["garbled", "cut", "not a pack"].iter().any(|word| message.contains(word)));
    }
    assert_eq!(store.info().unwrap().nodes, 24);
    assert_refused(&pack[..pack.len() - 1], "is cut");
    assert_refused(&[&pack[..], b"\n"].concat(), "more follows its end");
    assert_refused(b"", "not a pack: it is empty");
    assert_refused(b"S K K a\n", "not a pack");
}

#[test]
fn wrong_headers_and_frames() {
    let changed = |change: fn(&mut Unsealed)| {
        let mut pack = Unsealed::of(&small_pack());
        change(&mut pack);
        pack.seal()
    };
    assert_eq!(imported(&[&changed(|_| {})]).jobs().unwrap().len(), 1);
    assert_refused(&changed(|pack| pack.header[0] = 4), "from a newer release (format 4");
    assert_refused(&changed(|pack| pack.header[1] = 9), "semantics 9");
    assert_refused(&changed(|pack| pack.header[2] = 1 << 40), "is oversized");
    assert_refused(&changed(|pack| pack.header[2] -= 1), "more nodes than its header says");
    assert_refused(&changed(|pack| pack.header[2] = 1 << 30), "nodes of 1073741824");
    assert_refused(&changed(|pack| pack.frames[0].1 = vec![0; (1 << 20) + 1]), "oversized");
    assert_refused(&changed(|pack| pack.frames[0].1.push(0)), "text that no node takes");
    assert_refused(&changed(|pack| pack.frames[0].1.clear()), "lacks its text");
    assert_refused(&changed(|pack| pack.frames[1].0 = 5), "unknown frame");
    assert_refused(&changed(|pack| pack.frames[1].1.push(1)), "is no archive");
    assert_refused(&changed(|pack| pack.frames.swap(2, 3)), "out of order");
    assert_refused(&changed(|pack| drop(pack.frames.pop())), "is cut");
}

#[test]
fn wrong_nodes_and_jobs() {
    let forged = |build: fn(&mut Forge)| {
        let mut forge = Forge::default();
        build(&mut forge);
        forge.seal()
    };
    assert_refused(&forged(|forge| _ = forge.node(1, 1, 0)), "node 1 is no leaf");
    assert_refused(&forged(|forge| _ = forge.node(LEAF | 1, 24, 0)), "no known builtin");
    assert_refused(&forged(|forge| _ = forge.node(LEAF | 2, u32::MAX, 0)), "node 1 is no leaf");
    assert_refused(&forged(|forge| _ = forge.node(LEAF | 1, 0, 64)), "flags");
    assert_refused(&forged(|forge| _ = forge.spelled(3, &[1; 600_000])), "oversized integer");
    assert_refused(&forged(|forge| _ = forge.spelled(4, b"\xff")), "a name that no input");
    assert_refused(&forged(|forge| _ = forge.spelled(4, b"\x1b[2J")), "a name that no input");
    assert_refused(&forged(|forge| _ = forge.fact("a", 10, "")), "a fact has no meaning");
    assert_refused(&forged(|forge| _ = forge.run("a", &term("a"), [3, 0])), "a job has no meaning");
    assert_refused(&forged(|forge| _ = forge.run("a", &term("b"), [0, 0])), "another address");
    assert_refused(&forged(|forge| _ = forge.run("a", &term("a"), [0, 3])), "job that is cyclic");

    let store = imported(&[&forged(|forge| _ = forge.run("Ia.", &term("I a"), [0, 0]))]);
    let [job] = store.jobs().unwrap().try_into().unwrap();
    assert_eq!((job.status, job.label.as_str()), (Status::Suspended, "[2Jjob"));
}

#[test]
fn contradictions() {
    let skka = "SK.K.a.";
    let cases: &[(&[Fact], &str)] = &[
        (
            &[(skka, STRONG_FORM, "b")],
            "`S K K a` has the strong normal form `b`, but it is known to have the strong normal \
             form `a`",
        ),
        (&[(skka, STRONG_CYCLE, "")], "has no strong normal form, but"),
        (&[("fa.", WEAK_FORM, "a")], "known to have the weak normal form `f a`"),
        (&[("F", STRONG_FORM, "F")], "which abstraction never gives"),
        (&[("Ib.", WEAK_FORM, "Ib.")], "which holds a redex"),
        (&[("Ib.", WEAK_FORM, "b"), ("Ib.", WEAK_FORM, "c")], "known to have"),
        (&[(skka, FINISHED, "b")], "differ in strong normal form"),
        (&[(skka, WEAK_FORM, "b")], "differ in weak normal form"),
        (&[("DD.", STRONG_FORM, "a")], "`D D` has a result, but is cyclic"),
        (&[("DD.", FINISHED, "a")], "but is cyclic"),
        (&[("fa.", STEP, "a")], "takes a step at its head"),
        (&[("Ib.", FINISHED, "Ic."), ("Ic.", FINISHED, "Ib.")], "without end"),
        (&[("Ib.", FINISHED, "Ic."), ("Ic.", STEP, "Ib.")], "has a result, but is cyclic"),
    ];
    cases.iter().for_each(|(facts, cause)| assert_refused(&claiming(facts), cause));
}

#[test]
fn a_lie_is_trusted_unless_it_is_verified() {
    let lies = [("Kc.b.", STRONG_FORM, "b"), ("Kc.b.", FINISHED, "b"), ("Kc.b.", STRONG_CYCLE, "")];
    for lie in lies {
        let pack = claiming(&[lie]);
        let believed = imported(&[&pack]).query(&term("K c b"), Mode::Strong, Goal::Normal);
        assert!([Outcome::Normal(term("b")), Outcome::Cyclic].contains(&believed.unwrap()));
        assert_refused_with(&pack, &verifying(None), "fails verification: it is wrong that");
    }
}

/// The job claims to have taken every step there is, so only the limit on growth ends the search.
#[test]
fn a_claim_on_a_term_that_grows_for_ever_is_given_up() {
    let (endless, named) = ("SS.S.SS..S.S.", term("S S S (S S) S S"));
    for kind in [WEAK_FORM, STRONG_CYCLE] {
        let mut forge = Forge::default();
        forge.fact(endless, kind, if kind == WEAK_FORM { "a" } else { "" });
        forge.run(endless, &named, [0, 4]);
        assert_refused_with(&forge.seal(), &verifying(None), "unconfirmed");
    }
}

/// With right checksums, so that it is the meaning that is garbled.
#[test]
fn seeded_garbling_never_panics_and_verification_lets_no_wrong_answer_in() {
    let tasks = varied_tasks();
    let whole = Unsealed::of(&export(&work(empty_store(), &tasks), Contents::Everything));
    let finish = |(term, options): &Task| {
        let mut options = limited(options, 2000);
        (options.max_growth, options.timeout) = (Some(1 << 20), Some(Duration::from_secs(20)));
        (term.clone(), options)
    };
    let tasks: Vec<Task> = tasks.iter().map(finish).collect();
    let right = answers(&work(empty_store(), &tasks), &tasks);
    let mut taken = [0; 2];
    for mut random in cases(6, 1000) {
        let mut pack = whole.clone();
        for _ in 0..random.usize(1..3) {
            let body = &mut pack.frames[pick(&mut random, &[0, 1, 1, 2, 2, 2, 2, 3])].1;
            // Most often the low byte of a number, which then still names a node.
            let at = match random.usize(..body.len()) {
                at if random.u8(..4) == 0 => at,
                at => (at / 9 * 9 + 4 * random.usize(..3)).min(body.len() - 1),
            };
            body[at] = if random.bool() { body[at] ^ 1 << random.u8(..4) } else { random.u8(..) };
        }
        let is_verified = random.bool();
        let options = if is_verified { verifying(Some(20_000)) } else { ImportOptions::default() };
        let mut store = work(empty_store(), &tasks[..random.usize(..3)]);
        if let Err(error) = import_with(&mut store, &[&pack.seal()], &options) {
            assert_eq!(error.kind(), ErrorKind::BadPack, "{error}");
            continue;
        }
        taken[usize::from(is_verified)] += 1;
        let check = store.check(&CheckOptions::default()).unwrap();
        assert!(check.damage.is_empty(), "{:?}", check.damage);
        answers(&store, &tasks);
        // A prune may come upon a contradiction that a trusted lie has made.
        if let Err(error) = store.prune(&PruneOptions::default()) {
            assert!(!is_verified && error.kind() == ErrorKind::Damaged, "{error}");
        }
        let found = answers(&work(store, &tasks), &tasks);
        for (found, right) in found.iter().zip(&right).filter(|_| is_verified) {
            assert!(found == right || [found, right].map(Outcome::status) == [Status::Head; 2]);
        }
    }
    assert!(taken.iter().all(|&count| count > 20), "{taken:?}");
}
