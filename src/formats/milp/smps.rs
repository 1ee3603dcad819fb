//! SMPS spreads a stochastic program over three files, of which the core alone looks like a whole model.

use std::path::{Path, PathBuf};

use hublab_core::input::{Error, Result};

const CORE_ENDINGS: [&str; 2] = ["cor", "core"];
const OTHER_ENDINGS: [&str; 5] = ["sto", "stoch", "tim", "time", "smps"];

fn unpacked(path: &Path) -> PathBuf {
    path.with_extension(path.extension().filter(|ending| *ending != "gz").unwrap_or_default())
}

fn ends_in(path: &Path, endings: &[&str]) -> bool {
    unpacked(path).extension().is_some_and(|own| endings.iter().any(|ending| own.eq_ignore_ascii_case(ending)))
}

/// The file of times or of scenarios, or the list of all three.
pub fn is_stochastic_part(path: &Path) -> bool {
    ends_in(path, &OTHER_ENDINGS)
}

/// A core may have scenarios under several names. Any other MPS file has them only under its own.
fn stochastic_part(path: &Path) -> Option<PathBuf> {
    if ends_in(path, &CORE_ENDINGS) {
        let files = std::path::absolute(path).ok()?.parent()?.read_dir().ok()?.flatten();
        files.map(|file| path.with_file_name(file.file_name())).filter(|file| is_stochastic_part(file)).min()
    } else {
        let endings = OTHER_ENDINGS.iter().flat_map(|own| [own.to_string(), own.to_uppercase(), format!("{own}.gz")]);
        endings.map(|ending| unpacked(path).with_extension(ending)).find(|file| file.is_file())
    }
}

pub fn refuse(path: &Path) -> Result<()> {
    stochastic_part(path).map_or(Ok(()), |part| {
        let problem = format!(
            "stochastic programs in SMPS are not supported, and {} is part of one; write the deterministic equivalent \
             as MPS or LP, or to solve the core alone, copy it to an .mps file of another name",
            part.display()
        );
        Err(Error::file(path, problem))
    })
}
