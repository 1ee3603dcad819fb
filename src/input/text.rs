//! Bytes to text, however an editor or a spreadsheet saved them.

use std::io::{ErrorKind, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use super::{Error, Result, warn};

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
        return Err(Error::file(
            path,
            format!(
                "unpacks to more than the limit of {} MiB; if it is meant to, unpack it yourself",
                LARGEST_UNPACKED >> 20
            ),
        ));
    }
    let mut bytes = Vec::with_capacity(size as usize);
    unpacking().read_to_end(&mut bytes).map_err(damaged)?;
    Ok(bytes)
}

pub fn read(path: &Path) -> Result<String> {
    decode(path, &read_bytes(path)?, None)
}

/// The text with `\n` line ends and no byte-order mark. `legacy` is the code page to use if it is not Unicode.
pub fn decode(path: &Path, bytes: &[u8], legacy: Option<&'static Encoding>) -> Result<String> {
    let not_text = || Error::file(path, "not a text file or a workbook; save it as CSV, xlsx or TOML");
    let marked = Encoding::for_bom(bytes).or_else(|| Some((unmarked_utf16(bytes)?, 0)));
    let text = match (marked, std::str::from_utf8(bytes)) {
        (Some((encoding, mark)), _) => {
            let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
            let damaged = || Error::file(path, format!("damaged {} text; save it again as UTF-8", encoding.name()));
            text.ok_or_else(damaged)?
        }
        (None, Ok(text)) => text.into(),
        (None, Err(_)) if bytes.contains(&0) => return Err(not_text()),
        (None, Err(_)) => legacy.unwrap_or_else(|| guess_code_page(path, bytes)).decode_without_bom_handling(bytes).0,
    };
    if text.contains('\0') {
        return Err(not_text());
    }
    // DOS ends a file with Ctrl-Z, and some editors add a second byte-order mark.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    Ok(if text.contains('\r') {
        text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.to_owned()
    })
}

fn guess_code_page(path: &Path, bytes: &[u8]) -> &'static Encoding {
    let mut detector = chardetng::EncodingDetector::new();
    detector.feed(bytes, true);
    let guess = detector.guess(None, false);
    let remedy = "if names look wrong, save it as UTF-8, or for a data file set `encoding`";
    warn(Error::file(path, format!("not Unicode, so read as {}; {remedy}", guess.name())));
    guess
}

/// Separators and digits are ASCII, which leaves a zero in every other byte of UTF-16.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(2048)];
    let zeros = |parity: usize| sample.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (0, odd) if odd * 8 > sample.len() => Some(UTF_16LE),
        (even, 0) if even * 8 > sample.len() => Some(UTF_16BE),
        _ => None,
    }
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
