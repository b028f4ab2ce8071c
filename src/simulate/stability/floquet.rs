//! The least depth at which a Floquet multiplier leaves the unit circle: which search suits a speed, and its checks.

use super::cutting::{Mesh, loop_gain};
use super::flutes::Path;
use super::prepared::{SENSITIVE_DECAY, Solver};
use super::search::{BRACKET, Search};
use super::slow::{Growth, Mixing, Slow};
use super::{Chatter, Limit, Remark, System};
use crate::process::{Axis, ChipModel, Operation};

pub(crate) use super::prepared::Floquet;

/// The most cycles of the highest mode that one tooth period may hold.
const MOST_CYCLES: f64 = 500.0;
/// Once a leading mode spends this many time constants in one cut, rounding can lower a limit by so much the same on two meshes that the check passes.
const MOST_DECAY: f64 = 20.0;
/// The stretches of a slow cut, and how far half as many again may move a limit that counts as converged.
const STRETCHES: [f64; 2] = [80.0, 400.0];
const SLOW_CONVERGED: f64 = 0.01;
/// The flutes' true paths set the limit if they chatter at this share of the one that circles give.
const TRUE_PATH_SHARE: f64 = 0.92;
/// A feed above this share of the chatter's wavelength no longer shifts the lobes but reshapes them. The flank rubs on
/// waves so short, which works the other way, so there the textbook's limit stands, with a remark.
const SHORT_WAVE: f64 = 0.04;
/// With one delay, and modes that ring on through a cut, a coarser mesh gives nearly the same once checked.
const PLAIN_FINENESS: f64 = 0.7;

impl System<'_> {
    /// Below this a tooth period holds too many cycles of vibration to resolve.
    pub(crate) fn slowest_floquet_rpm(&self) -> f64 {
        (self.highest_hz() * self.tooth_period(1.0) / MOST_CYCLES).ceil()
    }

    pub(super) fn highest_hz(&self) -> f64 {
        self.modes.iter().map(|mode| mode.frequency_hz).fold(0.0, f64::max)
    }
}

