//! Finds a job's processes in `/proc`. Where there is none, only the job's process group is known.

/// Every job gets this variable, and passes it on to whatever it starts, even outside its process group.
pub const MARK: &str = "HUBLAB_JOB";

fn processes() -> impl Iterator<Item = i32> {
    std::fs::read_dir("/proc")
        .into_iter()
        .flatten()
        .flatten()
        .filter_map(|entry| entry.file_name().to_str()?.parse().ok())
}

/// A process's group and its resident MiB.
pub fn usage(process: i32) -> Option<(i32, f64)> {
    let stat = std::fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
    let fields: Vec<&str> = stat.rsplit_once(") ")?.1.split(' ').collect();
    let page = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as f64;
    Some((fields.get(2)?.parse().ok()?, fields.get(21)?.parse::<f64>().ok()? * page / 1048576.0))
}

pub fn group_mebibytes(group: i32) -> f64 {
    processes().filter_map(usage).filter(|usage| usage.0 == group).map(|usage| usage.1).sum()
}

pub fn kill_group(group: i32) {
    if group > 1 {
        unsafe { libc::killpg(group, libc::SIGKILL) };
    }
}

/// Kills the processes whose mark starts with `prefix`, again while they keep forking.
pub fn kill_marked(prefix: &str) {
    let wanted = format!("{MARK}={prefix}");
    let is_marked = |process: &i32| {
        let environment = std::fs::read(format!("/proc/{process}/environ")).unwrap_or_default();
        environment.split(|&byte| byte == 0).any(|variable| variable.starts_with(wanted.as_bytes()))
    };
    for _ in 0..50 {
        let marked: Vec<_> = processes().filter(is_marked).collect();
        if marked.is_empty() {
            return;
        }
        for process in marked {
            unsafe { libc::kill(process, libc::SIGKILL) };
        }
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
}
