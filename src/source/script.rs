//! Rhai scripts that replace the firmware, on the board's clock.
//!
//! A script reaches the display and keys only through the bus: [`firmware`] turns its calls into
//! the transactions that a careful driver would send.

mod calls;
mod colons;
mod controls;
mod data_size;
mod dots;
mod events;
mod firmware;
mod guard;
mod lamps;
mod memory;
pub mod names;
mod panics;
mod port;
mod prepare;
mod reference;
mod rehearsal;
mod scroll;
mod standard;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::{Arc, OnceLock};

use rhai::{AST, Dynamic, Engine, EvalAltResult, ParseErrorType, Scope};

pub use memory::Allocator;
pub use reference::{CALLS, Call};

use super::{Halt, Host, Source, SourceKind};
use crate::board::Event;
use crate::diagnostic::Code;
use crate::files::{self, FileError};
use crate::panel::{NamedFileError, Origin, Panel};
use crate::text::{did_you_mean, printable};
use crate::time::Time;
use data_size::{DataSize, TooLargeError};
use guard::Guard;
use names::NameWarning;
use rehearsal::Rehearsal;

pub const MAX_SCRIPT_BYTES: u64 = 1 << 20;
const MAX_CAUSE_BYTES: usize = 16 << 10;
/// Room for the deepest script that the limits allow, and to drop the deepest data on top of that.
const STACK_BYTES: usize = 160 << 20;

type RhaiResult<T> = Result<T, Box<EvalAltResult>>;

/// Why a script cannot be started.
#[derive(Debug, thiserror::Error)]
pub enum ScriptError {
    #[error(transparent)]
    File(#[from] FileError),
    #[error("{panel}: its script: {cause}")]
    NamedByPanel {
        panel: Origin,
        cause: NamedFileError,
    },
}

/// Who chose a script, which decides where it may write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Author {
    /// The user named it or wrote it.
    User,
    /// A panel names it. Panels are shared, so its pictures stay below the working folder.
    Panel,
}

#[derive(Clone, Debug)]
pub struct Script {
    name: String,
    text: Arc<str>,
    author: Author,
    is_builtin: bool,
    rehearsal: Rehearsal,
    /// Shared with the rehearsal, since a large script is slow to compile.
    compiled: Arc<OnceLock<Result<AST, Halt>>>,
}

impl Script {
    /// `name` is what messages call it.
    pub fn new(name: &str, text: &str, author: Author) -> Self {
        Self {
            name: name.to_owned(),
            text: text.replace("\r\n", "\n").replace('\r', "\n").into(),
            author,
            is_builtin: false,
            rehearsal: Rehearsal::default(),
            compiled: Arc::default(),
        }
    }

    pub fn open(path: &Path) -> Result<Self, ScriptError> {
        let text = files::read_to_string(path, MAX_SCRIPT_BYTES)?;
        Ok(Self::new(&path.display().to_string(), &text, Author::User))
    }

