//! The command as its users meet it.

mod compare;
mod corrected;
mod curve;
mod destination;
mod files;
mod info;
mod man;
mod prefix;
mod proofs;
mod real_caches;
mod stored;
mod summary;
mod wording;

use std::path::PathBuf;

use serde_json::Value;

const TEXTBOOK: &str = "--keys 'a b c d a c d b c'";

/// A folder to run commands in.
struct Desk(tempfile::TempDir);

struct Outcome {
    code: i32,
    stdout: String,
    stderr: String,
}

impl Desk {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn with(files: &[(&str, &str)]) -> Self {
        let desk = Self::new();
        files.iter().for_each(|(name, content)| std::fs::write(desk.path(name), content).unwrap());
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn pipe(&self, line: &str, input: impl Into<Vec<u8>>) -> Outcome {
        let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_belady"));
        command.current_dir(self.0.path()).env_clear().args(shlex::split(line).unwrap()).write_stdin(input);
        let output = command.output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Outcome { code: output.status.code().unwrap(), stdout, stderr }
    }

    fn run(&self, line: &str) -> Outcome {
        self.pipe(line, "")
    }

    fn ok(&self, line: &str) -> String {
        let outcome = self.run(line);
        assert_eq!(outcome.code, 0, "{line}: {}", outcome.stderr);
        outcome.stdout
    }

    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{line} --output json"))).unwrap()
    }

    /// The command must exit with 2, print no result, and say all of `parts`.
    fn refuses(&self, line: &str, parts: &[&str]) {
        let Outcome { code, stdout, stderr } = self.run(line);
        assert!(
            code == 2 && stdout.is_empty() && parts.iter().all(|part| stderr.contains(part)),
            "{line}: {code} {stderr}"
        );
    }
}

fn column(rows: &Value, field: &str) -> Value {
    rows.as_array().unwrap().iter().map(|row| row[field].clone()).collect()
}
