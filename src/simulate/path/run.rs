//! A whole program: the loads of every move, what it runs into, and the stock that it leaves.

use super::limits::Limits;
use super::load::{Contact, Load, Physics, turned};
use super::motion::Move;
use super::probe::sliver;
use super::stock::{Nearby, Stock};
use super::walk::{Station, Walker, Work};
use crate::error::{Error, Result};
use crate::simulate::stability::zero_order::Margins;
use rayon::prelude::*;
use std::collections::HashMap;
use std::sync::Arc;

/// The stock is cut for about this many stations while the loads of those before are worked out.
const BATCH: usize = 4096;
/// The sines of the descents from which a move is a plunge: with any tool, and where a flat end cuts.
const PLUNGING: [f64; 2] = [0.5, 0.09];
/// Along the longer side of the picture of the finished stock.
const PIXELS: f64 = 600.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Collision {
    Rapid,
    Standstill,
    /// The stock reaches this far above the tip.
    AboveFlutes(f64),
}

/// What one move meets. Each load is the greatest along it.
#[derive(Debug, Clone, Default)]
pub(crate) struct Outcome {
    pub(crate) removed: f64,
    pub(crate) peak: f64,
    pub(crate) peak_axial: f64,
    /// N·mm.
    pub(crate) peak_torque: f64,
    pub(crate) power_kw: f64,
    pub(crate) bending: f64,
    pub(crate) thickest_chip: f64,
    /// How far above the tip the stock reaches.
    pub(crate) depth: f64,
    /// The least factor by which the cut could grow before it chatters.
    pub(crate) chatter_margin: Option<f64>,
    /// The greatest share of any limit.
    pub(crate) usage: f64,
    /// A limit that no feed meets.
    pub(crate) unmet: Option<&'static str>,
    pub(crate) collision: Option<Collision>,
    /// The end of the tool does much of the cutting, or may.
    pub(crate) is_plunge: bool,
    first_sample: usize,
}

/// A station's result. There may be millions, so they are small.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Sample {
    pub(crate) share: f32,
    pub(crate) peak: f32,
    /// In the program's axes.
    pub(crate) mean: [f32; 3],
    /// The highest feed in mm/min, if that was sought.
    pub(super) allowed: f32,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Run {
    pub(crate) moves: Vec<Outcome>,
    samples: Vec<Sample>,
    pub(crate) resolution: f64,
    /// The top of the finished stock, in rows from the least y. It is NaN where none is left.
    pub(crate) heights: Vec<f64>,
    pub(crate) columns: usize,
}

struct Task<'a> {
    work: Work<'a>,
    /// One for each cutter.
    physics: &'a [Physics],
    limits: &'a Limits,
    seeks_feeds: bool,
    /// By the cutter's place and the bits of the spindle's speed.
    margins: HashMap<(usize, u64), Margins>,
}

impl Run {
    /// `progress` is told how many moves are done. Only with `seeks_feeds` can feeds be planned from the result.
    pub(crate) fn of(
        work: Work<'_>,
        physics: &[Physics],
        limits: &Limits,
        seeks_feeds: bool,
        progress: &(dyn Fn(usize) + Sync),
    ) -> Result<Self> {
        let mut walker = work.walker()?;
        let mut task = Task { work, physics, limits, seeks_feeds, margins: HashMap::new() };
        let (mut run, mut batch) = (Self { resolution: walker.stock.cell, ..Self::default() }, Vec::new());
        while run.moves.len() < work.moves.len() {
            let done = run.moves.len();
            let (ready, rest) = work.moves[done..].split_at(batch.len());
            task.prepare_margins(ready);
            let results = || -> Vec<_> {
                ready
                    .par_iter()
                    .zip(&batch)
                    .map(|(step, stations): (_, &Vec<_>)| task.outcome(step, stations))
                    .collect()
            };
            let (next, results) = rayon::join(|| next_batch(&mut walker, rest), results);
            for result in results {
                let (outcome, samples) = result?;
                run.moves.push(Outcome { first_sample: run.samples.len(), ..outcome });
                run.samples.extend(samples);
            }
            batch = next;
            progress(run.moves.len());
        }
        (run.heights, run.columns) = picture(&walker.stock);
        Ok(run)
    }

