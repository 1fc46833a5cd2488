//! Recordings: bus text, and the files of analysers, oscilloscopes and simulators,
//! from a file or standard input.
//!
//! A thread reads and parses, and sends [`Piece`]s over a bounded channel to the thread that plays
//! them. So memory use is constant, two cores work, and a silent pipe blocks nothing.

mod analog;
mod archive;
mod blocks;
mod copy;
mod csv;
pub mod decoded;
mod dsl;
mod error;
mod format;
mod gzip;
mod numbers;
mod ols;
mod passes;
mod saleae;
mod sr;
#[cfg(test)]
mod tests;
mod text;
mod tracks;
mod vcd;
mod write;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};

pub use write::write_vcd;

use super::probe::{ChannelList, Channels, Pace, Player, Sample};
use super::{Halt, Host, Location, Source, SourceKind, Status, TextOrigin};
use crate::board::Event;
use crate::bus::Transaction;
use crate::diagnostic::Code;
use crate::time::Time;
use decoded::{Record, RecordPlayer};
use error::{Disconnected, ReadError};
use text::TextPlayer;

/// The usual endings of captures. A capture is known by its content, and may have any.
pub const EXTENSIONS: [&str; 11] = [
    "vcd", "sr", "csv", "bus", "log", "txt", "sal", "dsl", "ols", "bin", "gz",
];

const PIECES_QUEUED: usize = 8;
/// A few pieces of samples are played in this time.
const READER_REST: Duration = Duration::from_micros(400);
const POLL_INTERVAL: Duration = Duration::from_millis(20);
/// After this long, a silent stream is taken to have no more data for now.
const IDLE_TIMEOUT: Duration = Duration::from_millis(100);

/// What a reader has found, in order.
#[derive(Debug)]
pub enum Piece {
    /// Bus text, in UTF-8.
    Text(Vec<u8>),
    /// Bytes that another program has decoded.
    Records(Vec<Record>),
    /// A diagnostic about this line.
    Notice(Code, usize, String),
    ChannelList(ChannelList),
    /// Changes. The last of a file may repeat the levels, to give its length.
    Samples(Vec<Sample>),
    /// A sample that may still change. It is used if the stream goes silent.
    Unfinished(Sample),
    Gap,
    /// A choice that the reader made, for the user to know.
    Note(String),
    Progress(f32),
    /// The file was cut off.
    Cut,
    End(Result<(), ReadError>),
}

/// Where a reader puts its pieces. It fails once the receiver is gone.
struct PieceSender {
    pieces: Sender<Piece>,
    /// Lists that have been played. Filling them again is much quicker than getting new memory.
    played: Receiver<Vec<Sample>>,
}

impl PieceSender {
    /// One that gets no lists back.
    #[cfg(any(test, fuzzing))]
    fn new(pieces: Sender<Piece>) -> Self {
        let played = crossbeam_channel::never();
        Self { pieces, played }
    }

    fn send(&self, piece: Piece) -> Result<(), ReadError> {
        Ok(self.pieces.send(piece).map_err(|_| Disconnected)?)
    }

    /// For a reader that is faster than the player. Waking it for each piece would cost the player time.
    fn rest_if_ahead(&self) {
        if self.pieces.is_full() {
            std::thread::sleep(READER_REST);
        }
    }

    fn send_samples(&self, samples: &mut Vec<Sample>) -> Result<(), ReadError> {
        let mut room = self.played.try_recv().unwrap_or_default();
        room.clear();
        room.reserve(samples.len());
        self.send(Piece::Samples(std::mem::replace(samples, room)))
    }
}

/// Runs the reader for these bytes on this thread, and checks that its times never run backwards.
/// Gives the number of samples.
#[cfg(any(test, fuzzing))]
pub fn read_alone(bytes: &[u8]) -> usize {
    let (sender, pieces) = crossbeam_channel::unbounded();
    _ = format::read(bytes, None, &Channels::default(), &PieceSender::new(sender));
    let samples = pieces.into_iter().flat_map(|piece| match piece {
        Piece::Samples(samples) => samples,
        _ => Vec::new(),
    });
    let samples = Vec::from_iter(samples);
    assert!(samples.is_sorted_by_key(|sample| sample.at));
    samples.len()
}

#[derive(Clone, Debug)]
pub struct Capture {
    path: PathBuf,
    channels: Channels,
    is_live: bool,
    idle_limit: Option<Duration>,
    /// What the stream had, if it has been read already.
    copy: Option<Arc<copy::StreamCopy>>,
    /// Played first, in the place of a set-up that came before the recording.
    set_up: Vec<Transaction>,
}

