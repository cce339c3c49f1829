//! Stores with work in them, and what must hold of them.

use std::{collections::BTreeMap, fs, path::Path};

use combo::{
    CheckOptions, Contents, Error, Goal, ImportOptions, Imported, Learn, Mode, Options, Outcome,
    Pack, PruneOptions, Store, Term,
};
use fastrand::Rng;

use crate::{
    generate,
    support::*,
    tree::{Tree, apply},
};

pub const TOWER: &str = r"two = \f x. f (f x), two two two ((+) 1) 0";

/// Meets the same calls again and again, long after they were finished.
pub fn fibonacci(n: u32) -> Term {
    with_prelude(&format!(r"Y (\fib n. n < 2 ? n : fib (n - 1) + fib (n - 2)) {n}"))
}

/// A term, and how it is to be reduced.
pub type Task = (Term, Options);

/// Tasks that end within a few hundred steps, and that share many of their parts.
pub fn related_tasks(random: &mut Rng, count: usize, learning: &[Learn]) -> Vec<Task> {
    let mut trees: Vec<Tree> = vec![generate::any(random), generate::recursive(random)];
    let mut tasks = Vec::new();
    for _ in 0..4 * count {
        let (known, part) = (pick(random, &trees), pick(random, &trees).subterms());
        let tree = match random.u8(..5) {
            0 => generate::any(random),
            1 => known,
            2 => pick(random, &part),
            _ => apply(known, [pick(random, &part)]),
        };
        let goal = pick(random, &[Goal::Normal, Goal::Normal, Goal::Head, Goal::Rational]);
        let options = options(
            pick(random, &[Mode::Weak, Mode::Strong, Mode::Beta]),
            goal,
            pick(random, learning),
        );
        let ends = |learn| {
            let options = limited(&crate::support::options(options.mode, goal, learn), 300);
            reduce_afresh(&tree.term(), &options).outcome != Outcome::Suspended
        };
        if tasks.len() < count && ends(Learn::Never) && ends(options.learn) {
            tasks.push((tree.term(), limited(&options, 5000)));
            trees.push(tree);
        }
    }
    tasks
}

/// One job of each status, with names, integers and rules, and a suspended one last.
pub fn varied_tasks() -> Vec<Task> {
    let task = |text, mode, goal, learn| (with_prelude(text), options(mode, goal, learn));
    vec![
        task(r#"S K K ("a name" (4294967296 * -3))"#, Mode::Weak, Goal::Normal, Learn::Never),
        task(r"\x y. B C T y (I x)", Mode::Strong, Goal::Normal, Learn::Always),
        task("W D (W D)", Mode::Strong, Goal::Normal, Learn::Never),
        task("K (f (I a)) b", Mode::Strong, Goal::Head, Learn::Never),
        task(r"Y (\r x. f x r)", Mode::Strong, Goal::Rational, Learn::Never),
        (term(TOWER), limited(&strong(Learn::Never), 20)),
    ]
}

pub fn work(mut store: Store, tasks: &[Task]) -> Store {
    tasks.iter().for_each(|(term, options)| drop(store.reduce(term, options).unwrap()));
    store
}

pub fn answer(store: &Store, (term, options): &Task) -> Outcome {
    store.query(term, options.mode, options.goal).unwrap()
}

pub fn answers(store: &Store, tasks: &[Task]) -> Vec<Outcome> {
    tasks.iter().map(|task| answer(store, task)).collect()
}

pub fn prune(store: &mut Store) {
    store.prune(&PruneOptions::default()).unwrap();
}

pub fn export(store: &Store, contents: Contents) -> Vec<u8> {
    let mut bytes = Vec::new();
    assert_eq!(store.export(contents, &mut bytes).unwrap().bytes, bytes.len() as u64);
    bytes
}

pub fn verifying(max_steps: Option<u64>) -> ImportOptions {
    let (mut options, mut limits) = (ImportOptions::default(), CheckOptions::default());
    (limits.max_steps, limits.max_growth) = (max_steps, Some(32 << 20));
    options.verify = Some(limits);
    options
}

pub fn import_with(
    store: &mut Store,
    packs: &[&[u8]],
    options: &ImportOptions,
) -> Result<Imported, Error> {
    store.import(packs.iter().map(|&bytes| Pack::stream("x.pack", bytes)), options)
}

pub fn import(store: &mut Store, packs: &[&[u8]]) -> Result<Imported, Error> {
    import_with(store, packs, &ImportOptions::default())
}

pub fn imported(packs: &[&[u8]]) -> Store {
    let mut store = empty_store();
    import(&mut store, packs).unwrap();
    store
}

/// No fact is wrong, and nothing is malformed.
#[track_caller]
pub fn assert_sound(store: &Store) {
    let mut options = CheckOptions::default();
    (options.deep, options.max_steps) = (true, Some(100_000));
    let check = store.check(&options).unwrap();
    assert!(check.damage.is_empty(), "{:?} after {:#?}", check.damage, store.jobs());
}

pub fn files(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let entries = fs::read_dir(folder).unwrap().map(Result::unwrap);
    let read = |entry: fs::DirEntry| {
        (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap())
    };
    entries.map(read).collect()
}
