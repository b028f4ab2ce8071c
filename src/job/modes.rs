//! `[[mode]]`, in a job or in the mode file that `tap` writes.

use super::Job;
use crate::error::{Error, Result};
use crate::number::rounded;
use crate::process::{Axis, Mode};
use crate::text::document::Table;
use std::path::PathBuf;

pub(crate) const KEYS: &[&str] = &["axis", "frequency_hz", "damping_ratio", "stiffness_n_m", "mass_kg", "std_error"];
const VALUE_KEYS: [&str; 3] = ["frequency_hz", "damping_ratio", "stiffness_n_m"];
const MOST_MODES: usize = 64;

impl Job {
    /// The modes in `files`, or else the job's own. There may be none.
    pub(crate) fn modes(&self, files: &[PathBuf]) -> Result<Vec<Mode>> {
        if !files.is_empty() {
            return in_files(files).map_err(|error| error.in_file(self.path()));
        }
        let own = self.root().tables("mode")?.iter().map(read).collect::<Result<_>>()?;
        within_limit(own).map_err(|error| error.in_file(self.path()))
    }
}

pub(crate) fn in_files(files: &[PathBuf]) -> Result<Vec<Mode>> {
    let mut modes = Vec::new();
    for file in files {
        let found = Job::open(file)?.modes(&[])?;
        if found.is_empty() {
            let remedy = "give a file that `chipload tap --out` wrote";
            return Err(Error::new("there is no [[mode]] table", remedy).in_file(file));
        }
        modes.extend(found);
    }
    within_limit(modes)
}

fn within_limit(modes: Vec<Mode>) -> Result<Vec<Mode>> {
    if modes.len() > MOST_MODES {
        let cause = format!("there are {} modes, and the limit is {MOST_MODES}", modes.len());
        return Err(Error::new(cause, "keep the most flexible ones"));
    }
    Ok(modes)
}

fn read(table: &Table<'_>) -> Result<Mode> {
    let mut mode = Mode {
        axis: table.need("axis", "\"x\"")?.choice(&Axis::ALL, Axis::name)?,
        frequency_hz: table.need("frequency_hz", "900")?.number(0.1..=1e5)?,
        damping_ratio: table.need("damping_ratio", "0.03")?.number(1e-5..=0.99)?,
        stiffness: table.need("stiffness_n_m", "2e7")?.number(1.0..=1e15)? / 1000.0,
        std_error: None,
    };
    if let Some(field) = table.get("mass_kg") {
        let expected = mode.mass_kg();
        if (field.number(0.0..=1e15)? / expected - 1.0).abs() > 0.02 {
            let cause = format!("the stiffness and frequency give a mass of {} kg", rounded(expected, 4));
            return Err(field.error(cause, "remove `mass_kg`: the other keys settle it"));
        }
    }
    if let Some(errors) = table.table("std_error")? {
        errors.allow(&VALUE_KEYS)?;
        let [frequency, damping, stiffness] =
            VALUE_KEYS.map(|key| errors.number(key, 0.0..=1e30).map(Option::unwrap_or_default));
        mode.std_error = Some([frequency?, damping?, stiffness? / 1000.0]);
    }
    Ok(mode)
}

/// The text of a mode file.
pub(crate) fn file_text(modes: &[Mode]) -> String {
    let keyed = |[frequency, damping, stiffness]: [f64; 3], digits: usize| {
        let values = [frequency, damping, stiffness * 1000.0].map(|value| toml::Value::from(rounded(value, digits)));
        VALUE_KEYS.map(str::to_owned).into_iter().zip(values).collect::<toml::Table>()
    };
    let tables = modes.iter().map(|mode| {
        let mut table = toml::Table::from_iter([("axis".to_owned(), mode.axis.name().into())]);
        table.extend(keyed([mode.frequency_hz, mode.damping_ratio, mode.stiffness], 7));
        table.extend(mode.std_error.map(|errors| ("std_error".to_owned(), keyed(errors, 3).into())));
        table
    });
    let file = toml::Table::from_iter([
        ("format_version".to_owned(), (super::FORMAT_VERSION as i64).into()),
        ("mode".to_owned(), tables.collect::<Vec<_>>().into()),
    ]);
    format!("# Vibration modes. Use this file with --modes.\n{file}")
}

#[cfg(test)]
mod tests {
    use super::*;

    const FROZEN: &str = include_str!("../../tests/frozen/modes-1.toml");

    fn modes(text: &str) -> Result<Vec<Mode>> {
        Job::parse(text, "modes.toml")?.modes(&[])
    }

    #[test]
    fn a_mode_file_of_version_1_opens() {
        let found = modes(FROZEN).unwrap();
        let errors = Some([0.12, 0.0002, 95.0]);
        let first =
            Mode { axis: Axis::X, frequency_hz: 620.05, damping_ratio: 0.0301, stiffness: 19_950.0, std_error: errors };
        assert_eq!((found.len(), found[0], found[1].axis), (2, first, Axis::Y));
        assert_eq!(modes(&file_text(&found)).unwrap(), found);
    }

    #[test]
    fn a_newer_version_and_impossible_values_are_refused() {
        let cause = |from: &str, to: &str| modes(&FROZEN.replacen(from, to, 1)).unwrap_err().to_string();
        assert!(cause("format_version = 1", "format_version = 2").contains("version"));
        assert!(cause("0.0301", "3.01").contains("damping_ratio"));
        assert!(cause("axis = \"x\"", "axis = \"x\"\nmass_kg = 52").contains("1.314 kg"));
    }
}
