//! Reads and conditions every source, and turns it into the tool's frame.

use super::doubts::{dead_channels, merged, of_all, unused_passes};
use super::levels::{self, Descent};
use super::sources::Source;
use super::{Options, rotating};
use crate::error::{Error, Result, Warning};
use crate::fit::coefficients::findings::settle_low_pass;
use crate::fit::coefficients::mounting::infer;
use crate::fit::coefficients::{Axes, Setup, Trial, tooth_ripple};
use crate::job::recordings::RAMP;
use crate::process::{Cut, Process};
use crate::recording::Mounting;
use crate::signal::chatter::{self, Likeness, Spindle};
use crate::signal::forces::Forces;
use crate::signal::steady::{Expected, SteadyCut};
use crate::signal::thinning::{Point, thinned};
use crate::signal::window::Part;
use rayon::prelude::*;

const TRACE_BINS: usize = 500;

/// What is kept of a raw recording, beside its steady cut.
#[derive(Debug, Clone)]
pub(crate) struct Raw {
    /// As the job or the user names it.
    pub(crate) file: String,
    pub(crate) programmed: Cut,
    pub(crate) window_s: [f64; 2],
    pub(crate) traces: [Vec<Point>; 3],
    pub(crate) is_simulated: bool,
    /// Means were given, and no signal.
    pub(crate) is_typed: bool,
    pub(crate) tachometer_rpm: Option<f64>,
    pub(crate) descent: Option<Descent>,
    /// On a rotating dynamometer, from its x to flute 1.
    pub(crate) flute_angle: Option<f64>,
}

#[derive(Debug, Clone)]
pub(crate) struct Conditioned {
    /// All three have one for each recording.
    pub(crate) trials: Vec<Trial>,
    pub(crate) steady: Vec<SteadyCut>,
    pub(crate) raw: Vec<Raw>,
    /// Of the first recording.
    pub(crate) mounting: Mounting,
    pub(crate) low_pass_hz: Option<f64>,
    pub(crate) warnings: Vec<Warning>,
}

pub(super) fn condition(source: &Source<'_>, setup: &Setup, options: &Options) -> Result<(SteadyCut, Raw)> {
    condition_part(
        source,
        &source.forces()?,
        source.entry.as_ref().map_or(Part::default(), |entry| entry.part),
        setup,
        options,
    )
}

pub(super) fn condition_part(
    source: &Source<'_>,
    forces: &Forces,
    part: Part,
    setup: &Setup,
    options: &Options,
) -> Result<(SteadyCut, Raw)> {
    if let Some(field) = source.entry.as_ref().and_then(|entry| entry.table.get(RAMP)) {
        return Err(
            field.error("a ramp has no steady cut to fit", "keep ramps in a job of their own, for `chipload lobes`")
        );
    }
    let operation = &setup.operation;
    let (is_typed, is_milling) = (source.means.is_some(), operation.process() == Process::Milling);
    let has_teeth = is_milling && !is_typed && !source.is_rotating();
    let expected = Expected {
        spindle_rpm: operation.cut.spindle_rpm,
        // Axes that turn with the tool show the mean force once in a revolution.
        flutes: if has_teeth { operation.tool.flutes } else { 1 },
        tooth_ripple: if has_teeth { tooth_ripple(operation) } else { 0.0 },
        part,
        chain: &setup.chain,
        trusts_speed: options.trust_speed,
        doubts_flutes: has_teeth && !options.no_findings,
        doubts_hum: !options.no_findings,
    };
    let in_file = |error: Error| error.in_file(source.input.path());
    let (mut steady, descent) = match (is_typed, is_milling) {
        (true, _) => (SteadyCut::of_means(forces, operation.cut.spindle_rpm), None),
        (_, true) => (SteadyCut::of(forces, &expected).map_err(in_file)?, None),
        (_, false) => levels::of(forces, operation, expected).map_err(in_file)?,
    };
    if has_teeth {
        // Flutes that cut unequally are for the fit to explain, with the runout and the pitch.
        let spindle = Spindle { rpm: steady.spindle_rpm, flutes: operation.tool.flutes, likeness: Likeness::Uneven };
        if !chatter::repeats(spindle, forces, steady.window_s, &steady.mean.series) {
            steady.chatter = chatter::in_window(spindle, forces, steady.window_s, &steady.air_s);
        }
    }
    steady.objection = steady.objection.map(in_file);
    steady.warnings = [&source.warnings[..], &forces.warnings, &steady.warnings].concat();
    let traces = forces.axes.each_ref().map(|axis| thinned(axis, forces.start_s, 1.0 / forces.rate_hz, TRACE_BINS));
    let raw = Raw {
        file: source.name.clone(),
        programmed: operation.cut,
        window_s: steady.window_s,
        traces,
        is_simulated: forces.is_simulated,
        is_typed,
        tachometer_rpm: levels::tachometer_rpm(forces, operation, steady.window_s).0.filter(|_| !is_milling),
        descent,
        flute_angle: None,
    };
    Ok((steady, raw))
}