impl Capture {
    /// `-` is standard input.
    pub fn new(path: &Path, channels: Channels) -> Self {
        Self {
            path: path.to_owned(),
            channels,
            is_live: false,
            idle_limit: None,
            copy: None,
            set_up: Vec::new(),
        }
    }

    /// Shows standard input as it arrives, whatever its times say.
    pub fn live(self) -> Self {
        let is_live = self.is_stdin();
        Self { is_live, ..self }
    }

    /// Ends when a stream that has begun stays silent for this long.
    pub fn with_idle_limit(self, idle_limit: Option<Duration>) -> Self {
        let idle_limit = idle_limit.filter(|_| self.is_stream());
        Self { idle_limit, ..self }
    }

    fn is_stdin(&self) -> bool {
        self.path.as_os_str() == "-"
    }

    /// Whether it may have to be waited for, unlike a file or a folder of files.
    fn is_stream(&self) -> bool {
        self.copy.is_none() && !self.path.is_file() && !self.path.is_dir()
    }

    fn start_reading(&self, played: Receiver<Vec<Sample>>) -> Result<Receiver<Piece>, Halt> {
        let (sender, pieces) = crossbeam_channel::bounded(PIECES_QUEUED);
        let path = Some(self.path.clone()).filter(|_| !self.is_stdin());
        let copy = self.copy.as_ref().map(|copy| copy.path().to_owned());
        let (path, channels) = (copy.or(path), self.channels.clone());
        let read = move || {
            let sender = PieceSender {
                pieces: sender,
                played,
            };
            let result = format::open(path.as_deref(), &channels, &sender);
            _ = sender.send(Piece::End(result));
        };
        let spawned = std::thread::Builder::new()
            .name("capture".to_owned())
            .spawn(read);
        spawned.map_err(Halt::no_thread)?;
        Ok(pieces)
    }

    /// Plays it, and shows `watch` each piece first.
    pub fn play_watched(
        &self,
        host: &Arc<dyn Host>,
        watch: &mut dyn FnMut(&Piece),
    ) -> Result<(), Halt> {
        let (give_back, given_back) = crossbeam_channel::bounded(PIECES_QUEUED);
        let pieces = self.start_reading(given_back)?;
        for transaction in &self.set_up {
            host.send(&mut Event::Transaction(transaction.clone()))?;
        }
        let mut playback = Playback::new(self, host, give_back);
        let played = self.play_pieces(&pieces, &mut playback, watch);
        if played == Err(Halt::Stopped) && playback.is_text() && host.has_verdict() {
            playback.skip_rest(&pieces);
        }
        played
    }

    fn play_pieces(
        &self,
        pieces: &Receiver<Piece>,
        playback: &mut Playback,
        watch: &mut dyn FnMut(&Piece),
    ) -> Result<(), Halt> {
        let mut last_piece: Option<Instant> = None;
        loop {
            match pieces.recv_timeout(POLL_INTERVAL) {
                Ok(Piece::End(result)) => return playback.finish(result),
                Ok(piece) => {
                    watch(&piece);
                    playback.take(piece)?;
                    last_piece = Some(Instant::now());
                }
                Err(RecvTimeoutError::Timeout) => {
                    let silence =
                        last_piece.map_or(Duration::ZERO, |last_piece| last_piece.elapsed());
                    if self.idle_limit.is_some_and(|timeout| silence > timeout) {
                        return playback.finish(Ok(()));
                    }
                    playback.idle(silence > IDLE_TIMEOUT && self.is_stream())?;
                }
                Err(_) => return playback.finish(Err(Disconnected.into())),
            }
        }
    }
}

impl Source for Capture {
    fn name(&self) -> String {
        if self.is_stdin() {
            "standard input".to_owned()
        } else {
            self.path.display().to_string()
        }
    }

    fn kind(&self) -> SourceKind {
        if self.is_live {
            SourceKind::Live
        } else {
            SourceKind::Recording
        }
    }

    fn play(&mut self, host: &Arc<dyn Host>) -> Result<(), Halt> {
        self.play_watched(host, &mut |_| {})
    }
}

struct Playback<'a> {
    capture: &'a Capture,
    host: &'a Arc<dyn Host>,
    name: String,
    text: TextPlayer,
    records: Option<RecordPlayer>,
    player: Option<Player>,
    unfinished: Option<Sample>,
    is_cut: bool,
    /// To the reader.
    give_back: Sender<Vec<Sample>>,
}

