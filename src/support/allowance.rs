//! The memory that the system allows the process: `ulimit -v` and `-d`, and its control group.
//!
//! Past the first two an allocation fails, and past the third the process is slowed or killed. So a
//! run must stop by itself before. Only Linux enforces them.

use super::memory::CountingAllocator;

/// The stacks of one pool of threads take at most this part of a limit on the address space.
const STACKS_DIVISOR: usize = 16;

/// The memory limit that keeps this process within what the system allows it, if that is limited.
///
/// It is three quarters of what is free. The rest is for the allocator's gaps, and for winding up.
pub fn allowed_memory() -> Option<usize> {
    // A command and its learner each have a pool.
    let free =
        |(limit, used): (usize, usize)| limit.saturating_sub(used + 2 * (limit / STACKS_DIVISOR));
    let ulimits = system::ulimits().unwrap_or_default().into_iter().map(free);
    let free = ulimits.chain(system::free_in_groups()).min()?;
    Some(CountingAllocator::bytes() + free / 4 * 3)
}

/// Makes ready for threads with stacks of this size, and says how many there is room for.
pub(super) fn room_for_threads(stack_bytes: usize) -> Option<usize> {
    let (limit, _) = system::ulimits()?.into_iter().min()?;
    // glibc reserves 64 MB for each thread that allocates, unless they share these arenas.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it only sets a parameter of the allocator.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, (limit >> 30).clamp(1, 1024) as i32);
    }
    Some((limit / STACKS_DIVISOR / stack_bytes).max(1))
}

#[cfg(not(target_os = "linux"))]
mod system {
    pub fn ulimits() -> Option<Vec<(usize, usize)>> {
        None
    }

    pub fn free_in_groups() -> Option<usize> {
        None
    }
}

#[cfg(target_os = "linux")]
mod system {
    use std::fs::read_to_string;
    use std::path::{Path, PathBuf};
    use std::sync::OnceLock;

    use procfs::ProcessCGroup;
    use procfs::process::{LimitValue, Process};

    /// Each soft limit that is set, and the bytes of it that are in use.
    pub fn ulimits() -> Option<Vec<(usize, usize)>> {
        let process = Process::myself().ok()?;
        let (limits, pages) = (process.limits().ok()?, process.statm().ok()?);
        let both = [
            (limits.max_address_space, pages.size),
            (limits.max_data_size, pages.data),
        ];
        let set = both
            .into_iter()
            .filter_map(|(limit, used)| match limit.soft_limit {
                LimitValue::Value(bytes) => {
                    Some((bytes as usize, (used * procfs::page_size()) as usize))
                }
                LimitValue::Unlimited => None,
            });
        Some(set.collect())
    }

    /// The least that is free in the process's control group and those above it.
    pub fn free_in_groups() -> Option<usize> {
        // A process is seldom moved to another group, and Python asks at every call.
        static LIMITS: OnceLock<Vec<(PathBuf, usize)>> = OnceLock::new();
        let limits = LIMITS.get_or_init(|| {
            let groups = Process::myself().and_then(|own| own.cgroups());
            groups.map_or(Vec::new(), |own| {
                group_limits(Path::new("/sys/fs/cgroup"), &own.0)
            })
        });
        limits.iter().map(free_in).min()
    }

    /// Each limit on these groups or above them, with its folder, in either version of the interface.
    pub fn group_limits(root: &Path, groups: &[ProcessCGroup]) -> Vec<(PathBuf, usize)> {
        let mut limits = Vec::new();
        for group in groups {
            let (top, files) = match &group.controllers[..] {
                [] => ("", &["memory.max", "memory.high"][..]),
                own if own.iter().any(|name| name == "memory") => {
                    ("memory", &["memory.limit_in_bytes"][..])
                }
                _ => continue,
            };
            // In a container the folder of its own group is the top one.
            for above in Path::new(group.pathname.trim_start_matches('/')).ancestors() {
                let folder = root.join(top).join(above);
                let number = |file| read_to_string(folder.join(file)).ok()?.trim().parse().ok();
                // No limit is `max`, or in version 1 a huge number.
                let limit = files
                    .iter()
                    .filter_map(number)
                    .filter(|&own| own < usize::MAX / 4)
                    .min();
                limits.extend(limit.map(|limit| (folder, limit)));
            }
        }
        limits
    }

    /// What all processes of the group leave free. Cached files give way, so they do not count.
    pub fn free_in((folder, limit): &(PathBuf, usize)) -> usize {
        let table = read_to_string(folder.join("memory.stat")).unwrap_or_default();
        let rows = table.lines().filter_map(|line| line.split_once(' '));
        let used = |names: [&str; 2]| -> usize {
            let held = rows.clone().filter(|(name, _)| names.contains(name));
            held.filter_map(|(_, bytes)| bytes.parse::<usize>().ok())
                .sum()
        };
        limit.saturating_sub(used(["anon", "shmem"]).max(used(["total_rss", "total_shmem"])))
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use procfs::{FromRead, ProcessCGroups};

    use super::system::{free_in, group_limits};

    /// The free bytes of a process in these groups, on a system with these files.
    fn free_with(groups: &str, files: &[(&str, &str)]) -> Option<usize> {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        let groups = ProcessCGroups::from_read(groups.as_bytes()).unwrap();
        group_limits(root.path(), &groups.0)
            .iter()
            .map(free_in)
            .min()
    }

    #[test]
    fn the_group_with_the_least_room_counts_with_all_its_processes() {
        let free = |others, high| {
            let files = [
                ("slurm/memory.max", "900\n"),
                ("slurm/memory.stat", others),
                ("slurm/job:7/memory.max", "200\n"),
                ("slurm/job:7/memory.high", high),
                ("slurm/job:7/memory.stat", "anon 10\nfile 150\n"),
                ("slurm/job:7/step/memory.max", "max\n"),
            ];
            free_with("0::/slurm/job:7/step\n", &files)
        };
        assert_eq!(free("anon 10\n", "max\n"), Some(190));
        assert_eq!(free("anon 10\n", "100\n"), Some(90));
        assert_eq!(free("anon 800\nshmem 50\n", "max\n"), Some(50));
    }

    #[test]
    fn a_container_of_the_first_version_has_its_limit_at_the_top() {
        let free = |limit| {
            let used = (
                "memory/memory.stat",
                "shmem 5\ntotal_rss 90\ntotal_shmem 10\n",
            );
            let files = [("memory/memory.limit_in_bytes", limit), used];
            free_with("5:cpu:/a\n4:memory:/docker/b\n0::/\n", &files)
        };
        assert_eq!(free("900\n"), Some(800));
        assert_eq!(free("9223372036854771712\n"), None);
    }
}
