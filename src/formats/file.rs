//! Data files, which can be a large part of the memory: they are measured before they are read, and not copied.

use std::path::Path;

use encoding_rs::Encoding;
use hublab_core::input::{Error, Result, text};

const LARGEST: u64 = 4 << 30;

/// Zero for a pipe, or a file that reading will find fault with.
pub fn length(path: &Path) -> Result<u64> {
    match path.metadata().map_or(0, |facts| facts.len()) {
        LARGEST.. => {
            Err(Error::file(path, format!("is larger than the limit of {} GiB; is it the right file?", LARGEST >> 30)))
        }
        length => Ok(length),
    }
}

/// Unpacked, if it is a gzip file.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    length(path).and_then(|_| text::read_unpacked(path))
}

/// As `text::decode`, which is left every file but clean UTF-8.
pub fn decode(path: &Path, bytes: Vec<u8>, stated: Option<&'static Encoding>) -> Result<String> {
    let mut own = match String::from_utf8(bytes) {
        Ok(own) => own,
        Err(error) => return text::decode(path, error.as_bytes(), stated),
    };
    let has_lone_return = own.split('\r').skip(1).any(|rest| !rest.starts_with('\n'));
    if has_lone_return
        || own.contains('\0')
        || own.ends_with('\u{1a}')
        || stated.is_some_and(|it| !it.is_ascii_compatible())
    {
        return text::decode(path, own.as_bytes(), stated);
    }
    own.drain(..own.len() - own.trim_start_matches('\u{feff}').len());
    Ok(if own.contains('\r') { own.split('\r').collect() } else { own })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_the_copying_decoder() {
        let parts: [&[u8]; 8] = [b"", b"a", b"\r", b"\n", b"\0", b"\x1a", b"\xef\xbb\xbf", b"\xe9"];
        for choice in 0..8_usize.pow(4) {
            let (path, bytes) = (Path::new("t"), [0, 3, 6, 9].map(|shift| parts[choice >> shift & 7]).concat());
            for stated in [None, Some(encoding_rs::WINDOWS_1252), Some(encoding_rs::UTF_16LE)] {
                assert_eq!(decode(path, bytes.clone(), stated), text::decode(path, &bytes, stated), "{bytes:?}");
            }
        }
    }
}
