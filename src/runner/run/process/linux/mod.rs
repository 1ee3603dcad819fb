//! What only Linux has: `/proc`, control groups, and a say in which cores a thread runs on and who adopts an orphan.

pub mod cgroup;
pub mod cores;
pub mod statistics;

use std::path::{Path, PathBuf};

use rustix::process::{getpid, set_child_subreaper};

/// NFS, SMB, CIFS, Lustre, GPFS, BeeGFS, Ceph and FUSE.
const SHARED_FILE_SYSTEMS: [u32; 8] =
    [0x6969, 0xfe53_4d42, 0xff53_4d42, 0x0bd0_0bd0, 0x4750_4653, 0x1983_0326, 0x00c3_6400, 0x6573_5546];

/// This very program, even if a rebuild has replaced its file.
pub fn own_program() -> PathBuf {
    std::env::current_exe().ok().filter(|path| path.exists()).unwrap_or_else(|| "/proc/self/exe".into())
}

/// A job's orphans then pass to this process, which learns their processor time when it reaps them.
pub fn adopt_orphans() {
    let _ = set_child_subreaper(Some(getpid()));
}

/// Whether other machines may write there too.
pub fn is_on_shared_file_system(path: &Path) -> bool {
    rustix::fs::statfs(path).is_ok_and(|found| SHARED_FILE_SYSTEMS.contains(&(found.f_type as u32)))
}
