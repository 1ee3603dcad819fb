//! SMPS spreads a stochastic program over three files, of which the core alone looks like a whole model.

use std::path::{Path, PathBuf};

use hublab_core::input::{Error, Origin, Result};

use crate::milp::mps::lines;
use crate::milp::read_text;

/// Of the core, the time file and the stochastic file.
const ENDINGS: [&[&str]; 3] = [&["cor", "core", "mps"], &["tim", "time"], &["sto", "stoch", "stoc"]];
const PARTS: [&str; 3] = ["core", "time file", "stochastic file"];
const LIST: &str = "smps";

/// The core, the time file and the stochastic file.
#[derive(PartialEq)]
pub struct Files(pub [PathBuf; 3]);

fn unpacked(path: &Path) -> PathBuf {
    path.with_extension(path.extension().filter(|ending| *ending != "gz").unwrap_or_default())
}

fn stem(path: &Path) -> PathBuf {
    if path.extension().is_some_and(|ending| ending == "gz") { path.with_extension("") } else { path.into() }
        .with_extension("")
}

fn ends_in(path: &Path, endings: &[&str]) -> bool {
    unpacked(path).extension().is_some_and(|own| endings.iter().any(|ending| own.eq_ignore_ascii_case(ending)))
}

/// The file of times or of scenarios, or the list of all three.
pub fn is_stochastic_part(path: &Path) -> bool {
    [ENDINGS[1], ENDINGS[2], &[LIST]].iter().any(|endings| ends_in(path, endings))
}

/// Itself included.
fn neighbours(path: &Path) -> Vec<PathBuf> {
    let folder = std::path::absolute(path).ok().and_then(|path| path.parent()?.read_dir().ok());
    let mut files =
        Vec::from_iter(folder.into_iter().flatten().flatten().map(|file| path.with_file_name(file.file_name())));
    files.sort();
    files
}

impl Files {
    /// The model that this file is part of: the files of its own name, or else those of the one list that names it.
    pub fn of(path: &Path) -> Result<Option<Self>> {
        if ends_in(path, &[LIST]) {
            return Self::listed(path).map(Some);
        }
        let files = neighbours(path);
        let namesakes = Vec::from_iter(files.iter().filter(|file| stem(file) == stem(path)));
        // A core may have scenarios under other names. Any other MPS file has them only under its own.
        let is_part = is_stochastic_part(path)
            || namesakes.iter().any(|file| is_stochastic_part(file))
            || (ends_in(path, &ENDINGS[0][..2]) && files.iter().any(|file| is_stochastic_part(file)));
        if !is_part {
            return Ok(None);
        }
        let found = [0, 1, 2].map(|part| {
            let is_itself = ends_in(path, ENDINGS[part]) || (part == 0 && !is_stochastic_part(path));
            if is_itself {
                Some(path)
            } else {
                namesakes.iter().find(|file| ends_in(file, ENDINGS[part])).map(|own| own.as_path())
            }
        });
        let Some(missing) = found.iter().position(Option::is_none) else {
            return Ok(Some(Self(found.map(|file| file.unwrap_or(path).into()))));
        };
        let lists = files.iter().filter(|file| ends_in(file, &[LIST])).filter_map(|list| Self::listed(list).ok());
        let mut lists = Vec::from_iter(lists.filter(|list| list.0.iter().any(|own| own == path)));
        lists.dedup();
        let problem = format!(
            "is part of a stochastic program in SMPS, but no {} has its name; give an .smps file that lists the three, \
             or to solve a core alone, copy it to an .mps file of another name",
            PARTS[missing]
        );
        if lists.len() == 1 { Ok(lists.pop()) } else { Err(Error::file(path, problem)) }
    }

    /// A name on each line. One without a known ending has its place in the usual order.
    fn listed(list: &Path) -> Result<Self> {
        let (text, mut found) = (read_text(list)?, [None, None, None]);
        for (place, (number, line)) in lines(&text).enumerate() {
            let (file, origin) = (list.with_file_name(line.trim()), Origin::file(list).at_line(number));
            let part = ENDINGS.iter().position(|endings| ends_in(&file, endings)).unwrap_or(place.min(2));
            if !file.is_file() {
                return Err(
                    origin.error(format!("no file `{:.80}` is beside this list; correct the name", line.trim()))
                );
            } else if found[part].replace(file).is_some() {
                return Err(origin.error(format!("this is a second {}; keep one", PARTS[part])));
            }
        }
        match found.iter().position(Option::is_none) {
            Some(part) => Err(Error::file(list, format!("this SMPS list names no {}; add it", PARTS[part]))),
            None => Ok(Self(found.map(Option::unwrap_or_default))),
        }
    }
}
