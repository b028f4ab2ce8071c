//! What is left of the stock: a height field whose nodes remember the sweeps that shaped the surface near them.
//!
//! The height at any point is worked out from the sweeps of the four nodes around it. So a wall stands where the tool
//! left it, not on the grid, and a finishing cut far thinner than a cell is still seen at its true depth.

use super::blank::Blank;
use super::outline::Outline;
use super::sweep::Sweep;

/// Each takes 48 bytes once the tool has been near it.
pub(crate) const MOST_NODES: usize = 12_000_000;
const MARKS: usize = 4;
/// In cells: a wall further than this from a node crosses none of its four cells.
const REACH: f64 = 1.42;

/// A sweep as one node sees it: its number from 1, and the bits of its `gap` and `floor`.
/// Plain integers, so that nodes that the tool never comes near take no memory.
type Packed = [u32; 3];

#[derive(Debug, Clone, Copy, Default)]
struct Mark {
    number: u32,
    /// How far its wall stops short of the node: negative once it is past, down to minus the reach.
    gap: f32,
    floor: f32,
}

impl Mark {
    #[inline]
    fn of([number, gap, floor]: Packed) -> Self {
        Self { number, gap: f32::from_bits(gap), floor: f32::from_bits(floor) }
    }

    #[inline]
    fn hides(self, other: Self) -> bool {
        self.number != 0 && self.gap <= other.gap && self.floor <= other.floor
    }
}

#[derive(Debug)]
pub(crate) struct Stock<'a> {
    pub(super) blank: &'a Blank,
    pub(super) cell: f64,
    per_cell: f64,
    origin: [f64; 2],
    counts: [usize; 2],
    /// Each holds a staircase: its marks by rising gap, and so by falling floor.
    nodes: Vec<[Packed; MARKS]>,
    sweeps: Vec<Sweep>,
    outlines: Vec<Outline>,
}

/// What the last look at the stock found, since the next is mostly close by.
#[derive(Debug, Default)]
pub(super) struct Nearby<'s> {
    /// The sweep that last cleared a point.
    likely: Option<&'s Sweep>,
    /// The first node of a cell, and that cell's sweeps.
    node: Option<usize>,
    sweeps: Vec<&'s Sweep>,
}

/// How many nodes cover a region, along x and y.
pub(super) fn node_counts(region: [[f64; 2]; 2], cell: f64) -> [usize; 2] {
    region.map(|[low, high]| ((high - low) / cell).clamp(0.0, 1e9) as usize + 2)
}

impl<'a> Stock<'a> {
    /// `region` is the range of x and of y within which it may be cut.
    pub(super) fn new(blank: &'a Blank, region: [[f64; 2]; 2], cell: f64, outlines: Vec<Outline>) -> Self {
        let counts = node_counts(region, cell);
        let nodes = vec![[[0; 3]; MARKS]; counts[0] * counts[1]];
        Self {
            blank,
            cell,
            per_cell: cell.recip(),
            origin: region.map(|[low, _]| low),
            counts,
            nodes,
            sweeps: Vec::new(),
            outlines,
        }
    }

    /// Whether a sweep comes within the blank's box.
    pub(super) fn is_within_reach(&self, sweep: &Sweep) -> bool {
        let bounds = sweep.bounds(self.outlines[sweep.cutter].radius());
        sweep.lowest() < self.blank.max[2]
            && (0..2).all(|axis| bounds[axis][1] > self.blank.min[axis] && bounds[axis][0] < self.blank.max[axis])
    }

    pub(super) fn remove(&mut self, sweep: Sweep) {
        let (outline, reach, top) = (self.outlines[sweep.cutter], REACH * self.cell, self.blank.max[2]);
        let bounds = sweep.bounds(outline.radius() + reach);
        let [columns, rows] = [0, 1].map(|axis| {
            let [low, high] = bounds[axis].map(|value| (value - self.origin[axis]) / self.cell);
            low.ceil() as usize..((high + 1.0) as usize).min(self.counts[axis])
        });
        let (number, lowest, mut is_kept) = (self.sweeps.len() as u32 + 1, sweep.lowest(), false);
        for row in rows {
            let y = self.origin[1] + row as f64 * self.cell;
            for column in columns.clone() {
                let node = &mut self.nodes[row * self.counts[0] + column];
                let first = Mark::of(node[0]);
                if first.hides(Mark { number, gap: -reach as f32, floor: lowest as f32 }) {
                    continue;
                }
                let point = [self.origin[0] + column as f64 * self.cell, y];
                let distance = sweep.distance(point);
                if distance > outline.radius() + reach {
                    continue;
                }
                let (gap, at_best) =
                    ((distance - outline.radius()).max(-reach) as f32, lowest + outline.height(distance));
                // Beside a steep wall the surface may dip below the top between two nodes.
                let is_above = at_best >= top && lowest + outline.height(distance - reach) >= top;
                if !is_above && !first.hides(Mark { number, gap, floor: at_best as f32 }) {
                    let floor = sweep.floor(&outline, point, distance) as f32;
                    is_kept |= add(node, Mark { number, gap, floor }, [reach as f32, top as f32]);
                }
            }
        }
        if is_kept {
            self.sweeps.push(sweep);
        }
    }

