//! Slurm's commands, safe from the variables that would change what they do.

use std::io::ErrorKind;
use std::process::{Command, Stdio};

use hublab_core::input::{Error, Result};

/// The starts of the variables that would override or filter what is asked for, or make `sbatch` block.
const OVERRIDING: [&str; 13] = [
    "SQUEUE_",
    "SCANCEL_",
    "SINFO_",
    "SLURM_MEM_PER_",
    "SLURM_CPUS_PER_TASK",
    "SLURM_TRES_PER_TASK",
    "SLURM_CLUSTERS",
    "SBATCH_CLUSTERS",
    "SBATCH_WAIT",
    "SBATCH_EXPORT",
    "SBATCH_ARRAY",
    "SBATCH_MEM_PER_",
    "SBATCH_ERROR",
];

/// Runs a Slurm command, on the given `clusters` if there are any, and returns its output.
pub fn call(program: &str, clusters: Option<&str>, arguments: &[impl AsRef<str>]) -> Result<String> {
    let mut command = Command::new(program);
    let is_overriding = |name: &str| OVERRIDING.iter().any(|start| name.starts_with(start));
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_str().is_some_and(is_overriding)) {
        command.env_remove(name);
    }
    command.args(clusters.map(|names| format!("--clusters={names}"))).args(arguments.iter().map(AsRef::as_ref));
    match command.stdin(Stdio::null()).output() {
        Ok(output) if output.status.success() => Ok(String::from_utf8_lossy(&output.stdout).into_owned()),
        Ok(output) => Err(Error::new(format!("{program} failed: {}", String::from_utf8_lossy(&output.stderr).trim()))),
        Err(error) if error.kind() == ErrorKind::NotFound => {
            Err(Error::new(format!("`{program}` was not found; use a cluster's login node, or --executor local")))
        }
        Err(error) => Err(Error::new(format!("cannot run {program}: {error}"))),
    }
}
