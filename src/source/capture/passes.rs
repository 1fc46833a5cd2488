//! For `auto`, which goes over a capture more than once: first with no panel, and then on its own.

use std::ops::ControlFlow;
use std::sync::Arc;

use crossbeam_channel::RecvTimeoutError;

use super::copy::StreamCopy;
use super::error::{Disconnected, ReadError};
use super::{Capture, POLL_INTERVAL, Piece};
use crate::bus::Transaction;
use crate::source::probe::Channels;
use crate::source::{Halt, Location, Source};

impl Capture {
    /// Whether reading it uses it up, as with a pipe.
    pub fn is_read_once(&self) -> bool {
        self.is_stream() && (self.is_stdin() || self.path.exists())
    }

    /// One that can be read again. For that, a stream is read to its end now.
    pub fn kept(self) -> Result<Self, Halt> {
        let copy = if !self.is_read_once() {
            return Ok(self);
        } else if self.is_stdin() {
            StreamCopy::of(std::io::stdin().lock())
        } else {
            std::fs::File::open(&self.path).and_then(StreamCopy::of)
        };
        let copy = copy.map_err(|error| Halt::Unusable(format!("{}: {error}", self.name())))?;
        Ok(Self {
            copy: Some(Arc::new(copy)),
            ..self
        })
    }

    /// The same on other channels, with transactions that are played before it.
    pub fn prepared(&self, channels: Channels, set_up: Vec<Transaction>) -> Self {
        Self {
            channels,
            set_up,
            ..self.clone()
        }
    }

    pub fn channels(&self) -> &Channels {
        &self.channels
    }

    pub fn set_up(&self) -> &[Transaction] {
        &self.set_up
    }

    /// Gives the pieces to `take` until it has had enough. While none comes, it is given `None`.
    pub fn read_pieces(
        &self,
        mut take: impl FnMut(Option<Piece>) -> Result<ControlFlow<()>, Halt>,
    ) -> Result<(), Halt> {
        let pieces = self.start_reading(crossbeam_channel::never())?;
        let ReadError { line, cause } = loop {
            let piece = match pieces.recv_timeout(POLL_INTERVAL) {
                Ok(Piece::End(Ok(()))) => return Ok(()),
                Ok(Piece::End(Err(error))) => break error,
                Err(RecvTimeoutError::Disconnected) => break Disconnected.into(),
                piece => piece.ok(),
            };
            if take(piece)?.is_break() {
                return Ok(());
            }
        };
        let location = Location::new(&self.name(), line);
        Err(Halt::Unusable(format!("{location}: {cause}")))
    }
}
