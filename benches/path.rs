//! Times `chipload path` on long programs in a stock of 200 × 200 mm: `cargo bench --bench path`.

mod counting;

use std::process::ExitCode;

const REST_OF_JOB: &str = "flutes = 3\nhelix_deg = 30\n\
    [model]\nlaw = 'edge'\nkt = 800\nkr = 250\nka = 150\nkte = 18\nkre = 22\n\
    [stock]\nmin_mm = [0, 0, -30]\nmax_mm = [200, 200, 0]\n";

/// The row and the x of a point of a zigzag with this many points in a row.
fn zigzag(point: usize, in_row: usize) -> (usize, f64) {
    let (row, share) = (point / in_row, (point % in_row) as f64 / (in_row - 1) as f64);
    (row, 200.0 * if row % 2 == 0 { share } else { 1.0 - share })
}

/// Levels of 1 mm, in wavy rows 4 mm apart.
fn roughing(point: usize) -> [f64; 3] {
    let (row, x) = zigzag(point, 100);
    let (level, across) = (row / 50, 2.0 + 4.0 * (row % 50) as f64);
    [x, if level % 2 == 0 { across } else { 200.0 - across } + 3.0 * (x / 9.0).sin(), -1.0 - level as f64]
}

/// A wavy surface, in rows 0.5 mm apart.
fn surfacing(point: usize) -> [f64; 3] {
    let (row, x) = zigzag(point, 250);
    let y = 0.5 * row as f64;
    [x, y, -2.0 + 1.5 * (x / 11.0).sin() * (y / 7.0).cos()]
}

fn main() -> std::io::Result<ExitCode> {
    if let Some(status) = counting::act_as("path") {
        return Ok(status);
    }
    let folder = tempfile::tempdir()?;
    let [job, program] = ["job.toml", "part.nc"].map(|name| folder.path().join(name));
    println!("program      moves  machining s  seconds  times real time  peak MB  time beside the shorter");
    for (name, tool, point, most_moves) in [
        ("roughing", "shape = 'flat'\ndiameter_mm = 10", roughing as fn(usize) -> [f64; 3], 100_000),
        ("surfacing", "shape = 'ball'\ndiameter_mm = 6", surfacing, 100_000),
        ("bull-nose", "shape = 'bull-nose'\ndiameter_mm = 6\ncorner_radius_mm = 1", surfacing, 10_000),
    ] {
        std::fs::write(&job, format!("[tool]\n{tool}\n{REST_OF_JOB}"))?;
        let mut shorter = None;
        for moves in [most_moves / 10, most_moves] {
            let lines: String = (0..moves).map(point).map(|[x, y, z]| format!("X{x:.3} Y{y:.3} Z{z:.3}\n")).collect();
            std::fs::write(&program, format!("S10000 M3\nG0 X-10 Y0 Z5\nG1 F2000\n{lines}"))?;
            let (result, seconds, peak) = counting::run(&["path".as_ref(), job.as_ref(), program.as_ref()])?;
            assert_eq!(result["moves"].as_array().map(Vec::len), Some(moves + 1));
            let machining = 60.0 * result["feed_time_min"].as_f64().unwrap_or_default();
            let (pace, megabytes, growth) =
                (machining / seconds, peak / 1e6, seconds / *shorter.get_or_insert(seconds));
            println!(
                "{name:<10} {moves:>7}  {machining:11.0}  {seconds:7.2}  {pace:15.0}  {megabytes:7.0}  {growth:22.1}x"
            );
        }
    }
    Ok(ExitCode::SUCCESS)
}
