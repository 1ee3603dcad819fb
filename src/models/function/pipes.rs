//! A child process that answers a line with a line, within a time.

use std::io::{ErrorKind, Read, Write};
use std::process::{Child, ChildStderr, ChildStdin, ChildStdout, Command, Stdio};
use std::time::Duration;

use hublab_methods::Clock;
use rustix::event::{PollFd, PollFlags, Timespec, poll};

const LONGEST_LINE: usize = 64 << 20;
/// Of its standard error.
const KEPT_BYTES: usize = 2000;
/// The seconds that it gets to end by itself, once its input has.
const FAREWELL: f64 = 1.0;

pub enum Breach {
    Silent,
    Ended,
    Endless,
}

pub struct Pipes {
    child: Child,
    input: Option<ChildStdin>,
    output: ChildStdout,
    errors: Option<ChildStderr>,
    /// What it has printed beyond its last whole line.
    pub unread: Vec<u8>,
    last_errors: Vec<u8>,
    buffer: Vec<u8>,
}

impl Pipes {
    pub fn spawn(command: &mut Command) -> std::io::Result<Self> {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        let (input, output) = child.stdin.take().zip(child.stdout.take()).ok_or(ErrorKind::BrokenPipe)?;
        // A child that does not read must not hold a long line up for ever.
        rustix::io::ioctl_fionbio(&input, true)?;
        let (errors, buffer) = (child.stderr.take(), vec![0; 1 << 16]);
        Ok(Self { child, input: Some(input), output, errors, unread: Vec::new(), last_errors: Vec::new(), buffer })
    }

    /// Sends the bytes, and returns the next line that is not blank.
    pub fn exchange(&mut self, mut bytes: &[u8], seconds: f64) -> Result<String, Breach> {
        let (clock, mut searched) = (Clock::start(Some(seconds)), 0);
        loop {
            if let Some(input) = self.input.as_mut().filter(|_| !bytes.is_empty()) {
                match input.write(bytes) {
                    Ok(count) => bytes = &bytes[count..],
                    Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
                    // What it printed before it ended says more.
                    Err(_) => bytes = &[],
                }
            }
            while let Some(length) = self.unread[searched..].iter().position(|&byte| byte == b'\n') {
                let line = String::from_utf8_lossy(&self.unread[..searched + length]);
                let line = line.trim_start_matches('\u{feff}').trim().to_owned();
                self.unread.drain(..=std::mem::take(&mut searched) + length);
                if !line.is_empty() {
                    return Ok(line);
                }
            }
            searched = self.unread.len();
            if searched > LONGEST_LINE {
                return Err(Breach::Endless);
            } else if clock.is_up() {
                return Err(Breach::Silent);
            }
            self.listen(!bytes.is_empty(), clock.remaining())?;
        }
    }

    /// Waits until it prints, or can take more input if there `is_more`.
    fn listen(&mut self, is_more: bool, seconds: f64) -> Result<(), Breach> {
        let mut watched = vec![PollFd::new(&self.output, PollFlags::IN)];
        watched.extend(self.errors.as_ref().map(|errors| PollFd::new(errors, PollFlags::IN)));
        watched.extend(self.input.as_ref().filter(|_| is_more).map(|input| PollFd::new(input, PollFlags::OUT)));
        let _ = poll(&mut watched, Timespec::try_from(Duration::from_secs_f64(seconds.min(1e6))).ok().as_ref());
        let [has_output, has_errors] = [0, 1].map(|at| watched.get(at).is_some_and(|own| !own.revents().is_empty()));
        if has_errors {
            self.pass_errors_on();
        }
        if has_output {
            let count = self.output.read(&mut self.buffer).ok().filter(|&count| count > 0).ok_or(Breach::Ended)?;
            self.unread.extend(&self.buffer[..count]);
        }
        Ok(())
    }

    fn pass_errors_on(&mut self) {
        let count = self.errors.as_mut().and_then(|errors| errors.read(&mut self.buffer).ok()).unwrap_or(0);
        self.errors.take_if(|_| count == 0);
        let _ = std::io::stderr().write_all(&self.buffer[..count]);
        self.last_errors.extend(&self.buffer[..count]);
        self.last_errors.drain(..self.last_errors.len().saturating_sub(KEPT_BYTES));
    }

    /// Ends its input, and after so many seconds the child itself. Returns how it ended, if it did so by itself.
    pub fn close(&mut self, seconds: f64) -> Option<std::process::ExitStatus> {
        let (clock, tick) = (Clock::start(Some(seconds)), Timespec { tv_sec: 0, tv_nsec: 1_000_000 });
        self.input = None;
        loop {
            let status = self.child.try_wait().ok().flatten();
            let mut watched = Vec::from_iter(self.errors.as_ref().map(|errors| PollFd::new(errors, PollFlags::IN)));
            let has_errors = poll(&mut watched, Some(&tick)).is_ok_and(|count| count > 0);
            if has_errors {
                self.pass_errors_on();
            }
            if clock.is_up() || (status.is_some() && !has_errors) {
                let _ = self.child.kill().and_then(|()| self.child.wait());
                return status;
            }
        }
    }

    /// The last line of its standard error.
    pub fn last_words(&self) -> Option<String> {
        let text = String::from_utf8_lossy(&self.last_errors);
        text.lines().map(str::trim).rfind(|line| !line.is_empty()).map(str::to_owned)
    }
}

impl Drop for Pipes {
    fn drop(&mut self) {
        self.close(FAREWELL);
    }
}
