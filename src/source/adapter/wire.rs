//! A stream of bytes both ways. A thread of its own reads it, so that a UART's small buffer does
//! not overflow while the board is locked.

use std::io::{self, ErrorKind, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};

const CHUNK_BYTES: usize = 4096;
/// Up to 4 MB, after which the reader waits.
const CHUNKS_QUEUED: usize = 1024;
/// A terminal that has any room takes this much without blocking.
const WRITE_BYTES: usize = 128;
/// How long nothing is written to a device that has stopped reading.
const DEAF_FOR: Duration = Duration::from_millis(500);

/// The other end has gone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Closed;

pub struct Wire {
    chunks: Receiver<Vec<u8>>,
    writer: Box<dyn Write + Send>,
    deaf_until: Instant,
    stop: Arc<AtomicBool>,
    reader: Option<JoinHandle<()>>,
}

impl Wire {
    /// Both halves must have short time-outs.
    pub fn new(
        reader: impl Read + Send + 'static,
        writer: impl Write + Send + 'static,
    ) -> io::Result<Self> {
        let (sender, chunks) = crossbeam_channel::bounded(CHUNKS_QUEUED);
        let stop = Arc::new(AtomicBool::new(false));
        let stopped = stop.clone();
        let thread = std::thread::Builder::new().name("link reader".to_owned());
        let reader = thread.spawn(move || read_all(reader, &sender, &stopped))?;
        Ok(Self {
            chunks,
            writer: Box::new(writer),
            deaf_until: Instant::now(),
            stop,
            reader: Some(reader),
        })
    }

    /// The next bytes, or none if none come in time.
    pub fn read(&self, patience: Duration) -> Result<Vec<u8>, Closed> {
        match self.chunks.recv_timeout(patience) {
            Ok(chunk) => Ok(chunk),
            Err(RecvTimeoutError::Timeout) => Ok(Vec::new()),
            Err(RecvTimeoutError::Disconnected) => Err(Closed),
        }
    }

    /// What a device will not take is dropped: firmware that never reads must still be shown. If
    /// the device has gone, a read says so once its last bytes have been taken.
    pub fn write(&mut self, bytes: &[u8]) {
        if Instant::now() < self.deaf_until {
            return;
        }
        let mut pieces = bytes.chunks(WRITE_BYTES);
        if pieces.any(|piece| self.writer.write_all(piece).is_err()) {
            self.deaf_until = Instant::now() + DEAF_FOR;
        }
    }
}

/// Waits for the reader, so that the port is free to be opened again.
impl Drop for Wire {
    fn drop(&mut self) {
        self.stop.store(true, Ordering::Relaxed);
        self.chunks = crossbeam_channel::never();
        if let Some(reader) = self.reader.take() {
            let _ = reader.join();
        }
    }
}

fn read_all(mut reader: impl Read, chunks: &Sender<Vec<u8>>, stop: &AtomicBool) {
    use ErrorKind::{Interrupted, TimedOut, WouldBlock};
    let mut buffer = [0; CHUNK_BYTES];
    while !stop.load(Ordering::Relaxed) {
        match reader.read(&mut buffer) {
            Ok(count @ 1..) if chunks.send(buffer[..count].to_vec()).is_ok() => {}
            Err(error) if matches!(error.kind(), TimedOut | WouldBlock | Interrupted) => {}
            _ => return,
        }
    }
}
