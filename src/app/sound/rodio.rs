//! The system's own sound: WASAPI, Core Audio, or ALSA with the `sound` feature.

use std::time::Duration;

use rodio::{ChannelCount, DeviceSinkBuilder, DeviceSinkError, MixerDeviceSink, SampleRate};

use super::tone::{RATE_HZ, Tone};

/// Plays until it is dropped.
pub struct Device {
    _sink: MixerDeviceSink,
}

impl Device {
    pub fn open(tone: Tone) -> Result<Self, DeviceSinkError> {
        let mut sink = DeviceSinkBuilder::open_default_sink()?;
        sink.log_on_drop(false);
        sink.mixer().add(tone);
        Ok(Self { _sink: sink })
    }
}

impl rodio::Source for Tone {
    fn current_span_len(&self) -> Option<usize> {
        None
    }

    fn channels(&self) -> ChannelCount {
        ChannelCount::MIN
    }

    fn sample_rate(&self) -> SampleRate {
        const { SampleRate::new(RATE_HZ).unwrap() }
    }

    fn total_duration(&self) -> Option<Duration> {
        None
    }
}
