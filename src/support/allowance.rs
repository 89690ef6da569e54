//! The memory that the system allows the process: `ulimit -v` and `-d`, and its control group.
//!
//! Past the first two an allocation fails, and past the third the process is killed. So a run must
//! stop by itself before. Only Linux tells of them in these files, and only it enforces them.

use std::path::Path;
use std::sync::OnceLock;

use super::memory::CountingAllocator;

/// The stacks of one pool of threads take at most this part of a limit on the address space.
const STACKS_DIVISOR: usize = 16;

/// The memory limit that keeps this process within what the system allows it, if that is limited.
///
/// It is three quarters of what is free. The rest is for the allocator's gaps, and for winding up.
pub fn allowed_memory() -> Option<usize> {
    // A process is seldom moved to another group, and Python asks at every call.
    static GROUP: OnceLock<Option<usize>> = OnceLock::new();
    let root = Path::new("/");
    let free = free_memory(root, *GROUP.get_or_init(|| group_limit(root)))?;
    Some(CountingAllocator::bytes() + free / 4 * 3)
}

/// Fits the allocator to the limit on the address space, and gives that limit if there is one.
///
/// A thread that starts before this may reserve the space that the next one needs for its stack.
pub fn prepare_for_threads() -> Option<usize> {
    let limit = resource_limits(Path::new("/")).map(|own| own.0).min()?;
    CountingAllocator::fit_address_space(limit);
    Some(limit)
}

/// Makes ready for threads with stacks of this size, and says how many there is room for.
pub(super) fn room_for_threads(stack_bytes: usize) -> usize {
    let room = |limit: usize| (limit / STACKS_DIVISOR / stack_bytes).max(1);
    prepare_for_threads().map_or(usize::MAX, room)
}

fn free_memory(root: &Path, group: Option<usize>) -> Option<usize> {
    // A command and its learner each have a pool.
    let but_stacks = |(limit, used)| (limit - 2 * (limit / STACKS_DIVISOR), used);
    let limits = resource_limits(root).map(but_stacks);
    let limits = limits.chain(group.map(|limit| (limit, "RssAnon:")));
    let free = |(limit, used): (usize, &str)| {
        let kilobytes = number_after(used, &read(&root.join("proc/self/status")));
        limit.saturating_sub(kilobytes.unwrap_or(0) << 10)
    };
    limits.map(free).min()
}

/// Each soft limit in bytes, with the line of the process's status that it bounds.
fn resource_limits(root: &Path) -> impl Iterator<Item = (usize, &'static str)> {
    let table = read(&root.join("proc/self/limits"));
    let kinds = [
        ("Max address space", "VmSize:"),
        ("Max data size", "VmData:"),
    ];
    (kinds.into_iter()).filter_map(move |(name, used)| Some((number_after(name, &table)?, used)))
}

/// The least limit of the process's control group and those above it, in either version.
fn group_limit(root: &Path) -> Option<usize> {
    let (groups, mut limits) = (read(&root.join("proc/self/cgroup")), Vec::new());
    for line in groups.lines() {
        let (folder, file, group) = match Vec::from_iter(line.splitn(3, ':'))[..] {
            [_, "", group] => ("", "memory.max", group),
            [_, controllers, group] if controllers.split(',').any(|own| own == "memory") => {
                ("memory", "memory.limit_in_bytes", group)
            }
            _ => continue,
        };
        // In a container the folder of its own group is the top one.
        let top = root.join("sys/fs/cgroup").join(folder);
        let above = Path::new(group.trim_start_matches('/')).ancestors();
        limits.extend(above.filter_map(|own| number_after("", &read(&top.join(own).join(file)))));
    }
    // Version 1 has a huge number for no limit.
    (limits.into_iter().min()).filter(|&limit| limit < usize::MAX / 4)
}

fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap_or_default()
}

/// `None` also for a word such as `unlimited` or `max`.
fn number_after(label: &str, text: &str) -> Option<usize> {
    let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
    rest.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    const MB: usize = 1 << 20;

    /// The free megabytes on a system with these files.
    fn free_with(files: &[(&str, &str)]) -> Option<usize> {
        let root = tempfile::tempdir().unwrap();
        let status = "VmSize:\t 102400 kB\nRssAnon:\t 10240 kB\nVmData:\t 20480 kB\n";
        for (name, text) in [&[("proc/self/status", status)], files].concat() {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        free_memory(root.path(), group_limit(root.path())).map(|bytes| bytes / MB)
    }

    #[test]
    fn the_soft_limits_count_less_what_is_in_use_and_the_stacks() {
        let free = |space: &str, data: &str| {
            let table = format!(
                "Max data size    {data}   unlimited  bytes\nMax address space  {space}  unlimited  bytes\n"
            );
            free_with(&[("proc/self/limits", &table)])
        };
        let limit = (800 * MB).to_string();
        assert_eq!(free("unlimited", "unlimited"), None);
        assert_eq!(free(&limit, "unlimited"), Some(600));
        assert_eq!(free("unlimited", &limit), Some(680));
        assert_eq!(free("1000", &limit), Some(0));
    }

    #[test]
    fn the_least_limit_of_the_groups_above_counts() {
        let [small, large] = [200, 900].map(|size| format!("{}\n", size * MB));
        let second = [
            ("proc/self/cgroup", "0::/slurm/job:7/step\n"),
            ("sys/fs/cgroup/slurm/memory.max", &large),
            ("sys/fs/cgroup/slurm/job:7/memory.max", &small),
            ("sys/fs/cgroup/slurm/job:7/step/memory.max", "max\n"),
        ];
        assert_eq!(free_with(&second), Some(190));
        let in_container = |limit| {
            free_with(&[
                ("proc/self/cgroup", "5:cpu:/a\n4:memory:/docker/b\n0::/\n"),
                ("sys/fs/cgroup/memory/memory.limit_in_bytes", limit),
            ])
        };
        assert_eq!(in_container(&large), Some(890));
        assert_eq!(in_container("9223372036854771712\n"), None);
        assert_eq!(free_with(&[]), None);
    }
}
