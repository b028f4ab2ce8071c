//! Wildcards among the arguments, where the shell has left them.

use crate::commands::catalogue;
use crate::system::wildcards;
use clap::{Arg, ArgMatches, Command};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

/// A pattern for a file to write would turn a result on the user's own files.
fn names_files_to_read(argument: &Arg) -> bool {
    ["path", "input", "job"].contains(&catalogue::kind(argument)) && !catalogue::is_output(argument)
}

/// Each value that names files to read, with its flag if it has one.
fn file_values<'a>(command: &'a Command, matches: &'a ArgMatches) -> Vec<(Option<&'a str>, &'a OsStr)> {
    if let Some((name, own)) = matches.subcommand() {
        return command.find_subcommand(name).map_or(Vec::new(), |command| file_values(command, own));
    }
    let values = |argument: &'a Arg| {
        matches.get_raw(argument.get_id().as_str()).into_iter().flatten().map(|value| (argument.get_long(), value))
    };
    command.get_arguments().filter(|argument| names_files_to_read(argument)).flat_map(values).collect()
}

/// `words` with each pattern replaced by its files. A flag is repeated for each.
pub(super) fn expanded(program: &Command, words: Vec<OsString>) -> Vec<OsString> {
    if !words.iter().any(|word| word.to_string_lossy().contains(['*', '?'])) {
        return words;
    }
    let Ok(matches) = program.clone().try_get_matches_from(&words) else { return words };
    let values = file_values(program, &matches);
    let mut all: Vec<OsString> = Vec::new();
    for word in words {
        let joined = word.to_str().and_then(|word| word.strip_prefix("--")?.split_once('='));
        let before = all.last().and_then(|last| last.to_str()?.strip_prefix("--"));
        let readings = match joined {
            Some((flag, value)) => vec![(Some(flag), OsStr::new(value))],
            None => vec![(before, word.as_os_str()), (None, word.as_os_str())],
        };
        let Some(&(flag, pattern)) = readings.iter().find_map(|reading| values.iter().find(|value| *value == reading))
        else {
            all.push(word);
            continue;
        };
        if flag.is_some() && joined.is_none() {
            all.pop();
        }
        all.extend(wildcards::expand(Path::new(pattern)).into_iter().map(|path| spelled(flag, pattern, path)));
    }
    all
}

fn spelled(flag: Option<&str>, pattern: &OsStr, path: PathBuf) -> OsString {
    let is_like_a_flag = path != pattern && path.as_os_str().as_encoded_bytes().starts_with(b"-");
    let mut word = OsString::from(flag.map_or(String::new(), |flag| format!("--{flag}=")));
    word.push(if is_like_a_flag { Path::new(".").join(path) } else { path });
    word
}
