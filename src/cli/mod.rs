//! The command line, driven from the list of commands.

mod arguments;
mod check;
mod click;
mod console;
mod output;
mod record;
mod ui;

use crate::commands::command::Command;
use crate::commands::{self, Visitor};
use crate::error::{Error, Result};
use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand};
use std::ffi::OsString;
use std::process::ExitCode;

/// Record milling forces, fit cutting coefficients, and predict forces, surfaces, chatter and cost.
#[derive(Debug, Parser)]
#[command(
    name = "chipload",
    bin_name = "chipload",
    version,
    max_term_width = 110,
    after_help = "Example, with no hardware and no files:\n  chipload demo"
)]
struct Cli {
    #[command(subcommand)]
    command: Attended,
}

/// The commands that belong to a terminal. The listed ones stand in the help at 0, 10, 20 and so on.
#[derive(Debug, Subcommand)]
enum Attended {
    /// Serve the bench page in a browser
    #[command(display_order = 5)]
    Ui(ui::Arguments),
    #[command(display_order = 25)]
    Record(Box<commands::record::Options>),
    /// Print a shell's completion script
    #[command(
        display_order = 900,
        after_help = "Example:\n  chipload completions bash > ~/.local/share/bash-completion/completions/chipload"
    )]
    Completions {
        /// The shell to write it for
        shell: clap_complete::Shell,
    },
}

#[derive(Default)]
struct Listed {
    /// The command that is to run. The others then need no options, which take long to describe.
    only: Option<String>,
    commands: Vec<clap::Command>,
    runs: Vec<fn(&ArgMatches, &str) -> Result<()>>,
}

impl Visitor for Listed {
    fn visit<C: Command>(&mut self, name: &'static str) {
        let mut command = clap::Command::new(name);
        if self.only.as_deref().is_none_or(|only| only == name) {
            command = C::augment_args(command).args(output::arguments(C::HAS_REPORT));
        }
        let command = if name == "rig" { check::added_to(command) } else { command };
        self.commands.push(command.display_order(10 * self.commands.len()));
        self.runs.push(|matches, name| {
            let options = parsed::<C>(matches);
            options.check().unwrap_or_else(wrong_usage);
            output::run(&options, name, matches)
        });
    }
}

fn parsed<T: FromArgMatches>(matches: &ArgMatches) -> T {
    T::from_arg_matches(matches).unwrap_or_else(|error| error.exit())
}

fn wrong_usage(error: Error) {
    output::note(&format!("error: {error}"));
    std::process::exit(2)
}

fn run(words: Vec<OsString>) -> Result<()> {
    if let Some(folder) = click::folder(&words) {
        return click::open_page(folder);
    }
    let first = words.get(1).and_then(|word| word.to_str());
    let only = first.filter(|word| !word.starts_with('-') && !["help", "completions"].contains(word));
    let mut listed = Listed { only: only.map(str::to_owned), ..Listed::default() };
    commands::visit(&mut listed);
    let names: Vec<String> = listed.commands.iter().map(|command| command.get_name().to_owned()).collect();
    let mut program = Cli::command().subcommands(listed.commands);
    let words = arguments::expanded(&program, words);
    let matches = program.try_get_matches_from_mut(words).unwrap_or_else(|error| error.exit());
    if let Some(own) = matches.subcommand_matches("rig").and_then(|rig| rig.subcommand_matches(check::NAME)) {
        let options = parsed::<commands::rig::check::Options>(own);
        options.check().unwrap_or_else(wrong_usage);
        return check::run(&options, own);
    }
    if let Some((name, own)) = matches.subcommand()
        && let Some(place) = names.iter().position(|listed| listed == name)
    {
        return listed.runs[place](own, name);
    }
    match parsed::<Cli>(&matches).command {
        Attended::Ui(arguments) => ui::run(arguments),
        Attended::Record(options) => {
            options.check().unwrap_or_else(wrong_usage);
            record::run(&options)
        }
        Attended::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut program, "chipload", &mut script);
            output::print(&String::from_utf8_lossy(&script))
        }
    }
}

/// Runs the program on its arguments: 0 done, 1 could not be done, 2 wrong usage.
pub fn main() -> ExitCode {
    status_of(std::env::args_os().collect()).into()
}

/// `words` start with the program's name.
pub(crate) fn status_of(words: Vec<OsString>) -> u8 {
    run(words).inspect_err(|error| output::note(&format!("error: {error}"))).is_err().into()
}
