//! That the search finds the proofs that it should, and the checker accepts no others.

use super::{
    Checker, Effort, Proof, ProofKind, Refusal,
    proof::{ANY, Claim, Evidence, Grammar, Lead, Move, Number, Reason},
    prove,
};
use crate::{
    Budget, Builtin, CheckOptions, Compiler, Contents, Format, ImportOptions, Mode, Options,
    Outcome, Pack, Source, Store, Term, store::Verdict,
};

fn compiled(text: &str, mode: Mode) -> Term {
    let format = if text.contains('λ') { Format::DeBruijn } else { Format::default() };
    let mut compiler = Compiler::for_mode(mode);
    compiler.load_prelude().unwrap();
    compiler.compile(&Source::text("test", text).with_format(format), &crate::NoStore).unwrap().term
}

fn proof_of(term: &Term, mode: Mode) -> Option<Proof> {
    let stored = prove(term, (mode, Effort::Search), &mut Checker::default(), &Budget::default())
        .unwrap()?;
    Some(Proof::from_stored(term.clone(), mode, &stored).unwrap())
}

fn check(proof: &Proof) -> Result<(), Refusal> {
    Checker::default().check(proof, &Budget::default()).map(drop)
}

/// Each with the kind of its proof in weak mode, and in the other two.
const EXAMPLES: &[(&str, [Option<ProofKind>; 2])] = {
    use ProofKind::{Grammar, Loop, Model};
    &[
        ("M = S (S S) S, M M M", [Some(Model); 2]),
        ("S (S S) S S S (S K)", [Some(Grammar); 2]),
        ("S S S (S S) S (K S)", [Some(Grammar); 2]),
        ("(λ 1 1) (λ 1 (1 (λ 2)))", [Some(Loop); 2]),
        ("(λ 1 1) (λ 1 (1 (λ 1 (λ 3))))", [Some(Loop); 2]),
        ("(λ 1 1 1) (λ λ 2 (1 1 2))", [Some(Loop); 2]),
        ("(λ 1 (λ 2)) (λ 1 1 (λ 1 2))", [Some(Grammar); 2]),
        ("(λ 1 1) (λ λ 1 (2 2 (1 1)))", [Some(Loop); 2]),
        (r"Y (\f n. f (n + 1)) 0", [Some(Loop); 2]),
        (r"Y (\f n. 1 + f (n + 1)) 0", [Some(Loop); 2]),
        (r"Y (\f n. if (p n) (f (n + 1)) (f (n + 2))) 0", [Some(Grammar); 2]),
        ("i = 0, while (true) (i = i + 1, ()) i", [Some(Loop); 2]),
        (r"Y (\f n. if 0 n (f (n + 1))) 0", [Some(Loop); 2]),
        // Only weak mode looks at an argument that a function would erase.
        (r"S K (Y (\f n. f (s n)) z)", [Some(Loop), None]),
        // These end, though only after many steps, or by an eta step that frees an `if`.
        (r"Y (\f n. if (n == 100000) 0 (f (n + 1))) 0", [None; 2]),
        (r"Y (\f n. if 2 n (f (n + 1))) 0", [None; 2]),
        (r"if (B I 1) a (Y (\f n. f (s n)) z)", [None; 2]),
        (r"T (Y (\f n. f (s n)) z) (K I)", [None; 2]),
        ("(λ 1 1) (λ 1 (1 (λ λ 2 (2 1))))", [None; 2]),
    ]
};

fn examples() -> impl Iterator<Item = Proof> {
    let all = EXAMPLES.iter().flat_map(|row| Mode::ALL.map(|mode| (row.0, mode)));
    all.filter_map(|(text, mode)| proof_of(&compiled(text, mode), mode))
}

#[test]
fn each_example_has_its_kind_of_proof_or_none() {
    let kinds =
        |text| Mode::ALL.map(|mode| proof_of(&compiled(text, mode), mode).map(|it| it.kind()));
    let found = Vec::from_iter(EXAMPLES.iter().map(|&(text, _)| (text, kinds(text))));
    let wanted = EXAMPLES.iter().map(|&(text, [weak, other])| (text, [weak, other, other]));
    assert_eq!(found, Vec::from_iter(wanted));
}

