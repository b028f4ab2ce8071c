//! The spindle's true speed where chatter may be louder than the teeth.

use super::Spindle;
use super::peaks::{Peak, beside_multiple, is_mains, near};
use crate::signal::speed::SEARCHED;

const TOOTH_HARMONICS: usize = 12;
/// Of an order between the teeth's harmonics.
const ORDER_WEIGHT: f64 = 0.7;
/// Only so many of those count, since a family of chatter lines may lie near them all.
const MOST_BETWEEN: usize = 3;
/// A line must lie within this share of its frequency from an order, beyond half a bin.
pub(super) const SMEAR: f64 = 0.001;
/// Chance gives less weight than this to any speed.
const CONVINCING: f64 = 1.5;

/// What shows the speed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Evidence {
    /// Its own orders.
    Orders,
    /// Only the spacing of the lines beside the strongest.
    SideLines,
    Nothing,
}

/// The weight of the peaks that a speed explains, and that speed refined on them.
struct Support {
    orders: f64,
    sides: f64,
    hz: f64,
}

/// Of peaks that are not all absent, and the mains' only if there is no other.
fn loudest(peaks: &[Peak], step_hz: f64) -> &Peak {
    peaks.iter().find(|peak| !is_mains(peak.hz, 0.3 * step_hz)).unwrap_or(&peaks[0])
}

fn support(peaks: &[Peak], hz: f64, flutes: usize, step_hz: f64) -> Support {
    let (tooth_hz, loudest) = (hz * flutes as f64, loudest(peaks, step_hz));
    let reach = |line_hz: f64| (0.5 * step_hz + SMEAR * line_hz).min(0.1 * hz);
    // If the strongest line is chatter, it and its multiples would fit some speed too. So would a rival beside it.
    let is_rival =
        |peak: &&Peak| peak.amplitude > 0.8 * loudest.amplitude && (peak.hz - loudest.hz).abs() < 0.5 * tooth_hz;
    let loud = peaks.iter().take(2).filter(is_rival).chain([loudest]);
    let is_loudest = |line_hz: f64| {
        loud.clone().any(|it| it.hz > 1.5 * tooth_hz && beside_multiple(line_hz, it.hz).0 < 2.0 * reach(line_hz))
    };
    let (mut orders, mut sides, mut moment, mut inertia) = (0.0, 0.0, 0.0, 0.0);
    let mut take = |weight: f64, spacing_hz: f64, order: usize| {
        let order = order as f64;
        (moment, inertia) = (moment + weight * order * spacing_hz, inertia + weight * order * order);
        weight
    };
    let (mut taken, mut between) = (Vec::new(), 0);
    for peak in peaks.iter().filter(|peak| !is_loudest(peak.hz)) {
        let (apart_hz, order) = beside_multiple(peak.hz, hz);
        if apart_hz > reach(peak.hz) || !(1..=TOOTH_HARMONICS * flutes).contains(&order) || taken.contains(&order) {
            continue;
        }
        taken.push(order);
        if order % flutes == 0 {
            let weight = if order == flutes { 1.5 } else { ((order / flutes) as f64).powf(-0.3) };
            orders += take(weight * peak.weight(), peak.hz, order);
        } else if between < MOST_BETWEEN && (order < 2 * flutes || [1, flutes - 1].contains(&(order % flutes))) {
            between += 1;
            orders += take(ORDER_WEIGHT * peak.weight() / (order as f64).powf(0.3), peak.hz, order);
        }
    }
    if beside_multiple(loudest.hz, tooth_hz).0 > reach(loudest.hz) {
        for (apart, weight) in [(flutes, 0.7), (2 * flutes, 0.5), (1, 0.5)].into_iter().take(flutes.min(2) + 1) {
            let apart_hz = apart as f64 * hz;
            for side in [-apart_hz, apart_hz].iter().filter_map(|by| near(peaks, loudest.hz + by, reach(apart_hz))) {
                sides += take(weight * side.weight(), (side.hz - loudest.hz).abs(), apart);
            }
        }
    }
    Support { orders, sides, hz: if inertia > 0.0 { moment / inertia } else { hz } }
}

/// The rotation in Hz, near the programmed one, that explains most of one frame's peaks.
pub(super) fn true_speed(peaks: &[Peak], spindle: &Spindle, step_hz: f64) -> (f64, Evidence) {
    let flutes = spindle.flutes as f64;
    let error = |hz: f64| (hz / spindle.hz() - 1.0).abs();
    let candidates = peaks.iter().take(24).flat_map(|peak| {
        let harmonics = (1..=TOOTH_HARMONICS).map(move |harmonic| peak.hz / (harmonic as f64 * flutes));
        harmonics.chain([peak.hz, (peak.hz - loudest(peaks, step_hz).hz).abs() / flutes])
    });
    let scored = candidates.filter(|&hz| error(hz) < SEARCHED).map(|hz| {
        let found = support(peaks, hz, spindle.flutes, step_hz);
        // Most spindles are within a percent, so a speed further off needs more to show for it.
        ((found.orders + found.sides) * (1.0 - 0.3 * error(hz) / SEARCHED), found)
    });
    match scored.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|(score, _)| *score > CONVINCING) {
        Some((_, found)) if found.orders > CONVINCING / 2.0 => (found.hz, Evidence::Orders),
        Some((_, found)) => (found.hz, Evidence::SideLines),
        None => (spindle.hz(), Evidence::Nothing),
    }
}

/// The orders that the speed can be followed by: those that no line between the orders drowns in a single revolution.
pub(super) fn clear_orders(peaks: &[Peak], hz: f64, step_hz: f64) -> Vec<usize> {
    let is_on = |peak: &&Peak| beside_multiple(peak.hz, hz).0 < (step_hz + 2.0 * SMEAR * peak.hz).min(0.1 * hz);
    let (on, off): (Vec<&Peak>, Vec<&Peak>) = peaks.iter().partition(is_on);
    let leak = |from: &Peak, into: &Peak| {
        let apart = std::f64::consts::PI * (from.hz - into.hz).abs() / hz;
        from.amplitude * (apart.sin() / apart).abs()
    };
    let is_clear = |peak: &&Peak| off.iter().take(8).all(|other| peak.amplitude > 3.0 * leak(other, peak));
    let mut orders: Vec<usize> = on.into_iter().filter(is_clear).map(|peak| beside_multiple(peak.hz, hz).1).collect();
    orders.sort_unstable();
    orders.dedup();
    orders.retain(|&order| order > 0);
    orders
}
