//! Simulated cuts, stepped in time with the tool's vibration fed back into the chip, from the textbook equations.

use std::f64::consts::{PI, TAU};
use std::path::Path;

const SLICES: usize = 24;
pub const RADIUS: f64 = 5.0;

pub fn gaussian(random: &mut fastrand::Rng) -> f64 {
    (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (TAU * random.f64()).cos()
}

pub fn between(random: &mut fastrand::Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * random.f64()
}

/// A mass on a spring: its frequency, its damping ratio, and its place and speed.
#[derive(Debug, Clone, Copy, Default)]
struct Spring {
    hz: f64,
    damping: f64,
    place: f64,
    speed: f64,
}

impl Spring {
    /// One step of `step_s` toward the place at which it would rest. Gives the acceleration.
    fn step(&mut self, rest: f64, step_s: f64) -> f64 {
        let rate = TAU * self.hz;
        let change = (rate * rate * (rest - self.place) - 2.0 * self.damping * rate * self.speed)
            / (1.0 + self.damping * rate * step_s);
        self.speed += step_s * change;
        self.place += step_s * self.speed;
        change
    }
}

#[derive(Debug, Clone)]
pub struct Cut {
    pub flutes: usize,
    pub helix_deg: f64,
    /// Down milling, or a slot at the full diameter.
    pub width: f64,
    pub feed: f64,
    pub rpm: f64,
    /// At the start and at the end.
    pub depth: [f64; 2],
    /// kt, kr, kte and kre.
    pub law: [f64; 4],
    /// The frequency, the damping ratio and the stiffness in N/m, along x and y.
    pub modes: [Option<[f64; 3]>; 2],
    /// The offset in mm, and its phase.
    pub runout: [f64; 2],
    /// A flute, and the mm that it has lost.
    pub chipped: (usize, f64),
    pub speed_error: f64,
    /// The speed swings by this share at this frequency.
    pub wander: [f64; 2],
    /// The dynamometer's frequency and damping ratio.
    pub ringing: Option<[f64; 2]>,
    /// A frequency, and an amplitude as a share of the signal's RMS.
    pub hum: [f64; 2],
    /// As a share of the signal's RMS.
    pub noise: f64,
    /// The share by which the force scatters from one moment to the next, as the material does.
    pub grain: f64,
    pub rate_hz: f64,
    /// Air, entry, steady cut, exit and air, in seconds.
    pub stages_s: [f64; 5],
}

pub const CUT: Cut = Cut {
    flutes: 3,
    helix_deg: 0.0,
    width: 5.0,
    feed: 0.1,
    rpm: 9000.0,
    depth: [1.0; 2],
    law: [800.0, 260.0, 0.0, 0.0],
    modes: [Some([920.0, 0.02, 8e6]), Some([880.0, 0.025, 9e6])],
    runout: [0.004, 1.0],
    chipped: (0, 0.0),
    speed_error: 0.006,
    wander: [0.0, 1.0],
    ringing: None,
    hum: [50.0, 0.05],
    noise: 0.02,
    grain: 0.0,
    rate_hz: 12_000.0,
    stages_s: [0.3, 0.05, 1.0, 0.05, 0.3],
};

pub struct Signals {
    /// Fx, Fy and an Fz of nothing but noise.
    pub force: Vec<Vec<f64>>,
    /// Of the tool, along x and y.
    pub acceleration: Vec<Vec<f64>>,
    /// The tool's place along x and y, without noise.
    pub motion: [Vec<f64>; 2],
}

impl Cut {
    /// Its tool, cut, law and modes.
    pub fn job(&self) -> String {
        let Self { flutes, helix_deg, width, feed, rpm, depth: [depth, _], law: [kt, kr, ..], .. } = self;
        let direction = if *width < 2.0 * RADIUS { "down" } else { "slot" };
        let mut job = format!(
            "[tool]\nshape = 'flat'\ndiameter_mm = 10\nflutes = {flutes}\nhelix_deg = {helix_deg}\n\
             [cut]\ndirection = '{direction}'\nspindle_rpm = {rpm}\naxial_depth_mm = {depth}\nradial_depth_mm = {width}\n\
             feed_per_tooth_mm = {feed}\n[model]\nlaw = 'linear'\nkt = {kt}\nkr = {kr}\n\
             [mounting]\nx = 'Fx'\ny = 'Fy'\nz = 'Fz'\n"
        );
        for (axis, mode) in ["x", "y"].iter().zip(self.modes) {
            job.extend(mode.map(|[hz, damping, stiffness]| {
                format!("[[mode]]\naxis = '{axis}'\nfrequency_hz = {hz}\ndamping_ratio = {damping}\nstiffness_n_m = {stiffness}\n")
            }));
        }
        job
    }

    /// The depth of the cut at a time.
    fn depth_at(&self, time_s: f64) -> f64 {
        let [air, entry, steady, exit, _] = self.stages_s;
        let (since, length) = (time_s - air, entry + steady + exit);
        let engaged = (since / entry.max(1e-9)).min((length - since) / exit.max(1e-9)).clamp(0.0, 1.0);
        engaged * (self.depth[0] + (self.depth[1] - self.depth[0]) * since / length)
    }

    /// For a rigid tool, the force on each mm of depth at `points` angles, from the true arcs that the flutes leave.
    fn rigid_revolution(&self, points: usize) -> Vec<[f64; 2]> {
        let (flutes, feed, slices) =
            (self.flutes, self.feed / (1.0 + self.speed_error), if self.helix_deg > 0.0 { SLICES } else { 1 });
        let mut forces = vec![[0.0; 2]; points];
        for slice in 0..slices {
            let edges: Vec<(f64, f64)> =
                (0..flutes).map(|flute| self.edge(flute, (slice as f64 + 0.5) / slices as f64)).collect();
            for (flute, i) in (0..flutes).flat_map(|flute| (0..points).map(move |i| (flute, i))) {
                let (sin, cos) = (TAU * (i as f64 + 0.5) / points as f64 - edges[flute].0).sin_cos();
                if sin < -0.1 {
                    continue;
                }
                let left_by = |m: usize| {
                    let back = feed * m as f64;
                    ((RADIUS + edges[(flute + flutes - m) % flutes].1).powi(2) - (back * cos).powi(2)).sqrt()
                        - back * sin
                };
                let (mut inner, mut outer) = ((1..=flutes).map(left_by).fold(0.0, f64::max), RADIUS + edges[flute].1);
                // The stock's side lies at y = width − R.
                let side = (self.width - RADIUS) / cos;
                if self.width < 2.0 * RADIUS && cos > 0.0 {
                    outer = outer.min(side);
                } else if self.width < 2.0 * RADIUS {
                    inner = inner.max(side);
                }
                if outer > inner {
                    let [t, r] = [0, 1].map(|j| (self.law[j] * (outer - inner) + self.law[j + 2]) / slices as f64);
                    forces[i] = [forces[i][0] - t * cos - r * sin, forces[i][1] + t * sin - r * cos];
                }
            }
        }
        forces
    }

    /// The angle by which a flute trails at a share of the depth, and how far it stands out there.
    fn edge(&self, flute: usize, height: f64) -> (f64, f64) {
        let behind = TAU * flute as f64 / self.flutes as f64
            + height * self.depth[0] * self.helix_deg.to_radians().tan() / RADIUS;
        let lost = if flute == self.chipped.0 { self.chipped.1 } else { 0.0 };
        (behind, self.runout[0] * (self.runout[1] + behind).cos() - lost)
    }

    pub fn simulate(&self, random: &mut fastrand::Rng) -> Signals {
        let (flutes, mean_hz) = (self.flutes, self.rpm / 60.0 * (1.0 + self.speed_error));
        let highest_hz = self.modes.iter().flatten().fold(0.0, |most, mode| mode[0].max(most));
        let per_tooth =
            ((60.0 * highest_hz).max(6.0 * self.rate_hz) / mean_hz / flutes as f64).max(720.0 / flutes as f64) as usize;
        let points = per_tooth * flutes;
        let rigid = (self.modes == [None; 2]).then(|| self.rigid_revolution(points));
        let angles: Vec<(f64, f64)> = (0..points).map(|i| (TAU * (i as f64 + 0.5) / points as f64).sin_cos()).collect();
        let entry = if self.width < 2.0 * RADIUS { PI - (1.0 - self.width / RADIUS).acos() } else { 0.0 };
        let engaged = (entry / TAU * points as f64).round() as usize..points / 2;
        // A tool that vibrates has straight flutes here. Each trails by some steps, and stands out by some mm.
        let edge = |flute: usize| (flute * per_tooth, self.edge(flute, 0.0).1);
        let edges: Vec<_> = (0..flutes).filter(|_| rigid.is_none()).map(edge).collect();
        // How far out the stock has been cut at each angle, from the tool's nominal circle.
        let mut surface = vec![0.0; points];

        let spring = |hz: f64, damping: f64| Spring { hz, damping, ..Spring::default() };
        let mut tool =
            self.modes.map(|mode| mode.map(|[hz, damping, stiffness]| (spring(hz, damping), stiffness / 1e3)));
        let mut plate = self.ringing.map(|[hz, damping]| [spring(hz, damping), spring(1.07 * hz, damping)]);
        let (mut channels, mut motion) = (vec![Vec::new(); 4], [Vec::new(), Vec::new()]);
        let (mut time_s, mut sums, mut summed_s, mut place) = (0.0, [0.0; 4], 0.0, [0.0; 2]);
        let (total_s, wander_phase, sample_s) =
            (self.stages_s.iter().sum::<f64>(), TAU * random.f64(), 1.0 / self.rate_hz);
        let (mut step_s, mut height) = (0.0, 0.0);
        for step in random.usize(..points) / 8 * 8.. {
            if time_s >= total_s {
                break;
            }
            if step % 8 == 0 {
                let hz = mean_hz * (1.0 + self.wander[0] * (TAU * self.wander[1] * time_s + wander_phase).sin());
                (step_s, height) = (1.0 / (hz * points as f64), self.depth_at(time_s));
                height *= 1.0 + if self.grain > 0.0 { self.grain * gaussian(random) } else { 0.0 };
            }
            let turned = step % points;
            let mut force = rigid.as_ref().map_or([0.0; 2], |rigid| rigid[turned].map(|force| force * height));
            for &(behind, stands_out) in &edges {
                let at = if turned >= behind { turned - behind } else { turned + points - behind };
                if !engaged.contains(&at) {
                    continue;
                }
                let (sin, cos) = angles[at];
                let reach = stands_out + place[0] * sin + place[1] * cos;
                let left = surface[at] - self.feed / (1.0 + self.speed_error) * sin;
                surface[at] = reach.max(left);
                if reach > left {
                    let [t, r] = [0, 1].map(|j| (self.law[j] * (reach - left) + self.law[j + 2]) * height);
                    force = [force[0] - t * cos - r * sin, force[1] + t * sin - r * cos];
                }
            }
            let mut shown = [0.0; 4];
            for axis in 0..2 {
                if let Some((spring, stiffness)) = &mut tool[axis] {
                    shown[2 + axis] = spring.step(force[axis] / *stiffness, step_s) / 1e3;
                    place[axis] = spring.place;
                }
                shown[axis] = plate.as_mut().map_or(force[axis], |plate| {
                    plate[axis].step(force[axis], step_s);
                    plate[axis].place
                });
            }
            // A sample is the mean over its interval, as from an integrating converter.
            let within_s = step_s.min(sample_s - summed_s);
            sums = [0, 1, 2, 3].map(|axis| sums[axis] + shown[axis] * within_s);
            (summed_s, time_s) = (summed_s + step_s, time_s + step_s);
            if summed_s >= sample_s {
                channels.iter_mut().zip(sums).for_each(|(channel, sum)| channel.push(sum / sample_s));
                motion.iter_mut().zip(place).for_each(|(motion, place)| motion.push(place));
                (sums, summed_s) = (shown.map(|value| value * (step_s - within_s)), summed_s - sample_s);
            }
        }
        let mut acceleration = channels.split_off(2);
        channels.push(vec![0.0; channels[0].len()]);
        self.disturb(&mut channels, random);
        self.disturb(&mut acceleration, random);
        Signals { force: channels, acceleration, motion }
    }

    fn disturb(&self, channels: &mut [Vec<f64>], random: &mut fastrand::Rng) {
        let rms = (channels.iter().flatten().map(|value| value * value).sum::<f64>() / channels[0].len() as f64).sqrt();
        let phase = TAU * random.f64();
        let angle = |i: usize| TAU * self.hum[0] * i as f64 / self.rate_hz + phase;
        let hum: Vec<f64> = (0..channels[0].len()).map(|i| angle(i).sin() + 0.3 * (3.0 * angle(i)).sin()).collect();
        for channel in channels {
            let zero = 0.1 * rms * gaussian(random);
            for (value, hum) in channel.iter_mut().zip(&hum) {
                // The sum of three even draws is near enough to normal, and far quicker.
                let noise = 2.0 * (random.f64() + random.f64() + random.f64() - 1.5);
                *value += zero + rms * (self.hum[1] * hum + self.noise * noise);
            }
        }
    }
}

/// The frequency within a band at which the tool moves most over the steady cut, apart from the teeth's harmonics.
/// With it, the share of that amplitude at the strongest frequency more than 2% away.
pub fn strongest_hz(cut: &Cut, signals: &Signals, [low, high]: [f64; 2]) -> (f64, f64) {
    let [from, to] = [2, 3].map(|stages| (cut.stages_s[..stages].iter().sum::<f64>() * cut.rate_hz) as usize);
    let (length, tooth_hz) = (to - from, cut.rpm / 60.0 * (1.0 + cut.speed_error) * cut.flutes as f64);
    let transform = realfft::RealFftPlanner::new().plan_fft_forward((2 * length).next_power_of_two());
    let (step_hz, mut powers) = (cut.rate_hz / transform.len() as f64, vec![0.0; transform.complex_len()]);
    for axis in &signals.motion {
        let (mut samples, mut bins) = (transform.make_input_vec(), transform.make_output_vec());
        (0..length).for_each(|i| samples[i] = axis[from + i] * (PI * i as f64 / length as f64).sin().powi(2));
        transform.process(&mut samples, &mut bins).unwrap();
        for (i, (power, bin)) in powers.iter_mut().zip(bins).enumerate() {
            let hz = i as f64 * step_hz;
            let smear_hz = 2.0 * cut.rate_hz / length as f64 + cut.wander[0] * hz;
            *power += if (hz - (hz / tooth_hz).round() * tooth_hz).abs() < smear_hz { 0.0 } else { bin.norm_sqr() };
        }
    }
    // Erratic chatter has no one bin, so each takes the power within about half a percent.
    let reach = (0.005 * (low * high).sqrt() / step_hz) as usize + 1;
    let weight = |apart: usize| (PI / 2.0 * apart as f64 / (reach + 1) as f64).cos().powi(2);
    let gathered = |i: usize| (i - reach..=i + reach).map(|j| powers[j] * weight(i.abs_diff(j))).sum::<f64>();
    let all: Vec<_> = ((low / step_hz) as usize..(high / step_hz) as usize).map(|i| (gathered(i), i as f64)).collect();
    let &(most, bin) = all.iter().max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    let next = all.iter().filter(|other| (other.1 / bin - 1.0).abs() > 0.02).fold(0.0, |next, other| other.0.max(next));
    (bin * step_hz, (next / most).sqrt())
}

pub fn write_wav(path: &Path, channels: &[Vec<f64>], rate_hz: f64) {
    let (count, sample_format) = (channels.len() as u16, hound::SampleFormat::Float);
    let spec = hound::WavSpec { channels: count, sample_rate: rate_hz as u32, bits_per_sample: 32, sample_format };
    let mut writer = hound::WavWriter::create(path, spec).unwrap();
    for i in 0..channels[0].len() {
        channels.iter().for_each(|channel| writer.write_sample(channel[i] as f32).unwrap());
    }
    writer.finalize().unwrap();
}
