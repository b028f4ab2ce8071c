//! Which line of a force's family is the vibration itself, where the tool's frequency is not known.
//!
//! The side lines are about as strong, and the dynamometer's ringing may lift a far one above the rest.

use super::peaks::Peak;

/// Of the ringing that is sought in the teeth's harmonics.
const DAMPING: f64 = 0.07;
/// In orders. A tool that whirls shifts its force's lines up by one, and one that swings in a line does not.
const WHIRL: f64 = 0.65;
/// In tooth frequencies, on either side.
const REACH: f64 = 2.6;

/// A dynamometer's resonance, if the teeth's harmonics show one.
#[derive(Debug, Clone, Copy)]
pub(super) struct Ringing(Option<f64>);

fn gain(hz: f64, resonance_hz: f64) -> f64 {
    let ratio = hz / resonance_hz;
    1.0 / ((1.0 - ratio * ratio).powi(2) + (2.0 * DAMPING * ratio).powi(2)).sqrt()
}

impl Ringing {
    /// The resonance that leaves the harmonics, each a frequency and an amplitude, nearest to a power of the frequency.
    pub(super) fn of(harmonics: &[(f64, f64)]) -> Self {
        let misfit = |resonance_hz: f64| {
            let points: Vec<[f64; 2]> =
                harmonics.iter().map(|&(hz, amplitude)| [hz.ln(), (amplitude / gain(hz, resonance_hz)).ln()]).collect();
            let centre = [0, 1].map(|i| points.iter().map(|point| point[i]).sum::<f64>() / points.len() as f64);
            let moment =
                |i: usize, j: usize| points.iter().map(|it| (it[i] - centre[i]) * (it[j] - centre[j])).sum::<f64>();
            moment(1, 1) - moment(0, 1).powi(2) / moment(0, 0)
        };
        let [(lowest_hz, _), _, _, .., (highest_hz, _)] = *harmonics else { return Self(None) };
        let tried =
            (0..).map(|step| highest_hz / 1.04f64.powi(step)).take_while(|&hz| hz > (1.5 * lowest_hz).max(300.0));
        let best = tried.map(|hz| (misfit(hz), hz)).min_by(|a, b| a.0.total_cmp(&b.0));
        Self(best.filter(|(least, _)| *least < 0.8 * misfit(f64::INFINITY)).map(|(_, hz)| hz))
    }

    /// The amplitude without it. Beyond the resonance little is known, so that counts for less.
    pub(super) fn undone(self, peak: &Peak) -> f64 {
        self.0.map_or(peak.amplitude, |hz| peak.amplitude / gain(peak.hz, hz) / (1.0 + (peak.hz / hz).powi(4)))
    }
}

/// The line of a force's family that lies nearest to its centre of power. The strongest comes first.
/// It is in doubt if the next on either side is nearly as strong.
pub(super) fn centre(family: &[(f64, f64)], spindle_hz: f64, tooth_hz: f64) -> Option<(f64, bool)> {
    let mut centre_hz = family.first()?.0;
    for _ in 0..5 {
        let near = family.iter().filter(|(hz, _)| (hz - centre_hz).abs() < REACH * tooth_hz);
        let (moment, power) =
            near.fold((0.0, 0.0), |(moment, power), (hz, size)| (moment + hz * size * size, power + size * size));
        centre_hz = moment / power;
    }
    let away = |hz: f64| (hz - centre_hz + WHIRL * spindle_hz).abs();
    let strong = family.iter().filter(|(_, size)| *size > 0.3 * family[0].1);
    let &(hz, size) = strong.min_by(|a, b| away(a.0).total_cmp(&away(b.0)))?;
    let is_rival = |other: &(f64, f64)| (0.5..1.5).contains(&((other.0 - hz).abs() / tooth_hz)) && other.1 > 0.5 * size;
    Some((hz, family.iter().any(is_rival)))
}
