//! The detector on 200 drawn cuts, each simulated in time at a share of its Floquet limit.

use crate::chatter::heard;
use crate::simulator::{CUT, Cut, between, strongest_hz};
use chipload::commands::{chatter::Output, lobes};
use chipload::{Job, Steps};
use rayon::prelude::*;

/// The depth at which the cut starts to chatter at its true speed, and whether its own depth is stable.
pub fn limit(cut: &Cut) -> (Option<f64>, bool) {
    limit_with(cut, "exact")
}

fn limit_with(cut: &Cut, chip: &str) -> (Option<f64>, bool) {
    let rpm = cut.rpm * (1.0 + cut.speed_error);
    let job = Cut { rpm, ..cut.clone() }.job().replace("[cut]\n", &format!("[cut]\nchip = '{chip}'\n"));
    let mut options = lobes::Options::new(Job::parse(&job, "job").unwrap());
    (options.rpm, options.no_band, options.max_depth) =
        (Some(Steps::new(rpm, rpm, 1.0)), true, Some(cut.depth[0].max(15.0)));
    let lobes = lobes::run(&options).unwrap();
    let is_stable = serde_json::from_str::<serde_json::Value>(&lobes.json()).unwrap()["cut"]["stable"] == true;
    (lobes.limit_found[0].then_some(lobes.depth_limit_mm[0]), is_stable)
}

fn drawn(random: &mut fastrand::Rng, chatters: bool) -> Cut {
    let mut draw = |low: f64, high: f64| between(random, low, high);
    loop {
        let (hz, flutes) = (draw(500.0, 1400.0), draw(2.0, 5.0) as usize);
        let along_x = [hz, draw(0.012, 0.04), draw(3e6, 1e7)];
        let along_y = [hz * draw(0.9, 1.1), draw(0.012, 0.04), draw(3e6, 1e7)];
        let mut cut = Cut {
            flutes,
            width: [2.5, 5.0, 7.5, 10.0][draw(0.0, 4.0) as usize],
            rpm: (60.0 * hz / flutes as f64 / draw(1.1, 6.0)).round(),
            modes: [Some(along_x), Some(along_y).filter(|_| draw(0.0, 1.0) < 0.7)],
            runout: [draw(0.001, 0.008), draw(0.0, 6.0)],
            speed_error: draw(-0.02, 0.02),
            wander: [draw(0.0, 0.003), draw(0.3, 2.0)],
            ringing: Some([draw(1800.0, 3500.0), draw(0.03, 0.08)]),
            hum: [if draw(0.0, 1.0) < 0.5 { 50.0 } else { 60.0 }, draw(0.02, 0.2)],
            noise: draw(0.01, 0.08),
            ..CUT
        };
        // A hundred revolutions give chatter at 120% of the limit the time to grow.
        cut.stages_s = [0.1, draw(0.0, 0.1), (6000.0 / cut.rpm).max(0.8), draw(0.0, 0.1), 0.1];
        let share = if chatters { draw(1.2, 2.0) } else { draw(0.5, 0.8) };
        // The simulator has the textbook's delay. On a steep flank, the flutes' true paths chatter at half that depth.
        let Some(depth) = limit_with(&cut, "classic").0 else { continue };
        cut.depth = [share * depth; 2];
        // Above the limit there may be islands that are stable again.
        if !chatters || !limit_with(&cut, "classic").1 {
            return cut;
        }
    }
}

/// A chatter has one frequency if none other has this share of its amplitude, and so half its power.
const RIVAL: f64 = 0.7;

#[derive(Debug, Default)]
struct Tally {
    false_alarms: usize,
    missed: usize,
    found: usize,
    /// Of those found: more than 2% from the tool's strongest vibration.
    wrong: usize,
    /// Of those, with one frequency; and with no warning.
    wrong_of_one: usize,
    wrong_and_sure: usize,
}

/// By force with the tool's modes, with its frequency and alone, and by acceleration.
fn tallies(seeds: std::ops::Range<u64>) -> [Tally; 4] {
    let folder = tempfile::tempdir().unwrap();
    let judged = |seed: u64| {
        let (mut random, chatters) = (fastrand::Rng::with_seed(seed), seed % 2 == 1);
        let cut = drawn(&mut random, chatters);
        let (signals, mode_hz) = (cut.simulate(&mut random), cut.modes[0].unwrap()[0]);
        let modes = folder.path().join(format!("{seed}.toml"));
        std::fs::write(&modes, cut.job()).unwrap();
        let found = [
            heard(&cut, &signals.force, |options| options.modes = vec![modes.clone()]),
            heard(&cut, &signals.force, |options| options.natural_hz = Some(mode_hz)),
            heard(&cut, &signals.force, |_| ()),
            heard(&cut, &signals.acceleration, |_| ()),
        ];
        let is_sure = |found: &Output| !found.warnings().iter().any(|it| it.to_string().contains("may be at another"));
        let truth = chatters.then(|| strongest_hz(&cut, &signals, [0.6 * mode_hz, 1.6 * mode_hz]));
        (truth, found.map(|found| (found.frequency_hz, is_sure(&found))))
    };
    let mut tallies = [0; 4].map(|_| Tally::default());
    for (truth, found) in seeds.into_par_iter().map(judged).collect::<Vec<_>>() {
        for (tally, (hz, is_sure)) in tallies.iter_mut().zip(found) {
            match (truth, hz) {
                (None, hz) => tally.false_alarms += usize::from(hz.is_some()),
                (Some(_), None) => tally.missed += 1,
                (Some((true_hz, rival)), Some(hz)) => {
                    let is_wrong = (hz / true_hz - 1.0).abs() >= 0.02;
                    tally.found += 1;
                    tally.wrong += usize::from(is_wrong);
                    tally.wrong_of_one += usize::from(is_wrong && rival < RIVAL);
                    tally.wrong_and_sure += usize::from(is_wrong && is_sure);
                }
            }
        }
    }
    println!("force with the modes, with the frequency and alone, and acceleration: {tallies:#?}");
    tallies
}

#[test]
fn two_hundred_cuts_are_judged_by_force_and_by_acceleration() {
    let all = tallies(5000..5200);
    // Acceleration falls short of 98%: a resonance can make as much of runout as chatter does.
    for (tally, most) in all.iter().zip([4, 4, 4, 10]) {
        assert!(tally.false_alarms + tally.missed <= most, "{tally:?}");
        assert!(10 * tally.wrong_and_sure <= tally.found, "{tally:?}");
    }
    // A force alone often cannot show which of its lines is the vibration.
    let [with_modes, with_frequency, _, acceleration] = &all;
    assert!(10 * with_frequency.wrong <= with_frequency.found, "{all:?}");
    assert!([with_modes, acceleration].iter().all(|it| 50 * it.wrong_of_one <= it.found), "{all:?}");
}

#[test]
#[ignore = "ten times the cuts, on seeds that set no threshold, for docs/validation.md"]
fn two_thousand_other_cuts_are_judged_by_force_with_the_modes() {
    let [with_modes, ..] = tallies(12_000..14_000);
    assert!(with_modes.false_alarms + with_modes.missed <= 40, "{with_modes:?}");
    assert!(100 * with_modes.wrong_of_one <= with_modes.found, "{with_modes:?}");
}
