//! Finds which parts of the tool's leading surface lie in what is left of the stock.

use super::angles::{Angles, Direction, Ring};
use super::engagement::{Engagement, FLAT_END, Patch};
use super::motion::Point;
use super::outline::Outline;
use super::stock::{Nearby, Stock};
use super::sweep::Sweep;
use crate::number::extent;
use crate::process::{Corner, Slice, Tool};
use pulp::{Arch, Simd, WithSimd};
use std::f64::consts::{FRAC_PI_2, PI};

/// The tool is taken smaller by this share, so that a surface that it has just made is not stock.
const SHRUNK: f64 = 2e-8;
/// A gentler descent is the rounding of a level move, and the flat end does not cut.
const LEAST_DESCENT: f64 = 1e-4;
/// The most rings that a zone of the tool is taken in.
pub(super) const MOST_RINGS: usize = 64;
/// A ring is taken in this odd number of parts if its arcs lie this far from a neighbour's, as near the tip of a ball.
const PARTS: usize = 3;
const JUMP: f64 = 0.12;
const MOST_GAPS: usize = 4 * MOST_RINGS;

/// Thinner stock than this, in mm, is the rounding of a program's numbers.
pub(super) fn sliver(radius: f64) -> f64 {
    (radius / 200.0).min(0.002)
}

/// A part of the tool's underside. A place on it runs from 0, innermost, to 1.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Zone {
    End,
    Corner,
    Cone,
}

pub(super) struct Probe<'a> {
    pub(super) stock: &'a Stock<'a>,
    pub(super) tool: &'a Tool,
    pub(super) corner: Corner,
    pub(super) outline: &'a Outline,
    pub(super) tip: Point,
    pub(super) heading: [f64; 2],
    pub(super) pitch: [f64; 2],
    /// What this move has cut, and the stock does not know of yet.
    pub(super) wake: Option<Sweep>,
    /// For each zone, and the angles tried in half a turn.
    pub(super) rings: usize,
    pub(super) nearby: Nearby<'a>,
}

/// The edge between a place that `is_in` and one that is not.
fn edge(mut inside: f64, mut outside: f64, tolerance: f64, mut is_in: impl FnMut(f64) -> bool) -> f64 {
    while (inside - outside).abs() > tolerance {
        let middle = inside.midpoint(outside);
        *(if is_in(middle) { &mut inside } else { &mut outside }) = middle;
    }
    inside.midpoint(outside)
}

/// Between the arcs of two neighbouring rings.
fn is_jump(a: &[Patch], b: &[Patch]) -> bool {
    a.len() != b.len() || a.iter().zip(b).any(|(a, b)| (0..2).any(|end| (a.arc[end] - b.arc[end]).abs() > JUMP))
}

