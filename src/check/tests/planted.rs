//! Wrong facts of each kind must be found.

use super::*;
use crate::{
    Outcome, Status,
    store::{Link, Verdict},
};

fn wrong<'a>(store: &Store, rules: &'a [RuleRecord], jobs: &'a [Run]) -> Vec<Fact<'a>> {
    let found = verified(store, rules, jobs, 1 << 16);
    assert_eq!(found.unconfirmed, []);
    found.wrong
}

fn plant_link(store: &mut Store, term: Id, link: Link) -> Fact<'static> {
    store.arena.erase_link(term).unwrap();
    store.arena.record_link(term, link).unwrap();
    Fact::Link(term, link)
}

#[test]
fn a_link_must_be_a_reduction_with_a_step_at_the_head() {
    let cases = [
        ("K a b", "a", true),
        ("K a b", "b", false),
        ("S K K (I a)", "a", true),
        ("B f I (I a)", "f (I a)", true),
        ("I (I f) (I a)", "I f a", true),
        ("D D", "D D", true),
        ("(+) (I 1) 2", "3", true),
        ("(+) (I 1) 2", "4", false),
        ("(+) (I a) (I 2)", "(+) a 2", true),
        // These have the right normal form, and would make the machine see a cycle.
        ("I a", "I (I a)", false),
        ("I a", "I a", false),
        ("I (K a)", "K (I (K a) b)", false),
        // Steps inside alone, and extensionality.
        ("K a (I b)", "K a b", false),
        ("I (S K)", "K I", false),
        ("D D", "a", false),
        ("K a (D D)", "D D", false),
    ];
    for (from, to, is_true) in cases {
        let mut store = Store::in_memory().unwrap();
        let (term, target) = (id_of(&mut store, from), id_of(&mut store, to));
        let fact = plant_link(&mut store, term, Link::step(target));
        assert_eq!(
            wrong(&store, &[], &[]),
            Vec::from_iter((!is_true).then_some(fact)),
            "{from} → {to}"
        );
    }
}

#[test]
fn links_that_vouch_for_each_other_are_found() {
    let mut store = Store::in_memory().unwrap();
    store.reduce(&term("W W W"), &Options::default()).unwrap();
    store.reduce(&term("W D (W D)"), &Options::default()).unwrap();
    let value = Link::finished(id_of(&mut store, "a"));
    let terms = ["W W W", "D (W D)", "W D (W D)", "D (W D) (W D)"].map(|t| id_of(&mut store, t));
    let planted = terms.map(|term| plant_link(&mut store, term, value));
    let found = wrong(&store, &[], &[]);
    assert!(planted.iter().all(|fact| found.contains(fact)), "{found:?}");
}

#[test]
fn a_finished_link_must_end_at_a_value() {
    let mut store = Store::in_memory().unwrap();
    let (term, target) = (id_of(&mut store, "I (D D)"), id_of(&mut store, "D D"));
    let fact = plant_link(&mut store, term, Link::finished(target));
    assert_eq!(wrong(&store, &[], &[]), [fact]);
}

#[test]
fn wrong_verdicts_and_normal_bits_are_found() {
    let mut store = Store::in_memory().unwrap();
    let [redex, other, omega, a, b, s_k, k_i] =
        ["K a b", "I (S K)", "f (D D)", "a", "b", "S K", "K I"].map(|text| id_of(&mut store, text));
    let mut expected = Vec::new();
    for (term, mode, verdict) in [
        (redex, Mode::Weak, Verdict::Normal(b)),
        (redex, Mode::Strong, Verdict::Cyclic),
        (other, Mode::Weak, Verdict::Normal(k_i)),
        (other, Mode::Strong, Verdict::Normal(s_k)),
        (omega, Mode::Strong, Verdict::Normal(a)),
        (s_k, Mode::Strong, Verdict::Normal(s_k)),
    ] {
        store.arena.record_verdict(term, mode, verdict).unwrap();
        expected.push(Fact::Verdict(term, mode, verdict));
    }
    store.arena.record_verdict(omega, Mode::Weak, Verdict::Cyclic).unwrap();
    assert_eq!(wrong(&store, &[], &[]), expected);
}

