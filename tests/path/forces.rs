//! Loads against `simulate`, `lobes` and closed forms.

use super::common::{folder_with, json, number, warns};
use super::{BALL, BULL, EDGE, FLAT, LINEAR, POWER, assert_within, job, last, lines, path, pocket, pocket_job};
use std::f64::consts::{PI, TAU};

/// A slot through the block, and beside it a pass that takes `step` more: up-milling if that is positive.
/// The pass is measured on its last line, well within the block.
fn passes(heading: f64, depth: f64, step: Option<f64>, feed: f64) -> String {
    let (sin, cos) = heading.sin_cos();
    let at = |along: f64, left: f64| format!("X{:.6} Y{:.6}", along * cos - left * sin, along * sin + left * cos);
    let first = step.map_or(String::new(), |_| {
        format!("G1 {} F{feed}\nG0 Z5\nG0 {}\nG0 Z-{depth}\n", at(35.0, 0.0), at(-80.0, step.unwrap()))
    });
    let left = step.unwrap_or(0.0);
    format!("G0 {} Z5\nG0 Z-{depth}\n{first}G1 {} F{feed}\n{}\n", at(-80.0, 0.0), at(-5.0, left), at(15.0, left))
}

fn flutes(tool: &str) -> f64 {
    tool.split("flutes = ").nth(1).unwrap()[..1].parse().unwrap()
}

fn assert_like_simulate(tool: &str, tables: &str, depth: f64, width: f64, feed: f64, heading: f64) {
    let direction = if width.abs() == 10.0 {
        "slot"
    } else if width > 0.0 {
        "up"
    } else {
        "down"
    };
    let cut = format!(
        "[cut]\ndirection = '{direction}'\nspindle_rpm = 5000\naxial_depth_mm = {depth}\nradial_depth_mm = {}\nfeed_per_tooth_mm = {feed}\n",
        width.abs()
    );
    // The stock's own side stands for the wall, since a rounded tool's earlier pass leaves none.
    let is_flat = tool.contains("'flat'");
    let (feed_mm_min, whole) = (feed * 5000.0 * flutes(tool), job(tool, &format!("{tables}{cut}")));
    let found = if is_flat || direction == "slot" {
        path(&whole, &passes(heading, depth, (direction != "slot").then_some(width), feed_mm_min), &[])
    } else {
        let y = -width.signum() * (55.0 - width.abs());
        path(&whole, &format!("G0 X-60 Y{y} Z-{depth}\nG1 X0 F{feed_mm_min}\nX20\n"), &[])
    };
    let expected = json(folder_with(&[("job.toml", &whole)]).path(), &["simulate", "job.toml", "--points", "2400"]);
    for (own, theirs) in
        [("peak_resultant_n", "peak_resultant_n"), ("peak_torque_nm", "peak_torque_nm"), ("power_kw", "mean_power_kw")]
    {
        assert_within(2.0, last(&found, own), number(&expected[theirs]), &format!("{own} {tool}{tables}{cut}"));
    }
}

#[test]
fn a_straight_cut_in_any_direction_matches_simulate() {
    let mut random = fastrand::Rng::with_seed(21);
    for case in 0..27 {
        let helix = [0, 15, 30, 45][random.usize(..4)];
        let flat = format!("shape = 'flat'\ndiameter_mm = 10\nflutes = {}\nhelix_deg = {helix}\n", random.usize(1..=6));
        let (tool, model) =
            ([&flat, BALL, BULL][if case % 2 == 0 { 0 } else { 1 + case / 2 % 2 }], [EDGE, LINEAR, POWER][case % 3]);
        let widths: &[f64] = if tool == flat { &[0.1, 0.3, 1.0, 2.5, 5.0, 8.0, 10.0] } else { &[2.5, 5.0, 8.0, 10.0] };
        let width = widths[random.usize(..widths.len())] * if random.bool() { 1.0 } else { -1.0 };
        let (depth, feed) = ([1.0, 3.0, 7.0, 15.0][random.usize(..4)], [0.03, 0.08, 0.15][random.usize(..3)]);
        assert_like_simulate(tool, model, depth, width, feed, TAU * random.f64());
    }
}

