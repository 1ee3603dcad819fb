//! Scripts and `sbatch` calls.

use std::path::{Path, PathBuf};

use hublab_core::files::{write_atomically, write_with_mode};
use hublab_core::input::{Result, Settings, text};
use hublab_formats::codec::digest;

use super::batch::{Batch, follow_up_script, slurm_path};
use super::commands::call;
use super::packing::pack;
use super::queue::Array;
use super::request::Request;
use crate::run::process::own_program;
use crate::run::{Job, JobSpec, Planner, Study};

/// What a job without a time limit is expected to take.
const UNLIMITED_SECONDS: f64 = 60.0;
const TASK_ID: &str = "\"$SLURM_ARRAY_TASK_ID\"";

pub fn quoted(path: &Path) -> String {
    shlex::try_quote(&path.to_string_lossy()).unwrap_or_default().into_owned()
}

pub struct Submitter<'a, P: Planner> {
    pub study: &'a Study<P>,
    pub site: &'a Settings,
    /// A copy of this program in the store, which a rebuild cannot change under waiting tasks.
    pub program: PathBuf,
    request: Request<'a>,
}

/// One call of `sbatch`.
struct Submission {
    batch: Batch,
    clusters: Option<String>,
    /// Makes it an array, or a dependent job.
    kind: String,
    command: String,
    /// A dependent job has none.
    tasks: Vec<Vec<JobSpec>>,
}

impl Submission {
    /// Slurm reads `%` in a log's path as a pattern, so the script opens its own log.
    fn script(&self) -> String {
        let log = if self.tasks.is_empty() { "report" } else { TASK_ID };
        format!("#!/bin/sh\nexec >>{}/{log}.log 2>&1\n{}\n", quoted(&self.batch.logs()), self.command)
    }

    fn options(&self, request: &Request<'_>) -> Vec<String> {
        let fixed = ["--parsable", "--output=/dev/null", "--ntasks=1"].map(String::from).to_vec();
        [fixed, request.options(&self.tasks), vec![self.kind.clone(), format!("--job-name={}", self.batch.name)]]
            .concat()
    }

    fn describe(&self, request: &Request<'_>) -> String {
        let clusters = self.clusters.iter().map(|names| format!("--clusters={names}"));
        let options = Vec::from_iter(clusters.chain(self.options(request)));
        let options = shlex::try_join(options.iter().map(String::as_str)).unwrap_or_default();
        format!("sbatch {options} <<'SCRIPT'\n{}SCRIPT", self.script())
    }

    fn send(&self, request: &Request<'_>, order: &str) -> Result<Array> {
        let (batch, clusters) = (&self.batch, self.clusters.as_deref());
        batch.save(order, &self.tasks)?;
        batch.save_clusters(clusters)?;
        write_atomically(&batch.script(), self.script().as_bytes())?;
        let arguments = [self.options(request), vec![batch.script().display().to_string()]].concat();
        let reply = call("sbatch", clusters, &arguments).map_err(|error| {
            // Every later look at the queue would fail on a cluster that does not exist.
            if clusters.is_some() && call("squeue", clusters, &["--name=hublab"]).is_err() {
                let _ = std::fs::remove_dir_all(&batch.folder);
            }
            error.within("Slurm refused the request; check the settings under [slurm]")
        })?;
        let mut parts = reply.trim().lines().last().unwrap_or_default().splitn(2, ';');
        let (id, cluster) = (parts.next().unwrap_or_default(), clusters.map(|asked| parts.next().unwrap_or(asked)));
        batch.save_clusters(cluster).map(|()| Array { id: id.into(), cluster: cluster.map(String::from) })
    }
}

impl<'a, P: Planner> Submitter<'a, P> {
    pub fn new(study: &'a Study<P>, site: &'a Settings, is_dry: bool) -> Result<Self> {
        let bytes = text::read_bytes(&own_program())?;
        let program = slurm_path(&study.store, &format!("programs/{:.16}/hublab", digest(&bytes)));
        if !is_dry && !program.exists() {
            write_with_mode(&program, &bytes, 0o777)?;
        }
        Ok(Self { study, site, program, request: Request::new(site, is_dry)? })
    }

    fn array(&self, jobs: &[Job]) -> Submission {
        let seconds: Vec<f64> = jobs.iter().map(|job| job.setting.limits.time.unwrap_or(UNLIMITED_SECONDS)).collect();
        let packed = pack(&seconds, self.site.number("task_time"), self.request.most_tasks);
        let tasks = packed.iter().map(|task| task.iter().map(|&job| self.study.spec(&jobs[job])).collect()).collect();
        let cap = self.site.optional_count("max_running").map(|most| format!("%{most}")).unwrap_or_default();
        let (kind, batch) = (format!("--array=0-{}{cap}", packed.len().max(1) - 1), Batch::new(&self.study.store));
        let (program, out) = (quoted(&self.program), quoted(self.study.store.out()));
        let command = format!("exec {program} slurm-task {out} {} {TASK_ID}", batch.name);
        Submission { batch, clusters: self.request.clusters.clone(), kind, command, tasks }
    }

    /// A job can depend only on those of its own cluster.
    fn follow_up(&self, arrays: &[Array]) -> Submission {
        let clusters = arrays.last().and_then(|array| array.cluster.clone());
        let ids = Vec::from_iter(arrays.iter().filter(|array| array.cluster == clusters).map(|array| &*array.id));
        let kind = format!("--dependency=afterany:{}", ids.join(":"));
        let command = format!("[ ! -f {0} ] || exec /bin/sh {0}", quoted(&follow_up_script(&self.study.store)));
        Submission { batch: Batch::new(&self.study.store), clusters, kind, command, tasks: Vec::new() }
    }

    /// The array and its number of tasks.
    pub fn submit(&self, jobs: &[Job], order: &str) -> Result<(Array, usize)> {
        self.study.stage(jobs)?;
        let array = self.array(jobs);
        Ok((array.send(&self.request, order)?, array.tasks.len()))
    }

    pub fn submit_follow_up(&self, arrays: &[Array]) -> Result<()> {
        self.follow_up(arrays).send(&self.request, "").map(drop)
    }

    /// What would be submitted.
    pub fn describe(&self, jobs: &[Job]) -> String {
        if jobs.is_empty() {
            return "# Every job is cached; nothing would be submitted.".into();
        }
        let array = self.array(jobs);
        let follow_up = self.follow_up(&[Array { id: "ARRAY_ID".into(), cluster: array.clusters.clone() }]);
        let heading = format!("# {} jobs in {} tasks:", jobs.len(), array.tasks.len());
        let [array, follow_up] = [array, follow_up].map(|submission| submission.describe(&self.request));
        format!("{heading}\n{array}\n\n# With --detach, also the job that writes the report:\n{follow_up}")
    }
}
