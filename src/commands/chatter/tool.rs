//! What is known of the tool's own vibration, which turns a force into its motion.

use crate::process::{Axis, Mode};
use crate::recording::{Mounting, Recording};
use crate::signal::chatter::Resonance;

/// Where only the frequency is known.
const USUAL_DAMPING: f64 = 0.05;

#[derive(Debug, Clone, Default)]
pub(crate) struct Tool {
    pub(crate) natural_hz: Option<f64>,
    pub(crate) modes: Vec<Mode>,
    pub(crate) mounting: Option<Mounting>,
}

impl Tool {
    /// The channels that hold the force along each of the modes' axes.
    fn channels(&self, recording: &Recording) -> [Vec<usize>; 2] {
        let [x, y, _] = recording.named_forces();
        let Some(mounting) = &self.mounting else { return [x, y] };
        let [x, y] = [0, 1].map(|axis| Vec::from_iter(recording.find(&mounting.channels[axis]).ok()));
        match mounting.is_rotating || mounting.feed_angle != 0.0 {
            true => [0; 2].map(|_| [&x[..], &y].concat()),
            false => [x, y],
        }
    }

    /// None for modes, unless the recording holds forces along their axes.
    pub(super) fn resonances(&self, recording: &Recording) -> Vec<Resonance> {
        if let Some(hz) = self.natural_hz {
            let on = |channel| Resonance { channel, hz, damping: USUAL_DAMPING, stiffness: 1.0 };
            return (0..recording.channels.len()).map(on).collect();
        }
        let channels = self.channels(recording);
        let driven = self.modes.iter().flat_map(|&Mode { axis, frequency_hz, damping_ratio, stiffness, .. }| {
            let on = move |&channel: &usize| Resonance { channel, hz: frequency_hz, damping: damping_ratio, stiffness };
            channels[usize::from(axis == Axis::Y)].iter().map(on)
        });
        driven.collect()
    }
}
