//! The physics of one cutting edge, with no I/O. Units are mm, N, s and radians.
//!
//! x is the feed, z points from the tip to the spindle, and forces are those on the tool.
//! The immersion angle φ runs clockwise from +y. Flutes count from 0 here, and from 1 for users.

mod calibration;
pub(crate) mod chip;
mod cut;
mod edge;
mod flutes;
mod kernel;
mod law;
mod mode;
pub(crate) mod passes;
mod powers;
mod runout;
pub(crate) mod simd;
mod steady;
#[cfg(test)]
pub(crate) mod tests;
mod tool;

pub(crate) use calibration::Calibration;
pub(crate) use cut::{ChipModel, Cut, Direction, Speed, Work};
pub(crate) use edge::{Corner, Slice};
pub(crate) use flutes::LEAST_GAP;
pub(crate) use kernel::Revolution;
pub use law::Law;
pub(crate) use law::{Model, Parameter, SliceLaw, SpeedLaw};
pub(crate) use mode::{Axis, Mode};
pub(crate) use runout::Runout;
pub(crate) use steady::Element;
pub(crate) use tool::{MOST_FLUTES, Process, Shape, Tool};

/// A tool, as it is mounted, taking a cut: all the geometry that the force depends on.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Operation {
    pub(crate) tool: Tool,
    pub(crate) cut: Cut,
    pub(crate) runout: Runout,
}

impl Operation {
    /// Whether every flute cuts like the first, a pitch later. If not, the force holds every order of the spindle.
    pub(crate) fn has_like_flutes(&self) -> bool {
        self.tool.is_even() && self.runout.is_zero()
    }

    /// At the tool's greatest diameter, or the work's in turning. `None` where the job does not tell.
    pub(crate) fn speed_m_min(&self) -> Option<f64> {
        match self.cut.work.speed {
            Speed::Spindle if self.cut.direction == Direction::Turning => {
                self.cut.work.diameter.map(|diameter| self.cut.speed_m_min(diameter))
            }
            Speed::Spindle => Some(self.cut.speed_m_min(self.tool.diameter())),
            Speed::Surface(speed) => Some(speed),
            Speed::Unknown => None,
        }
    }

    /// `model` as it acts here: at this speed, and with no chisel edge unless this is drilling.
    pub(crate) fn own(&self, model: &Model) -> Model {
        let model = model.at_speed(self.speed_m_min());
        if self.process() == Process::Drilling { model } else { model.without_chisel() }
    }
}
