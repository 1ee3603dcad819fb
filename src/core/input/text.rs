//! Bytes to text, however an editor or a spreadsheet saved them.

use std::io::{ErrorKind, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8};

use super::{Error, Origin, Result};

const LARGEST_FILE: u64 = 4 << 30;
const LARGEST_UNPACKED: u64 = 512 << 20;

pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = super::sources::open(path).and_then(|file| file.take(LARGEST_FILE).read_to_end(&mut bytes));
    match read {
        Ok(length) if length as u64 == LARGEST_FILE => Err(Error::file(path, "larger than the limit of 4 GiB")),
        Ok(_) => Ok(bytes),
        Err(error) if error.kind() == ErrorKind::NotFound => Err(Error::file(path, "no such file; check the path")),
        Err(error) if error.kind() == ErrorKind::IsADirectory => Err(Error::file(path, "is a folder; name a file")),
        Err(error) => Err(Error::file(path, format!("cannot be read: {error}"))),
    }
}

/// As `read_bytes`, but a gzip file is unpacked.
pub fn read_unpacked(path: &Path) -> Result<Vec<u8>> {
    let packed = read_bytes(path)?;
    if !packed.starts_with(&[0x1f, 0x8b]) {
        return Ok(packed);
    }
    let unpacking = || flate2::read::MultiGzDecoder::new(&packed[..]).take(LARGEST_UNPACKED + 1);
    let damaged = |error| Error::file(path, format!("cannot be unpacked ({error}); copy or download it again"));
    // The size is measured first, in no memory, since the one that the file states can lie.
    let size = std::io::copy(&mut unpacking(), &mut std::io::sink()).map_err(damaged)?;
    if size > LARGEST_UNPACKED {
        let problem = format!("unpacks to more than the limit of {} MiB", LARGEST_UNPACKED >> 20);
        return Err(Error::file(path, format!("{problem}; if it is meant to, unpack it yourself")));
    }
    let mut bytes = Vec::with_capacity(size as usize);
    unpacking().read_to_end(&mut bytes).map_err(damaged)?;
    Ok(bytes)
}

pub fn read(path: &Path) -> Result<String> {
    decode(path, &read_bytes(path)?, None)
}

/// The text with `\n` line ends. It is UTF-8, or as its byte-order mark says, or else in the `stated` encoding.
pub fn decode(path: &Path, bytes: &[u8], stated: Option<&'static Encoding>) -> Result<String> {
    // One `encoding` serves all of an instance's files, and some of them may be UTF-8.
    let stated = stated.filter(|stated| !stated.is_ascii_compatible() || str::from_utf8(bytes).is_err());
    let (text, encoding, is_damaged) = stated.unwrap_or(UTF_8).decode(bytes);
    if is_damaged || text.contains('\0') {
        let line = text.lines().position(|line| line.contains(['\0', '\u{fffd}'])).map_or(0, |index| index + 1);
        return Err(Origin::file(path).at_line(line).error(format!(
            "this is not {} text; save the file as UTF-8, or for an instance's files state the encoding, \
             as in encoding = \"windows-1252\"",
            encoding.name()
        )));
    }
    // DOS ends a file with Ctrl-Z, and some editors add a second byte-order mark.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    Ok(if text.contains('\r') {
        text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.to_owned()
    })
}

/// Persian, Arabic and full-width digits and signs in ASCII, without invisible direction marks.
pub fn ascii_digits(text: &str) -> String {
    let shift = |c: char, zero: char| char::from(b'0' + (c as u32 - zero as u32) as u8);
    let plain = |c: char| match c {
        '۰'..='۹' => Some(shift(c, '۰')),
        '٠'..='٩' => Some(shift(c, '٠')),
        '０'..='９' => Some(shift(c, '０')),
        '٫' | '．' => Some('.'),
        '−' => Some('-'),
        '\u{a0}' | '\u{202f}' | '\u{2009}' => Some(' '),
        '٬' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{61c}' | '\u{202a}'..='\u{202e}' | '\u{feff}' => None,
        other => Some(other),
    };
    if text.is_ascii() { text.to_owned() } else { text.chars().filter_map(plain).collect() }
}
