//! What a job prints, within a bounded amount of memory.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::os::fd::{AsRawFd, OwnedFd};

const HEAD: usize = 1 << 20;
/// The last line may be a large solution.
const TAIL: usize = 16 << 20;
/// Of each end, in a log.
const LOGGED: usize = 16 << 10;

/// One pipe, with its start and its end kept.
pub struct Output {
    pipe: Option<File>,
    kept: Vec<u8>,
    pub total: usize,
}

impl Output {
    pub fn new(pipe: Option<OwnedFd>) -> Self {
        if let Some(pipe) = &pipe {
            unsafe { libc::fcntl(pipe.as_raw_fd(), libc::F_SETFL, libc::O_NONBLOCK) };
        }
        Self { pipe: pipe.map(File::from), kept: Vec::new(), total: 0 }
    }

    pub fn is_open(&self) -> bool {
        self.pipe.is_some()
    }

    /// `poll` ignores a negative descriptor.
    pub fn interest(&self) -> libc::pollfd {
        libc::pollfd { fd: self.pipe.as_ref().map_or(-1, AsRawFd::as_raw_fd), events: libc::POLLIN, revents: 0 }
    }

    /// Reads what is waiting, up to a pipe's largest size, so that a flood cannot keep the supervisor from its clock.
    pub fn drain(&mut self) {
        let Some(pipe) = &self.pipe else { return };
        let before = self.kept.len();
        match pipe.take(HEAD as u64).read_to_end(&mut self.kept) {
            Ok(HEAD) => {}
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            _ => self.pipe = None,
        }
        self.total += self.kept.len() - before;
        if self.kept.len() > HEAD + 2 * TAIL {
            self.kept.splice(HEAD..self.kept.len() - TAIL, *b"\n[...]\n");
        }
    }

    pub fn text(&self) -> std::borrow::Cow<'_, str> {
        String::from_utf8_lossy(&self.kept)
    }

    pub fn excerpt(&self) -> String {
        match self.kept.len().checked_sub(2 * LOGGED) {
            Some(1..) => {
                let [start, end] =
                    [&self.kept[..LOGGED], &self.kept[self.kept.len() - LOGGED..]].map(String::from_utf8_lossy);
                format!("{start}\n[... {} bytes left out ...]\n{end}", self.total - 2 * LOGGED)
            }
            _ => self.text().into_owned(),
        }
    }
}
