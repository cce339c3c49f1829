//! Bit flips and cuts in each file.

use std::{collections::BTreeMap, fs, path::Path};

use tempfile::TempDir;

use super::*;
use crate::{ErrorKind, Outcome, Repair};

/// The files of a store, by name.
pub type Files = BTreeMap<String, Vec<u8>>;

pub fn read_files(folder: &Path) -> Files {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let name = |path: &Path| path.file_name().unwrap().to_str().unwrap().to_owned();
    paths.filter(|path| path.is_file()).map(|path| (name(&path), fs::read(path).unwrap())).collect()
}

/// In memory where the system has such a folder, to spare the syncs.
pub fn folder_with(files: &Files) -> TempDir {
    let folder = tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    folder
}

/// A store that uses every file, and what a fresh store says of its terms.
pub struct Sample {
    pub files: Files,
    answers: Vec<(Term, Mode, Outcome)>,
}

impl Sample {
    pub fn new(seed: u64) -> Sample {
        let folder = folder_with(&Files::new());
        let mut store = Store::open(&folder).unwrap();
        let mut terms = fill(&mut store, &mut Rng::with_seed(seed), 4);
        let fixed = [PROGRAMS[0], PROGRAMS[5], "W D (W D)", "name (K a b) (S K)"].map(term);
        for (term, mode) in fixed.iter().zip(Mode::ALL.into_iter().cycle()) {
            store.reduce(term, &limited(mode, Learn::Always, 300)).unwrap();
        }
        store.address_all().unwrap();
        terms.extend(fixed.into_iter().chain([term("B f g (I x)")]));
        store.reduce(terms.last().unwrap(), &Options::default()).unwrap();
        drop(store);
        let answer = |(term, mode): (&Term, Mode)| {
            let reduced =
                Store::in_memory().unwrap().reduce(term, &limited(mode, Learn::Never, 500));
            (term.clone(), mode, reduced.unwrap().outcome)
        };
        let cases = terms.iter().flat_map(|term| Mode::ALL.map(|mode| (term, mode)));
        Sample { files: read_files(folder.path()), answers: cases.map(answer).collect() }
    }

    /// Queries and reduces each term. Only a sound store has to give answers, and right ones.
    pub fn ask(&self, folder: &Path, is_sound: bool, story: &str) {
        let (reader, mut writer) = (Store::open_reader(folder), Store::open(folder));
        assert!(!is_sound || reader.is_ok() && writer.is_ok(), "{story}: {reader:?} {writer:?}");
        for (number, (term, mode, right)) in self.answers.iter().enumerate() {
            let judge = |given: crate::error::Result<Outcome>| match given {
                _ if !is_sound => {}
                Ok(Outcome::Suspended | Outcome::Unknown) => {}
                Ok(given) => {
                    assert!(*right == Outcome::Suspended || given == *right, "{story}: {term}")
                }
                Err(error) => panic!("{story}: {error}"),
            };
            if let Ok(reader) = &reader {
                let _ = (reader.jobs(), reader.rules(), reader.query(term, *mode, Goal::Rational));
                let _ = reader.query(term, *mode, Goal::Head);
                judge(reader.query(term, *mode, Goal::Normal));
                let found = reader.find(&term.address().into());
                assert!(!is_sound || found.is_err() || found.unwrap() == *term, "{story}");
            }
            if let Ok(writer) = &mut writer {
                let learn = [Learn::Never, Learn::Always, Learn::Always][number % 3];
                judge(writer.reduce(term, &limited(*mode, learn, 500)).map(|run| run.outcome));
            }
        }
    }
}

pub fn quick() -> CheckOptions {
    CheckOptions { max_growth: Some(1 << 22), ..deep_options(1 << 15) }
}

pub fn check_folder(folder: &Path) -> Option<Check> {
    match Store::open_reader(folder) {
        Ok(store) => Some(store.check(&quick()).unwrap()),
        Err(error) if error.kind() == ErrorKind::Damaged => None,
        Err(error) => panic!("{error}"),
    }
}

/// Repairs, and sees that the store then passes.
pub fn repair_folder(folder: &Path, story: &str) -> Repair {
    let options = CheckOptions { drop_unconfirmed: true, ..quick() };
    let repair = Store::repair(folder, &options, &mut |_| {});
    let repair = repair.unwrap_or_else(|error| panic!("{story}: {error}"));
    let check = check_folder(folder);
    assert!(check.as_ref().is_some_and(passes), "{story}: {repair:#?} {check:#?}");
    repair
}

/// Does harm to each file in turn, and gives the share of cases that a deep check has caught.
fn harm_each_file(count: u64, harm: impl Fn(&mut Vec<u8>, &mut Rng)) -> BTreeMap<String, f64> {
    let samples = [0, 1, 2].map(Sample::new);
    let mut caught: BTreeMap<String, (f64, f64)> = BTreeMap::new();
    for (seed, mut random) in seeds(count) {
        let sample = &samples[seed as usize % samples.len()];
        let names = sample.files.keys().filter(|name| *name != "lock");
        // Most kinds of word are in the nodes.
        for name in names.map(String::as_str).chain(["1.nodes"; 5]) {
            let (mut files, story) = (sample.files.clone(), format!("seed {seed}, {name}"));
            harm(files.get_mut(name).unwrap(), &mut random);
            let folder = folder_with(&files);
            let is_sound = check_folder(folder.path()).is_some_and(|check| passes(&check));
            assert!(read_files(folder.path()) == files, "{story}: the check has written");
            sample.ask(folder.path(), is_sound, &story);

            let folder = folder_with(&files);
            let repair = repair_folder(folder.path(), &story);
            assert_eq!(repair.damage.is_empty() && repair.dropped.is_empty(), is_sound, "{story}");
            sample.ask(folder.path(), true, &story);
            let kind = name.trim_matches(|letter: char| !letter.is_alphabetic());
            let (found, tried) = caught.entry(kind.into()).or_default();
            (*found, *tried) = (*found + f64::from(!is_sound), *tried + 1.0);
        }
    }
    caught.into_iter().map(|(name, (found, tried))| (name, found / tried)).collect()
}

