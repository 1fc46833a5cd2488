//! Rhai scripts that stand in for the firmware, on the board's clock.
//!
//! A script reaches the display and keys only through the bus: [`firmware`] turns its calls into
//! the transactions that a careful driver would send.

mod calls;
mod events;
mod firmware;
mod guard;
mod lamps;
mod port;
mod reference;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::Arc;

use rhai::{Engine, EvalAltResult};

pub use reference::{CALLS, Call};

use super::{Halt, Host, Source, SourceKind};
use crate::files;
use crate::panel::{Origin, Panel};
use crate::words::{did_you_mean, printable};
use guard::Guard;

pub const LARGEST_SCRIPT: u64 = 1 << 20;

/// Who chose a script, which decides where it may write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Author {
    /// The user named it or wrote it.
    User,
    /// A panel names it. Panels get passed around, so its pictures stay below the working folder.
    Panel,
}

#[derive(Clone, Debug)]
pub struct Script {
    name: String,
    text: Arc<str>,
    author: Author,
    is_builtin: bool,
    is_rehearsal: bool,
}

impl Script {
    /// `name` is what messages call it.
    pub fn new(name: &str, text: &str, author: Author) -> Self {
        Self {
            name: name.to_owned(),
            text: text.replace("\r\n", "\n").replace('\r', "\n").into(),
            author,
            is_builtin: false,
            is_rehearsal: false,
        }
    }

    pub fn open(path: &Path) -> Result<Self, String> {
        let text = files::read_text(path, LARGEST_SCRIPT)?;
        Ok(Self::new(&path.display().to_string(), &text, Author::User))
    }

    /// The script that a panel names, if it names one.
    pub fn of(panel: &Panel) -> Result<Option<Self>, String> {
        let Some(name) = &panel.spec.script else {
            return Ok(None);
        };
        let bytes = panel.origin.read(name, LARGEST_SCRIPT);
        let bytes = bytes.map_err(|why| format!("{}: its script: {why}", panel.origin))?;
        let path = panel.origin.path_of(name).and_then(Result::ok);
        let path = path.as_deref().unwrap_or(Path::new(name));
        let name = path.strip_prefix(".").unwrap_or(path).display().to_string();
        Ok(Some(Self {
            is_builtin: matches!(panel.origin, Origin::Builtin(_)),
            ..Self::new(&name, &files::decode(&bytes), Author::Panel)
        }))
    }

    /// A copy that finds out whether the script ends: it is stopped once it has done more work
    /// than a test or demo would. `None` if it is known to be endless.
    pub fn rehearsal(&self) -> Option<Self> {
        (!self.is_builtin).then(|| Self {
            is_rehearsal: true,
            ..self.clone()
        })
    }

    /// Finds the mistakes that show without running it.
    pub fn check_syntax(&self) -> Result<(), String> {
        let mut engine = Engine::new_raw();
        guard::limit(&mut engine);
        match engine
            .compile(&*self.text)
            .map_err(|error| self.halt(&error.into()))
        {
            Err(Halt::Failed { message, .. }) => Err(message),
            _ => Ok(()),
        }
    }

    fn has_open_loop(&self) -> bool {
        let mut words = self.text.split(|c: char| !c.is_alphanumeric());
        words.any(|word| matches!(word, "loop" | "while" | "until"))
    }

    fn halt(&self, error: &EvalAltResult) -> Halt {
        let error = error.unwrap_inner();
        let cause = match error {
            EvalAltResult::ErrorTerminated(token, _) => match token.clone().try_cast() {
                Some(Halt::Failed { message, .. } | Halt::Unusable(message)) => message,
                _ => return Halt::Stopped,
            },
            // A counter that outgrows its display after an hour does not make a loop finite.
            _ if self.is_rehearsal && self.has_open_loop() => return Halt::Stopped,
            _ => explain(error),
        };
        let line = error.position().line();
        let place = line.map(|line| format!(":{line}")).unwrap_or_default();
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
        let guard = Arc::new(Guard::new(host, self.is_rehearsal));
        let mut engine = Engine::new();
        guard.watch(&mut engine);
        calls::register(&mut engine, host, &guard, self.author);
        engine.run(&self.text).map_err(|error| self.halt(&error))
    }
}

/// Rhai's error in our words, without its position.
fn explain(error: &EvalAltResult) -> String {
    use EvalAltResult as Error;
    match error {
        Error::ErrorRuntime(value, _) => value.to_string(),
        Error::ErrorParsing(cause, _) => format!("syntax error: {cause}"),
        Error::ErrorModuleNotFound(..) | Error::ErrorTooManyModules(_) => {
            "a script cannot `import` files".to_owned()
        }
        Error::ErrorStackOverflow(_) => guard::too_deep(),
        Error::ErrorDataTooLarge(..) | Error::ErrorTooManyVariables(_) => guard::too_large(),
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
