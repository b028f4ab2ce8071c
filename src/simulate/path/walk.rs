//! Takes the tools along their moves: finds the engagement at stations on the way, and removes the stock.

use super::blank::Blank;
use super::cutter::Cutter;
use super::engagement::Engagement;
use super::motion::{Move, Plane};
use super::probe::{MOST_RINGS, Probe};
use super::stock::{MOST_NODES, Stock, node_counts};
use super::sweep::Sweep;
use crate::error::{Error, Result};
use crate::number::{extent, significant};
use crate::process::Corner;
use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

/// Cells in the smallest tool's radius: as usual, and at the least.
const CELLS_IN_RADIUS: [f64; 2] = [16.0, 4.0];
/// The most cells in the largest tool's radius.
const MOST_CELLS_IN_RADIUS: f64 = 1000.0;
/// Stations are at most this many cells apart. Rapids and plunges have one in every cell.
const CELLS_APART: f64 = 2.5;
/// A program may be this many cells long.
const LONGEST: f64 = 2e8;
/// Stations are added until neighbours differ by less than this share, or are `CLOSEST` cells apart.
const EVEN: f64 = 0.08;
const CLOSEST: f64 = 1.0 / 64.0;
/// Near a peak they are added so many more times, until none stands out from its neighbours by this share.
const SUMMIT_HALVINGS: usize = 3;
const BULGE: f64 = 0.005;
/// The first station of a sweep lies this share of the radius along it, clear of the surface that is already cut.
const UNDER_WAY: f64 = 1e-3;
/// An upright arc is cut as chords that stray by this share of the tool's radius.
const CHORD_ERROR: f64 = 1e-4;
/// A sweep that turns off the one before by less than this goes on with its engagement.
const STRAIGHT_ON: f64 = 3e-3;

/// A program, its tools and its stock.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Work<'a> {
    pub(crate) moves: &'a [Move],
    pub(crate) cutters: &'a [Cutter],
    pub(crate) blank: &'a Blank,
    /// The size of the stock's cells, if it is set.
    pub(crate) resolution: Option<f64>,
}

#[derive(Debug, Clone)]
pub(crate) struct Station {
    /// Of its move.
    pub(crate) share: f64,
    pub(crate) heading: [f64; 2],
    /// Neighbours that are alike hold the same one.
    pub(crate) engagement: Arc<Engagement>,
    /// The section that is removed, and the area of the contact.
    pub(super) sizes: [f64; 2],
}

pub(crate) struct Walker<'a> {
    work: Work<'a>,
    pub(super) stock: Stock<'a>,
    /// The cell as a share of the smallest radius. Each tool is probed as finely for its size.
    fineness: f64,
    air: Arc<Engagement>,
    /// The last sweep, and the station at its end.
    last: Option<(Sweep, Station)>,
}

impl<'a> Work<'a> {
    /// The place of a move's tool. Rapids before the first tool change may have none.
    pub(crate) fn cutter_of(&self, step: &Move) -> Option<usize> {
        self.cutters.iter().position(|cutter| cutter.number == step.tool)
    }

    /// The ranges of x and y within which the stock can be cut.
    fn region(&self, margin: f64) -> [[f64; 2]; 2] {
        let low_enough = self.moves.iter().map(Move::bounds).filter(|[low, _]| low[2] < self.blank.max[2]);
        let corners: Vec<_> = low_enough.flatten().collect();
        [0, 1].map(|axis| {
            let [low, high] = extent(corners.iter().map(|corner| corner[axis]));
            let within = |value: f64| value.clamp(self.blank.min[axis], self.blank.max[axis]);
            [within(low - margin), within(high + margin).max(within(low - margin))]
        })
    }

