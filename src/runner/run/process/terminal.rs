//! A pseudo-terminal for a job's output. On one, a program prints each line at once; into a pipe, in blocks.

use std::os::fd::OwnedFd;

use rustix::fs::{Mode, OFlags};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{OptionalActions, Winsize, tcgetattr, tcsetattr, tcsetwinsize};

/// Wide enough that no program wraps its lines.
const SIZE: Winsize = Winsize { ws_row: 1000, ws_col: 1000, ws_xpixel: 0, ws_ypixel: 0 };

/// The end to read and the end for the job. It fails if the machine has no terminal to spare.
pub fn open() -> rustix::io::Result<(OwnedFd, OwnedFd)> {
    let own = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC)?;
    grantpt(&own)?;
    unlockpt(&own)?;
    let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
    let jobs = rustix::fs::open(ptsname(&own, Vec::new())?, flags, Mode::empty())?;
    // In raw mode the bytes pass unchanged.
    let mut mode = tcgetattr(&jobs)?;
    mode.make_raw();
    tcsetattr(&jobs, OptionalActions::Now, &mode)?;
    tcsetwinsize(&jobs, SIZE)?;
    Ok((own, jobs))
}
