//! A cluster's settings, from a site file under the experiment's own.

use std::path::{Path, PathBuf};

use hublab_core::input::{Origin, Result, Settings, Table, parse_toml, text, validate};

use crate::experiment::keys::SLURM;
use crate::experiment::mebibytes;

/// The site file is `named`, else `HUBLAB_SITE`, else `hublab/slurm.toml` in the user's configuration if it exists.
pub fn site_settings(named: Option<&Path>, experiment: &Table) -> Result<Settings> {
    let variable = |name: &str| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let usual = variable("XDG_CONFIG_HOME")
        .or_else(|| Some(std::env::home_dir()?.join(".config")))
        .map(|folder| folder.join("hublab/slurm.toml"));
    let mut site = Table::new();
    if let Some(path) =
        named.map(Path::to_owned).or_else(|| variable("HUBLAB_SITE")).or(usual.filter(|path| path.is_file()))
    {
        site = parse_toml(&text::read(&path)?, &Origin::file(&path))?;
        // The keys may stand under a [slurm] heading, as in an experiment.
        if let Some(inner) = site.get("slurm").and_then(|entry| entry.value.as_table()).cloned() {
            site = site.filtered(|key| key != "slurm").overlaid(&inner);
        }
    }
    let settings = validate(&site.overlaid(experiment), SLURM, &Origin::default())?;
    settings.table().get("memory").map(mebibytes).transpose()?;
    Ok(settings)
}