#[test]
fn a_flipped_bit_is_found_or_is_harmless() {
    let caught = harm_each_file(40, |bytes, random| {
        // An index is mostly empty, so half of the flips are aimed at a byte in use.
        let used: Vec<usize> = (0..bytes.len()).filter(|&at| bytes[at] != 0).collect();
        let at = if random.bool() { pick(random, &used) } else { random.usize(..bytes.len()) };
        bytes[at] ^= 1 << random.u8(..8);
    });
    for (name, share) in caught {
        // The header has a second copy, and a lost fact or a changed hint is no wrong one.
        let least = match &name[..] {
            "header" => 0.0,
            "nodes" | "weak" | "strong" | "addresses" | "runs" => 0.8,
            _ => 1.0,
        };
        assert!(share >= least, "{name}: {share}");
    }
}

#[test]
fn a_garbled_stretch_is_found_or_is_harmless() {
    harm_each_file(12, |bytes, random| {
        let start = random.usize(..bytes.len());
        let end = bytes.len().min(start + pick(random, &[4, 24, 512]));
        if random.bool() { bytes[start..end].fill(0) } else { random.fill(&mut bytes[start..end]) }
    });
}

#[test]
fn a_cut_is_always_found() {
    let caught = harm_each_file(12, |bytes, random| bytes.truncate(random.usize(..bytes.len())));
    assert!(caught.iter().all(|(name, &share)| share == 1.0 || name == "header"), "{caught:?}");
}

#[test]
fn damage_is_named() {
    let sample = Sample::new(0);
    let node = |field: usize| 24 * 40 + 4 * field;
    for (name, at, expected) in [
        ("1.nodes", node(1), "the nodes do not match their checksum"),
        ("1.nodes", node(2) + 2, "the head link of node 40"),
        ("1.nodes", node(3) + 1, "the attributes of node 40 are wrong"),
        ("1.nodes", node(4) + 2, "the index, at node 40, points past the last node"),
        ("1.strong", 4 * 2 + 2, "the strong normal-form link of node 2 points past the last node"),
        ("1.leaves", 8, "the record at byte 0 of the leaves file is garbled"),
        ("1.jobs", 8, "the record at byte 0 of the jobs file is garbled"),
        ("1.rules", 8, "the record at byte 0 of the rules file is garbled"),
        ("1.addresses", 32 * 40 + 9, "the address of node 40 is wrong"),
    ] {
        let mut files = sample.files.clone();
        files.get_mut(name).unwrap()[at] ^= 0x10;
        let folder = folder_with(&files);
        let store = Store::open_reader(&folder).unwrap();
        let damage = store.check(&CheckOptions::default()).unwrap().damage;
        assert!(
            damage.listed().iter().any(|text| text.contains(expected)),
            "{expected}: {damage:?}"
        );
    }
}

#[test]
fn one_garbled_copy_of_the_header_is_a_note_until_a_writer_rewrites_it() {
    let mut files = Sample::new(0).files;
    files.get_mut("header").unwrap()[50] ^= 1;
    let folder = folder_with(&files);
    let check = check_folder(folder.path()).unwrap();
    assert!(passes(&check) && check.notes[0].contains("garbled"), "{check:?}");
    drop(Store::open(&folder).unwrap());
    assert_eq!(check_folder(folder.path()).unwrap().notes, [""; 0]);
}

/// A reader sees the store as a crash would leave it with every page written.
#[test]
fn words_past_the_commit_are_void_beside_a_writer_and_after_a_crash() {
    for (seed, mut random) in seeds(30) {
        let folder = folder_with(&Files::new());
        let mut writer = Store::open(&folder).unwrap();
        let terms = fill(&mut writer, &mut random, 6);
        let early = Store::open_reader(&folder).unwrap();
        for (term, mode) in terms.iter().flat_map(|term| Mode::ALL.map(|mode| (term, mode))) {
            let options = limited(mode, pick(&mut random, &[Learn::Never, Learn::Always]), 300);
            writer.reduce(term, &Options { defer_commit: true, ..options }).unwrap();
        }
        let crashed = folder_with(&read_files(folder.path()));
        let assert_passes = |store: &Store| {
            let check = deep(store);
            assert!(passes(&check), "seed {seed}: {check:#?}");
            check.notes.len()
        };
        assert_eq!(assert_passes(&Store::open_reader(&crashed).unwrap()), 1);
        assert_eq!(assert_passes(&Store::open(&crashed).unwrap()), 0);
        assert_passes(&writer);
        drop(writer);
        assert_eq!(assert_passes(&early), 1);
    }
}
