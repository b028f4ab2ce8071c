//! Which lines of a spectrum against the angle may be chatter.
//!
//! The teeth switch the cut on and off, so chatter at f also shows at f plus or minus any multiple of the tooth
//! frequency. Such a family tells it from a pump's or a drive's tone, which stands alone.

use super::Spindle;
use super::family::{self, Ringing};
use super::peaks::{Peak, beside_multiple, is_mains};

/// In floors of the spectrum.
pub(super) const PROMINENT: f64 = 9.0;
/// Of the strongest order, for a line with side lines and for one without.
const SHARE_IN_A_FAMILY: f64 = 0.1;
const SHARE_ALONE: f64 = 0.25;
/// Changes of the cut put lines within this many bins of an order.
const SKIRT_BINS: f64 = 4.0;
/// A force's mean is at least this share of all its lines together, and an offset of the zero seldom is.
const LEAST_LEVEL: f64 = 0.17;
const MOST_LINES: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Between the spindle's orders.
    Free,
    /// Half-way between the teeth's harmonics, so that every second tooth cuts alike.
    PeriodDoubling,
    /// Humps between the teeth's harmonics, in place of lines.
    Rough,
}

/// The strongest of a family.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Candidate {
    pub(super) hz: f64,
    pub(super) amplitude: f64,
    pub(super) has_side_lines: bool,
    pub(super) prominence: f64,
    /// An order could have been pushed there, unless the cut is steady.
    pub(super) is_close: bool,
}

/// The peaks of one frame, against its true orders.
pub(super) struct Orders<'a> {
    pub(super) peaks: &'a [Peak],
    pub(super) spindle: &'a Spindle,
    pub(super) hz: f64,
    pub(super) step_hz: f64,
    pub(super) rate_hz: f64,
    /// How far the speed strays within the frame, as a share. It smears what is steady in time.
    pub(super) wander: f64,
    /// The size of the mean. A force that is nearly constant has little else to compare a line with.
    pub(super) level: f64,
    /// Nothing showed the speed, so the orders may lie anywhere near their programmed places.
    pub(super) is_blind: bool,
}