#[test]
fn runout_uneven_flutes_a_cubic_law_and_a_face_mill_count_as_in_simulate() {
    assert_like_simulate(FLAT, &format!("{EDGE}[runout]\noffset_um = 15\nphase_deg = 40\n"), 8.0, -1.0, 0.05, 2.0);
    assert_like_simulate(&format!("{FLAT}pitch_deg = [100, 140, 120]\n"), POWER, 5.0, 3.0, 0.08, 4.0);
    let cubic = "[model]\nlaw = 'cubic'\nkt = [900, -300, 200, 50]\nkr = [400, 100, -50, 0]\nmt = 0.8\nmr = 0.7\n";
    assert_like_simulate(BALL, cubic, 4.0, 10.0, 0.05, 1.0);
    assert_like_simulate(
        "shape = 'face'\ndiameter_mm = 10\nflutes = 3\nlead_deg = 45\nnose_radius_mm = 0.4\n",
        EDGE,
        1.5,
        10.0,
        0.1,
        0.5,
    );
}

#[test]
fn finishing_a_bore_matches_the_closed_form_engagement() {
    let straight = "shape = 'flat'\ndiameter_mm = 10\nflutes = 2\nhelix_deg = 0\n";
    for (rough, stock, code) in [(4.0, 0.3, "G3"), (10.0, 0.1, "G3"), (1.5, 0.5, "G2"), (4.5, 1.0, "G2")] {
        let (finish, half): (f64, f64) = (rough + stock, rough / 2.0);
        let moves = format!(
            "G0 X{half} Y0 Z1\nG1 Z-4 F1000\n{code} I-{half}\nG1 X{rough}\n{code} I-{rough}\nG1 X{finish}\n{code} X0 Y{0}{finish} I-{finish}\n{code} X-{finish} Y0 R{finish}\n",
            if code == "G3" { "" } else { "-" }
        );
        // The law of cosines, in the triangle of the bore's centre, the tool's, and where the edge meets the old wall.
        let angle = (((rough + 5.0f64).powi(2) - finish * finish - 25.0) / (2.0 * finish * 5.0)).acos();
        let found = path(&job(straight, &format!("{LINEAR}[cut]\nchip = 'classic'\n")), &moves, &[]);
        let what = format!("a bore of {finish} mm");
        assert_within(
            3.0,
            last(&found, "peak_resultant_n"),
            800f64.hypot(250.0) * 4.0 * 0.1 * angle.min(PI / 2.0).sin(),
            &what,
        );
        assert_within(1.0, last(&found, "removed_mm3"), PI * ((finish + 5.0).powi(2) - (rough + 5.0).powi(2)), &what);
    }
}

#[test]
fn the_chip_follows_the_edges_own_feed_in_plunges_and_ramps() {
    // Under a linear law the spindle's work is kt for each mm³, whatever the way of the feed.
    // So the power follows from the outline that the tool shows along its way: here plunging, and 8 mm deep on a ramp of 45°.
    let (circle, sine) = (25.0 * PI, 0.5f64.sqrt());
    for (tool, ramping) in [(FLAT, (circle + 80.0) * sine), (BALL, circle * (1.0 + sine) / 2.0 + 30.0 * sine)] {
        for (end, section) in [("Z-8", circle), ("X9 Z-8", ramping)] {
            let found = path(&job(tool, LINEAR), &format!("G0 X0 Y0 Z1\nG1 {end} F300\n"), &[]);
            assert!(warns(&found, "plunges"));
            assert_within(1.0, last(&found, "power_kw"), 800.0 * section * 5.0 / 1e6, &format!("descent {end} {tool}"));
        }
    }
    // A flat end's thrust is kr on the chip of each flute: 250 · 5 mm · 0.06 mm for each turn.
    assert_within(
        1.0,
        last(&path(&job(FLAT, LINEAR), "G0 X0 Y0 Z1\nG1 Z-2 F300\n", &[]), "peak_axial_n"),
        75.0,
        "thrust",
    );
}

#[test]
fn a_drill_in_a_cycle_has_the_thrust_and_torque_of_simulate() {
    let drill = "shape = 'drill'\ndiameter_mm = 10\nflutes = 2\npoint_deg = 118\n";
    let whole =
        job(drill, &format!("{EDGE}[cut]\ndirection = 'drilling'\nspindle_rpm = 5000\nfeed_per_rev_mm = 0.1\n"));
    let found = path(&whole, "G0 X0 Y0 Z5\nG83 Z-10 R1 Q4 F500\n", &[]);
    let expected = json(folder_with(&[("job.toml", &whole)]).path(), &["simulate", "job.toml"]);
    assert_within(1.0, last(&found, "peak_torque_nm"), number(&expected["peak_torque_nm"]), "a drill's torque");
    assert_within(1.0, last(&found, "peak_axial_n"), number(&expected["mean_n"][2]), "a drill's thrust");
    let point = 5.0 / 59f64.to_radians().tan();
    assert_within(1.0, last(&found, "removed_mm3"), 25.0 * PI * (10.0 - 2.0 * point / 3.0), "volume of a drilled hole");
}

