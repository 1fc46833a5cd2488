//! The player in a page. It answers the page's requests, which are JSON, between frames.

mod entry;

use std::error::Error;
use std::sync::Arc;
use std::time::Duration;

use serde::Deserialize;
use serde_json::{Value, json};

use super::bundle::{Bundle, Program};
use super::inputs::{InputEvent, Inputs};
use crate::board::{Board, Exposure};
use crate::input::KeyEvent;
use crate::render::{RenderError, Renderer};
use crate::runner::SteppedRunner;
use crate::source::Source;
use crate::source::scenario::Scenario;
use crate::time::Time;

/// A panel that is too intricate for the screen's resolution is tried at half of it, down to this.
const MIN_WIDTH_PX: u32 = 400;

type Outcome<T> = Result<T, Box<dyn Error>>;

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Request {
    /// Comes first, and once.
    Start {
        bundle: Box<Bundle>,
        scenario: Option<String>,
    },
    Input(InputEvent),
    /// Comes before each call of `play`.
    Frame {
        elapsed_ms: f64,
        budget_ms: u64,
    },
    /// The picture's width in pixels.
    Resize(u32),
    /// A still picture is that of `--screenshot`, in which every fade is over.
    Draw {
        still: bool,
    },
    State,
    /// As from `faceplate run --json`.
    Report,
}

struct Player {
    runner: Arc<SteppedRunner>,
    /// Until it begins to play.
    source: Option<Box<dyn Source>>,
    inputs: Inputs,
    renderer: Option<Renderer>,
}

/// `player` is `None` until it has been started.
fn answer(player: &mut Option<Player>, request: &[u8]) -> Outcome<Value> {
    Ok(match (serde_json::from_slice(request)?, player) {
        (Request::Start { bundle, scenario }, player) => {
            *player = Some(Player::new(*bundle, scenario.as_deref())?);
            Value::Null
        }
        (_, None) => return Err("the player has not been started".into()),
        (Request::Input(event), Some(player)) => player.input(event).into(),
        (
            Request::Frame {
                elapsed_ms,
                budget_ms,
            },
            Some(player),
        ) => {
            let span = Time::from_ns((elapsed_ms * 1e6).round() as u64);
            (player.runner).begin_frame(span, Duration::from_millis(budget_ms));
            Value::Null
        }
        (Request::Resize(width_px), Some(player)) => player.resize(width_px)?,
        (Request::Draw { still }, Some(player)) => player.draw(still).unwrap_or_default(),
        (Request::State, Some(player)) => player.state(),
        (Request::Report, Some(player)) => player.runner.with_board(Board::report),
    })
}

impl Player {
    fn new(mut bundle: Bundle, scenario: Option<&str>) -> Outcome<Self> {
        std::mem::take(&mut bundle.outlines).install();
        let panel = Arc::new(bundle.open_panel()?);
        let scenario = scenario.map(|text| Scenario::parse(text, "scenario", &panel));
        let source = bundle.program.map(Program::into_source);
        let runner = SteppedRunner::new(panel, source.as_deref(), scenario.transpose()?);
        Ok(Self {
            inputs: runner.with_board(Inputs::new),
            runner: runner.into(),
            source,
            renderer: None,
        })
    }

    /// Gives whether the panel had a use for it.
    fn input(&mut self, event: InputEvent) -> bool {
        let is_used = (self.runner).with_board(|board| self.inputs.handle(board, event));
        let (keys, moves) = self.inputs.take_events();
        for event in keys {
            let (KeyEvent::Down(target) | KeyEvent::Up(target)) = event;
            (self.runner).set_finger(target, event == KeyEvent::Down(target));
        }
        for event in moves {
            self.runner.move_control(event);
        }
        is_used
    }

    fn resize(&mut self, width_px: u32) -> Result<Value, RenderError> {
        self.renderer = None;
        let panel = self.runner.with_board(|board| board.panel().clone());
        match Renderer::new(panel, width_px) {
            Ok(renderer) => Ok(json!(self.renderer.insert(renderer).view().size_px)),
            Err(_) if width_px > MIN_WIDTH_PX => self.resize(width_px / 2),
            Err(error) => Err(error),
        }
    }

    /// Where the picture is in memory, and what has changed in it, if anything has.
    fn draw(&mut self, is_still: bool) -> Option<Value> {
        let exposure = if is_still {
            Exposure::Still
        } else {
            Exposure::Moving(1.0)
        };
        let renderer = self.renderer.as_mut()?;
        let area = renderer.render(&self.runner.with_board(|board| board.look(exposure)))?;
        let image = renderer.image();
        Some(json!({
            "address": image.rgba.as_ptr().addr(),
            "size": [image.width, image.height],
            "area": [area.left, area.top, area.width(), area.height()],
        }))
    }

    fn state(&self) -> Value {
        let (tones, problem) = (self.runner.take_tones(), self.runner.problem());
        let tones = Vec::from_iter(tones.iter().map(|(at, hz)| (at.as_secs(), hz)));
        self.runner.with_board(|board| {
            let displays = 0..board.panel().wiring.displays.len();
            json!({
                "seconds": board.now().as_secs(),
                "displays": Vec::from_iter(displays.map(|index| board.digits_text(index))),
                "values": self.inputs.values(board),
                "tones": tones,
                "problem": problem,
            })
        })
    }
}
