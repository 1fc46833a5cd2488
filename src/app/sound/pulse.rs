//! Sound through the socket of PulseAudio or PipeWire, which needs no library to build or to run.

use pulseaudio::protocol::stream::{BufferAttr, StreamFlags};
use pulseaudio::protocol::{self, ChannelMap, PlaybackStreamParams, SampleFormat, SampleSpec};
use pulseaudio::{AsPlaybackSource, Client, ClientError, PlaybackStream};

use super::tone::{RATE_HZ, Tone};

const LATENCY_MS: u32 = 40;

#[derive(Debug, thiserror::Error)]
#[error(
    "neither PipeWire nor PulseAudio would play it: {0}. For ALSA alone, build with `--features sound`"
)]
pub struct DeviceError(#[from] ClientError);

/// Plays until it is dropped.
pub struct Device {
    _stream: PlaybackStream,
}

impl Device {
    pub fn open(mut tone: Tone) -> Result<Self, DeviceError> {
        let params = PlaybackStreamParams {
            sample_spec: SampleSpec {
                format: SampleFormat::Float32Le,
                channels: 1,
                sample_rate: RATE_HZ,
            },
            channel_map: ChannelMap::mono(),
            sink_name: Some(protocol::DEFAULT_SINK.to_owned()),
            buffer_attr: BufferAttr {
                target_length: RATE_HZ / 1000 * LATENCY_MS * size_of::<f32>() as u32,
                ..BufferAttr::default()
            },
            flags: StreamFlags {
                adjust_latency: true,
                ..StreamFlags::default()
            },
            ..PlaybackStreamParams::default()
        };
        let fill = move |buffer: &mut [u8]| {
            let samples = buffer.as_chunks_mut().0;
            for (bytes, sample) in samples.iter_mut().zip(&mut tone) {
                *bytes = sample.to_le_bytes();
            }
            size_of_val(samples)
        };
        let client = Client::from_env(c"Faceplate")?;
        let stream = client.create_playback_stream(params, fill.as_playback_source());
        Ok(Self {
            _stream: pollster::block_on(stream)?,
        })
    }
}