    /// Refuses work that is past the limits, before any of it is done.
    pub(crate) fn walker(self) -> Result<Walker<'a>> {
        let [least, most] = extent(self.cutters.iter().map(|cutter| cutter.outline.radius()));
        let (region, shown) = (self.region(most), |mm: f64| significant(mm, 3));
        let fits = |cell: f64| {
            node_counts(region, cell).iter().product::<usize>() <= MOST_NODES && most / cell <= MOST_CELLS_IN_RADIUS
        };
        let [usual, coarsest] = CELLS_IN_RADIUS.map(|cells| least / cells);
        let mut sizes = std::iter::successors(Some(usual), |cell| Some(cell * 2f64.powf(0.125))).take(17);
        let cell = self.resolution.or_else(|| sizes.find(|&cell| fits(cell))).unwrap_or(coarsest);
        if cell > 1.001 * coarsest {
            let cause =
                format!("a resolution of {} mm is too coarse for a tool of Ø{} mm", shown(cell), shown(2.0 * least));
            return Err(Error::new(cause, format!("give ⟦resolution⟧ {} or less, or leave it out", shown(coarsest))));
        }
        if !fits(cell) {
            let [width, depth] = region.map(|[low, high]| shown(high - low));
            let cause = format!(
                "cutting {width} × {depth} mm of stock at a resolution of {} mm is past the limits of {MOST_NODES} cells, and {MOST_CELLS_IN_RADIUS} in a tool's radius",
                shown(cell)
            );
            let remedy = if cell < coarsest {
                "give a coarser ⟦resolution⟧"
            } else {
                "run the smallest tool's part of the program alone"
            };
            return Err(Error::new(cause, remedy));
        }
        let length: f64 = self.moves.iter().map(Move::length).sum();
        if length > LONGEST * cell {
            let [length, most] = [length, LONGEST * cell].map(|mm| shown(mm / 1000.0));
            let cause = format!("the path is {length} m long, and the limit at this resolution is {most} m");
            return Err(Error::new(cause, "split the program; or give a coarser ⟦resolution⟧"));
        }
        let stock = Stock::new(self.blank, region, cell, self.cutters.iter().map(|cutter| cutter.outline).collect());
        // A grid that is coarse only for the stock's size leaves the probing as fine as usual.
        let fineness = self.resolution.unwrap_or(usual) / least;
        Ok(Walker { work: self, stock, fineness, air: Arc::default(), last: None })
    }
}

