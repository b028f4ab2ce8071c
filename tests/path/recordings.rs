//! Recordings of the example pocket: compared with, and fitted to.

use super::common::{folder_with, json, number, numbers, project, refusal, warns};
use super::machine::{Machine, USUAL};
use super::{assert_within, pocket};

fn with_recording(job: &str, recording: &str) -> tempfile::TempDir {
    folder_with(&[("job.toml", job), ("pocket.nc", &pocket("pocket.nc")), ("pocket.csv", recording)])
}

/// With `CHIPLOAD_REMAKE=1` it writes the example's recording again.
#[test]
fn the_example_recording_is_that_of_the_simulated_machine() {
    let made = USUAL.record(&pocket("pocket.nc"));
    if std::env::var_os("CHIPLOAD_REMAKE").is_some() {
        std::fs::write(project().join("recordings/simulated-pocket/pocket.csv"), &made).unwrap();
    }
    // Another system's sine may round a sample the other way.
    let stored = pocket("pocket.csv");
    assert_eq!(stored.lines().count(), made.lines().count());
    assert!(stored.lines().zip(made.lines()).filter(|(stored, made)| stored != made).count() < 20);
}

#[test]
fn a_recording_is_laid_over_the_prediction_through_its_slowed_corners() {
    let folder = with_recording(&pocket("job.toml"), &pocket("pocket.csv"));
    let found = json(folder.path(), &["path", "job.toml", "pocket.nc", "--out", "out"]);
    let compared = &found["recordings"][0];
    println!("{compared}");
    assert!(number(&compared["error_percent"]) < 3.0 && number(&compared["feed_percent"]) == 100.0, "{compared}");
    assert_within(2.0, number(&compared["force_ratio"]), 1.0, "the measured force");
    let end_s = (pocket("pocket.csv").lines().count() - 2) as f64 / 1500.0 - 1.0;
    assert!((numbers(&compared["window_s"])[1] - end_s).abs() < 0.3, "{compared} {end_s}");
    let page = std::fs::read_to_string(folder.path().join("out/report.html")).unwrap();
    for part in [
        "The path from above",
        "The finished stock",
        "Peak force in the plane",
        "The worst lines",
        "pocket.csv (simulated)",
    ] {
        assert!(page.contains(part), "{part}");
    }
}

#[test]
fn a_wrong_model_an_override_and_a_missing_mounting_do_not_bend_the_alignment() {
    let job = pocket("job.toml")
        .replace("kt = 800", "kt = 1600")
        .replace("[mounting]", "")
        .replace("x = \"-Fy\"\ny = \"-Fx\"\nz = \"Fz\"", "");
    for overriding in [0.5, 0.8] {
        let folder = with_recording(&job, &Machine { overriding, ..USUAL }.record(&pocket("pocket.nc")));
        let found = json(folder.path(), &["path", "job.toml", "pocket.nc"]);
        assert_within(1.0, number(&found["recordings"][0]["feed_percent"]), 100.0 * overriding, "the override");
        assert!(warns(&found, "times the predicted") && warns(&found, "x = -Fy and y = -Fx"), "{}", found["warnings"]);
    }
}

fn assert_true_coefficients(fitted: &serde_json::Value, what: &str) {
    assert_eq!(fitted["model"]["law"], "edge", "{fitted}");
    for (key, truth) in [("kt", 800.0), ("kr", 250.0)] {
        assert_within(3.0, number(&fitted["model"][key]), truth, &format!("{key} {what}"));
    }
}

#[test]
fn the_coefficients_come_back_from_the_pocket_with_drift_noise_and_slowed_corners() {
    let job = pocket("job.toml").replace("kt = 800", "kt = 3000");
    let folder = with_recording(&job, &pocket("pocket.csv"));
    assert_true_coefficients(&json(folder.path(), &["fit", "job.toml", "--out", "fit"]), "of the example");
    let again = json(folder.path(), &["path", "job.toml", "pocket.nc", "--model", "fit/model.toml"]);
    assert_within(2.0, number(&again["recordings"][0]["force_ratio"]), 1.0, "the fitted force");
    for (machine, what) in [
        (Machine { acceleration: 400.0, cornering: 0.02, noise: 15.0, drift: 2.0, ..USUAL }, "with full stops"),
        (Machine { acceleration: 25.0, cornering: 0.5, ..USUAL }, "on a sluggish machine"),
    ] {
        let folder = with_recording(&job, &machine.record(&pocket("pocket.nc")));
        assert_true_coefficients(&json(folder.path(), &["fit", "job.toml"]), what);
    }
}

#[test]
fn a_recording_that_is_not_of_the_whole_program_or_is_mounted_otherwise_is_not_fitted() {
    let (job, whole) = (pocket("job.toml"), pocket("pocket.csv"));
    let most: String = whole.lines().take(whole.lines().count() * 7 / 10).flat_map(|row| [row, "\n"]).collect();
    for (job, recording, words) in [
        (job.clone(), &most, "all of the cutting"),
        (job.replace("max_mm = [70", "max_mm = [40"), &whole, "this stock"),
        (job.replace("x = \"-Fy\"", "x = \"Fy\""), &whole, "x = -Fy and y = -Fx"),
    ] {
        let message = refusal(with_recording(&job, recording).path(), &["fit", "job.toml"]);
        assert!(message.contains(words) && message.contains("pocket.csv"), "{message}");
    }
}
