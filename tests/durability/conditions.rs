//! Bad conditions: each gives a message that names the cause, and nothing is lost.

use std::{
    env::{current_dir, set_current_dir},
    fs::{self, Permissions},
    os::unix::{
        fs::{FileExt, MetadataExt, PermissionsExt},
        process::CommandExt,
    },
    path::Path,
    process::Command,
};

use combo::{Options, Store};
use tempfile::{TempDir, tempdir};

use crate::{
    small_disk::{SmallDisk, run_limited},
    support::{COMBO, Ended, Process, Sum, combo, copy_of, files_in, node_bytes, run},
};

const SAVED: Sum = Sum { first: 1, count: 100 };
const LARGE: Sum = Sum { first: 1000, count: 20_000 };
const COMMANDS: [&[&str]; 5] =
    [&["reduce", "K a b"], &["query", "a"], &["jobs"], &["info"], &["check"]];

/// Something in every file.
fn fill(store: &Path) {
    SAVED.is_given_by(store, "reduce");
    run(store, &["reduce", "--weak", "--learn=always", "S (K f) (C g x) y"]).succeeds();
    assert_eq!(run(store, &["query", "@0123456789abcdef"]).status.code(), Some(5));
}

fn filled() -> TempDir {
    let folder = tempdir().unwrap();
    fill(folder.path());
    folder
}

fn assert_intact(store: &Path) {
    SAVED.is_given_by(store, "query");
    run(store, &["check", "--deep"]).succeeds();
}

fn assert_refused(store: &Path, causes: &[&str]) {
    let before = files_in(store);
    COMMANDS.iter().for_each(|command| run(store, command).fails_naming(causes));
    assert!(files_in(store) == before, "{causes:?}: the folder has changed");
}

#[test]
fn a_full_disk_keeps_the_work_so_far() {
    let reduce = ["reduce", "--learn=never", "--json", &LARGE.text()];
    let steps = |store: &Path, arguments: &[&str]| {
        let json = run(store, arguments).succeeds();
        let last = json.lines().last().unwrap();
        serde_json::from_str::<serde_json::Value>(last).unwrap()["steps"].as_u64().unwrap()
    };
    let whole = steps(filled().path(), &reduce);
    for disk in SmallDisk::each(3 << 20) {
        let store = &disk.path("store");
        fill(store);
        for _ in 0..2 {
            disk.is_too_small_for(store, &reduce);
            assert_intact(store);
        }
        let saved = steps(store, &["jobs", "--json"]);
        disk.enlarge();
        assert!(saved > 0);
        assert_eq!(saved + steps(store, &reduce), whole);
        LARGE.is_given_by(store, "query");
    }
}

#[test]
fn a_disk_may_fill_at_any_point_of_making_a_store() {
    for mut disk in SmallDisk::each(1 << 20) {
        for pages in 0..16 {
            let store = &disk.path(&format!("store-{pages}"));
            disk.leave(pages * 4096);
            disk.is_too_small_for(store, &["reduce", &LARGE.text()]);
            disk.leave(1 << 20);
            SAVED.is_given_by(store, "reduce");
            assert_intact(store);
            fs::remove_dir_all(store).unwrap();
        }
    }
}

#[test]
fn a_prune_or_an_import_that_has_no_space_changes_nothing() {
    let (sum, other) = (Sum { first: 7, count: 200 }, tempdir().unwrap());
    let pack = other.path().join("pack");
    let (other, pack) = (&other.path().join("store"), pack.to_str().unwrap());
    sum.is_given_by(other, "reduce");
    run(other, &["export", "-o", pack]).succeeds();
    for mut disk in SmallDisk::each(2 << 20) {
        let store = &disk.path("store");
        fill(store);
        let before = files_in(store);
        for pages in [0, 1, 3] {
            disk.leave(pages * 4096);
            for command in [&["prune"][..], &["import", pack]] {
                disk.is_too_small_for(store, command);
                assert!(files_in(store) == before);
            }
        }
        disk.leave(2 << 20);
        run(store, &["import", pack]).succeeds();
        sum.is_given_by(store, "query");
        assert_intact(store);
    }
}