/// `tick` is called for each that is done.
fn condition_all(
    sources: &[Source<'_>],
    setups: &[Setup],
    options: &Options,
    tick: &(dyn Fn() + Sync),
) -> Result<(Vec<SteadyCut>, Vec<Raw>)> {
    // Collected first, so that the error told is always that of the first bad file.
    let done: Vec<Result<_>> = sources
        .par_iter()
        .zip(setups)
        .map(|(source, setup)| condition(source, setup, options))
        .inspect(|_| tick())
        .collect();
    let (mut steady, mut raw): (Vec<SteadyCut>, Vec<Raw>) = done.into_iter().collect::<Result<_>>()?;
    if sources[0].is_rotating() {
        if let Some(source) = sources.iter().find(|source| source.means.is_some()) {
            let cause = format!(
                "{}: on axes that turn with the tool, mean forces do not show the force on the work",
                source.name
            );
            return Err(Error::new(
                cause,
                "fit the recordings themselves; or remove rotating, if these are on fixed axes",
            ));
        }
        let stated = |((source, setup), cut)| Ok(Setup { axes: stated_axes(source, cut)?, ..Setup::clone(setup) });
        let setups: Vec<Setup> = sources.iter().zip(setups).zip(&steady).map(stated).collect::<Result<_>>()?;
        let angle = rotating::rest(sources, &setups, &mut steady, options.law)?;
        raw.iter_mut().for_each(|raw| raw.flute_angle = angle);
    }
    // Beside a typed mean, a recording counts by its mean too.
    if steady.iter().any(SteadyCut::is_mean) {
        steady.iter_mut().for_each(SteadyCut::keep_the_mean);
    }
    Ok((steady, raw))
}

/// The steady cuts alone.
pub(super) fn reread(sources: &[Source<'_>], setups: &[Setup], options: &Options) -> Result<Vec<SteadyCut>> {
    Ok(condition_all(sources, setups, options, &|| ())?.0)
}

fn stated_axes(source: &Source<'_>, cut: &SteadyCut) -> Result<Axes> {
    let Some(mounting) = &source.mounting else { return Ok(Axes::AS_WIRED) };
    if source.setup.operation.process() == Process::Drilling {
        let signs = [1.0, mounting.torque.as_ref().map_or(1.0, |&(_, sign)| sign), mounting.signs[2]];
        return Ok(Axes { signs, ..Axes::AS_WIRED });
    }
    let refuse = |cause: String, remedy: &str| Error::new(cause, remedy).in_file(source.input.path());
    let places = mounting.places(&cut.names).ok_or_else(|| {
        let cause = format!("[mounting] names a channel that is not among this file's {}", cut.names.join(", "));
        refuse(cause, "use those names in [mounting]")
    })?;
    match places[..2].iter().find(|&&place| !cut.live_channels()[place]).filter(|_| mounting.feed_angle != 0.0) {
        Some(&dead) => Err(refuse(
            format!("feed_angle_deg mixes x and y, and {} shows no force", cut.names[dead]),
            "record the cut again with both channels",
        )),
        None => Ok(Axes { places, signs: mounting.signs, feed_angle: mounting.feed_angle }),
    }
}

impl Conditioned {
    /// As the job and the sidecars describe them.
    pub(super) fn of(sources: &[Source<'_>], options: &Options, tick: &(dyn Fn() + Sync)) -> Result<Self> {
        let setups: Vec<Setup> = sources.iter().map(|source| source.setup.clone()).collect();
        let (steady, raw) = condition_all(sources, &setups, options, tick)?;
        Self::of_steady(sources, steady, raw, options)
    }

    /// The same where each has been read.
    pub(super) fn of_steady(
        sources: &[Source<'_>],
        steady: Vec<SteadyCut>,
        raw: Vec<Raw>,
        options: &Options,
    ) -> Result<Self> {
        let mut setups: Vec<Setup> = sources.iter().map(|source| source.setup.clone()).collect();
        for ((setup, source), cut) in setups.iter_mut().zip(sources).zip(&steady) {
            setup.axes = stated_axes(source, cut)?;
        }
        let typed = Self::mounted(sources, &setups, steady, raw, options)?;
        let mut setups: Vec<Setup> = typed.trials.iter().map(|trial| trial.setup.clone()).collect();
        match settle_low_pass(&typed.steady, &mut setups, options.low_pass) {
            Some(()) => Self::mounted(sources, &setups, typed.steady, typed.raw, options),
            None => Ok(typed),
        }
    }

    /// With other setups.
    pub(super) fn again(sources: &[Source<'_>], setups: &[Setup], options: &Options) -> Result<Self> {
        let (steady, raw) = condition_all(sources, setups, options, &|| ())?;
        Self::mounted(sources, setups, steady, raw, options)
    }

    fn mounted(
        sources: &[Source<'_>],
        setups: &[Setup],
        steady: Vec<SteadyCut>,
        raw: Vec<Raw>,
        options: &Options,
    ) -> Result<Self> {
        let trial = |((source, setup), cut): ((&Source<'_>, &Setup), &SteadyCut)| {
            let name = if cut.passes_s.len() > 1 {
                format!("{}, pass {}", source.name, cut.pass + 1)
            } else {
                source.name.clone()
            };
            Trial::new(name, setup, cut, options.low_pass)
        };
        let wired: Vec<Trial> = sources.iter().zip(setups).zip(&steady).map(trial).collect();
        let each: Vec<Vec<Warning>> =
            steady.iter().map(|cut| [cut.warnings.clone(), dead_channels(cut)].concat()).collect();
        let is_drilling = setups[0].operation.process() == Process::Drilling;
        let mut warnings = merged(&wired.iter().map(|trial| trial.name.as_str()).collect::<Vec<_>>(), &each);
        warnings.extend(unused_passes(sources, &steady));
        warnings.extend(of_all(&wired, &raw.iter().map(|raw| raw.is_simulated).collect::<Vec<_>>(), options.low_pass));
        if let Some((source, _)) =
            sources.iter().zip(&steady).find(|(_, cut)| cut.live_channels().iter().filter(|&&is| is).count() < 2)
        {
            if source.means.is_some() {
                let cause = format!("{}: fewer than two of the mean forces differ from zero", source.name);
                return Err(Error::new(cause, "give at least two, or leave that cut out"));
            }
            let remedy = "check the cables, and that every channel of the amplifier was set to Measure";
            return Err(Error::new("the cut shows on fewer than two channels", remedy).in_file(source.input.path()));
        }

        let unmounted: Vec<Trial> = wired.iter().filter(|trial| trial.setup.is_mounting_inferred).cloned().collect();
        let mut inferred = None;
        if !unmounted.is_empty() {
            let (axes, doubts) = infer(&unmounted).ok_or_else(|| {
                let remedy = "check the cut's direction and depths, or add a [mounting] table to the job";
                Error::new("no mounting of the dynamometer gives the force of a cutting edge", remedy)
                    .in_file(sources[0].input.path())
            })?;
            inferred = Some(axes);
            warnings.extend(doubts);
        }
        let axes = |setup: &Setup| inferred.filter(|_| setup.is_mounting_inferred).unwrap_or(setup.axes);
        let trials: Vec<Trial> = wired.iter().zip(setups).map(|(trial, setup)| trial.mounted(axes(setup))).collect();
        if trials.iter().all(|trial| !trial.shows(2)) {
            warnings
                .push(Warning::new("z was not measured, so the model has no axial terms, and predicts no axial force"));
        }
        if !is_drilling && trials.iter().all(|trial| !trial.shows(0) || !trial.shows(1)) {
            warnings.push(Warning::new(
                "only one force in the plane of the cut was measured, so kt and kr rest on the job's direction, depths and mounting being right",
            ));
        }
        let mut done =
            Self { trials, steady, raw, mounting: Mounting::default(), low_pass_hz: options.low_pass, warnings };
        let stated = sources[0].mounting.clone().filter(|_| {
            !setups[0].is_mounting_inferred && stated_axes(&sources[0], &done.steady[0]) == Ok(setups[0].axes)
        });
        done.mounting = sources[0].mounting.clone().unwrap_or_default();
        done.mounting = stated.unwrap_or_else(|| done.mounting_of(axes(&setups[0])));
        Ok(done)
    }

    /// By the names of the first recording's channels.
    pub(super) fn mounting_of(&self, Axes { places, signs, feed_angle }: Axes) -> Mounting {
        let channels = places.map(|place| self.steady[0].names[place].clone());
        if self.trials[0].operation.process() != Process::Drilling {
            return Mounting { channels, signs, feed_angle, ..self.mounting.clone() };
        }
        let (mut mounting, [_, torque, thrust]) = (self.mounting.clone(), channels);
        (mounting.torque, mounting.channels[2], mounting.signs[2]) = (Some((torque, signs[1])), thrust, signs[2]);
        mounting
    }

    pub(crate) fn is_mounting_inferred(&self) -> bool {
        self.trials[0].setup.is_mounting_inferred
    }
}
