//! The README and the manual: their commands run, their files are valid, and their links lead somewhere.
#![cfg(test)]

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::lab::Lab;

/// A command with one of these needs hardware, or programs that other tests bring.
const NEEDS_MORE: [&str; 4] = ["--port /dev/", "--bench bench.toml", "osmocom-virtual", "check-adapter"];
/// Its commands run a whole campaign on the wired bench.
const SLOW_PAGE: &str = "first-verdict.md";

struct Page {
    path: PathBuf,
    text: String,
}

fn pages() -> Vec<Page> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let docs = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths = [root.join("README.md")].into_iter().chain(docs.filter(|path| path.extension().unwrap() == "md"));
    paths.map(|path| Page { text: fs::read_to_string(&path).unwrap(), path }).collect()
}

impl Page {
    /// Each fenced block, with its language.
    fn blocks(&self) -> impl Iterator<Item = (&str, &str)> {
        self.text.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
    }

    /// Does as a reader would, in a home with one run in its store. It returns how many commands it ran.
    fn follow(&self) -> usize {
        let (scratch, mut lab, mut count) = (tempfile::tempdir().unwrap(), None::<Lab>, 0);
        crate::gmmbench(scratch.path()).args(["run", "44.2.10"]).assert().success();
        for (language, block) in self.blocks() {
            // A whole file begins with its name as a comment.
            if let ("yaml" | "toml" | "csv", Some(name)) = (language, block.lines().next().unwrap().strip_prefix("# "))
            {
                fs::write(scratch.path().join(name), block).unwrap();
                crate::gmmbench(scratch.path()).args(["check", name]).assert().success();
                count += 1;
            }
            for words in block.lines().filter(|_| matches!(language, "sh" | "console")).filter_map(command_in) {
                let home = lab.as_ref().map_or(scratch.path(), |lab| lab.home.path()).to_owned();
                match words[..] {
                    ["sim", "--dir", "lab", ref options @ ..] => lab = Some(Lab::start(options)),
                    // The forms of `rig` are a synopsis, unless they name a bench.
                    ["rig", ..] if !words.contains(&"--bench") => continue,
                    _ => self.run(&home, &words),
                }
                count += 1;
            }
        }
        count
    }

    fn run(&self, home: &Path, words: &[&str]) {
        let status = match words {
            _ if words.contains(&"--sim-fault") => 1,
            _ if words.contains(&"cmw500-simulated") => 3,
            _ => 0,
        };
        let output = crate::gmmbench(home).args(words).output().unwrap();
        assert_eq!(output.status.code(), Some(status), "{}: {words:?}: {output:?}", self.path.display());
    }
}

fn command_in(line: &str) -> Option<Vec<&str>> {
    let line = line.split(" #").next()?.trim_start_matches("$ ");
    let words = line.strip_prefix("gmmbench ").or_else(|| line.strip_prefix("cargo run --release -- "))?;
    (!NEEDS_MORE.iter().any(|mark| line.contains(mark))).then(|| words.split_whitespace().collect())
}

#[test]
fn the_commands_run_and_the_files_are_valid() {
    let count: usize = pages().iter().filter(|page| !page.path.ends_with(SLOW_PAGE)).map(Page::follow).sum();
    assert!(count >= 19, "only {count} commands were found");
}

#[test]
#[ignore = "slow: a campaign on the wired bench"]
fn the_way_to_a_first_verdict_can_be_followed() {
    assert!(pages().iter().find(|page| page.path.ends_with(SLOW_PAGE)).unwrap().follow() >= 10);
}

#[test]
fn every_link_leads_to_a_file_and_heading_and_the_readme_to_every_page() {
    let pages = pages();
    let anchor = |heading: &str| {
        heading.to_lowercase().replace(' ', "-").replace(|c: char| !c.is_alphanumeric() && c != '-', "")
    };
    for page in &pages {
        for target in page.text.split("](").skip(1).map(|rest| rest.split_once(')').unwrap().0) {
            let (file, heading) = target.split_once('#').unwrap_or((target, ""));
            let path = if file.is_empty() { page.path.clone() } else { page.path.with_file_name(file) };
            assert!(path.exists(), "{}: {target}", page.path.display());
            if !heading.is_empty() {
                let text = fs::read_to_string(path).unwrap();
                let mut headings =
                    text.lines().filter(|line| line.starts_with('#')).map(|line| line.trim_start_matches(['#', ' ']));
                assert!(headings.any(|found| anchor(found) == heading), "{}: {target}", page.path.display());
            }
        }
    }
    for page in &pages[1..] {
        let name = page.path.file_name().unwrap().to_str().unwrap();
        assert!(pages[0].text.contains(&format!("(docs/{name})")), "the README does not list {name}");
    }
}

#[test]
fn the_page_of_deviations_is_the_catalogs() {
    let home = tempfile::tempdir().unwrap();
    let catalog: Value =
        serde_json::from_slice(&crate::gmmbench(home.path()).args(["list", "--json"]).output().unwrap().stdout)
            .unwrap();
    let mut expected = String::new();
    for procedure in catalog.as_array().unwrap() {
        expected += &format!(
            "\n## {}\n\n{}.\n\n",
            procedure["procedure"].as_str().unwrap(),
            procedure["title"].as_str().unwrap()
        );
        for deviation in procedure["deviations"].as_array().unwrap() {
            expected += &format!("- {}\n", deviation.as_str().unwrap());
        }
    }
    assert!(
        include_str!("../../docs/deviations.md").ends_with(&expected),
        "docs/deviations.md should end with:\n{expected}"
    );
}
