//! `faceplate check`: what is wrong with panel files, their artwork and their scripts.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::ValueHint;

use super::UNUSABLE;
use super::output::{complain, print, tell};
use crate::diagnostic::Severity;
use crate::panel::problem::ValueProblem;
use crate::panel::{Panel, PanelError};
use crate::render;
use crate::source::script::Script;

#[derive(clap::Args)]
pub struct Args {
    /// .ron files, built-in panels or chips
    #[arg(required = true, value_name = "PANEL", value_hint = ValueHint::FilePath)]
    panels: Vec<PathBuf>,
    /// Exit 1 on any warning
    #[arg(long)]
    deny_warnings: bool,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let mut code = 0;
    for path in &args.panels {
        let panel = Panel::open(path);
        let (errors, warnings) = problems(&panel);
        errors.iter().for_each(|error| complain(error));
        warnings
            .iter()
            .for_each(|warning| tell(&format!("warning: {warning}")));
        let mut has_warnings = !warnings.is_empty();
        if let Ok(panel) = &panel {
            has_warnings |= check_circuit(panel)?;
        }
        if errors.is_empty() {
            print(&format!("{}: ok", path.display()))?;
            code = code.max(u8::from(args.deny_warnings && has_warnings));
        } else {
            code = UNUSABLE;
        }
    }
    Ok(ExitCode::from(code))
}

/// Prints the circuit's findings and currents, and gives whether there was a warning.
fn check_circuit(panel: &Panel) -> anyhow::Result<bool> {
    let mut has_warnings = false;
    for finding in panel.circuit_findings() {
        let (severity, code) = (finding.severity, finding.code.name());
        has_warnings |= severity != Severity::Note;
        for problem in panel.locate(vec![finding.problem]) {
            tell(&format!("{severity}[{code}]: {problem}"));
        }
    }
    for (index, chip) in panel.wiring.chips.iter().enumerate() {
        if let Some(currents) = panel.currents(index) {
            print(&format!("{} draws {currents}", chip.id))?;
        }
    }
    Ok(has_warnings)
}

/// The errors and the warnings.
fn problems(panel: &Result<Panel, PanelError>) -> (Vec<String>, Vec<String>) {
    let panel = match panel {
        Ok(panel) => panel,
        Err(error) => {
            return (
                error
                    .problems()
                    .map(|problem| problem.to_string())
                    .collect(),
                Vec::new(),
            );
        }
    };
    let mut errors = artwork_problems(panel, true);
    let mut in_script = Vec::new();
    match Script::of(panel) {
        Ok(Some(script)) => {
            errors.extend(script.check_syntax().err().map(|error| error.to_string()));
            in_script.extend(script.name_warnings(panel).into_iter().map(|found| found.1));
        }
        Ok(None) => {}
        Err(error) => errors.push(error.to_string()),
    }
    let warnings = panel
        .locate(panel.warnings())
        .into_iter()
        .map(|warning| warning.to_string());
    (
        errors,
        warnings
            .chain(artwork_problems(panel, false))
            .chain(in_script)
            .collect(),
    )
}

/// The errors in a panel's appearance, or else the warnings, each with its line.
pub fn artwork_problems(panel: &Panel, errors: bool) -> Vec<String> {
    let findings = render::check(panel)
        .into_iter()
        .filter(|finding| finding.is_error == errors);
    let problems = findings.map(ValueProblem::from);
    panel
        .locate(problems.collect())
        .iter()
        .map(|problem| problem.to_string())
        .collect()
}
