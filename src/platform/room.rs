//! How much more memory the process may take.
//!
//! `ulimit -v` and `ulimit -d` count the memory that is mapped, and the system refuses a map that
//! would pass them. A cgroup counts the memory that is touched, and the system kills a process that
//! passes its limit, so the only way to keep that limit is to ask beforehand.

use std::{
    fs,
    path::{Path, PathBuf},
    sync::{LazyLock, Mutex, PoisonError},
    time::Duration,
};

use super::{
    Instant,
    cgroup::Cgroups,
    system::{map_limits, page_size},
};

/// Names a folder that stands for `/` when the cgroups' files are read. Tests set it.
const ROOT_VARIABLE: &str = "COMBO_CGROUP_ROOT";

/// The bytes that the process may still take. `None` means that there is no such limit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Room {
    /// What it may map or allocate, under `ulimit -v` and `ulimit -d`.
    pub(crate) to_map: Option<u64>,
    /// What it may map of a file, which only `ulimit -v` counts.
    pub(crate) to_map_file: Option<u64>,
    /// What it may touch for the first time, under its cgroups. A file's pages do not count, unless
    /// the file is on a tmpfs.
    pub(crate) to_touch: Option<u64>,
}

impl Room {
    /// The room for memory that is to be both allocated and used.
    pub(crate) fn bytes(self) -> Option<u64> {
        self.to_map.into_iter().chain(self.to_touch).min()
    }
}

/// The room that is left now. It takes two system calls if there is no limit, and otherwise some
/// microseconds, so it may be called at every poll.
pub(crate) fn room() -> Room {
    static GAUGE: LazyLock<Option<Mutex<Gauge>>> = LazyLock::new(|| {
        let root = std::env::var_os(ROOT_VARIABLE).map_or_else(|| "/".into(), PathBuf::from);
        Gauge::under(&root).map(Mutex::new)
    });
    let limits = map_limits();
    if limits == [None, None] && GAUGE.is_none() {
        return Room::default();
    }
    let own = OwnUse::now().unwrap_or_default();
    let left = |(limit, used): (Option<u64>, u64)| Some(limit?.saturating_sub(used));
    Room {
        to_map: limits.into_iter().zip([own.mapped, own.data]).filter_map(left).min(),
        to_map_file: left((limits[0], own.mapped)),
        to_touch: GAUGE.as_ref().and_then(|gauge| {
            gauge.lock().unwrap_or_else(PoisonError::into_inner).room(own.touched, Instant::now())
        }),
    }
}

/// Whether `bytes` more could be allocated and used now.
pub(crate) fn can_allocate(bytes: usize) -> bool {
    // Only Linux says how much is mapped already. Elsewhere the way to know is to try.
    let must_try = !cfg!(target_os = "linux") && is_address_space_limited();
    room().bytes().is_none_or(|room| bytes as u64 <= room)
        && (!must_try || super::ZeroedWords::new(bytes.div_ceil(size_of::<u32>())).is_some())
}

/// Whether memory that is mapped and never touched has a cost: under `ulimit -v` or `ulimit -d`, as
/// batch systems set them, and where addresses have 32 bits.
pub(crate) fn is_address_space_limited() -> bool {
    usize::BITS < 64 || map_limits() != [None, None]
}

/// The bytes that this process has.
#[derive(Clone, Copy, Debug, Default)]
struct OwnUse {
    mapped: u64,
    /// The private maps that may be written, which `ulimit -d` counts.
    data: u64,
    /// What is in memory and belongs to no file.
    touched: u64,
}

impl OwnUse {
    fn now() -> Option<OwnUse> {
        let page = page_size();
        let text = fs::read_to_string("/proc/self/statm").ok()?;
        let bytes = |field: usize| Some(text.split(' ').nth(field)?.parse::<u64>().ok()? * page);
        let touched = bytes(1)?.saturating_sub(bytes(2)?);
        Some(OwnUse { mapped: bytes(0)?, data: bytes(5)?, touched })
    }
}

/// Follows the room in the process's cgroups. Their files are slow to read, so between two readings
/// only this process's own growth is counted.
struct Gauge {
    cgroups: Cgroups,
    /// When the files were last read, and the most that this process could then have had.
    reading: Option<(Instant, Option<u64>)>,
}

impl Gauge {
    const BETWEEN_READINGS: Duration = Duration::from_millis(20);

    /// `None` if no cgroup limits the process's memory.
    fn under(root: &Path) -> Option<Gauge> {
        Cgroups::with_limits(root).map(|cgroups| Gauge { cgroups, reading: None })
    }

    /// The room for a process that has touched `own` bytes.
    fn room(&mut self, own: u64, now: Instant) -> Option<u64> {
        self.reading.take_if(|(read_at, _)| now - *read_at >= Gauge::BETWEEN_READINGS);
        let read = || (now, self.cgroups.room(own).map(|room| room.saturating_add(own)));
        let (_, most) = *self.reading.get_or_insert_with(read);
        most.map(|most| most.saturating_sub(own))
    }
}

#[cfg(test)]
mod tests {
    use super::{super::cgroup::tests::system, *};

    #[test]
    fn own_growth_counts_at_once_and_that_of_others_at_the_next_reading() {
        let root = system(&[
            ("proc/self/cgroup", "0::/\n"),
            ("sys/fs/cgroup/memory.max", "1000\n"),
            ("sys/fs/cgroup/memory.current", "300\n"),
        ]);
        let (mut gauge, start) = (Gauge::under(root.path()).unwrap(), Instant::now());
        assert_eq!(gauge.room(100, start), Some(700));
        fs::write(root.path().join("sys/fs/cgroup/memory.current"), "900\n").unwrap();
        assert_eq!(gauge.room(150, start), Some(650));
        assert_eq!(gauge.room(150, start + Gauge::BETWEEN_READINGS), Some(100));
        assert_eq!(gauge.room(400, start + Gauge::BETWEEN_READINGS), Some(0));
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn own_use_includes_a_block_that_was_touched() {
        let block = std::hint::black_box(vec![1_u8; 16 << 20]);
        let own = OwnUse::now().unwrap();
        assert!(own.touched >= block.len() as u64 && own.data >= block.len() as u64, "{own:?}");
        assert!(own.mapped > own.data, "{own:?}");
    }
}
