//! `chatter` on simulated and on measured cuts.

use crate::common::{chipload, json, number, numbers, project, refusal, shared_data, warns};
use crate::seeded::limit;
use crate::simulator::{CUT, Cut, gaussian, strongest_hz, write_wav};
use chipload::Input;
use chipload::commands::chatter::{self, Options, Output};
use std::f64::consts::TAU;

pub fn heard(cut: &Cut, channels: &[Vec<f64>], adjust: impl Fn(&mut Options)) -> Output {
    let mut options = Options::new(Input::columns("cut", ["Fx", "Fy", "Fz"].into_iter().zip(channels.to_vec())));
    (options.selection.reading.rate, options.rpm, options.flutes) =
        (Some(cut.rate_hz), Some(cut.rpm), Some(cut.flutes));
    adjust(&mut options);
    chatter::run(&options).unwrap()
}

pub fn at_share(share: f64, cut: Cut) -> Cut {
    Cut { depth: [share * limit(&cut).0.unwrap(); 2], ..cut }
}

fn forces(cut: &Cut) -> Vec<Vec<f64>> {
    cut.simulate(&mut fastrand::Rng::with_seed(7)).force
}

fn add(channel: &mut [f64], rate_hz: f64, wave: impl Fn(f64) -> f64) {
    channel.iter_mut().enumerate().for_each(|(i, value)| *value += wave(i as f64 / rate_hz));
}

#[test]
fn runout_ringing_hum_wander_and_the_entry_are_not_chatter() {
    let stable = at_share(0.75, CUT);
    for (what, cut) in [
        (
            "runout that leaves a flute idle",
            Cut { runout: [0.07, 0.3], depth: [0.5 * stable.depth[0]; 2], ..stable.clone() },
        ),
        ("the same on four flutes", Cut { flutes: 4, runout: [0.06, 0.8], modes: [None; 2], ..stable.clone() }),
        ("the same on two", Cut { flutes: 2, runout: [0.05, 0.0], modes: [None; 2], ..stable.clone() }),
        ("ringing on a harmonic", Cut { ringing: Some([1811.0, 0.01]), ..stable.clone() }),
        ("ringing between two", Cut { ringing: Some([1600.0, 0.01]), ..stable.clone() }),
        ("hum as strong as the cut", Cut { hum: [60.0, 1.0], ..stable.clone() }),
        ("a wander of 1.5%", Cut { wander: [0.015, 1.5], ringing: Some([2200.0, 0.03]), ..stable.clone() }),
        (
            "a slow spindle that wanders",
            Cut { rpm: 1500.0, modes: [None; 2], wander: [0.01, 1.0], ringing: Some([900.0, 0.03]), ..stable.clone() },
        ),
        ("a speed 5% low", Cut { speed_error: -0.05, modes: [None; 2], ..stable.clone() }),
        ("a sudden entry", Cut { stages_s: [0.4, 0.0, 0.5, 0.0, 0.4], ..stable.clone() }),
        ("nothing but entry and exit", Cut { stages_s: [0.2, 0.6, 0.0, 0.6, 0.2], ..stable.clone() }),
        ("a light cut at a low rate", Cut { width: 0.7, rate_hz: 5000.0, ..stable.clone() }),
    ] {
        let found = heard(&cut, &forces(&cut), |_| ());
        assert!(
            !found.chatter && found.frequency_hz.is_none() && found.suggested_rpm.is_empty(),
            "{what}: {}",
            found.summary()
        );
        let true_rpm = cut.rpm * (1.0 + cut.speed_error);
        assert!(
            (found.spindle_rpm.unwrap() / true_rpm - 1.0).abs() < 0.001 + cut.wander[0],
            "{what}: {}",
            found.summary()
        );
    }
}

#[test]
fn a_tone_that_the_air_has_too_is_not_chatter() {
    let cut = at_share(0.6, CUT);
    let mut signal = forces(&cut);
    add(&mut signal[0], cut.rate_hz, |time| 30.0 * (TAU * 1237.0 * time).sin());
    assert!(!heard(&cut, &signal, |_| ()).chatter);
    let without_air = heard(&cut, &signal, |options| options.window = Some([0.4, 1.3]));
    assert!(without_air.chatter && without_air.warnings()[0].to_string().contains("no side lines"));
}

#[test]
fn period_doubling_is_caught_with_an_odd_and_an_even_number_of_flutes() {
    // The usual benchmark's mode, in a light cut, with one and a half waves between teeth.
    for flutes in [2, 3, 4] {
        let (rpm, modes) = (36_000.0 / flutes as f64, [Some([922.0, 0.011, 1.34e6]), None]);
        let light = Cut {
            flutes,
            rpm,
            modes,
            width: 0.5,
            law: [600.0, 200.0, 0.0, 0.0],
            runout: [0.004, 1.0],
            stages_s: [0.3, 0.0, 1.0, 0.05, 0.3],
            speed_error: 0.0,
            ..CUT
        };
        let cut = at_share(1.5, light.clone());
        let signals = cut.simulate(&mut fastrand::Rng::with_seed(3));
        for signal in [&signals.force, &signals.acceleration] {
            let found = heard(&cut, signal, |options| options.natural_hz = Some(922.0));
            assert!(found.period_doubling, "{flutes}: {}", found.summary());
            assert!((found.frequency_hz.unwrap() / (1.5 * 36_000.0 / 60.0) - 1.0).abs() < 0.005, "{}", found.summary());
        }
        let stable = at_share(0.6, light);
        assert!(!heard(&stable, &forces(&stable), |_| ()).chatter, "{flutes}");
    }
}

