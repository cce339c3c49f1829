//! Linux's control groups, with which Slurm, Docker and Kubernetes limit a job's memory.
//!
//! A process is in one group, and the limit of each group above that one holds too.

use std::{
    fs,
    path::{Component, Path, PathBuf},
};

/// The names of a group's files and figures, which differ between the two versions of cgroups.
struct Version {
    file_system: &'static str,
    /// Where the groups are if the system does not say.
    usual_mount: &'static str,
    /// What `/proc/self/cgroup` lists for the hierarchy that controls memory.
    controller: &'static str,
    limit: &'static str,
    usage: &'static str,
    /// The lines of `memory.stat` that count caches, which the system frees before it kills.
    reclaimable: &'static [&'static str],
}

const VERSIONS: [Version; 2] = [
    Version {
        file_system: "cgroup2",
        usual_mount: "/sys/fs/cgroup",
        controller: "",
        limit: "memory.max",
        usage: "memory.current",
        reclaimable: &["active_file", "inactive_file", "slab_reclaimable"],
    },
    Version {
        file_system: "cgroup",
        usual_mount: "/sys/fs/cgroup/memory",
        controller: "memory",
        limit: "memory.limit_in_bytes",
        usage: "memory.usage_in_bytes",
        reclaimable: &["total_active_file", "total_inactive_file"],
    },
];

/// Version 1 writes "no limit" as a number just under 2^63.
const NO_LIMIT: u64 = 1 << 62;

/// The groups that limit this process's memory.
pub(super) struct Cgroups(Vec<Group>);

impl Cgroups {
    /// Finds them, with `root` in place of `/`. It is `None` if there are none.
    pub(super) fn with_limits(root: &Path) -> Option<Cgroups> {
        let memberships = fs::read_to_string(root.join("proc/self/cgroup")).ok()?;
        let mounts = fs::read(root.join("proc/self/mountinfo")).unwrap_or_default();
        let mounts = String::from_utf8_lossy(&mounts);
        let mut groups = Vec::new();
        for version in &VERSIONS {
            let Some((mount, path)) = version.locate(&memberships, &mounts) else { continue };
            let mount = root.join(mount.trim_start_matches('/'));
            let group = |path: &Path| Group { folder: mount.join(path), version };
            groups.extend(path.ancestors().map(group).filter(|group| group.limit().is_some()));
        }
        (!groups.is_empty()).then_some(Cgroups(groups))
    }

    /// The least room in any of them, for a process that has touched `own` bytes.
    pub(super) fn room(&self, own: u64) -> Option<u64> {
        // Some sandboxes give a limit and no usage. A group uses at least what this process does.
        let room = |group: &Group| Some(group.limit()?.saturating_sub(group.used().max(own)));
        self.0.iter().filter_map(room).min()
    }
}

impl Version {
    /// Where this version's groups are mounted, and the path from there to the process's group.
    fn locate(&self, memberships: &str, mounts: &str) -> Option<(String, PathBuf)> {
        let has_controller = |list: &str| list.split(',').any(|name| name == self.controller);
        // A line is like `4:memory:/slurm/job_7`.
        let group = memberships.lines().find_map(|line| {
            let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
            has_controller(controllers).then_some(Path::new(group))
        })?;
        // A line is like `36 25 0:31 /slurm /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory`,
        // where `/slurm` is the group that the mount shows. A container is shown only its own.
        let mounted = mounts.lines().find_map(|line| {
            let (place, kind) = line.split_once(" - ")?;
            let (mut place, mut kind) = (place.split(' ').skip(3).map(unescape), kind.split(' '));
            let is_ours = kind.next()? == self.file_system
                && (self.controller.is_empty() || has_controller(kind.nth(1)?));
            let path = group.strip_prefix(place.next()?).ok().filter(|_| is_ours)?;
            Some((place.next()?, path))
        });
        let usual = || Some((self.usual_mount.to_owned(), group.strip_prefix("/").ok()?));
        let (mount, path) = mounted.or_else(usual)?;
        // A group outside the process's namespace starts with `..`, and cannot be read.
        let is_inside = path.components().all(|part| matches!(part, Component::Normal(_)));
        is_inside.then(|| (mount, path.to_owned()))
    }
}

