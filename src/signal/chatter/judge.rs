//! Follows lines from frame to frame, and keeps those that last and that the air does not have.

use super::Spindle;
use super::frame::{Balance, Frame, Line};
use super::lines::{Kind, are_kin};
use super::locked::Suspicion;
use super::motion::{self, SAME};
use super::speed::Evidence;
use crate::number::median;

const MOST_TONES: usize = 64;
/// A stretch keeps the lines of this many frames, and then drops the weaker half.
const MOST_KEPT: usize = 512;
/// Teeth this much weaker than a frame's were cutting air.
const IN_AIR: f64 = 0.2;
/// In floors of the spectrum.
const LOUD: f64 = 40.0;

/// Violent chatter comes in bursts whose lines wander. It counts once this many frames have one of this share of the
/// strongest order, which is more frames than one entry or one knock can reach.
const ERRATIC_FRAMES: usize = 3;
const STRONG: f64 = 0.2;

/// A time of chatter.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Stretch {
    pub(crate) span_s: [f64; 2],
    pub(crate) hz: f64,
    /// At its strongest.
    pub(crate) amplitude: f64,
    /// The strongest of the spindle's orders at that time.
    pub(crate) forced: f64,
    pub(crate) kind: Kind,
    pub(crate) has_side_lines: bool,
    /// The vibration may as well be at another frequency.
    pub(crate) has_rival: bool,
    /// The frequency is from the tool's motion, and not inferred from a force alone.
    pub(crate) is_of_motion: bool,
}

/// A line with no side lines, in the frame in which the teeth were weakest.
#[derive(Debug, Clone, Copy)]
struct Tone {
    hz: f64,
    amplitude: f64,
    teeth: f64,
}

/// Frames that follow each other and have a line.
#[derive(Debug, Clone)]
struct Run {
    span_s: [f64; 2],
    lines: Vec<Line>,
    last: Line,
    /// The frames before the last that led up to its line.
    streak: usize,
    /// The frames in a row that had a strong family, though perhaps each another.
    erratic: usize,
    is_sure: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct Judge {
    spindle: Spindle,
    tones: Vec<Tone>,
    /// The strongest line of the quietest frame.
    quietest: f64,
    /// The teeth of the heaviest.
    heaviest: f64,
    /// It may have begun in the cut, unlike a live stream.
    is_recording: bool,
    /// The most even that the flutes have been in this pass, at each level of the teeth.
    balances: Vec<Balance>,
    run: Option<Run>,
    done: Vec<Stretch>,
    /// The frames in which the flutes alternated as either runout or period doubling could make them, and the line.
    pub(crate) undecided: (usize, f64),
    /// The frames that had a line alone and nothing of the spindle, and that line.
    pub(crate) unexplained: (usize, f64),
}

impl Run {
    fn stretch(&self) -> Stretch {
        let loudest = *self.lines.iter().max_by(|a, b| a.amplitude.total_cmp(&b.amplitude)).unwrap_or(&self.last);
        let strong: Vec<&Line> = self.lines.iter().filter(|line| line.amplitude >= 0.5 * loudest.amplitude).collect();
        let alike = |line: &Line| -> Vec<&Line> {
            strong.iter().copied().filter(|other| (other.hz / line.hz - 1.0).abs() < SAME).collect()
        };
        // The frames may differ on which of a family is the vibration, so the commonest choice counts.
        let most = strong.iter().map(|line| alike(line)).max_by_key(Vec::len).unwrap_or_default();
        let is_mostly = |kind: &Kind| 2 * most.iter().filter(|line| line.kind == *kind).count() > most.len();
        let motions: Vec<_> = self.lines.iter().filter_map(|line| line.motions.as_ref()).collect();
        let moved = motion::greatest(&motions).filter(|_| 2 * motions.len() > self.lines.len());
        let (hz, has_rival) = moved.unwrap_or_else(|| {
            (
                median(most.iter().map(|line| line.hz)),
                2 * most.iter().filter(|line| !line.has_rival).count() <= strong.len(),
            )
        });
        Stretch {
            span_s: self.span_s,
            hz,
            amplitude: loudest.amplitude,
            forced: loudest.forced,
            kind: [Kind::PeriodDoubling, Kind::Rough].into_iter().find(is_mostly).unwrap_or(Kind::Free),
            has_rival,
            is_of_motion: moved.is_some(),
            has_side_lines: self.lines.iter().any(|line| line.has_side_lines),
        }
    }
}

impl Judge {
    pub(crate) fn new(spindle: Spindle) -> Self {
        let (tones, balances, done) = (Vec::new(), Vec::new(), Vec::new());
        Self {
            spindle,
            tones,
            quietest: f64::INFINITY,
            heaviest: 0.0,
            is_recording: false,
            balances,
            run: None,
            done,
            undecided: (0, 0.0),
            unexplained: (0, 0.0),
        }
    }