#[test]
fn a_sparse_copy_on_a_full_disk_raises_no_signal() {
    let Some(mut disk) = SmallDisk::tmpfs(8 << 20) else { return };
    let (original, store) = (filled(), &disk.path("store"));
    // The weak verdict of a late node leaves zeros for all the nodes before it.
    Sum { first: 500, count: 300 }.is_given_by(original.path(), "reduce");
    run(original.path(), &["reduce", "--weak", "I late"]).succeeds();
    fs::create_dir(store).unwrap();
    for (name, bytes) in files_in(original.path()) {
        let file = fs::File::create(store.join(name)).unwrap();
        file.set_len(bytes.len() as u64).unwrap();
        for (start, page) in (0..).step_by(4096).zip(bytes.chunks(4096)) {
            if page.iter().any(|&byte| byte != 0) {
                file.write_all_at(page, start).unwrap();
            }
        }
    }
    let weak = fs::metadata(store.join("1.weak")).unwrap();
    assert!(512 * weak.blocks() < weak.len(), "it has holes");
    disk.leave(0);
    let in_a_hole = Sum { first: 500, count: 300 }.text();
    for command in
        [&["reduce", "--weak", &in_a_hole][..], &["query", "--weak", &in_a_hole], &["check"]]
    {
        disk.is_too_small_for(store, command);
    }
    disk.leave(4 << 20);
    run(store, &["reduce", "--weak", &in_a_hole]).succeeds();
    assert_intact(store);
}

fn fill_and_crash(store: &Path) {
    fill(store);
    let (endless, before) = (Sum { first: 0, count: 1 << 40 }, node_bytes(store));
    let mut writer = Process::start(&mut combo(store, &["reduce", &endless.text()]));
    writer.freeze_at_work(store, before);
}

#[test]
fn a_read_only_store_can_be_queried_even_after_a_crash() {
    let (stranger, folder) = (Stranger::new(), tempdir().unwrap());
    let store = folder.path();
    fill_and_crash(store);
    fs::read_dir(store).unwrap().for_each(|file| set_mode(&file.unwrap().path(), 0o444));
    set_mode(store, 0o755);
    assert_eq!(stranger.run(store, &["query", &SAVED.text()]).succeeds(), SAVED.answer() + "\n");
    stranger.run(store, &["check", "--deep"]).succeeds();

    let Some(disk) = SmallDisk::tmpfs(200 << 20) else { return };
    let store = &disk.path("store");
    fill_and_crash(store);
    disk.remount("ro");
    assert_intact(store);
    run(store, &["reduce", "K a b"]).fails_naming(&["Read-only file system"]);
}

#[test]
fn a_file_size_limit() {
    let (old, new) = (filled(), tempdir().unwrap());
    // In blocks of 512 bytes: within the header, within the nodes, and past them.
    for (store, blocks) in [&old, &new].into_iter().flat_map(|s| [1, 9, 17, 2000].map(|b| (s, b))) {
        let ended = run_limited(store.path(), 512 * blocks, &["reduce", &LARGE.text()]);
        ended.fails_naming(&["file size limit"]);
    }
    assert_intact(old.path());
    SAVED.is_given_by(new.path(), "reduce");
}

/// Runs the command as a user whom permissions bind.
struct Stranger(TempDir);

impl Stranger {
    fn new() -> Stranger {
        let folder = tempdir().unwrap();
        set_mode(folder.path(), 0o755);
        // The build folder may be closed to other users. A copy that this process wrote could not
        // be run while another thread's child still had it open.
        assert!(Command::new("cp").arg(COMBO).arg(folder.path()).status().unwrap().success());
        set_mode(&folder.path().join("combo"), 0o755);
        Stranger(folder)
    }

    fn run(&self, store: &Path, arguments: &[&str]) -> Ended {
        const NOBODY: u32 = 65534;
        let mut command = Command::new(self.0.path().join("combo"));
        command.args(arguments).env("COMBO_STORE", store).current_dir(self.0.path());
        if rustix::process::geteuid().is_root() {
            command.uid(NOBODY).gid(NOBODY);
        }
        Process::start(&mut command).finish()
    }
}

fn set_mode(path: &Path, mode: u32) {
    fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
}