#[test]
fn two_flutes_of_which_one_is_idle_throughout_are_left_in_doubt() {
    let cut = Cut { flutes: 2, runout: [0.05, 0.0], modes: [None; 2], ..CUT };
    let (unknown, small) =
        (heard(&cut, &forces(&cut), |_| ()), heard(&cut, &forces(&cut), |options| options.small_runout = true));
    assert!(!unknown.chatter && unknown.warnings()[0].to_string().contains("every second flute"));
    assert!(small.period_doubling);
}

#[test]
fn the_frequency_gives_speeds_at_which_the_same_cut_is_stable() {
    let cut = at_share(1.4, Cut { rpm: 7700.0, ..CUT });
    let signals = cut.simulate(&mut fastrand::Rng::with_seed(1));
    let found = heard(&cut, &signals.acceleration, |_| ());
    let hz = found.frequency_hz.unwrap();
    assert!((hz / strongest_hz(&cut, &signals, [600.0, 1400.0]).0 - 1.0).abs() < 0.01);
    assert!(
        found.suggested_rpm.iter().map(|rpm| 60.0 * hz / (3.0 * rpm)).all(|waves| (waves - waves.round()).abs() < 1e-9)
    );
    let better = Cut { rpm: found.suggested_rpm[0], speed_error: 0.0, ..cut };
    assert!(limit(&better).1 && !heard(&better, &forces(&better), |_| ()).chatter);
}

#[test]
fn stretches_are_placed_in_a_long_file_with_lost_samples() {
    let (folder, cut) = (
        tempfile::tempdir().unwrap(),
        Cut { modes: [None; 2], stages_s: [1.0, 0.3, 24.0, 0.3, 1.0], rate_hz: 12_000.0, rpm: 4000.0, ..CUT },
    );
    // The second runs across the end of the first piece that is read.
    let (mut signal, spans) = (forces(&cut), [[5.0, 7.5], [21.0, 23.0]]);
    let is_on = |time: f64| spans.iter().any(|[from, to]| (*from..*to).contains(&time));
    add(&mut signal[1], cut.rate_hz, |time| if is_on(time) { 30.0 * (TAU * 1171.0 * time).sin() } else { 0.0 });
    signal[0][120_000..121_000].fill(f64::NAN);
    write_wav(&folder.path().join("cut.wav"), &signal, cut.rate_hz);
    let result = json(folder.path(), &["chatter", "cut.wav", "--rpm", "4000", "--flutes", "3", "--out", "out"]);
    let found: Vec<f64> = result["stretches_s"].as_array().unwrap().iter().flat_map(numbers).collect();
    assert!(found.len() == 4 && found.iter().zip(spans.as_flattened()).all(|(a, b)| (a - b).abs() < 0.06), "{result}");
    assert!((number(&result["frequency_hz"]) - 1171.0).abs() < 0.5 && warns(&result, "no value"), "{result}");
    for name in ["report.html", "spectrogram.svg", "once-per-revolution.svg", "chatter.csv"] {
        assert!(!std::fs::read_to_string(folder.path().join("out").join(name)).unwrap().contains("\"NaN"), "{name}");
    }
}

#[test]
fn a_wrong_speed_or_number_of_flutes_is_named() {
    let cut = at_share(0.6, CUT);
    for (rpm, flutes, words) in [(12_000.0, 3, "points to 9054 rpm"), (9000.0, 2, "the stated speed with 3 flutes")] {
        let found = heard(&cut, &forces(&cut), |options| (options.rpm, options.flutes) = (Some(rpm), Some(flutes)));
        assert!(found.warnings()[0].to_string().contains(words), "{:?}", found.warnings());
        assert!(!found.chatter, "{}", found.summary());
    }
}

#[test]
fn noise_and_silence_are_neither_chatter_nor_called_stable() {
    let mut random = fastrand::Rng::with_seed(4);
    let mut rumble = 0.0;
    let coloured = |_| {
        rumble = 0.97 * rumble + gaussian(&mut random);
        rumble
    };
    for signal in [(0..400_000).map(coloured).collect(), vec![3.0; 20_000]] {
        let found = heard(&CUT, &[signal], |_| ());
        assert!(
            !found.chatter && found.warnings()[0].to_string().contains("does not show teeth"),
            "{}",
            found.summary()
        );
    }
}