/// `mountinfo` writes a path's spaces and backslashes in octal. systemd's group names have the latter.
fn unescape(path: &str) -> String {
    path.replace(r"\040", " ").replace(r"\134", r"\")
}

struct Group {
    folder: PathBuf,
    version: &'static Version,
}

impl Group {
    fn limit(&self) -> Option<u64> {
        // In version 1 this figure also covers the groups above a container, which it cannot see.
        let inherited = self.figures(&["hierarchical_memory_limit"]);
        let limits = self.number(self.version.limit).into_iter().chain(inherited);
        limits.min().filter(|&limit| limit < NO_LIMIT)
    }

    fn used(&self) -> u64 {
        let usage = self.number(self.version.usage).unwrap_or(0);
        usage.saturating_sub(self.figures(self.version.reclaimable).unwrap_or(0))
    }

    fn number(&self, file: &str) -> Option<u64> {
        fs::read_to_string(self.folder.join(file)).ok()?.trim().parse().ok()
    }

    /// The sum of those lines of `memory.stat`, if it has any of them.
    fn figures(&self, names: &[&str]) -> Option<u64> {
        let text = fs::read_to_string(self.folder.join("memory.stat")).ok()?;
        let lines = text.lines().filter_map(|line| line.split_once(' '));
        let figures = lines.filter(|(name, _)| names.contains(name));
        figures.filter_map(|(_, figure)| figure.parse().ok()).reduce(u64::saturating_add)
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    /// A folder with these files, to stand for `/`.
    pub(crate) fn system(files: &[(&str, &str)]) -> tempfile::TempDir {
        let root = tempfile::tempdir().unwrap();
        for (path, text) in files {
            let path = root.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        root
    }

    fn room(files: &[(&str, &str)]) -> Option<u64> {
        Cgroups::with_limits(system(files).path())?.room(10)
    }

    #[test]
    fn the_tightest_ancestor_counts_and_its_file_cache_does_not() {
        let stat = "anon 250\nfile 650\nshmem 50\nactive_file 400\ninactive_file 200\n";
        let files = [
            ("proc/self/cgroup", "0::/job/step/task\n"),
            ("proc/self/mountinfo", "30 24 0:26 / /my\\040groups rw shared:4 - cgroup2 none rw\n"),
            ("my groups/job/step/task/memory.max", "max\n"),
            ("my groups/job/step/memory.max", "900\n"),
            ("my groups/job/step/memory.current", "100\n"),
            ("my groups/job/memory.max", "1000\n"),
            ("my groups/job/memory.current", "900\n"),
            ("my groups/job/memory.stat", stat),
        ];
        assert_eq!(room(&files), Some(700));
        assert_eq!(room(&files[..5]), Some(800));
        assert_eq!(room(&files[..3]), None);
    }

    #[test]
    fn a_container_under_version_1_is_shown_only_its_own_group() {
        let mounts = "35 25 0:30 /docker/c /sys/fs/cgroup/cpu ro - cgroup cgroup rw,cpu\n\
                      36 25 0:31 /docker/c /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory\n";
        let stat = "active_file 1\ntotal_active_file 30\nhierarchical_memory_limit 500\n";
        let files = [
            ("proc/self/cgroup", "5:cpu:/docker/c\n4:memory:/docker/c\n0::/\n"),
            ("proc/self/mountinfo", mounts),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n"),
            ("sys/fs/cgroup/memory/memory.usage_in_bytes", "130\n"),
            ("sys/fs/cgroup/memory/memory.stat", stat),
        ];
        assert_eq!(room(&files), Some(400));
        assert_eq!(room(&files[..4]), None);
    }

    #[test]
    fn a_limit_with_no_usage_is_shared_with_nobody() {
        let limit = ("sys/fs/cgroup/memory/a/memory.limit_in_bytes", "100\n");
        assert_eq!(room(&[("proc/self/cgroup", "3:cpu,memory:/a\n"), limit]), Some(90));
    }

    #[test]
    fn files_that_make_no_sense_give_no_limit() {
        let limit = ("sys/fs/cgroup/memory.max", "100\n");
        for membership in ["", "0:", "0::/../other\n", "1:cpu:/\n"] {
            assert_eq!(room(&[("proc/self/cgroup", membership), limit]), None, "{membership}");
        }
        assert_eq!(room(&[("proc/self/cgroup", "0::/\n"), (limit.0, "-1\n")]), None);
    }
}