    /// The sweeps that may have cut at a point.
    #[inline(always)]
    fn near<'n, 's>(&'s self, point: [f64; 2], nearby: &'n mut Nearby<'s>) -> &'n [&'s Sweep] {
        let [x, y] = [(point[0] - self.origin[0]) * self.per_cell, (point[1] - self.origin[1]) * self.per_cell];
        let (column, row, width) = (x as u32 as usize, y as u32 as usize, self.counts[0]);
        if x < 0.0 || y < 0.0 || column + 1 >= width || row + 1 >= self.counts[1] {
            return &[];
        }
        if nearby.node != Some(row * width + column) {
            self.gather(row * width + column, nearby);
        }
        &nearby.sweeps
    }

    /// Of the cell that begins at the node `first`.
    fn gather<'s>(&'s self, first: usize, nearby: &mut Nearby<'s>) {
        nearby.node = Some(first);
        nearby.sweeps.clear();
        for node in [first, first + 1, first + self.counts[0], first + self.counts[0] + 1] {
            for &[number, ..] in self.nodes[node].iter().take_while(|mark| mark[0] != 0) {
                let sweep = &self.sweeps[number as usize - 1];
                if !nearby.sweeps.iter().any(|&other| std::ptr::eq(other, sweep)) {
                    nearby.sweeps.push(sweep);
                }
            }
        }
    }

    /// The bottom and the top of what is left over a point.
    pub(super) fn column<'s>(&'s self, point: [f64; 2], nearby: &mut Nearby<'s>) -> Option<[f64; 2]> {
        let [bottom, mut top] = self.blank.column(point)?;
        for sweep in self.near(point, nearby) {
            if sweep.lowest() < top {
                top = top.min(sweep.cut_to(&self.outlines[sweep.cutter], point));
            }
        }
        (top > bottom).then_some([bottom, top])
    }

    /// The same as `holds` for many points of one height. A ball's sweep is tried on all of them at once.
    #[inline(always)]
    pub(super) fn holds_each<'s>(&'s self, [xs, ys]: [&[f64]; 2], z: f64, nearby: &mut Nearby<'s>, held: &mut [bool]) {
        let (xs, ys) = (&xs[..held.len()], &ys[..held.len()]);
        self.blank.holds_each([xs, ys], z, held);
        let mut tried = [None::<&Sweep>; 4];
        for i in 0..held.len() {
            if !held[i] {
                continue;
            }
            let (point, mut likely) = ([xs[i], ys[i]], nearby.likely);
            for sweep in likely.into_iter().chain(self.near(point, nearby).iter().copied()) {
                if tried.iter().flatten().any(|&other| std::ptr::eq(other, sweep)) {
                    continue;
                } else if let Some(capsule) = sweep.capsule(&self.outlines[sweep.cutter], z) {
                    tried = [Some(sweep), tried[0], tried[1], tried[2]];
                    for j in 0..held.len() {
                        held[j] &= !capsule.holds([xs[j], ys[j]]);
                    }
                } else {
                    held[i] = !sweep.clears(&self.outlines[sweep.cutter], point, z);
                }
                if !held[i] {
                    likely = Some(sweep);
                    break;
                }
            }
            nearby.likely = likely;
        }
    }

    #[inline(always)]
    pub(super) fn holds<'s>(&'s self, point: [f64; 2], z: f64, nearby: &mut Nearby<'s>) -> bool {
        let likely = nearby.likely;
        if !self.blank.column(point).is_some_and(|[bottom, top]| bottom < z && z < top) {
            return false;
        } else if let Some(sweep) = likely
            && sweep.clears(&self.outlines[sweep.cutter], point, z)
        {
            return false;
        }
        for &sweep in self.near(point, nearby) {
            if !likely.is_some_and(|it| std::ptr::eq(it, sweep)) && sweep.clears(&self.outlines[sweep.cutter], point, z)
            {
                nearby.likely = Some(sweep);
                return false;
            }
        }
        true
    }
}

/// Adds a step to a node's staircase, unless it is hidden. With too many, the step of the least section goes.
fn add(node: &mut [Packed; MARKS], new: Mark, [reach, top]: [f32; 2]) -> bool {
    let (mut steps, mut count, mut is_placed) = ([Mark::default(); MARKS + 1], 0, false);
    for old in node.map(Mark::of) {
        if old.hides(new) {
            return false;
        }
        if !is_placed && (old.number == 0 || new.gap <= old.gap) {
            (steps[count], count, is_placed) = (new, count + 1, true);
        }
        if old.number != 0 && !new.hides(old) {
            (steps[count], count) = (old, count + 1);
        }
    }
    if !is_placed {
        (steps[count], count) = (new, count + 1);
    }
    if count > MARKS {
        let section = |i: usize| {
            let above = if i == 0 { top.max(steps[0].floor + reach) } else { steps[i - 1].floor };
            (above - steps[i].floor) * (steps.get(i + 1).map_or(reach, |next| next.gap) - steps[i].gap)
        };
        let least = (0..count).min_by(|&a, &b| section(a).total_cmp(&section(b))).unwrap_or(0);
        steps.copy_within(least + 1.., least);
    }
    for (packed, step) in node.iter_mut().zip(steps) {
        *packed = [step.number, step.gap.to_bits(), step.floor.to_bits()];
    }
    true
}