#[test]
fn a_recording_of_ours_needs_no_flags_and_one_in_parts_is_read_to_its_end() {
    let result = json(project(), &["chatter", "recordings/simulated-steel/cut-1.wav"]);
    assert!(
        result["chatter"] == false && result["warnings"] == serde_json::json!([]) && result["spindle_rpm"].is_number(),
        "{result}"
    );
    let length = json(project(), &["info", "tests/frozen/parts-1.wav"])["channels"][0].clone();
    let turns = (number(&length["samples"]) / number(&length["rate_hz"]) * 10.0) as usize;
    let refused = refusal(project(), &["chatter", "tests/frozen/parts-1.wav", "--rpm", "600", "--flutes", "1"]);
    assert!(refused.contains(&format!("lasts {turns} revolution")), "{refused}");
}

#[test]
fn what_cannot_be_judged_is_refused_with_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    write_wav(&folder.path().join("cut.wav"), &forces(&CUT), CUT.rate_hz);
    for (flags, words) in [
        ("", "--rpm N and --flutes N"),
        ("--rpm 9000", "--flutes N"),
        ("--rpm 90000 --flutes 8", "cannot show teeth"),
        ("--rpm 60 --flutes 3", "lasts 1 revolution"),
        ("--rpm 1 --flutes 3", "too many samples"),
        ("--rpm 9000 --flutes 3 --window 5:6", "holds no samples"),
        ("--rpm 9000 --flutes 3 --channels Mz", "Mz"),
    ] {
        let message = refusal(
            folder.path(),
            &["chatter", "cut.wav"].into_iter().chain(flags.split_whitespace()).collect::<Vec<_>>(),
        );
        assert!(message.contains(words) && message.contains("cut.wav"), "{message}");
    }
    for flags in [["--rpm", "0"], ["--rpm", "nan"], ["--flutes", "0"], ["--natural-hz", "-1"]] {
        chipload(folder.path()).args(["chatter", "cut.wav"]).args(flags).assert().code(2);
    }
}

#[test]
#[ignore = "needs ../shared/data"]
fn the_measured_sounds_are_told_apart_by_their_speed() {
    let judged = |file: &str, rpm: &str| {
        json(&shared_data("other-labs/chatter-sound"), &["chatter", file, "--rpm", rpm, "--flutes", "6"])
    };
    let chattering = judged("chatter.wav", "1656");
    assert!((number(&chattering["frequency_hz"]) - 898.77).abs() < 1.0, "{chattering}");
    let stable = judged("stable.wav", "4489");
    assert!(stable["chatter"] == false && stable["warnings"] == serde_json::json!([]), "{stable}");
    let misstated = judged("stable.wav", "5955");
    assert!(
        misstated["chatter"] == false && warns(&misstated, "does not match") && warns(&misstated, "4489 rpm"),
        "{misstated}"
    );
}

#[test]
#[ignore = "needs ../shared/data"]
fn no_measured_slot_is_called_chatter() {
    let bull_nose = (1..=5).map(|depth| (format!("bull-nose/ap{depth}.csv"), "800"));
    for (file, rpm) in bull_nose.chain((1..=5).map(|step| (format!("flat-slot/f{}.csv", 300 * step), "6000"))) {
        let result = json(&shared_data(""), &["chatter", &file, "--rpm", rpm, "--flutes", "2"]);
        assert!(result["chatter"] == false && result["spindle_rpm"].is_number(), "{file}: {result}");
    }
}

#[test]
fn the_modes_find_the_vibration_in_a_force_whatever_the_mounting() {
    // Only x is flexible, and the dynamometer rings at a side line.
    let modes = [Some([700.0, 0.02, 5e6]), None];
    let cut = at_share(1.4, Cut { flutes: 2, width: 2.5, rpm: 5200.0, modes, ringing: Some([1900.0, 0.03]), ..CUT });
    let (signals, folder) = (cut.simulate(&mut fastrand::Rng::with_seed(1)), tempfile::tempdir().unwrap());
    let true_hz = strongest_hz(&cut, &signals, [400.0, 1100.0]).0;
    std::fs::write(folder.path().join("modes.toml"), cut.job()).unwrap();
    write_wav(&folder.path().join("cut.wav"), &signals.force, cut.rate_hz);
    let flags = ["chatter", "cut.wav", "--rpm", "5200", "--flutes", "2", "--modes", "modes.toml"];
    assert!(warns(&json(folder.path(), &flags), "the modes went unused"));
    chipload(folder.path()).args(flags).args(["--natural-hz", "700"]).assert().code(2);

    let channels = ["A", "B", "C"].map(|name| format!("[[channel]]\nname = '{name}'\nunit = 'N'\n")).concat();
    let head = "format_version = 1\n[acquisition]\nsimulated = true\nrate_hz = 12000\nparts = 1\n";
    let sidecar = format!("{head}[mounting]\nx = '-B'\ny = 'A'\nz = 'C'\n{channels}");
    write_wav(&folder.path().join("cut.wav"), &[1, 0, 2].map(|axis| signals.force[axis].clone()), cut.rate_hz);
    std::fs::write(folder.path().join("cut.toml"), sidecar).unwrap();
    let found = json(folder.path(), &flags);
    assert!((number(&found["frequency_hz"]) / true_hz - 1.0).abs() < 0.005 && !warns(&found, "unused"), "{found}");
}