#[test]
fn wrong_rules_are_found() {
    let changes: [fn(&mut RuleRecord); 6] = [
        |rule| rule.template = rule.pattern,
        |rule| rule.template -= 1,
        |rule| rule.pattern = u32::MAX,
        |rule| rule.arity -= 1,
        |rule| rule.steps += 1,
        |rule| _ = rule.probes.pop(),
    ];
    let mut store = Store::in_memory().unwrap();
    store.reduce(&term(PROGRAMS[2]), &limited(Mode::Strong, Learn::Always, 1000)).unwrap();
    let mut rules = rules_of(&store);
    let sound = rules.len();
    for (number, change) in (0..sound).flat_map(|number| changes.map(|change| (number, change))) {
        let mut changed = rules[number].clone();
        change(&mut changed);
        rules.extend((changed != rules[number]).then_some(changed));
    }
    let expected: Vec<Fact> =
        (0..).zip(&rules).skip(sound).map(|(n, rule)| Fact::Rule(n, rule)).collect();
    assert!(expected.len() > changes.len());
    assert_eq!(wrong(&store, &rules, &[]), expected);
}

#[test]
fn wrong_claims_of_jobs_are_found() {
    for (text, goal, claim) in [
        ("K a b", Goal::Normal, Status::Cyclic),
        ("K a b", Goal::Head, Status::Cyclic),
        ("K a b", Goal::Rational, Status::Rational),
        ("K a b", Goal::Normal, Status::Head),
        ("f (D D)", Goal::Normal, Status::Normal),
        ("D D", Goal::Head, Status::Head),
    ] {
        let mut store = Store::in_memory().unwrap();
        store.reduce(&term(text), &Options { goal, ..Options::default() }).unwrap();
        let mut run = store.arena.jobs().unwrap().remove(0);
        run.status = claim;
        assert_eq!(
            wrong(&store, &[], std::slice::from_ref(&run)),
            [Fact::Job(0, &run)],
            "{text} as {claim}"
        );
    }
}

#[test]
fn a_claim_on_a_term_that_grows_for_ever_is_unconfirmed_and_starves_no_other() {
    let mut store = Store::in_memory().unwrap();
    let a = id_of(&mut store, "a");
    for number in 0..100 {
        let endless = id_of(&mut store, &format!(r"{FIXED_POINT} (\r n. r (f n)) {number}"));
        store.arena.record_verdict(endless, Mode::Weak, Verdict::Normal(a)).unwrap();
    }
    let sound = id_of(&mut store, r"two = \f x. f (f x), two two two I a");
    store.arena.record_verdict(sound, Mode::Weak, Verdict::Normal(a)).unwrap();
    let check = deep(&store);
    assert!(check.damage.is_empty(), "{check:#?}");
    assert_eq!((check.unconfirmed.count(), check.confirmed), (100, Some(1)));
}

/// A random link may happen to be true, so the judge of a store that passes is a fresh one.
#[test]
fn a_store_that_passes_with_a_random_link_gives_no_wrong_answer() {
    let (mut caught, mut tried) = (0, 0);
    for (seed, mut random) in seeds(400) {
        let mut store = Store::in_memory().unwrap();
        let terms = fill(&mut store, &mut random, 2);
        let arena = &store.arena;
        let is_reducible = |&id: &Id| !arena.attributes(id).unwrap().is_head_normal();
        let reducible: Vec<Id> = arena.ids().filter(is_reducible).collect();
        let Some(&from) = random.choice(&reducible) else { continue };
        // Near nodes are the likeliest to be convertible.
        let to = Id(random.u32(from.0 - 6..arena.end().min(from.0 + 6)));
        let from_term = arena.term(from).unwrap();
        plant_link(
            &mut store,
            from,
            if random.bool() { Link::step(to) } else { Link::finished(to) },
        );
        tried += 1;
        if !passes(&store.check(&deep_options(1 << 14)).unwrap()) {
            caught += 1;
            continue;
        }
        for (term, mode) in terms.iter().chain([&from_term]).zip(Mode::ALL.into_iter().cycle()) {
            let options = limited(mode, Learn::Never, 2000);
            let fresh = Store::in_memory().unwrap().reduce(term, &options).unwrap().outcome;
            let stored = store.reduce(term, &options).unwrap().outcome;
            let is_open = [&fresh, &stored].contains(&&Outcome::Suspended);
            assert!(is_open || stored == fresh, "seed {seed}: {term}");
        }
    }
    assert!(caught * 10 > tried * 8, "{caught} of {tried}");
}
