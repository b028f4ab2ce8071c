//! Forces along an NC program: the stock is removed move by move, and what is left gives the engagement.

mod angles;
mod blank;
mod cutter;
mod engagement;
pub(crate) mod feeds;
mod follow;
mod limits;
mod load;
mod motion;
mod outline;
mod probe;
mod run;
mod stock;
mod sweep;
mod walk;
mod waveform;

pub(crate) use blank::{Blank, Triangle};
pub(crate) use cutter::Cutter;
pub(crate) use follow::{Following, Overlay, Stretch};
pub(crate) use limits::{Limits, USUAL_FEEDS};
pub(crate) use load::Physics;
pub(crate) use motion::{Move, Plane, Point, Turn};
pub(crate) use run::{Collision, Outcome, Run, Sample};
pub(crate) use walk::Work;