    /// Of a whole recording, so that the air after a cut counts too.
    pub(crate) fn of(spindle: Spindle, frames: &[Frame]) -> Self {
        let mut judge = Self { is_recording: true, ..Self::new(spindle) };
        frames.iter().for_each(|frame| judge.learn_tones(frame));
        frames.iter().for_each(|frame| judge.add(frame));
        judge
    }

    fn learn_tones(&mut self, frame: &Frame) {
        (self.quietest, self.heaviest) = (self.quietest.min(frame.loudest), self.heaviest.max(frame.teeth));
        for line in frame.lines.iter().filter(|line| !line.has_side_lines && line.is_lasting) {
            let tone = Tone { hz: line.heard_hz, amplitude: line.amplitude, teeth: frame.teeth };
            match self.tones.iter_mut().find(|known| (known.hz - tone.hz).abs() < frame.step_hz) {
                Some(known) if tone.teeth * known.amplitude <= known.teeth * tone.amplitude => *known = tone,
                Some(_) => {}
                None => self.tones.push(tone),
            }
        }
        if self.tones.len() > MOST_TONES {
            self.tones.sort_by(|a, b| b.amplitude.total_cmp(&a.amplitude));
            self.tones.truncate(MOST_TONES);
        }
    }

    fn is_background(&self, line: &Line, frame: &Frame) -> bool {
        let is_it = |tone: &Tone| {
            (tone.hz - line.heard_hz).abs() < frame.step_hz + 0.01 * tone.hz && tone.amplitude > 0.5 * line.amplitude
        };
        let is_in_air = |tone: &Tone| tone.teeth < IN_AIR * frame.teeth.max(0.25 * self.heaviest);
        !line.has_side_lines && self.tones.iter().any(|tone| is_it(tone) && is_in_air(tone))
    }

    /// Whether the flutes cut far more evenly earlier in this pass. Runout is there from the first touch, and shows
    /// less as the cut grows heavier, while period doubling grows out of an even cut.
    fn has_grown(&mut self, frame: &Frame) -> bool {
        if frame.balances.is_empty() {
            self.balances.clear();
            return false;
        }
        let unevenness = |balance: &Balance| balance.half / balance.teeth.max(f64::MIN_POSITIVE);
        for balance in &frame.balances {
            match self.balances.iter_mut().find(|known| (0.8..1.25).contains(&(known.teeth / balance.teeth))) {
                Some(known) if unevenness(balance) < unevenness(known) => *known = *balance,
                None if balance.teeth > 0.0 => self.balances.push(*balance),
                _ => {}
            }
        }
        let late = &frame.balances[frame.balances.len() / 2..];
        let (now, teeth) = (median(late.iter().map(unevenness)), median(late.iter().map(|balance| balance.teeth)));
        let is_like_this_cut = |known: &&Balance| (0.3 * teeth..1.5 * teeth).contains(&known.teeth);
        now > 0.3 && self.balances.iter().filter(is_like_this_cut).any(|known| unevenness(known) < 0.4 * now)
    }