#[test]
fn a_grammar_is_shortened_and_is_still_right() {
    let term = compiled("S S K (S S) (S S) (S S) S", Mode::Weak);
    let stored =
        prove(&term, (Mode::Weak, Effort::Shorten), &mut Checker::default(), &Budget::default());
    let short = Proof::from_stored(term.clone(), Mode::Weak, &stored.unwrap().unwrap()).unwrap();
    assert_eq!(check(&short), Ok(()));
    assert!(short.to_string().len() < proof_of(&term, Mode::Weak).unwrap().to_string().len());
}

/// A random term with combinators, primitives and names. Terms that copy are common, as they are slow.
fn random_term(random: &mut fastrand::Rng, leaves: usize, alphabet: &[Term]) -> Term {
    let mut parts = Vec::from_iter((0..leaves).map(|_| random.choice(alphabet).unwrap().clone()));
    while parts.len() > 1 {
        let place = random.usize(1..parts.len()).min(random.usize(1..parts.len()));
        let argument = parts.remove(place);
        parts[place - 1] = parts[place - 1].apply(&argument);
    }
    parts.remove(0)
}

/// Random terms that the machine has normalised in some mode, each with the steps that it took.
fn halters(seed: u64, count: usize) -> impl Iterator<Item = (Term, Mode, u64)> {
    let alphabets = [
        "S,S,S,K",
        "S,S S,S (S S),S S S,K,S K",
        "I,K,D,T,W,U,B,C,S,F",
        "W B,S B (W B),W B,D,K,T,U,x",
        "Y,D,W,S,B,C,K,if,if (B I 1),C if,0,1,(+),(==),true,x",
    ];
    let alphabets =
        alphabets.map(|all| Vec::from_iter(all.split(',').map(|it| compiled(it, Mode::Weak))));
    let numerals = ["D (W B (W B))", "W B (W B) (S B (W B))"].map(|it| compiled(it, Mode::Weak));
    let mut random = fastrand::Rng::with_seed(seed);
    (0..count).filter_map(move |number| {
        let leaves = random.usize(4..14);
        let alphabet = &alphabets[number % alphabets.len()];
        let mut term = random_term(&mut random, leaves, alphabet);
        // A numeral makes a term that looks like a loop for longer than most searches go on.
        if number % 4 == 0 {
            let [step, start] =
                [(); 2].map(|()| random_term(&mut random, 1 + leaves / 4, alphabet));
            term = numerals[number / 4 % 2].apply_all([step, start]);
        }
        let options =
            Options { mode: Mode::ALL[number % 3], max_steps: Some(5000), ..Options::default() };
        let run = Store::in_memory().unwrap().reduce(&term, &options).unwrap();
        matches!(run.outcome, Outcome::Normal(_))
            .then(|| (term, options.mode, run.statistics.steps()))
    })
}