impl Orders<'_> {
    pub(super) fn tooth_hz(&self) -> f64 {
        self.hz * self.spindle.flutes as f64
    }

    pub(super) fn on_order(&self, order: usize) -> Option<&Peak> {
        let reach_hz = (1.5 * self.step_hz).min(0.2 * self.hz);
        super::peaks::near(self.peaks, order as f64 * self.hz, reach_hz)
    }

    pub(super) fn amplitude(&self, order: usize) -> f64 {
        self.on_order(order).map_or(0.0, |peak| peak.amplitude)
    }

    /// The orders that pass `is_wanted` and their amplitudes, the strongest first.
    pub(super) fn by_strength(&self, is_wanted: impl Fn(usize) -> bool) -> impl Iterator<Item = (usize, f64)> {
        self.peaks.iter().filter_map(move |peak| {
            let (apart_hz, order) = beside_multiple(peak.hz, self.hz);
            (apart_hz < self.step_hz && order > 0 && is_wanted(order)).then_some((order, peak.amplitude))
        })
    }

    pub(super) fn strongest(&self, is_wanted: impl Fn(usize) -> bool) -> (usize, f64) {
        self.by_strength(is_wanted).next().unwrap_or_default()
    }

    /// The strongest harmonic of the teeth.
    pub(super) fn teeth(&self) -> (usize, f64) {
        self.strongest(|order| order % self.spindle.flutes == 0)
    }

    /// What a line is measured against.
    pub(super) fn forced(&self, line_hz: f64) -> f64 {
        let own = beside_multiple(line_hz, self.hz).1 % self.spindle.flutes;
        let is_other = |order: usize| match beside_multiple(line_hz, self.hz).0 < self.step_hz {
            true => own == 0 || ![own, self.spindle.flutes - own].contains(&(order % self.spindle.flutes)),
            false => true,
        };
        self.strongest(is_other).1.max(0.1 * self.level)
    }

    /// Sound and acceleration have no mean.
    pub(super) fn is_force(&self) -> bool {
        let all = self.peaks.iter().map(|peak| peak.amplitude.powi(2)).sum::<f64>().sqrt();
        // The short pulses of a light cut have many lines, of which the lowest are about as strong as any.
        let top = self.peaks.first().map_or(0.0, |peak| peak.amplitude);
        let lowest = self.strongest(|order| order <= self.spindle.flutes).1;
        self.level >= LEAST_LEVEL * all || self.level > 0.2 * top && lowest > 0.3 * top
    }

    pub(super) fn is_hum(&self, hz: f64) -> bool {
        is_mains(hz, 0.3 * self.step_hz + self.wander * hz)
    }

    /// With no filter before the converter, harmonics above half the rate fold back between the orders.
    fn is_alias(&self, peak: &Peak) -> bool {
        let folds = |every: usize| {
            let spacing_hz = self.hz * every as f64;
            let highest = (0.45 * self.rate_hz / spacing_hz) as usize;
            let last =
                (highest.saturating_sub(2).max(1)..=highest).map(|k| self.amplitude(k * every)).fold(0.0, f64::max);
            let lands =
                |hz: f64| beside_multiple(hz, spacing_hz).0 < 1.5 * self.step_hz + 2.0 * self.wander * self.rate_hz;
            peak.amplitude < 1.2 * last && (lands(self.rate_hz - peak.hz) || lands(self.rate_hz + peak.hz))
        };
        folds(self.spindle.flutes) || self.teeth().1 == 0.0 && folds(1)
    }

    /// `None` for a peak that belongs to an order, and otherwise whether it is close to one.
    fn closeness(&self, peak: &Peak) -> Option<bool> {
        if self.is_blind {
            let apart_hz = beside_multiple(peak.hz, self.tooth_hz()).0;
            return (apart_hz > (0.03 * peak.hz).min(0.2 * self.tooth_hz())).then_some(false);
        }
        let (apart_hz, order) = beside_multiple(peak.hz, self.hz);
        let (flutes, skirt_hz) = (self.spindle.flutes, (SKIRT_BINS * self.step_hz).min(0.3 * self.hz));
        if apart_hz > skirt_hz {
            // A wander that could not be followed spreads a high order further.
            let is_spread = apart_hz < self.wander * peak.hz && peak.amplitude < self.amplitude(order);
            return (!is_spread).then_some(false);
        }
        let is_own_peak = super::peaks::near(self.peaks, order as f64 * self.hz, skirt_hz) == Some(peak);
        // The teeth's harmonics on either side show how far an order may be from its place.
        let beside = [order.saturating_sub(1) / flutes, order / flutes + 1].map(|harmonic| harmonic * flutes);
        let strayed = beside.map(|k| self.on_order(k).map_or(0.0, |it| (it.hz - k as f64 * self.hz).abs()));
        let least_bins = if order % flutes == 0 { 1.5 } else { 0.3 };
        (is_own_peak && apart_hz > least_bins * self.step_hz + 0.0003 * peak.hz + strayed[0].max(strayed[1]))
            .then_some(true)
    }

    /// Whether two lines are of one family: a whole number of teeth apart, or mirrored about zero.
    pub(super) fn are_kin(&self, a_hz: f64, b_hz: f64) -> bool {
        are_kin(a_hz, b_hz, self.tooth_hz(), 0.6 * self.step_hz)
    }

    /// The lines off the orders that are strong enough, the strongest first.
    pub(super) fn candidates(&self) -> Vec<Candidate> {
        let is_free = |peak: &&Peak| !self.is_hum(peak.hz) && !self.is_alias(peak);
        let free: Vec<(&Peak, bool)> =
            self.peaks.iter().filter(is_free).filter_map(|peak| Some((peak, self.closeness(peak)?))).collect();
        let mut found: Vec<Candidate> = Vec::new();
        for &(peak, is_close) in free.iter().filter(|(peak, _)| peak.prominence > PROMINENT) {
            if found.len() == MOST_LINES || found.iter().any(|known| self.are_kin(known.hz, peak.hz)) {
                continue;
            }
            let is_side_line = |other: &Peak| {
                // Runout switches the cut once in a revolution too.
                let (apart_hz, orders) = beside_multiple((other.hz - peak.hz).abs(), self.hz);
                let flutes = self.spindle.flutes;
                [1, flutes, 2 * flutes].contains(&orders)
                    && apart_hz < 0.5 * self.step_hz
                    && other.amplitude > 0.02 * peak.amplitude
            };
            let has_side_lines = free.iter().any(|(other, _)| is_side_line(other));
            let least = if has_side_lines && !is_close { SHARE_IN_A_FAMILY } else { SHARE_ALONE };
            // Below half the tooth frequency, a line alone is more likely the stock or the table.
            if peak.amplitude > least * self.forced(peak.hz)
                && (has_side_lines || !is_close && peak.hz > 0.45 * self.tooth_hz())
            {
                found.push(Candidate {
                    hz: peak.hz,
                    amplitude: peak.amplitude,
                    has_side_lines,
                    prominence: peak.prominence,
                    is_close,
                });
            }
        }
        found
    }

    /// Half-way between two of the teeth's harmonics.
    pub(super) fn is_doubling(&self, hz: f64) -> bool {
        beside_multiple(hz + self.tooth_hz() / 2.0, self.tooth_hz()).0 < 0.3 * self.step_hz
    }

    /// The frequency of the vibration behind a line of a force, and whether a side line may as well be it.
    pub(super) fn vibration_hz(&self, line: &Candidate) -> (f64, bool) {
        let is_free =
            |peak: &&Peak| !self.is_hum(peak.hz) && (self.are_kin(peak.hz, line.hz) || self.closeness(peak).is_some());
        let harmonics = (1..=40).filter_map(|k| self.on_order(k * self.spindle.flutes)).map(|it| (it.hz, it.amplitude));
        let ringing = Ringing::of(&harmonics.collect::<Vec<_>>());
        let mut free: Vec<(f64, f64)> =
            self.peaks.iter().filter(is_free).map(|it| (it.hz, ringing.undone(it))).collect();
        free.sort_by(|a, b| b.1.total_cmp(&a.1));
        let is_one_source = |hz: f64| {
            (1..=3).any(|times| {
                self.are_kin(f64::from(times) * hz, line.hz) || self.are_kin(hz, f64::from(times) * line.hz)
            })
        };
        let Some(&(strongest_hz, size)) = free.iter().find(|(hz, _)| is_one_source(*hz)) else {
            return (line.hz, true);
        };
        // A tooth that leaves the cut adds multiples of the vibration.
        let is_root = |&&(hz, own): &&(f64, f64)| {
            own > 0.2 * size
                && !self.are_kin(hz, strongest_hz)
                && [2.0, 3.0].iter().any(|by| (by * hz - strongest_hz).abs() < self.step_hz)
        };
        let root_hz = free.iter().find(is_root).map_or(strongest_hz, |root| root.0);
        free.retain(|(hz, _)| beside_multiple((hz - root_hz).abs(), self.tooth_hz()).0 < self.step_hz);
        family::centre(&free, self.hz, self.tooth_hz()).unwrap_or((root_hz, true))
    }
}

pub(super) fn are_kin(a_hz: f64, b_hz: f64, tooth_hz: f64, reach_hz: f64) -> bool {
    [a_hz - b_hz, a_hz + b_hz].iter().any(|hz| beside_multiple(hz.abs(), tooth_hz).0 < reach_hz)
}