    pub(crate) fn samples_of(&self, index: usize) -> &[Sample] {
        let end = self.moves.get(index + 1).map_or(self.samples.len(), |next| next.first_sample);
        &self.samples[self.moves[index].first_sample..end]
    }
}

fn next_batch(walker: &mut Walker<'_>, moves: &[Move]) -> Vec<Vec<Station>> {
    let mut count = 0;
    let made = moves.iter().map_while(|step| {
        let stations = (count < BATCH).then(|| walker.make(step))?;
        count += stations.len() + 1;
        Some(stations)
    });
    made.collect()
}

fn picture(stock: &Stock<'_>) -> (Vec<f64>, usize) {
    let (min, max) = (stock.blank.min, stock.blank.max);
    let size = [max[0] - min[0], max[1] - min[1]];
    let [columns, rows] = size.map(|side| (PIXELS * side / size[0].max(size[1])).ceil() as usize);
    let mut nearby = Nearby::default();
    let top = |pixel: usize| {
        let shares =
            [((pixel % columns) as f64 + 0.5) / columns as f64, ((pixel / columns) as f64 + 0.5) / rows as f64];
        stock
            .column([0, 1].map(|axis| min[axis] + shares[axis] * size[axis]), &mut nearby)
            .map_or(f64::NAN, |[_, top]| top)
    };
    ((0..columns * rows).map(top).collect(), columns)
}

impl Task<'_> {
    fn prepare_margins(&mut self, moves: &[Move]) {
        if self.margins.len() > BATCH {
            self.margins.clear();
        }
        for step in moves.iter().filter(|step| step.feed.is_some() && step.spindle_rpm > 0.0) {
            if let Some(place) = self.work.cutter_of(step).filter(|&place| !self.physics[place].modes.is_empty()) {
                let tooth_hz = self.work.cutters[place].teeth_per_min(step.spindle_rpm) / 60.0;
                let new = || Margins::new(&self.physics[place].modes, tooth_hz);
                self.margins.entry((place, step.spindle_rpm.to_bits())).or_insert_with(new);
            }
        }
    }

    /// What the geometry alone tells.
    fn removal(&self, step: &Move, place: usize, stations: &[Station]) -> Outcome {
        let cutter = &self.work.cutters[place];
        let length = if step.is_arrival { (self.work.blank.max[2] - step.to[2]).max(0.0) } else { step.length() };
        let slab = |pair: &[Station]| pair[0].sizes[0].midpoint(pair[1].sizes[0]) * (pair[1].share - pair[0].share);
        let removed = length * stations.windows(2).map(slab).sum::<f64>() + 0.0;
        let section = stations.iter().map(|station| station.sizes[0]).fold(0.0, f64::max);
        let depth = stations.iter().map(|station| station.engagement.height()).fold(0.0, f64::max);
        let thin = sliver(cutter.outline.radius());
        let collision = match cutter.reach {
            _ if section <= 2.0 * thin * cutter.outline.radius() || removed <= thin * section => None,
            _ if step.feed.is_none() => Some(Collision::Rapid),
            _ if !step.is_turning => Some(Collision::Standstill),
            Some(flutes) if depth > flutes + thin => Some(Collision::AboveFlutes(depth)),
            _ => None,
        };
        let digs = |station: &Station| station.engagement.uses_flat_end() && station.engagement.pitch[1] > PLUNGING[1];
        let is_plunge =
            step.is_drilling || step.from[2] - step.to[2] > PLUNGING[0] * length || stations.iter().any(digs);
        Outcome { removed, depth, collision, is_plunge, ..Outcome::default() }
    }

    fn outcome(&self, step: &Move, stations: &[Station]) -> Result<(Outcome, Vec<Sample>)> {
        let Some(place) = self.work.cutter_of(step) else { return Ok(Default::default()) };
        let (cutter, mut outcome) = (&self.work.cutters[place], self.removal(step, place, stations));
        let Some(feed) = step.feed else { return Ok((outcome, Vec::new())) };
        let (rpm, teeth) = (step.spindle_rpm, cutter.teeth_per_min(step.spindle_rpm));
        if rpm == 0.0 && outcome.removed > 0.0 {
            let remedy = "give the program an S word before this line, or give the job's [cut] a spindle_rpm";
            return Err(Error::new("this move cuts, and no spindle speed is set", remedy).at_line(step.line));
        }
        let [least, most] = self.limits.range(cutter, step).map(|feed| feed / teeth);
        let margins = self.margins.get(&(place, rpm.to_bits()));
        let mut samples = Vec::with_capacity(stations.len());
        for alike in stations.chunk_by(|a, b| Arc::ptr_eq(&a.engagement, &b.engagement)) {
            let (mut load, mut allowed) = (Load::default(), f64::INFINITY);
            if !alike[0].engagement.is_air() && rpm > 0.0 {
                let mut contact = Contact::new(cutter, &self.physics[place], &alike[0].engagement, rpm);
                load = contact.load(feed / teeth);
                if self.seeks_feeds {
                    // No chip is thicker than a quarter of the diameter.
                    let range = [least, most.min(cutter.tool().radius / 2.0).max(least)];
                    let (highest, unmet) = self.limits.highest_feed(&mut contact, (feed / teeth, &load), range, rpm);
                    allowed = if highest < most { highest * teeth } else { allowed };
                    outcome.unmet = outcome.unmet.or(unmet);
                }
                outcome.add(&load, rpm, self.limits);
                for station in alike.chunk_by(|a, b| a.heading == b.heading).map(|same| &same[0]) {
                    let margin = margins.map(|margins| margins.of(&in_program_axes(load.directional, station.heading)));
                    outcome.chatter_margin = outcome.chatter_margin.into_iter().chain(margin).reduce(f64::min);
                }
            }
            samples.extend(alike.iter().map(|station| Sample {
                share: station.share as f32,
                peak: load.peak as f32,
                mean: turned(load.mean, station.heading).map(|force| force as f32),
                allowed: allowed as f32,
            }));
        }
        Ok((outcome, samples))
    }
}