fn from_environment(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

/// The search drops a term that soon ends, so each method is also run on its own.
#[test]
fn no_random_term_that_halts_has_a_proof() {
    let (seed, scale) =
        (from_environment("COMBO_TEST_SEED", 1), from_environment("COMBO_TEST_SCALE", 1));
    let mut slow = 0;
    for (term, mode, steps) in halters(seed, 600 * scale as usize) {
        assert_eq!(proof_of(&term, mode), None, "{term} in {mode} mode");
        assert!(
            super::search::Search::new(&term, mode, Effort::Search).unwrap().proposes_nothing(),
            "{term}"
        );
        slow += u32::from(steps > 128);
    }
    assert!(slow > 30, "{slow}");
}

#[test]
fn a_proof_does_not_serve_a_term_that_halts() {
    let (proofs, mut tried) = (Vec::from_iter(examples()), 0);
    for (term, mode, _) in halters(2, 200) {
        for proof in &proofs {
            assert!(check(&Proof { term: term.clone(), mode, ..proof.clone() }).is_err(), "{term}");
            tried += 1;
        }
    }
    assert!(tried > 5000);
}

fn forged(
    text: &str,
    mode: Mode,
    is_weak: bool,
    moves: &[Move],
    reason: Reason,
) -> Result<(), Refusal> {
    let lead = Lead { is_weak, moves: moves.to_vec() };
    check(&Proof {
        term: compiled(text, mode),
        mode,
        evidence: Box::new(Evidence { lead, reason }),
    })
}

/// Each of these would prove something false, if the checker lacked one of its conditions.
#[test]
fn each_unsound_argument_is_refused_for_its_flaw() {
    use {Mode::*, Move::*};
    let d = Builtin::D as Number;
    let looping = |pattern: [Number; 2], moves: &[Move]| Reason::Loop {
        pattern: vec![pattern],
        moves: moves.to_vec(),
    };
    let omega = || looping([d, d], &[Step]);
    assert_eq!(forged("S K (D D)", Weak, true, &[Argument(1)], omega()), Ok(()));
    let erased = "it enters an argument that may be erased";
    let cases = [
        ("S K (D D)", Strong, true, &[Argument(1)][..], omega(), "the mode is another"),
        ("S K (D D)", Strong, false, &[Argument(1)], omega(), erased),
        ("K a (D D)", Weak, true, &[Argument(1)], omega(), erased),
        ("if 0 (D D) a", Weak, true, &[Argument(1)], omega(), erased),
        ("C (K D) D", Weak, false, &[Variable, Step, Step], omega(), "the mode is another"),
        (
            "C (K D) D",
            Weak,
            true,
            &[Variable, Step, Step],
            omega(),
            "it gives a variable where none is due",
        ),
        (
            "T (D D) (K I)",
            Weak,
            true,
            &[Function, Argument(0)],
            omega(),
            "it enters an argument after it has dropped one",
        ),
        ("if a D I D", Weak, true, &[Step, Step], omega(), "a step has no redex"),
        (
            "if 0 D I D",
            Weak,
            true,
            &[Step, Step, Step],
            omega(),
            "the term does not fit the pattern",
        ),
        ("D I", Weak, true, &[], omega(), "the term does not fit the pattern"),
        ("D I", Weak, true, &[], looping([d, ANY], &[Step]), "the pattern does not come back"),
        ("D I", Weak, true, &[], looping([d, ANY], &[]), "its loop takes no step"),
        ("D I", Weak, true, &[], looping([d, ANY], &[Step, Argument(0)]), erased),
        ("D I", Weak, true, &[], looping([ANY, ANY], &[Step]), "a step has no redex"),
        ("D I", Weak, true, &[], looping([d, 999], &[Step]), "it is malformed"),
        (
            "S S",
            Weak,
            true,
            &[],
            Reason::Model(vec![vec![0]]),
            "a normal form has the term's value",
        ),
        ("S S", Weak, true, &[], Reason::Model(vec![vec![1]]), "its table is malformed"),
        (
            "S S S S",
            Weak,
            true,
            &[],
            Reason::Model(vec![vec![1, 0, 0, 0], vec![2, 0, 0, 0], vec![3, 0, 0, 0], vec![0; 4]]),
            "its table breaks the rule for S",
        ),
        ("S K", Weak, true, &[], Reason::Model(vec![vec![0]]), "its model is of S alone"),
        (
            "S S",
            Beta,
            false,
            &[],
            Reason::Model(vec![vec![0]]),
            "a model speaks only of weak normal forms",
        ),
        (
            "S S",
            Weak,
            true,
            &[Function],
            Reason::Model(vec![vec![0]]),
            "it drops an argument, but has no loop",
        ),
    ];
    for (text, mode, is_weak, moves, reason, flaw) in cases {
        assert_eq!(forged(text, mode, is_weak, moves, reason), Err(Refusal::Wrong(flaw)), "{text}");
    }
    let endless = forged("K (D D)", Weak, true, &[Simplify(0)], omega());
    assert_eq!(endless, Err(Refusal::TooLong));
}

/// The search claims no more than it must, so a grammar that lacks any one thing has a gap.
#[test]
fn a_grammar_with_a_part_taken_out_is_refused() {
    let mut tried = 0;
    for proof in examples() {
        let Reason::Grammar(whole) = &proof.evidence.reason else { continue };
        let mut refuse = |change: &dyn Fn(&mut Grammar)| {
            let mut grammar = whole.clone();
            change(&mut grammar);
            let evidence =
                Evidence { lead: proof.evidence.lead.clone(), reason: Reason::Grammar(grammar) };
            let changed = Proof { evidence: Box::new(evidence), ..proof.clone() };
            assert!(changed == proof || check(&changed).is_err(), "{}", proof.term);
            tried += u32::from(changed != proof);
        };
        for place in 0..whole.productions.len() {
            refuse(&|it| _ = it.productions.remove(place));
        }
        for (place, Claim { functions, .. }) in whole.claims.iter().enumerate() {
            refuse(&|it| it.claims[place].can_stick = false);
            refuse(&|it| it.claims[place].functions.truncate(functions.len().saturating_sub(1)));
        }
        refuse(&|it| it.claims.iter_mut().for_each(|claim| claim.diverges = true));
        refuse(&|it| it.claims.iter_mut().for_each(|claim| claim.diverges = false));
    }
    assert!(tried > 300, "{tried}");
}

/// A garbled proof of a true claim may still be right, so only the lack of a panic is asked of it.
#[test]
fn garbled_bytes_never_prove_a_term_that_halts() {
    let (mut random, mut decoded, mut refused) = (fastrand::Rng::with_seed(3), 0, 0);
    let halter = compiled("S (S S) S S S S K", Mode::Weak).apply(&Builtin::K.into());
    let halter = Term::from(Builtin::K).apply_all([Builtin::S.into(), halter]);
    for proof in examples() {
        let stored = proof.to_stored().unwrap();
        let integers = stored.subterms().filter_map(|it| match it.inspect() {
            crate::TermView::Integer(value) => Some(value.clone()),
            _ => None,
        });
        let integers = Vec::from_iter(integers);
        for _ in 0..100 {
            let (mut parts, side) = (integers.clone(), random.usize(..2));
            let bit = random.u64(..parts[side].bits());
            parts[side].set_bit(bit, !integers[side].bit(bit));
            let [lead, reason] = [0, 1].map(|side| Term::integer(parts[side].clone()).unwrap());
            let garbled = Proof::from_stored(proof.term.clone(), proof.mode, &lead.apply(&reason));
            let Some(garbled) = garbled else { continue };
            decoded += 1;
            refused += u32::from(garbled.to_string().starts_with("the proof is"));
            assert!(check(&Proof { term: halter.clone(), ..garbled }).is_err());
        }
    }
    assert!(decoded > 500 && refused > decoded / 2, "{decoded}, {refused}");
}

/// Gives `K a b` the proof of another term, or a term that is no proof at all.
#[test]
fn a_wrong_proof_in_a_store_is_found_refused_and_repaired() {
    let true_proof = examples().next().unwrap().to_stored().unwrap();
    for (stored, is_well_formed) in [(true_proof, true), (Builtin::K.into(), false)] {
        let (folder, term) = (tempfile::tempdir().unwrap(), compiled("K a b", Mode::Weak));
        let mut store = Store::open(&folder).unwrap();
        let plant = |Store { arena, .. }: &mut Store| {
            let (id, proof) = (arena.insert(&term)?, arena.insert(&stored)?);
            arena.record_verdict(id, Mode::Strong, Verdict::Divergent(proof))
        };
        store.write(false, plant).unwrap();
        let damage = |store: &Store, deep| {
            store.check(&CheckOptions { deep, ..Default::default() }).unwrap().damage
        };
        assert_eq!(damage(&store, false).is_empty(), is_well_formed);
        assert!(damage(&store, true).listed()[0].contains("proof"));

        let mut pack = Vec::new();
        store.export(Contents::Everything, &mut pack).unwrap();
        let verified = ImportOptions { verify: Some(Default::default()), ..Default::default() };
        let packs = [Pack::stream("forged", &pack[..])];
        let refusal = Store::in_memory().unwrap().import(packs, &verified).unwrap_err();
        assert!(refusal.to_string().contains("proof"), "{refusal}");

        drop(store);
        Store::repair(&folder, &CheckOptions::default(), &mut |_| {}).unwrap();
        let outcome =
            Store::open(&folder).unwrap().reduce(&term, &Options::default()).unwrap().outcome;
        assert_eq!(outcome.term().unwrap().to_string(), "a");
    }
}
