//! Chatter that lies on the spindle's orders, as runout does, and is told from it by its size and its pattern.

use super::Likeness;
use super::lines::{Candidate, Orders, PROMINENT};

/// Of sound or acceleration, in the teeth's strongest harmonic: more than a resonance makes of runout.
const BEYOND_RUNOUT: f64 = 7.0;

/// Of flutes that take turns at the load.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Suspicion {
    /// As with much runout.
    Slight,
    /// One flute of each two is nearly idle.
    Large,
    /// No runout could have made it.
    Plain,
}

impl Orders<'_> {
    /// With an even number of flutes, period doubling falls on the spindle's orders, as runout does. This gives the
    /// strongest such order if it is large, and how surely it is period doubling.
    pub(super) fn alternation(&self) -> Option<(Candidate, usize, Suspicion)> {
        let flutes = self.spindle.flutes;
        if flutes % 2 == 1 || self.spindle.likeness == Likeness::Uneven {
            return None;
        }
        let between = |is_wanted: &dyn Fn(usize) -> bool| {
            self.strongest(|order| is_wanted(order) && !self.is_hum(order as f64 * self.hz))
        };
        let (order, amplitude) = between(&|order| order % flutes == flutes / 2);
        let (teeth, peak) = (self.teeth().1.max(0.1 * self.level), self.on_order(order)?);
        let second = between(&|other| other % flutes != 0 && other != order).1;
        // An offset tool swings once in a revolution, which lies beside the teeth's harmonics, not half-way between.
        let offset = between(&|other| other % (flutes / 2) != 0).1;
        let is_alone = order > 1 && amplitude > 12.0 * second && amplitude > 0.5 * teeth;
        let is_large = amplitude > 0.6 * teeth;
        let is_plain = match self.spindle.likeness {
            _ if !is_alone && (amplitude < 0.3 * teeth || amplitude < 2.0 * offset) => return None,
            // A mode that lies on such an order turns slight runout into a line several times the teeth's.
            Likeness::Alike if is_large && self.is_force() => true,
            _ if !self.is_force() && flutes == 2 => order > 1 && amplitude > BEYOND_RUNOUT * teeth,
            _ if !self.is_force() => is_large && amplitude > 6.0 * offset && (is_alone || amplitude > 2.0 * teeth),
            _ if is_alone => true,
            _ if flutes == 2 => false,
            _ => is_large && (amplitude > 2.0 * teeth || self.amplitude(flutes / 2) > 0.6 * self.amplitude(flutes)),
        };
        let suspicion = if is_plain {
            Suspicion::Plain
        } else if is_large {
            Suspicion::Large
        } else {
            Suspicion::Slight
        };
        let line =
            Candidate { hz: peak.hz, amplitude, has_side_lines: true, prominence: peak.prominence, is_close: false };
        (peak.prominence > PROMINENT).then_some((line, order, suspicion))
    }

    /// Runout can pull chatter onto a nearby order. This gives such an order, if runout alone could not have made it.
    pub(super) fn locked(&self) -> Option<(Candidate, usize)> {
        let flutes = self.spindle.flutes;
        let is_between = |order: usize| {
            order > flutes && !(2 * order).is_multiple_of(flutes) && !self.is_hum(order as f64 * self.hz)
        };
        let teeth = self.teeth().1.max(0.1 * self.level);
        // Runout's orders keep below the teeth's harmonics beside them, but where one resonance lifts one of them.
        let towers = |order: usize| {
            let beside = [0, 1].map(|next| self.amplitude((order / flutes + next) * flutes));
            self.amplitude(order) > 2.0 * beside[0].max(beside[1]).max(0.1 * teeth)
        };
        // Runout drives the tool linearly. An overtone that stands out means that the teeth leave the cut.
        let has_overtone = |order: usize| {
            let beside = self.amplitude(2 * order - flutes).max(self.amplitude(2 * order + flutes));
            self.amplitude(2 * order) > (4.0 * beside).max(0.02 * self.amplitude(order))
        };
        let is_plain = |&(order, amplitude): &(usize, f64)| match self.is_force() {
            _ if amplitude > 2.0 * teeth && has_overtone(order) => true,
            true => {
                amplitude > 0.5 * teeth
                    && towers(order)
                    && (towers(order + flutes) || towers(order - flutes))
                    && (amplitude < 5.0 * teeth || !self.do_teeth_cancel_above(order))
            }
            false => amplitude > BEYOND_RUNOUT * teeth && !self.do_teeth_cancel_above(order),
        };
        // The dynamometer's ringing may lift a far order above the vibration's own.
        let (order, amplitude) =
            self.by_strength(is_between).take(if self.is_force() { 4 } else { 1 }).find(is_plain)?;
        let peak = self.on_order(order)?;
        let line =
            Candidate { hz: peak.hz, amplitude, has_side_lines: true, prominence: peak.prominence, is_close: false };
        (peak.prominence > PROMINENT && self.spindle.likeness != Likeness::Uneven).then_some((line, order))
    }

    /// In a slot, an even number of flutes have no higher harmonics, and leave those of their runout to be heard.
    fn do_teeth_cancel_above(&self, order: usize) -> bool {
        let flutes = self.spindle.flutes;
        let teeth = self.strongest(|other| other > order && other % flutes == 0).1;
        flutes.is_multiple_of(2)
            && teeth <= 0.2 * self.strongest(|other| other > order + flutes && other % flutes != 0).1
    }
}
