//! The key that a run is kept under.

use std::fmt;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct JobKey(u128);

impl JobKey {
    pub fn new(parts: &[&str]) -> Self {
        let hash = parts
            .iter()
            .fold(Sha256::new(), |hash, part| hash.chain_update((part.len() as u64).to_le_bytes()).chain_update(part));
        Self(hash.finalize().iter().take(16).fold(0, |key, &byte| key << 8 | u128::from(byte)))
    }
}

/// 32 hexadecimal digits. A precision, as in `{key:.12}`, takes the first ones.
impl fmt::Display for JobKey {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bytes = self.0.to_be_bytes();
        let digit = |at: usize| b"0123456789abcdef"[usize::from(bytes[at / 2] >> (4 - at % 2 * 4) & 15)];
        out.pad(str::from_utf8(&std::array::from_fn::<u8, 32, _>(digit)).map_err(|_| fmt::Error)?)
    }
}

impl From<JobKey> for String {
    fn from(key: JobKey) -> String {
        key.to_string()
    }
}

impl TryFrom<String> for JobKey {
    type Error = std::num::ParseIntError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        u128::from_str_radix(&text, 16).map(Self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_is_written_with_its_leading_zeros() {
        let key = JobKey(0x0012_3456_789a_bcde_f000_0000_0000_00a1);
        assert_eq!([format!("{key}"), format!("{key:.5}")], ["00123456789abcdef0000000000000a1", "00123"]);
    }
}