impl<'a> Playback<'a> {
    fn new(capture: &'a Capture, host: &'a Arc<dyn Host>, give_back: Sender<Vec<Sample>>) -> Self {
        let origin = match (capture.is_live, capture.is_stdin()) {
            (true, _) => TextOrigin::Device,
            (_, true) => TextOrigin::Pipe,
            _ => TextOrigin::File,
        };
        let name = capture.name();
        Self {
            text: TextPlayer::new(host, &name, origin, capture.is_stream()),
            capture,
            host,
            name,
            records: None,
            player: None,
            unfinished: None,
            is_cut: false,
            give_back,
        }
    }

    fn take(&mut self, piece: Piece) -> Result<(), Halt> {
        match (piece, &mut self.player) {
            (Piece::Text(bytes), _) => self.text.feed(&bytes)?,
            (Piece::Records(records), _) => {
                let new = || RecordPlayer::new(self.host, &self.name, self.capture.is_live);
                self.records.get_or_insert_with(new).feed(records)?;
            }
            (Piece::Notice(code, line, message), _) => {
                let message = format!("{}: {message}", Location::new(&self.name, Some(line)));
                self.host.send(&mut Event::Notice(code, message))?;
            }
            (Piece::ChannelList(list), _) => {
                let Capture {
                    channels, is_live, ..
                } = self.capture;
                let pace = if *is_live { Pace::Live } else { Pace::Recorded };
                self.player = Some(Player::new(self.host, &self.name, list, channels, pace)?);
            }
            (Piece::Samples(samples), Some(player)) => {
                self.unfinished = None;
                player.feed(&samples)?;
                _ = self.give_back.try_send(samples);
            }
            (Piece::Unfinished(sample), _) => self.unfinished = Some(sample),
            (Piece::Gap, Some(player)) => {
                player.gap()?;
                let message = "has a period with no samples. Traffic in it is missing.";
                self.notice(Code::CaptureGap, message)?;
            }
            (Piece::Progress(share), _) => self.host.status(Status::Progress(share)),
            (Piece::Note(note), _) => self
                .host
                .status(Status::Info(format!("{}: {note}", self.name))),
            (Piece::Cut, _) => self.is_cut = true,
            (Piece::Samples(_) | Piece::Gap | Piece::End(_), _) => {}
        }
        self.idle(false)
    }

    fn is_text(&self) -> bool {
        self.player.is_none() && self.records.is_none()
    }

    /// Looks for checks in the text after the end of the run: all of a file, and what a stream
    /// has ready.
    fn skip_rest(&mut self, pieces: &Receiver<Piece>) {
        let stream_end = self
            .capture
            .is_stream()
            .then(|| Instant::now() + IDLE_TIMEOUT);
        loop {
            let piece = match stream_end {
                Some(end) if Instant::now() > end => None,
                Some(end) => pieces.recv_deadline(end).ok(),
                None => pieces.recv().ok(),
            };
            match piece {
                Some(Piece::Text(text)) => self.text.skip(&text),
                Some(Piece::Progress(_)) => {}
                _ => break,
            }
        }
        self.text.skip_last_line();
    }

    fn notice(&self, code: Code, message: &str) -> Result<(), Halt> {
        (self.host).send(&mut Event::Notice(code, format!("{} {message}", self.name)))
    }

    /// Lets the host say that it is time to stop.
    fn idle(&mut self, is_silent: bool) -> Result<(), Halt> {
        if let Some(player) = self.player.as_mut().filter(|_| is_silent) {
            player.feed(self.unfinished.take().as_slice())?;
            player.flush()?;
        }
        if is_silent {
            self.records.iter_mut().try_for_each(RecordPlayer::flush)?;
            self.text.flush()?;
        }
        if self.capture.is_live {
            self.host.catch_up(Time::ZERO)
        } else {
            self.host.wait_until(self.host.now())
        }
    }

    fn finish(&mut self, result: Result<(), ReadError>) -> Result<(), Halt> {
        if let Err(ReadError { line, cause }) = result {
            let location = Location::new(&self.name, line);
            return Err(Halt::Unusable(format!("{location}: {cause}")));
        }
        match (&mut self.player, &mut self.records) {
            (Some(player), _) => self.is_cut |= player.finish()?,
            (_, Some(records)) => records.flush()?,
            _ => self.is_cut |= self.text.finish()?,
        }
        self.host.status(Status::Progress(1.0));
        if self.is_cut {
            self.notice(
                Code::CaptureCut,
                "was cut off, and played as far as it goes.",
            )
        } else {
            Ok(())
        }
    }
}