#[test]
fn missing_permissions() {
    const DENIED: &str = "Permission denied";
    let (stranger, folder) = (Stranger::new(), filled());
    let (store, before) = (folder.path(), files_in(folder.path()));
    let set_modes = |mode| before.keys().for_each(|name| set_mode(&store.join(name), mode));

    set_modes(0o444);
    set_mode(store, 0o555);
    assert_eq!(stranger.run(store, &["query", &SAVED.text()]).succeeds(), SAVED.answer() + "\n");
    for command in [&["jobs"][..], &["info"], &["check", "--deep"]] {
        stranger.run(store, command).succeeds();
    }
    stranger.run(store, &["reduce", "K a b"]).fails_naming(&[DENIED]);
    stranger.run(&store.join("inner"), &["reduce", "K a b"]).fails_naming(&[DENIED, "inner"]);

    for name in before.keys() {
        set_modes(0o666);
        set_mode(&store.join(name), 0o000);
        stranger.run(store, &["reduce", "K a b"]).fails_naming(&[DENIED, name]);
        if name != "lock" {
            stranger.run(store, &["query", "a"]).fails_naming(&[DENIED, name]);
        }
    }
    set_mode(store, 0o000);
    COMMANDS.iter().for_each(|command| stranger.run(store, command).fails_naming(&[DENIED]));

    set_mode(store, 0o700);
    set_modes(0o600);
    assert!(files_in(store) == before);
}

/// No other test here uses a relative path.
#[test]
fn a_store_stays_where_it_was_opened_when_the_working_folder_changes() {
    let (folder, home) = (tempdir().unwrap(), current_dir().unwrap());
    set_current_dir(folder.path().parent().unwrap()).unwrap();
    let opened = Store::open(folder.path().file_name().unwrap());
    set_current_dir(home).unwrap();
    // The index moves to new files.
    let sum = Sum { first: 0, count: 1000 };
    opened.unwrap().reduce(&sum.term(), &Options::default()).unwrap();
    sum.is_given_by(folder.path(), "query");
}

#[test]
fn a_newer_format() {
    // Only the magic and the number after it are sure to stay.
    let header = [b"combo\0st".as_slice(), &99_u64.to_le_bytes(), b"whatever follows"].concat();
    let store = filled();
    fs::write(store.path().join("header"), header).unwrap();
    assert_refused(store.path(), &["newer release", "format 99"]);
}

#[test]
fn a_folder_that_is_not_a_store() {
    for name in ["thesis.tex", "header"] {
        let folder = tempdir().unwrap();
        fs::write(folder.path().join(name), "years of work").unwrap();
        assert_refused(folder.path(), &["not a combo store", name]);
        for command in COMMANDS {
            run(&folder.path().join(name), command).fails_naming(&["is a file"]);
        }
        assert_eq!(fs::read(folder.path().join(name)).unwrap(), b"years of work");
    }
}

#[test]
fn a_cut_or_missing_file() {
    let original = filled();
    for (name, bytes) in files_in(original.path()).iter().filter(|file| file.0 != "lock") {
        let store = copy_of(original.path());
        let path = store.path().join(name);
        // Either half of the header is enough.
        let most = if name == "header" { 4095 } else { bytes.len().saturating_sub(1) };
        // An empty column cannot be cut.
        for len in [most, most / 2, 0].into_iter().filter(|&len| len < bytes.len()) {
            fs::write(&path, &bytes[..len]).unwrap();
            assert_refused(store.path(), &[name, "cut"]);
        }
        fs::remove_file(&path).unwrap();
        assert_refused(store.path(), &[name, "missing"]);
        fs::write(&path, bytes).unwrap();
        assert_intact(store.path());
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_machine_stops_before_a_cgroup_would_kill_it() {
    let root = tempfile::tempdir().unwrap();
    for (file, text) in [("proc/self/cgroup", "0::/\n"), ("sys/fs/cgroup/memory.max", "67108864\n")]
    {
        fs::create_dir_all(root.path().join(file).parent().unwrap()).unwrap();
        fs::write(root.path().join(file), text).unwrap();
    }
    let endless = Sum { first: 0, count: 1 << 40 }.text();
    // The limit on growth would stop it later, with another message.
    let mut command = combo(root.path(), &["reduce", "--memory", "--max-growth=64MiB", &endless]);
    let ended = Process::start(command.env("COMBO_CGROUP_ROOT", root.path())).finish();
    assert!(ended.status.code() == Some(4) && ended.errors.contains("lack of memory"), "{ended:?}");
}
