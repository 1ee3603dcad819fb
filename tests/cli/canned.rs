//! Experiments whose results are given, for testing what is made of them.

use crate::support::*;

/// Each solver has its results on `p1.txt`, `p2.txt` and so on, apart by spaces: an objective, a status or JSON.
pub fn canned(top: &str, solvers: &[(&str, &str)], outputs: &str) -> Folder {
    let (folder, mut experiment) =
        (Folder::new(), format!("model = 'external'\n{top}\n[[instances]]\nfiles = 'p?.txt'\n"));
    for (line, (name, results)) in solvers.iter().enumerate() {
        experiment +=
            &format!("[[solvers]]\nname = '{name}'\ncommand = ['sed', '-n', '{}p', '{{instance}}']\n", line + 1);
        for (at, result) in results.split(' ').enumerate() {
            let file = format!("p{}.txt", at + 1);
            let json = match result.parse::<f64>() {
                Ok(_) => format!(r#"{{"objective": {result}}}"#),
                Err(_) if result.starts_with('{') => result.into(),
                Err(_) => format!(r#"{{"status": "{result}"}}"#),
            };
            let last = if line + 1 == solvers.len() { file.as_str() } else { "" };
            folder.write(
                &file,
                folder.lines(&file).iter().map(|line| format!("{line}\n")).collect::<String>() + &json + "\n" + last,
            );
        }
    }
    folder.write("e.toml", experiment + outputs);
    folder
}

/// The same result on eight instances.
pub fn eight(result: &str) -> String {
    [result; 8].join(" ")
}

impl Folder {
    /// Runs with `outputs` added for the while.
    pub fn run_with(&self, outputs: &str) -> Ended {
        let experiment = self.read("e.toml");
        let ended = self.write("e.toml", format!("{experiment}\n{outputs}\n")).hublab("run e.toml");
        self.write("e.toml", experiment);
        ended
    }

    /// Each claim is its keys, its verdict and a part of its evidence.
    #[track_caller]
    pub fn assert_claims(&self, claims: &[(&str, &str, &str)]) -> Ended {
        let ended = self.run_with(
            &claims.iter().map(|claim| format!("[[claims]]\nstatement = 'x'\n{}\n", claim.0)).collect::<String>(),
        );
        assert_ne!(ended.code, 2, "{}", ended.stderr);
        let rows = self.csv("results/e/claims.csv");
        assert_eq!(rows.len(), claims.len());
        for (row, (keys, verdict, evidence)) in rows.iter().zip(claims) {
            assert!(row["verdict"] == *verdict && row["evidence"].contains(evidence), "{keys}: {row:?}");
        }
        ended
    }

    #[track_caller]
    pub fn table(&self, name: &str) -> Vec<Row> {
        self.csv(&format!("results/e/tables/{name}.csv"))
    }

    /// Its picture and its caption.
    #[track_caller]
    pub fn chart(&self, name: &str) -> String {
        ["svg", "txt"].map(|ending| self.read(&format!("results/e/charts/{name}.{ending}"))).concat()
    }
}