impl Walker<'_> {
    /// Makes a move, and gives its stations from its start to its end. Of a steady stretch only the ends are given.
    pub(crate) fn make(&mut self, step: &Move) -> Vec<Station> {
        let (mut stations, mut step) = (Vec::new(), *step);
        if step.is_arrival {
            step.from[2] = step.to[2].max(self.work.blank.max[2]);
        }
        let Some(cutter) = self.work.cutter_of(&step).filter(|_| step.length() > 1e-9) else { return stations };
        let radius = self.work.cutters[cutter].outline.radius();
        let (angle, for_turn) = match step.turn.zip(step.turn_radius()) {
            Some((turn, _)) if turn.plane == Plane::Xy => (turn.angle, turn.angle.abs() / FRAC_PI_2),
            Some((turn, own)) => (0.0, turn.angle.abs() / (8.0 * CHORD_ERROR * radius / own).sqrt().min(0.2)),
            None => (0.0, 0.0),
        };
        let count = ((step.length() / (2.0 * radius)).max(for_turn) - 1e-9).ceil().max(1.0);
        for piece in 0..count as usize {
            let [from, to] = [piece, piece + 1].map(|end| step.at(end as f64 / count));
            let sweep = Sweep::new(from, to, angle / count, cutter);
            for station in self.along(sweep, step.feed.is_none()) {
                push(&mut stations, Station { share: (piece as f64 + station.share) / count, ..station });
            }
        }
        stations
    }

    fn along(&mut self, sweep: Sweep, is_rapid: bool) -> Vec<Station> {
        let in_air = |share| Station { share, heading: [1.0, 0.0], engagement: self.air.clone(), sizes: [0.0; 2] };
        let before = self.last.take();
        if !self.stock.is_within_reach(&sweep) || sweep.length() == 0.0 {
            return vec![in_air(0.0), in_air(1.0)];
        }
        let outline = &self.work.cutters[sweep.cutter].outline;
        let cell = self.fineness * outline.radius();
        let apart = cell * if is_rapid || sweep.pitch()[1] > 0.7 { 1.0 } else { CELLS_APART };
        // Rows of short moves leave facets, whose peaks lie between the moves' ends.
        let count = (sweep.length() / apart).ceil().max(if sweep.length() > cell { 2.0 } else { 1.0 });
        let (heading, pitch) = (sweep.at(0.0).1, sweep.pitch());
        let goes_on = |(last, end): &&(Sweep, Station)| {
            let turn = [heading[0] - end.heading[0], heading[1] - end.heading[1], pitch[1] - last.pitch()[1]];
            (last.to, last.cutter, last.rise() < 0.0) == (sweep.from, sweep.cutter, sweep.rise() < 0.0)
                && turn.iter().all(|turn| turn.abs() < STRAIGHT_ON)
        };
        let mut even = vec![match before.as_ref().filter(goes_on) {
            Some((_, end)) => Station { share: 0.0, heading, ..end.clone() },
            None => self.station(&sweep, 0.0, &before.map_or(in_air(0.0), |(_, end)| end)),
        }];
        for i in 1..=count as usize {
            even.push(self.station(&sweep, i as f64 / count, &even[i - 1]));
        }
        let largest = [0, 1].map(|size| even.iter().map(|station| station.sizes[size]).fold(0.0, f64::max));
        // Changes that are small beside the sweep's own load, or beside any real cut, are not followed.
        let floor = largest.map(|size| 0.1 * size + 0.02 * cell * cell);
        let mut stations = vec![even[0].clone()];
        for i in 1..even.len() {
            // A peak may hide between two equal stations, but not without a slope beside it.
            let is_near_change = differ(&even[i.saturating_sub(2)..even.len().min(i + 2)], floor);
            self.fill(&sweep, [&even[i - 1], &even[i]], (floor, CLOSEST * cell), is_near_change, &mut stations);
        }
        for _ in 0..SUMMIT_HALVINGS {
            stations = self.with_summits(&sweep, stations, floor);
        }
        self.stock.remove(sweep);
        self.last = even.pop().map(|end| (sweep, end));
        stations
    }

    /// Adds the stations after `start`, up to `end`.
    fn fill(
        &self,
        sweep: &Sweep,
        [start, end]: [&Station; 2],
        limits: ([f64; 2], f64),
        is_uneven: bool,
        stations: &mut Vec<Station>,
    ) {
        if !is_uneven || (end.share - start.share) * sweep.length() < limits.1 {
            return stations.push(end.clone());
        }
        let middle = self.station(sweep, start.share.midpoint(end.share), start);
        let is_summit =
            middle.sizes[0] > (1.0 + EVEN / 8.0) * start.sizes[0].max(end.sizes[0]) + EVEN / 8.0 * limits.0[0];
        for half in [[start, &middle], [&middle, end]] {
            self.fill(sweep, half, limits, is_summit || differ(&half.map(Station::clone), limits.0), stations);
        }
    }

    /// Halves the gaps beside each station that stands above the line between its neighbours, as a peak may lie there.
    fn with_summits(&self, sweep: &Sweep, stations: Vec<Station>, floor: [f64; 2]) -> Vec<Station> {
        let bulges = |middle: usize| {
            let Some([a, b, c]) = stations.get(middle.wrapping_sub(1)..).and_then(<[_]>::first_chunk) else {
                return false;
            };
            let chord = |size: usize| {
                a.sizes[size] + (c.sizes[size] - a.sizes[size]) * (b.share - a.share) / (c.share - a.share)
            };
            (0..2).any(|size| b.sizes[size] - chord(size) > BULGE * (b.sizes[size] + floor[size]))
        };
        if !(0..stations.len()).any(bulges) {
            return stations;
        }
        let mut all = vec![stations[0].clone()];
        for (i, pair) in stations.windows(2).enumerate() {
            if bulges(i) || bulges(i + 1) {
                all.push(self.station(sweep, pair[0].share.midpoint(pair[1].share), &pair[0]));
            }
            all.push(pair[1].clone());
        }
        all
    }

    fn station(&self, sweep: &Sweep, share: f64, before: &Station) -> Station {
        let cutter = &self.work.cutters[sweep.cutter];
        let lead = (UNDER_WAY * cutter.outline.radius() / sweep.length()).min(1.0);
        let (tip, heading) = sweep.at(share.max(lead));
        // On a slope, a flat end and its corner graze the ridges of earlier rows, which may lie between two rings.
        let is_grazing = cutter.outline.flat > 0.0 && sweep.pitch()[1] != 0.0;
        let mut probe = Probe {
            stock: &self.stock,
            tool: cutter.tool(),
            corner: Corner::of(cutter.tool()),
            outline: &cutter.outline,
            tip,
            heading,
            pitch: sweep.pitch(),
            wake: sweep.wake(share - lead),
            rings: ((self.fineness.recip().round() as usize).max(8) << usize::from(is_grazing)).min(MOST_RINGS),
            nearby: Default::default(),
        };
        let found = probe.engagement(&before.engagement);
        if found.is_like(&before.engagement) {
            return Station { share, heading, ..before.clone() };
        }
        Station { share, heading, sizes: [found.section(), found.area()], engagement: Arc::new(found) }
    }
}

fn differ(stations: &[Station], floor: [f64; 2]) -> bool {
    (0..2).any(|size| {
        let [low, high] = extent(stations.iter().map(|station| station.sizes[size]));
        high - low > EVEN * (high + floor[size])
    })
}

fn push(stations: &mut Vec<Station>, new: Station) {
    let is_same = |old: &Station| {
        let is_parallel = (0..2).all(|axis| (old.heading[axis] - new.heading[axis]).abs() < 1e-9);
        old.engagement.is_air() && new.engagement.is_air()
            || Arc::ptr_eq(&old.engagement, &new.engagement) && is_parallel
    };
    if stations.last_chunk::<2>().is_some_and(|last| last.iter().all(is_same)) {
        stations.pop();
    }
    stations.push(new);
}
