//! The machine's usual share of the programmed feed. An error in it passes straight into the coefficients.
//!
//! An alignment leans toward the speed that it is told is usual, so it cannot be asked. But the integral of the cutting
//! force over time does not depend on the speed, and the force at the usual speed does: their ratio is that speed.

use super::bins::runs;
use super::track::force;
use super::{Following, SPEED_BINS};

/// A usual speed within this share of the programmed one is that.
const AS_PROGRAMMED: f64 = 0.03;
/// The share by which the speed near a bin may differ from the usual one.
const AT_SPEED: f64 = 0.04;
const SETTLED: f64 = 0.002;
const MOST_ROUNDS: usize = 10;
/// The share by which the speed is changed in the last search, and how often at most.
const STRIDE: f64 = 0.01;
const MOST_STRIDES: f64 = 6.0;

impl Following {
    /// Before any alignment: a little over the mean speed that the time in the cut allows, or else as programmed.
    pub(super) fn least_speed(&self) -> f64 {
        let sizes: Vec<f64> = (0..self.bins.len()).map(|bin| self.bins.at(bin)).map(|[x, y, _]| x.hypot(y)).collect();
        let typical = sizes.iter().map(|size| size * size).sum::<f64>() / sizes.iter().sum::<f64>();
        let cutting_s = sizes.iter().filter(|&&size| size > 0.2 * typical).count() as f64 * self.bins.bin_s;
        (1.1 * self.track.length_s() / cutting_s).clamp(0.05, 1.0)
    }

    /// A first guess: the speed below which 60% of the path is cut, over stretches long enough for its error to be small.
    pub(super) fn usual_speed(&self) -> f64 {
        let mut speeds = Vec::new();
        for run in runs(self.bins.len(), |bin| !self.is_air(bin)) {
            let size = run.len().min(8 * SPEED_BINS);
            speeds.extend((run.start..=run.end - size).map(|first| self.speed(first..first + size)));
        }
        speeds.sort_by(f64::total_cmp);
        let mut left = 0.6 * speeds.iter().sum::<f64>();
        let usual = speeds.into_iter().find(|speed| {
            left -= speed;
            left <= 0.0
        });
        usual.map_or(1.0, |usual| usual.max(0.05))
    }

    pub(super) fn is_cruising(&self, bin: usize) -> bool {
        (self.speed(self.about(bin, SPEED_BINS)) / self.cruise - 1.0).abs() < AT_SPEED
    }

    /// The cutting part of the whole integral, as measured over as predicted.
    fn impulse_ratio(&self) -> f64 {
        let (mut measured, mut predicted, [kt, kr, ..]) = (0.0, 0.0, self.coefficients);
        for bin in (0..self.bins.len()).filter(|&bin| self.bins.is_sound[bin]) {
            let (basis, own) = (self.basis(bin), self.bins.at(bin));
            let [whole, cutting] = [self.coefficients, [kt, kr, 0.0, 0.0, 0.0, 0.0]].map(|k| force(&basis, &k));
            let along = |[x, y, _]: [f64; 3]| (x * whole[0] + y * whole[1]) / whole[0].hypot(whole[1]).max(1e-12);
            (measured, predicted) = (measured + along(own) - along(whole) + along(cutting), predicted + along(cutting));
        }
        Some(measured / predicted).filter(|ratio| ratio.is_finite()).map_or(1.0, |ratio| ratio.clamp(0.9, 1.1))
    }

    /// Keeps the forces at the usual speed as they are.
    fn realign_at(&mut self, cruise: f64) -> Option<()> {
        let ratio = std::mem::replace(&mut self.cruise, cruise) / cruise;
        self.coefficients[..3].iter_mut().for_each(|k| *k *= ratio);
        self.align(false, false)?;
        self.refit();
        Some(())
    }

    /// The bins in the cut that keep exactly the usual speed, once that is taken to be `cruise`.
    fn steadiness_at(&mut self, cruise: f64) -> Option<f64> {
        self.realign_at(cruise)?;
        let is_steady = |&bin: &usize| !self.is_air(bin) && (self.speed(bin..bin + 1) / cruise - 1.0).abs() < STRIDE;
        Some((0..self.bins.len()).filter(is_steady).count() as f64)
    }

    /// The ratio leaves some percent open, which the edge forces take up. But at a wrong speed the alignment must
    /// stray now and then to keep up, so it is steadiest at the right one.
    fn climb_to_steadiest(&mut self) -> Option<()> {
        let start = self.cruise;
        let at = |strides: f64| start * (1.0 + STRIDE * strides);
        let [mut below, mut here, mut above] =
            [self.steadiness_at(at(-1.0))?, self.steadiness_at(start)?, self.steadiness_at(at(1.0))?];
        let mut strides = 0.0;
        while below.max(above) > here && f64::abs(strides) < MOST_STRIDES {
            strides += if below > above { -1.0 } else { 1.0 };
            [below, here, above] = match below > above {
                true => [self.steadiness_at(at(strides - 1.0))?, below, here],
                false => [here, above, self.steadiness_at(at(strides + 1.0))?],
            };
        }
        let top = (above - below) / (2.0 * (2.0 * here - above - below)).max(1.0);
        // With no top so near, the count says nothing.
        self.steadiness_at(if below.max(above) > here { start } else { at(strides + top) }).map(drop)
    }

    pub(super) fn settle_cruise(&mut self) -> Option<()> {
        for _ in 0..MOST_ROUNDS {
            let ratio = self.impulse_ratio();
            self.realign_at(self.cruise / ratio.powf(1.6))?;
            if (ratio - 1.0).abs() < SETTLED {
                break;
            }
        }
        self.climb_to_steadiest()?;
        if (self.cruise - 1.0).abs() < AS_PROGRAMMED { self.realign_at(1.0) } else { Some(()) }
    }
}
