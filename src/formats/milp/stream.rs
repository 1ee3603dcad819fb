//! Reads a large file of free MPS piece by piece, so that its text is never in memory.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use hublab_core::input::{sources, text};

use super::{Milp, lp, mps, smps};

const PIECE: u64 = 1 << 20;

/// `None` for a file that is small, in another format or encoding, or wrong. It is then read whole, which also finds
/// the line of any mistake.
pub fn read(path: &Path) -> Option<Milp> {
    crate::file::length(path).ok().filter(|&length| length > PIECE)?;
    let (mut file, mut bytes) = (BufReader::new(sources::open(path).ok()?), Vec::new());
    let mut next_piece = || {
        bytes.clear();
        file.by_ref().take(PIECE).read_to_end(&mut bytes).ok()?;
        let rest_of_line = file.by_ref().take(PIECE).read_until(b'\n', &mut bytes).ok()?;
        let is_whole = (rest_of_line as u64) < PIECE && str::from_utf8(&bytes).is_ok();
        is_whole.then(|| text::decode(path, &bytes, None).ok())?
    };
    let start = next_piece().filter(|start| mps::bears_mark(start) && !lp::bears_mark(start))?;
    smps::Files::of(path).is_ok_and(|files| files.is_none()).then_some(())?;
    let (mut reader, mut piece) = (mps::Reader::in_batches(&start), start);
    while !piece.is_empty() {
        reader.read_lines(&piece).ok()?;
        piece = next_piece()?;
    }
    reader.finish().ok().map(|core| core.milp)
}
