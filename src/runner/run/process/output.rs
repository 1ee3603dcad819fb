//! What a job prints: passed on as it comes, with its start and its end kept for the log.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::os::fd::OwnedFd;

use rustix::event::{PollFd, PollFlags};
use rustix::fs::{Mode, OFlags};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{OptionalActions, Winsize, tcgetattr, tcsetattr, tcsetwinsize};

/// A pipe's largest size.
const LARGEST_READ: usize = 1 << 20;
/// Of each end, in a log.
const LOGGED: usize = 16 << 10;
/// Wide enough that no program wraps its lines.
const TERMINAL_SIZE: Winsize = Winsize { ws_row: 1000, ws_col: 1000, ws_xpixel: 0, ws_ypixel: 0 };

/// The end to read and the end for the job. On a terminal, a program prints each line at once; into a pipe, in blocks.
pub fn open_terminal() -> rustix::io::Result<(OwnedFd, OwnedFd)> {
    let own = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC)?;
    grantpt(&own)?;
    unlockpt(&own)?;
    let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
    let jobs = rustix::fs::open(ptsname(&own, Vec::new())?, flags, Mode::empty())?;
    // In raw mode the bytes pass unchanged.
    let mut mode = tcgetattr(&jobs)?;
    mode.make_raw();
    tcsetattr(&jobs, OptionalActions::Now, &mode)?;
    tcsetwinsize(&jobs, TERMINAL_SIZE)?;
    Ok((own, jobs))
}

/// One pipe or terminal.
pub struct Output {
    pipe: Option<File>,
    kept: Vec<u8>,
    pub total: usize,
}

impl Output {
    pub fn new(pipe: Option<OwnedFd>) -> Self {
        let _ = pipe.as_ref().map(|pipe| rustix::io::ioctl_fionbio(pipe, true));
        Self { pipe: pipe.map(File::from), kept: Vec::new(), total: 0 }
    }

    pub fn is_open(&self) -> bool {
        self.pipe.is_some()
    }

    pub fn interest(&self) -> Option<PollFd<'_>> {
        self.pipe.as_ref().map(|pipe| PollFd::new(pipe, PollFlags::IN))
    }

    /// Reads what is waiting, but not so much that a flood could keep the supervisor from its clock.
    pub fn drain(&mut self, hear: impl FnOnce(&[u8])) {
        let Some(pipe) = &self.pipe else { return };
        let before = self.kept.len();
        match pipe.take(LARGEST_READ as u64).read_to_end(&mut self.kept) {
            Ok(LARGEST_READ) => {}
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            _ => self.pipe = None,
        }
        let length = self.kept.len();
        self.total += length - before;
        if length > before {
            hear(&self.kept[before..]);
        }
        if length > 4 * LOGGED {
            self.kept.drain(LOGGED..length - LOGGED);
        }
    }

    pub fn excerpt(&self) -> String {
        if self.total <= 2 * LOGGED {
            return String::from_utf8_lossy(&self.kept).into_owned();
        }
        let [start, end] = [&self.kept[..LOGGED], &self.kept[self.kept.len() - LOGGED..]].map(String::from_utf8_lossy);
        format!("{start}\n[... {} bytes left out ...]\n{end}", self.total - 2 * LOGGED)
    }

    /// The last that is not blank.
    pub fn last_line(&self) -> Option<String> {
        Some(self.excerpt().lines().map(str::trim).rfind(|line| !line.is_empty())?.to_owned())
    }
}