#[test]
fn the_tip_bends_as_a_cantilever_under_the_peak_force() {
    let tool = "shape = 'flat'\ndiameter_mm = 10\nflutes = 2\nhelix_deg = 0\noverhang_mm = 40\neffective_diameter_mm = 8\nyoungs_modulus_gpa = 600\n";
    let found = path(&job(tool, LINEAR), &passes(1.0, 10.0, None, 500.0), &[]);
    // An even load over the last 10 mm of 40.
    let (load, rigidity) = (800f64.hypot(250.0) * 0.05, 600e3 * PI * 8f64.powi(4) / 64.0);
    let tip = load * (3.0 * 40f64.powi(4) - 4.0 * 30f64.powi(3) * 40.0 + 30f64.powi(4)) / (24.0 * rigidity);
    assert_within(1.0, last(&found, "bending_um"), 1000.0 * tip, "bending");
}

#[test]
fn the_margin_to_chatter_is_that_of_lobes_with_the_modes_turned_to_the_feed() {
    let mode = |axis: &str, hz: f64| {
        format!("[[mode]]\naxis = '{axis}'\nfrequency_hz = {hz}\ndamping_ratio = 0.03\nstiffness_n_m = 1e7\n")
    };
    let cut = "[cut]\ndirection = 'down'\nspindle_rpm = 5000\naxial_depth_mm = 6\nradial_depth_mm = 4\nfeed_per_tooth_mm = 0.05\n";
    let with =
        |along_x: f64, along_y: f64| job(FLAT, &format!("{LINEAR}{cut}{}{}", mode("x", along_x), mode("y", along_y)));
    for (heading, turned) in [(0.0, with(700.0, 930.0)), (PI / 2.0, with(930.0, 700.0))] {
        let lobes = json(
            folder_with(&[("job.toml", &turned)]).path(),
            &["lobes", "job.toml", "--method", "zero-order", "--rpm", "5000:5100:100"],
        );
        let found = path(&with(700.0, 930.0), &passes(heading, 6.0, Some(-4.0), 750.0), &[]);
        assert_within(2.0, 6.0 * last(&found, "chatter_margin"), number(&lobes["depth_limit_mm"][0]), "margin");
        assert!(warns(&found, "likely to chatter"));
    }
}

/// A ball's passes over a wave, in short moves.
fn waves([along, across]: [f64; 2]) -> String {
    let point = |row: i32, i: i32| {
        let (x, y) = (f64::from(if row % 2 == 0 { i } else { 30 - i }) * along, f64::from(row) * across);
        format!("X{x:.3} Y{y:.3} Z{:.3}\n", -1.5 - (x / 4.0).sin() * (y / 5.0).cos())
    };
    (0..4)
        .flat_map(|row| (0..=30).map(move |i| point(row, i)))
        .fold("G0 X0 Y0 Z1\nG1 F900\n".to_owned(), |all, line| all + &line)
}

#[test]
fn halving_the_resolution_moves_no_peak() {
    let arcs =
        "G0 X0 Y0 Z1\nG1 X3 Z0 F900\nG3 Z-3 I-3 P3\nG3 I-3\nG1 X7\nG3 I-7\nG1 X20 Y9\nG2 X30 Y-1 R10\nG1 X-20 Y-14\n";
    for (job, moves) in [
        (pocket_job(), pocket("pocket.nc")),
        (job(BULL, POWER), arcs.to_owned()),
        (job(BALL, EDGE), waves([0.7, 0.8])),
        (job(BALL, EDGE), waves([1.5, 4.0])),
    ] {
        let usual = path(&job, &moves, &[]);
        let fine = path(&job, &moves, &["--resolution", &(number(&usual["resolution_mm"]) / 2.0).to_string()]);
        let peaks =
            |result| lines(result).iter().map(|line| (number(&line["peak_resultant_n"]), number(&line["line"])));
        // A plunge has no force in the plane but for rounding.
        for ((usual, line), (fine, _)) in
            peaks(&usual).zip(peaks(&fine)).filter(|((usual, _), (fine, _))| usual.max(*fine) > 1.0)
        {
            assert_within(2.0, usual, fine, &format!("resolution, line {line}"));
        }
        assert_within(1.0, number(&usual["removed_mm3"]), number(&fine["removed_mm3"]), "resolution, volume");
    }
}