    /// The script that a panel names, if it names one.
    pub fn of(panel: &Panel) -> Result<Option<Self>, ScriptError> {
        let Some(name) = &panel.spec.script else {
            return Ok(None);
        };
        let bytes = panel.origin.read(name, MAX_SCRIPT_BYTES);
        let bytes = bytes.map_err(|cause| ScriptError::NamedByPanel {
            panel: panel.origin.clone(),
            cause,
        })?;
        let path = panel.origin.path_of(name).and_then(Result::ok);
        let path = path.as_deref().unwrap_or(Path::new(name));
        let name = path.strip_prefix(".").unwrap_or(path).display().to_string();
        Ok(Some(Self {
            is_builtin: matches!(panel.origin, Origin::Builtin(_)),
            ..Self::new(&name, &files::decode(&bytes), Author::Panel)
        }))
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// A copy that finds out whether the script ends: it is stopped once it has done more work
    /// after `cut` than a test or demo would. `None` if it is known to be endless.
    pub fn rehearsal(&self, cut: Time) -> Option<Self> {
        (!self.is_builtin).then(|| Self {
            rehearsal: self.rehearsal.start(cut),
            ..self.clone()
        })
    }

    /// Finds the mistakes that show without running it.
    pub fn check_syntax(&self) -> Result<(), Halt> {
        self.on_own_thread(|| {
            let mut engine = Engine::new_raw();
            guard::limit(&mut engine);
            self.compile(&engine).map(drop)
        })
    }

    /// The strings that no event can match, each with a message that names its line.
    pub fn name_warnings(&self, panel: &Panel) -> Vec<(NameWarning, String)> {
        let with_message = |warning: NameWarning| {
            let message = printable(&format!("{}:{}: {warning}", self.name, warning.line));
            (warning, message)
        };
        let warnings = names::warnings(&self.text, panel);
        warnings.into_iter().map(with_message).collect()
    }

    /// A code keeps only its first message, so all of a kind go in one.
    fn report_names(&self, host: &Arc<dyn Host>) -> Result<(), Halt> {
        let warnings = self.name_warnings(&host.panel());
        for (code, is_typo) in [(Code::ScriptTypo, true), (Code::ScriptUnknownId, false)] {
            let own = warnings.iter().filter(|found| found.0.is_typo() == is_typo);
            let messages = Vec::from_iter(own.map(|found| found.1.as_str()));
            if !messages.is_empty() {
                host.send(&mut Event::Notice(code, messages.join(" ")))?;
            }
        }
        Ok(())
    }

    fn compile(&self, engine: &Engine) -> Result<AST, Halt> {
        let text = prepare::prepare(&self.text)
            .map_err(|error| self.failed(Some(error.line), &error.to_string()))?;
        (engine.compile(text)).map_err(|error| self.failed(error.1.line(), &explain(&error.into())))
    }

    fn run(&self, host: &Arc<dyn Host>) -> Result<(), Halt> {
        let mut engine = Engine::new();
        guard::limit(&mut engine);
        let compiled = self.compiled.get_or_init(|| self.compile(&engine));
        let ast = compiled.as_ref().map_err(Halt::clone)?;
        self.report_names(host)?;
        let guard = Arc::new(Guard::new(host, self.rehearsal.clone()));
        guard.watch(&mut engine);
        standard::register(&mut engine, &guard);
        calls::register(&mut engine, host, &guard, self.author);
        let is_endless = Arc::new(OnceLock::new());
        let mark = is_endless.clone();
        engine.register_fn(prepare::ENDLESS_MARK, move || _ = mark.set(()));
        let mut scope = Scope::new();
        let result = memory::counted(|| engine.run_ast_with_scope(&mut scope, ast));

        let error = result.as_ref().err().map(|error| &**error);
        let last_line = self.text.trim_end().lines().count();
        let line = error.map_or(Some(last_line), line_of);
        let mut size = DataSize::default();
        let mut variables = scope.iter_raw().map(|variable| variable.2);
        match (guard.stopped(), error) {
            (Some((Halt::Failed { message, .. } | Halt::Unusable(message), position)), _) => {
                Err(self.failed(position.line().or(line), &message))
            }
            (Some((halt, _)), _) => Err(halt),
            // A counter that outgrows its display after an hour does not make a loop finite.
            (None, Some(_))
                if is_endless.get().is_some() && self.rehearsal.is_past_cut(host.now()) =>
            {
                Err(Halt::Stopped)
            }
            (None, Some(error)) => Err(self.failed(line, &explain(error.unwrap_inner()))),
            (None, None) if !memory::is_exceeded() && variables.all(|value| size.add(value)) => {
                Ok(())
            }
            (None, None) => Err(self.failed(line, &TooLargeError.to_string())),
        }
    }

    /// With a stack that is large enough, and a panic as the script's error.
    fn on_own_thread(&self, work: impl FnOnce() -> Result<(), Halt> + Send) -> Result<(), Halt> {
        // A browser has no threads, and ends the player on a panic.
        if cfg!(target_family = "wasm") {
            return work();
        }
        let result = std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().name("script".to_owned());
            let thread = (thread.stack_size(STACK_BYTES))
                .spawn_scoped(scope, || panics::catch(work))
                .map_err(Halt::no_thread)?;
            Ok((thread.join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        });
        result?.unwrap_or_else(|panics::Panic(message)| {
            let cause = format!("a bug in Rhai or Faceplate stopped the script: {message}");
            Err(self.failed(None, &cause))
        })
    }

    fn failed(&self, line: Option<usize>, cause: &str) -> Halt {
        let place = line.map(|line| format!(":{line}")).unwrap_or_default();
        let cause = &cause[..cause.floor_char_boundary(MAX_CAUSE_BYTES)];
        let message = printable(&format!("{}{place}: {cause}", self.name));
        Halt::Failed { message, line }
    }
}

impl Source for Script {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn kind(&self) -> SourceKind {
        SourceKind::Script
    }

    fn play(&mut self, host: &Arc<dyn Host>) -> Result<(), Halt> {
        self.on_own_thread(|| self.run(host))
    }
}

/// The innermost line that an error knows of.
fn line_of(error: &EvalAltResult) -> Option<usize> {
    match error {
        EvalAltResult::ErrorInFunctionCall(_, _, inner, call) => line_of(inner).or(call.line()),
        _ => error.position().line(),
    }
}

/// A value as text, unless it is too large to write out.
fn text_of(value: &Dynamic) -> Result<String, TooLargeError> {
    let fits = value.is_fnptr() || DataSize::for_text().add(value);
    fits.then(|| value.to_string()).ok_or(TooLargeError)
}

/// Rhai's error in our words, without its position.
fn explain(error: &EvalAltResult) -> String {
    use EvalAltResult as Error;
    match error {
        Error::ErrorRuntime(value, _) => text_of(value).unwrap_or_else(|error| error.to_string()),
        Error::ErrorParsing(ParseErrorType::ExprTooDeep, _) => {
            "too much complexity in one expression or `else if` chain. Split it up.".to_owned()
        }
        Error::ErrorParsing(cause, _) => format!("syntax error: {cause}"),
        Error::ErrorModuleNotFound(..) | Error::ErrorTooManyModules(_) => {
            "a script cannot `import` files".to_owned()
        }
        Error::ErrorStackOverflow(_) => guard::too_deep(),
        Error::ErrorDataTooLarge(..) | Error::ErrorTooManyVariables(_) => TooLargeError.to_string(),
        Error::ErrorVariableNotFound(name, _) => format!(
            "there is no variable `{name}` here. A function sees only its own parameters, and \
             constants as `global::NAME`."
        ),
        Error::ErrorFunctionNotFound(signature, _) => {
            let name = signature.split(' ').next().unwrap_or_default();
            match CALLS.iter().find(|call| call.name() == name) {
                Some(call) => format!("`{signature}` does not fit `{}`.", call.signature),
                None if name.starts_with(char::is_alphabetic) => {
                    let hint = did_you_mean(name, CALLS.iter().map(Call::name));
                    format!("there is no function `{signature}`.{hint}")
                }
                None => format!("there is no operator `{signature}`."),
            }
        }
        other => {
            let text = other.to_string();
            let position = format!(" ({})", other.position());
            text.strip_suffix(&position).unwrap_or(&text).to_owned()
        }
    }
}
