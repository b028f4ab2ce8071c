//! Sums forces that each last for some angle and are smeared by the helix, as their second differences.

use crate::process::simd::{Four, greater, lesser};

/// Four values at even steps of the tool's angle.
pub(super) struct Waveform {
    origin: f64,
    step: f64,
    bends: Vec<Four>,
}

impl Waveform {
    /// Over a range of angles.
    pub(super) fn new([first, last]: [f64; 2], step: f64) -> Self {
        Self { origin: first - 2.0 * step, step, bends: vec![Four::ZERO; ((last - first) / step) as usize + 6] }
    }

    /// Adds stairs of this `width` from the angle `start` on. The first edge is spread over one `smear` and the last
    /// over the other, each with its sign.
    #[inline(always)]
    pub(super) fn add(
        &mut self,
        stairs: impl ExactSizeIterator<Item = [f64; 4]>,
        start: f64,
        width: f64,
        smear: [f64; 2],
    ) {
        let [mut place, width, mut spread] = [start - self.origin, width, smear[0]].map(|angle| angle / self.step);
        let growth = (smear[1] - smear[0]) / (self.step * stairs.len() as f64);
        // Spread over their width at least, the stairs become a slope.
        let (least, end, mut before) = (width.max(0.125), (self.bends.len() - 2) as f64, [0.0; 4]);
        for now in stairs.chain([[0.0; 4]]) {
            let rise = [now[0] - before[0], now[1] - before[1], now[2] - before[2], now[3] - before[3]];
            let half = 0.5 * greater(spread.abs(), least);
            self.add_ramp(lesser(greater(place - half, 0.0), end), 0.5 / half, rise);
            self.add_ramp(lesser(greater(place + half, 0.0), end), -0.5 / half, rise);
            (place, spread, before) = (place + width, spread + growth, now);
        }
    }

    /// It starts at `place`, in steps, and rises by `slope` times `rise` with each.
    #[inline(always)]
    fn add_ramp(&mut self, place: f64, slope: f64, rise: [f64; 4]) {
        let below = place as i32;
        let late = slope * (place - f64::from(below));
        let [first, second] = self.bends[below as usize..].first_chunk_mut().expect("a spare step at the end");
        for (bend, share) in [(first, slope - late), (second, late)] {
            bend.0 = std::array::from_fn(|j| bend.0[j] + share * rise[j]);
        }
    }

    /// The values at each step, folded onto a period of this many.
    #[inline(always)]
    pub(super) fn folded(&self, period: usize) -> Vec<[f64; 4]> {
        let (mut sums, mut slope, mut value) = (vec![[0.0; 4]; period.min(self.bends.len())], [0.0; 4], [0.0; 4]);
        for turn in self.bends.chunks(period) {
            for (sum, bend) in sums.iter_mut().zip(turn) {
                for j in 0..4 {
                    sum[j] += value[j];
                    slope[j] += bend.0[j];
                    value[j] += slope[j];
                }
            }
        }
        sums
    }
}