impl Probe<'_> {
    /// `last` is the engagement just before, which helps to find a small one again.
    pub(super) fn engagement(&mut self, last: &Engagement) -> Engagement {
        let (mut patches, Outline { flat, shoulder, rim, .. }) = (Vec::new(), *self.outline);
        let room = self.stock.blank.max[2] - self.tip[2];
        if room > 0.0 {
            if flat > 0.0 && self.pitch[1] > LEAST_DESCENT {
                self.scan(Zone::End, 1.0, last, &mut patches);
            }
            for (zone, [low, high]) in [(Zone::Corner, [0.0, shoulder[1]]), (Zone::Cone, [shoulder[1], rim[1]])] {
                if high > low && room > low {
                    let top = self.place(zone, &Slice::new(self.tool, room.min(high), 0.0));
                    self.scan(zone, top, last, &mut patches);
                }
            }
            if self.pitch[0] > 0.0 && room > rim[1] {
                self.scan_side(&mut patches);
            }
        }
        Engagement { patches, pitch: self.pitch }
    }

    #[inline(always)]
    fn point(&self, radius: f64, (sin, cos): Direction) -> [f64; 2] {
        let (radius, [x, y]) = (radius * (1.0 - SHRUNK), self.heading);
        [self.tip[0] + radius * (sin * x - cos * y), self.tip[1] + radius * (sin * y + cos * x)]
    }

    #[inline(always)]
    fn height(&self, slice: &Slice) -> f64 {
        self.tip[2] + slice.z + SHRUNK * self.outline.radius()
    }

    #[inline(always)]
    fn is_in(&mut self, slice: &Slice, angle: Direction) -> bool {
        let (point, z) = (self.point(slice.radius, angle), self.height(slice));
        self.stock.holds(point, z, &mut self.nearby)
            && !self.wake.as_ref().is_some_and(|wake| wake.clears(self.outline, point, z))
    }

    /// The ring between two places of a zone.
    fn ring(&self, zone: Zone, places: [f64; 2]) -> Slice {
        let (Outline { flat, shoulder, rim, .. }, middle) = (*self.outline, places[0].midpoint(places[1]));
        let span = places[1] - places[0];
        let conical = |z: f64, radius: f64, width: f64, (sin_kappa, cos_kappa): (f64, f64)| Slice {
            height: width * sin_kappa,
            width,
            radius,
            sin_kappa,
            cos_kappa,
            z,
            lag: self.tool.lag(z),
            relative_height: (z / self.tool.radius).min(1.0),
        };
        match zone {
            Zone::End => conical(0.0, flat * middle, flat * span, (FLAT_END, 1.0)),
            Zone::Corner => self.corner.slice(middle * self.tool.side_immersion(), span * self.tool.side_immersion()),
            Zone::Cone => {
                let [out, up] = [0, 1].map(|axis| rim[axis] - shoulder[axis]);
                let length = out.hypot(up);
                conical(
                    shoulder[1] + middle * up,
                    shoulder[0] + middle * out,
                    span * length,
                    (up / length, out / length),
                )
            }
        }
    }

    fn place(&self, zone: Zone, slice: &Slice) -> f64 {
        let Outline { flat, shoulder, rim, .. } = *self.outline;
        match zone {
            Zone::End => slice.radius / flat,
            Zone::Corner => slice.sin_kappa.atan2(slice.cos_kappa) / self.tool.side_immersion(),
            Zone::Cone => (slice.z - shoulder[1]) / (rim[1] - shoulder[1]),
        }
    }

    /// Over the part of a ring that moves into fresh space.
    fn leading(&self, slice: &Slice) -> Option<Angles> {
        let (ahead, down) = (self.pitch[0] * slice.sin_kappa, self.pitch[1] * slice.cos_kappa);
        let behind = if down >= ahead || slice.sin_kappa == FLAT_END { FRAC_PI_2 } else { (down / ahead).asin() };
        (down > -ahead).then(|| Angles::new([-behind, PI + behind], self.rings, MOST_GAPS))
    }

    /// Tries a ring at each of its angles.
    fn try_ring(&mut self, slice: &Slice, angles: &Angles, ring: &mut Ring) {
        Arch::new().dispatch(Trial { probe: self, slice, angles, ring });
    }

    fn touches(&mut self, zone: Zone, place: f64, ring: &mut Ring) -> bool {
        let slice = self.ring(zone, [place; 2]);
        let Some(angles) = self.leading(&slice) else { return false };
        self.try_ring(&slice, &angles, ring);
        ring.held.contains(&true)
    }

    /// Finds how far the stock reaches over a zone, up to the place `top`, and spreads the rings over that.
    fn scan(&mut self, zone: Zone, top: f64, last: &Engagement, patches: &mut Vec<Patch>) {
        let (rings, step) = (self.rings, top / self.rings as f64);
        let scouts = || (0..=rings).map(|i| (i as f64 * step).clamp(1e-3 * step, top - 1e-3 * step));
        let hint = last.patches.get(last.patches.len() / 2).map(|patch| self.place(zone, &patch.slice));
        let mut ring = Ring::default();
        let mut touches = |place: f64| self.touches(zone, place, &mut ring);
        let hint = hint.filter(|&place| 0.0 < place && place < top);
        let Some(first) = scouts().chain(hint).find(|&place| touches(place)) else { return };
        let end = scouts().rev().take_while(|&place| place > first).find(|&place| touches(place)).unwrap_or(first);
        let tolerance = (end - first).max(step / 2.0) / 200.0;
        let low =
            if first < step / 100.0 { 0.0 } else { edge(first, (first - step).max(0.0), tolerance, &mut touches) };
        let high = if end > top - step / 100.0 { top } else { edge(end, (end + step).min(top), tolerance, touches) };
        let width = (high - low) / rings as f64;
        let (mut even, mut ends) = (Vec::with_capacity(2 * rings), vec![0]);
        for i in 0..rings {
            self.add_ring(zone, [i, i + 1].map(|i| low + width * i as f64), &mut ring, &mut even);
            ends.push(even.len());
        }
        let arcs = |i: usize| &even[ends[i]..ends[i + 1]];
        for i in 0..rings {
            if !is_jump(arcs(i.saturating_sub(1)), arcs(i)) && !is_jump(arcs(i), arcs((i + 1).min(rings - 1))) {
                patches.extend(arcs(i));
                continue;
            }
            for part in 0..PARTS {
                let places = [part, part + 1].map(|part| low + width * (i as f64 + part as f64 / PARTS as f64));
                if part == PARTS / 2 {
                    patches.extend(arcs(i).iter().map(|&patch| Patch { slice: self.ring(zone, places), ..patch }));
                } else {
                    self.add_ring(zone, places, &mut ring, patches);
                }
            }
        }
    }

    fn add_ring(&mut self, zone: Zone, places: [f64; 2], ring: &mut Ring, patches: &mut Vec<Patch>) {
        let slice = self.ring(zone, places);
        if let Some(angles) = self.leading(&slice) {
            self.try_ring(&slice, &angles, ring);
            self.add_arcs(slice, &angles, ring, 2e-3, patches);
        }
    }

    /// The cylinder, in bands between the heights at which the stock begins or ends.
    fn scan_side(&mut self, patches: &mut Vec<Patch>) {
        let (angles, [radius, base]) = (Angles::new([0.0, PI], 4 * self.rings, MOST_GAPS), self.outline.rim);
        let mut column = |angle: Direction| {
            let point = self.point(radius, angle);
            let cut = self.wake.as_ref().map_or(f64::INFINITY, |wake| wake.cut_to(self.outline, point));
            let [bottom, top] = self.stock.column(point, &mut self.nearby)?;
            Some([(bottom - self.tip[2]).max(base), top.min(cut) - self.tip[2]]).filter(|[low, high]| high - low > 1e-6)
        };
        let mut ring = Ring::default();
        ring.spread(&angles);
        let columns: Vec<_> = (0..ring.held.len()).map(|i| column(ring.direction(i))).collect();
        let mut levels: Vec<f64> = Vec::new();
        for &level in columns.iter().flatten().flatten() {
            if levels.iter().all(|known| (known - level).abs() > 1e-6) {
                levels.push(level);
            }
        }
        levels.sort_by(f64::total_cmp);
        if levels.len() > self.rings {
            let [low, high] = extent(levels.drain(1..));
            levels.extend((0..=self.rings).map(|i| low + (high - low) * i as f64 / self.rings as f64));
        }
        for band in levels.windows(2) {
            let slice = Slice::new(self.tool, band[0].midpoint(band[1]), band[1] - band[0]);
            let slice = Slice { radius, width: slice.height, sin_kappa: 1.0, cos_kappa: 0.0, ..slice };
            let is_within = |[low, high]: [f64; 2]| low < slice.z && slice.z < high;
            ring.held.iter_mut().zip(&columns).for_each(|(held, column)| *held = column.is_some_and(is_within));
            self.add_arcs(slice, &angles, &ring, 2e-4, patches);
        }
    }

    /// `ring` has been tried at `angles`. The ends of each arc are found to `tolerance`.
    fn add_arcs(&mut self, slice: Slice, angles: &Angles, ring: &Ring, tolerance: f64, patches: &mut Vec<Patch>) {
        let mut start = 0;
        for run in ring.held.chunk_by(bool::eq) {
            let (first, last) = (start, start + run.len() - 1);
            start += run.len();
            if !run[0] {
                continue;
            }
            let mut arc = angles.arc;
            for (end, ends) in arc.iter_mut().zip([[first, first.wrapping_sub(1)], [last, last + 1]]) {
                if ends[1] < ring.held.len() {
                    *end =
                        angles.edge(ends.map(|i| (i, ring.direction(i))), tolerance, |angle| self.is_in(&slice, angle));
                }
            }
            let is_beside = angles.arc[0] == 0.0 && (arc[0] == 0.0) != (arc[1] == PI);
            let least = sliver(self.outline.radius()) * slice.sin_kappa;
            if !is_beside || slice.radius * (arc[0].cos() - arc[1].cos()) > least {
                patches.push(Patch { slice, arc });
            }
        }
    }
}

struct Trial<'a, 'b> {
    probe: &'a mut Probe<'b>,
    slice: &'a Slice,
    angles: &'a Angles,
    ring: &'a mut Ring,
}

impl WithSimd for Trial<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self { probe, slice, angles, ring } = self;
        ring.spread(angles);
        let Ring { sin, cos, places: [xs, ys], held } = ring;
        for (((x, y), &sin), &cos) in xs.iter_mut().zip(ys.iter_mut()).zip(&*sin).zip(&*cos) {
            [*x, *y] = probe.point(slice.radius, (sin, cos));
        }
        let z = probe.height(slice);
        probe.stock.holds_each([xs, ys], z, &mut probe.nearby, held);
        if let Some(wake) = &probe.wake {
            held.iter_mut()
                .enumerate()
                .for_each(|(i, held)| *held = *held && !wake.clears(probe.outline, [xs[i], ys[i]], z));
        }
    }
}
