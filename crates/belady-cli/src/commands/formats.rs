use anyhow::Result;
use belady_report::table::{self, Align};
use belady_trace::formats;
use serde_json::json;

use crate::args::{Form, OutputArgs};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(args: Args) -> Result<()> {
    let destination = args.output.open(&[])?;
    let width = destination.width();
    let rows = formats().iter().map(|format| vec![format.name.to_owned(), format.description.to_owned()]);
    match args.output.form {
        Form::Table => destination.write_text(&table::render(
            &[("Format", Align::Left), ("What it is", Align::Left)],
            rows,
            Some(width),
        )),
        Form::Csv => destination.write(|out| table::write_csv(&["name", "description"], rows, out)),
        Form::Json => destination.write_json(&json!({ "version": belady_report::json::VERSION, "formats": formats() })),
    }
}
