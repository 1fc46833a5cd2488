//! A run as JUnit XML, which CI services show as a list of tests.

use std::io::{self, Write};

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use super::report::Report;
use crate::runner::CheckResult;
use crate::source::Location;
use crate::text::xml_text;

#[derive(Default)]
struct Case {
    name: String,
    location: Location,
    /// The element, `failure` or `error`, and its message.
    problem: Option<(&'static str, String)>,
    output: String,
}

impl Case {
    fn of(result: &CheckResult) -> Self {
        let name = match result.location.line {
            Some(_) => format!("{} {}", result.location, result.name),
            None => result.name.clone(),
        };
        Self {
            name,
            location: result.location.clone(),
            problem: result.failure.clone().map(|message| ("failure", message)),
            output: String::new(),
        }
    }

    fn error(message: &str) -> Self {
        Self {
            name: "run".to_owned(),
            problem: Some(("error", message.to_owned())),
            ..Self::default()
        }
    }
}

/// A test case for each check, and one for the diagnostics.
pub fn write(suite: &str, report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let mut cases = Vec::from_iter(report.run.verdict.results().iter().map(Case::of));
    let diagnostics = Vec::from_iter(report.diagnostics.iter().map(ToString::to_string));
    cases.push(Case {
        name: "diagnostics".to_owned(),
        output: diagnostics.join("\n"),
        ..report.denied.as_ref().map(Case::of).unwrap_or_default()
    });
    cases.extend(report.errors.iter().map(|message| Case::error(message)));
    let seconds = report.run.board.now().as_secs();
    write_suite(suite, &cases, seconds, &report.log(), out)
}

/// For a run that could not be made, so that an earlier report is not taken for its own.
pub fn write_error(suite: &str, message: &str, out: &mut dyn Write) -> io::Result<()> {
    write_suite(suite, &[Case::error(message)], 0.0, "", out)
}

fn write_suite(
    suite: &str,
    cases: &[Case],
    seconds: f64,
    log: &str,
    out: &mut dyn Write,
) -> io::Result<()> {
    let count = |element| {
        let problems = cases.iter().flat_map(|case| &case.problem);
        problems
            .filter(|problem| problem.0 == element)
            .count()
            .to_string()
    };
    let suite = xml_text(suite);
    let totals = [
        ("name", suite.clone()),
        ("tests", cases.len().to_string()),
        ("failures", count("failure")),
        ("errors", count("error")),
        ("time", format!("{seconds:.3}")),
    ];
    let totals = totals.each_ref().map(|(key, value)| (*key, value.as_str()));
    let mut xml = Writer::new_with_indent(out, b' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    let root = xml.create_element("testsuites").with_attributes(totals);
    root.write_inner_content(|xml| {
        let element = xml.create_element("testsuite").with_attributes(totals);
        element.write_inner_content(|xml| {
            cases
                .iter()
                .try_for_each(|case| write_case(&suite, case, xml))?;
            write_output(log, xml)
        })?;
        Ok(())
    })?;
    writeln!(xml.into_inner())
}

fn write_case(suite: &str, case: &Case, xml: &mut Writer<&mut dyn Write>) -> io::Result<()> {
    let mut element = xml
        .create_element("testcase")
        .with_attributes([("classname", suite), ("name", &xml_text(&case.name))]);
    if let Some(line) = case.location.line {
        let file = xml_text(&case.location.name);
        element = element.with_attributes([("file", &*file), ("line", &line.to_string())]);
    }
    if case.problem.is_none() && case.output.is_empty() {
        return element.write_empty().map(drop);
    }
    element.write_inner_content(|xml| {
        if let Some((name, message)) = &case.problem {
            let message = xml_text(message);
            xml.create_element(*name)
                .with_attribute(("message", &*message))
                .write_text_content(BytesText::new(&message))?;
        }
        write_output(&case.output, xml)
    })?;
    Ok(())
}

fn write_output(text: &str, xml: &mut Writer<&mut dyn Write>) -> io::Result<()> {
    if !text.is_empty() {
        let element = xml.create_element("system-out");
        element.write_text_content(BytesText::new(&xml_text(text)))?;
    }
    Ok(())
}
