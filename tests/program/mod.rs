//! Runs the built program in a folder of its own.

use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;

pub struct Program {
    folder: tempfile::TempDir,
}

impl Program {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self { folder }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_isoscope"));
        command.args(arguments.split(' ')).current_dir(&self.folder);
        command
    }

    pub fn run(&self, arguments: &str) -> Output {
        self.command(arguments).output().unwrap()
    }

    /// What a command prints. It must succeed.
    pub fn printed(&self, arguments: &str) -> String {
        let output = self.run(arguments);
        assert!(output.status.success(), "{arguments}: {output:?}");
        String::from_utf8(output.stdout).unwrap()
    }

    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.printed(&format!("{arguments} --json"))).unwrap()
    }
}

pub fn numbers(list: &Value) -> Vec<f64> {
    let items = list.as_array().unwrap().iter();
    items
        .map(|item| item.as_f64().unwrap_or(f64::NAN))
        .collect()
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, share: f64) {
    let is_near = (found - expected).abs() <= share * expected.abs();
    assert!(is_near, "{found} is not near {expected}");
}