    fn line_of(&mut self, frame: &Frame) -> Option<Line> {
        let has_grown = self.has_grown(frame);
        let free = frame.lines.iter().find(|line| !self.is_background(line, frame));
        // With no sign of the teeth, a line alone must be loud, and new. But four or six flutes in a slot cancel out.
        let may_be_even = self.is_recording && self.spindle.flutes >= 4 && self.spindle.flutes.is_multiple_of(2);
        let is_telling = |line: &Line| {
            line.has_side_lines || line.prominence > LOUD && (may_be_even || line.amplitude > 10.0 * self.quietest)
        };
        if let Some(line) =
            free.filter(|line| (frame.evidence == Evidence::Nothing || frame.teeth == 0.0) && !is_telling(line))
        {
            self.unexplained = (self.unexplained.0 + 1, line.hz);
            return None;
        }
        let doubling =
            frame.alternation.filter(|found| found.suspicion == Suspicion::Plain || has_grown).map(|found| found.line);
        if let (Some(found), None, None) = (frame.alternation, doubling, free)
            && found.suspicion == Suspicion::Large
        {
            self.undecided = (self.undecided.0 + 1, found.line.hz);
        }
        free.copied().into_iter().chain(doubling).max_by(|a, b| a.amplitude.total_cmp(&b.amplitude))
    }

    /// Takes the next frame.
    pub(crate) fn add(&mut self, frame: &Frame) {
        self.learn_tones(frame);
        let line = self.line_of(frame);
        let length_s = frame.span_s[1] - frame.span_s[0];
        // One frame without the line does not end chatter, but a break does.
        let goes_on = |run: &Run| match line {
            _ if frame.span_s[0] > run.span_s[1] + 0.25 * length_s => false,
            None => run.is_sure && frame.span_s[0] < run.span_s[1] - 0.25 * length_s,
            Some(_) => true,
        };
        if let Some(run) = self.run.take_if(|run| !goes_on(run)).filter(|run| run.is_sure) {
            self.done.push(run.stretch());
        }
        let Some(line) = line else { return };
        let tooth_hz = frame.spindle_hz * self.spindle.flutes as f64;
        let follows = self.run.as_ref().is_some_and(|run| {
            (line.kind == Kind::Rough
                || are_kin(run.last.heard_hz, line.heard_hz, tooth_hz, 2.0 * frame.step_hz + 0.01 * line.heard_hz))
                && line.amplitude > 0.75 * run.last.amplitude
        });
        let run = self.run.get_or_insert(Run {
            span_s: line.span_s,
            lines: Vec::new(),
            last: line,
            streak: 0,
            erratic: 0,
            is_sure: false,
        });
        run.streak = if follows { run.streak + 1 } else { 0 };
        let is_clear = line.is_clear && (follows || line.is_lasting || frame.is_alone);
        run.erratic = if line.has_side_lines && line.amplitude > STRONG * line.forced { run.erratic + 1 } else { 0 };
        run.is_sure |= !line.is_dying && (is_clear || run.streak >= 2) || run.erratic >= ERRATIC_FRAMES;
        (run.span_s[1], run.last) = (run.span_s[1].max(line.span_s[1]), line);
        run.lines.push(line);
        if run.lines.len() > MOST_KEPT {
            run.lines.sort_by(|a, b| b.amplitude.total_cmp(&a.amplitude));
            run.lines.truncate(MOST_KEPT / 2);
        }
    }

    /// The chatter that is going on.
    pub(crate) fn current(&self) -> Option<Stretch> {
        self.run.as_ref().filter(|run| run.is_sure).map(Run::stretch)
    }

    /// All so far, in order and apart.
    pub(crate) fn stretches(&self) -> Vec<Stretch> {
        let mut all: Vec<Stretch> = self.done.iter().copied().chain(self.current()).collect();
        all.dedup_by(|later, earlier| {
            let span_s = [earlier.span_s[0], later.span_s[1]];
            let overlaps = later.span_s[0] <= earlier.span_s[1];
            if overlaps {
                *earlier = Stretch { span_s, ..if later.amplitude > earlier.amplitude { *later } else { *earlier } };
            }
            overlaps
        });
        all
    }
}

impl Stretch {
    /// The one that matters most: the strongest, for the longest.
    pub(crate) fn worst(stretches: &[Self]) -> Option<Self> {
        let weight = |stretch: &Self| stretch.amplitude * (stretch.span_s[1] - stretch.span_s[0]);
        stretches.iter().copied().max_by(|a, b| weight(a).total_cmp(&weight(b)))
    }
}