impl Floquet<'_> {
    /// The factor by which a vibration grows with each tooth, on the paths that `limit` was found with.
    /// `None` if it is too large to compute, or the speed too slow.
    pub(crate) fn multiplier(&self, rpm: f64, depth: f64, limit: &Limit) -> Option<f64> {
        let period = self.system.tooth_period(rpm);
        if depth <= self.cutting.onset() || self.sizes.len() < 2 {
            return self.modes.iter().map(|mode| (mode.pole.re * period).exp()).reduce(f64::max);
        }
        let path = match limit.remark {
            Some(Remark::Slow) => return None,
            Some(Remark::TruePath) => Path::Trochoid,
            Some(Remark::ShortWaves) | None => Path::Circle,
        };
        let solver = if self.decays(period, depth)[1] > SENSITIVE_DECAY { Solver::Repetition } else { Solver::Arnoldi };
        Search::new(self, period, path, 2.0, solver).multiplier(depth)
    }

    pub(crate) fn limit(&self, rpm: f64) -> Limit {
        let period = self.system.tooth_period(rpm);
        let Some(start) = self.surely_stable(period) else { return Limit::beyond(self.system.max_depth) };
        let is_even = self.system.operation.tool.is_even();
        if is_even && self.leading_decay(period, start) > MOST_DECAY {
            return self.slow_limit(period, start);
        }
        let limit = self.checked_limit(period, start, Path::Circle);
        if !limit.is_converged && is_even && self.decays(period, limit.depth)[1] > SENSITIVE_DECAY {
            return Some(self.slow_limit(period, start)).filter(|slow| slow.is_converged).unwrap_or(limit);
        }
        self.on_true_paths(period, start, limit)
    }

    /// The feed changes the delay by a fraction of a percent. That shifts the lobes, which counts on a steep flank.
    fn on_true_paths(&self, period: f64, start: f64, on_circles: Limit) -> Limit {
        let Operation { tool, cut, .. } = self.system.operation;
        let depth = TRUE_PATH_SHARE * on_circles.depth;
        if cut.chip == ChipModel::Classic || depth <= start {
            return on_circles;
        }
        let hz = on_circles.chatter.map_or(self.system.highest_hz(), |chatter| chatter.hz);
        let is_short = cut.feed_per_tooth * hz * period > SHORT_WAVE * tool.radius * tool.pitch();
        let chatters = if self.decays(period, depth)[1] > SENSITIVE_DECAY {
            is_short
        } else {
            Search::new(self, period, Path::Trochoid, 1.0, Solver::Arnoldi)
                .multiplier(depth)
                .is_some_and(|size| size > 1.0)
        };
        match (chatters, is_short) {
            (false, _) => on_circles,
            (true, true) => Limit { remark: Some(Remark::ShortWaves), ..on_circles },
            (true, false) => {
                Limit { remark: Some(Remark::TruePath), ..self.checked_limit(period, start, Path::Trochoid) }
            }
        }
    }

    /// The limit if it is below `deepest`, quickly and with no check, for comparing many tools.
    pub(super) fn rough_limit_below(&self, rpm: f64, deepest: f64) -> Option<f64> {
        let period = self.system.tooth_period(rpm);
        let start = self.surely_stable(period).filter(|&start| start < deepest)?;
        Search::new(self, period, Path::Circle, 1.0, self.solver_for(period, start)).limit_below(start, deepest)
    }

    fn solver_for(&self, period: f64, start: f64) -> Solver {
        if self.decays(period, start)[0] > SENSITIVE_DECAY { Solver::Repetition } else { Solver::Arnoldi }
    }

    /// Searches again, more finely, for as long as the check fails.
    fn checked_limit(&self, period: f64, start: f64, path: Path) -> Limit {
        let search = |fineness: f64, solver: Solver| Search::new(self, period, path, fineness, solver).limit(start);
        let solver = self.solver_for(period, start);
        let is_plain = path == Path::Circle
            && self.system.has_one_delay_alone()
            && self.decays(period, self.system.max_depth)[1] <= SENSITIVE_DECAY;
        let limit = search(if is_plain { PLAIN_FINENESS } else { 1.0 }, solver);
        if limit.chatter.is_some() && self.leading_decay(period, limit.depth) > MOST_DECAY {
            // A finer mesh does not help here, and two can agree by chance, so two more must agree as well.
            let agrees = |again: Limit| again.is_converged && (again.depth / limit.depth - 1.0).abs() < SLOW_CONVERGED;
            return Limit { is_converged: limit.is_converged && agrees(search(1.2, Solver::Repetition)), ..limit };
        }
        if limit.is_converged {
            return limit;
        }
        if self.decays(period, limit.depth)[1] > SENSITIVE_DECAY {
            return search(2.0, Solver::Repetition);
        }
        let limit = search(2.0, solver);
        if limit.is_converged { limit } else { search(4.0, solver) }
    }

    fn slow_limit(&self, period: f64, start: f64) -> Limit {
        let apart = self.slow_search(period, start, [Mixing::Near; 2]);
        let stays_stable =
            || apart.chatter.is_none() && self.slow_growth(period, apart.depth, 1.0, Mixing::All).log < 0.0;
        if apart.is_converged && (self.modes.len() == 1 || stays_stable()) {
            return apart;
        }
        // Errors only add growth, so where neither converges, this one is on the safe side.
        let mixed = self.slow_search(period, start, [Mixing::All, Mixing::Stirred]);
        if apart.is_converged && !mixed.is_converged { apart } else { mixed }
    }

    /// By secants from the stable depth `start`, since the growth rises about in proportion to the depth.
    fn slow_search(&self, period: f64, start: f64, [mixing, checking]: [Mixing; 2]) -> Limit {
        let (onset, deepest) = (self.cutting.onset(), self.system.max_depth);
        let sample = |depth: f64| (depth, self.slow_growth(period, depth, 1.0, mixing));
        let beyond = |depth: f64| Limit { remark: Some(Remark::Slow), ..Limit::beyond(depth) };
        let mut stable = sample(start);
        let mut unstable = loop {
            if stable.0 >= deepest {
                return beyond(deepest);
            }
            match sample((2.0 * stable.0 - onset).min(deepest)) {
                next if next.1.log < 0.0 => stable = next,
                next => break next,
            }
        };
        let slope = (unstable.1.log - stable.1.log) / (unstable.0 - stable.0);
        let mut last = unstable;
        for turn in 0..30 {
            let share = if turn > 2 && turn % 2 == 1 { 0.5 } else { stable.1.log / (stable.1.log - unstable.1.log) };
            last = sample(
                stable.0 + (unstable.0 - stable.0) * if share.is_finite() { share.clamp(0.01, 0.99) } else { 0.5 },
            );
            if last.1.log < 0.0 {
                stable = last
            } else {
                unstable = last
            }
            if (last.1.log / slope).abs().min(unstable.0 - stable.0) < BRACKET * last.0 {
                break;
            }
        }
        let shift = -self.slow_growth(period, last.0, 1.5, checking).log / slope;
        let is_converged = shift.abs() < SLOW_CONVERGED * last.0;
        let depth = if is_converged { (last.0 + shift).min(deepest) } else { last.0 };
        Limit { chatter: Some(Chatter { hz: last.1.hz, is_period_doubling: false }), is_converged, ..beyond(depth) }
    }

    fn slow_growth(&self, period: f64, depth: f64, fineness: f64, mixing: Mixing) -> Growth {
        let flute = self.fine_flute();
        // No wave should gain more than a few times on another within one stretch.
        let gain = loop_gain(&self.modes, &flute.mean_size(depth), |mode| mode.gain) * period;
        let stretches = (gain / 2.0).clamp(STRETCHES[0], STRETCHES[1]);
        let mesh = Mesh { modes: &self.modes, period, depth, fineness };
        match self.axes[..] {
            [axis] => Slow::new(&mesh.staggered([axis], flute, Path::Circle), stretches, fineness, mixing).growth(),
            _ => Slow::new(&mesh.staggered(Axis::ALL, flute, Path::Circle), stretches, fineness, mixing).growth(),
        }
    }
}