impl Outcome {
    fn add(&mut self, load: &Load, spindle_rpm: f64, limits: &Limits) {
        self.join(&Self {
            peak: load.peak,
            peak_axial: load.peak_axial,
            peak_torque: load.peak_torque,
            power_kw: load.power_kw(spindle_rpm),
            bending: load.peak_bending,
            thickest_chip: load.thickest_chip,
            usage: limits.usage(load, spindle_rpm).0,
            ..Self::default()
        });
    }

    /// Makes it that of both moves together.
    pub(crate) fn join(&mut self, other: &Self) {
        self.removed += other.removed;
        self.peak = self.peak.max(other.peak);
        self.peak_axial = self.peak_axial.max(other.peak_axial);
        self.peak_torque = self.peak_torque.max(other.peak_torque);
        self.power_kw = self.power_kw.max(other.power_kw);
        self.bending = self.bending.max(other.bending);
        self.thickest_chip = self.thickest_chip.max(other.thickest_chip);
        self.depth = self.depth.max(other.depth);
        self.usage = self.usage.max(other.usage);
        self.chatter_margin = self.chatter_margin.into_iter().chain(other.chatter_margin).reduce(f64::min);
        (self.unmet, self.collision) = (self.unmet.or(other.unmet), self.collision.or(other.collision));
        self.is_plunge |= other.is_plunge;
    }
}

fn in_program_axes([xx, xy, yx, yy]: [f64; 4], heading: [f64; 2]) -> [f64; 4] {
    let [first, second] = [[xx, yx, 0.0], [xy, yy, 0.0]].map(|column| turned(column, heading));
    let [x, y] = [0, 1].map(|row| turned([first[row], second[row], 0.0], heading));
    [x[0], x[1], y[0], y[1]]
}
