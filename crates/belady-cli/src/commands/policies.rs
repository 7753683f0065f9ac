use anyhow::Result;
use belady::policy::{PolicyInfo, policies};
use belady_report::table::{self, Align};
use serde_json::json;

use crate::args::{Form, OutputArgs};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    output: OutputArgs,
}

const LEGEND: &str = "* runs by default, as does gdsf with sizes in bytes; OPT always runs. Set parameters as in -p s3fifo:small=0.2:ghost=0.5. \
    The competitive ratio bounds a policy's misses over OPT's, at size k, on any trace.";

pub fn run(args: Args) -> Result<()> {
    let destination = args.output.open(&[])?;
    let width = destination.width();
    match args.output.form {
        Form::Table => {
            let columns = ["Policy", "Idea", "Parameters", "Competitive ratio"].map(|name| (name, Align::Left));
            let rows = policies().iter().map(|policy| cells(policy, if policy.default { " *" } else { "" }, "\n"));
            destination.write_text(&format!(
                "{}\n{}",
                table::render(&columns, rows, Some(width)),
                table::paragraph(LEGEND, width)
            ))
        }
        Form::Csv => {
            let rows = policies().iter().map(|policy| cells(policy, "", " "));
            destination.write(|out| table::write_csv(&["name", "idea", "parameters", "competitive_ratio"], rows, out))
        }
        Form::Json => {
            destination.write_json(&json!({ "version": belady_report::json::VERSION, "policies": policies() }))
        }
    }
}

fn cells(policy: &PolicyInfo, mark: &str, separator: &str) -> Vec<String> {
    let parameters: Vec<String> =
        policy.parameters.iter().map(|parameter| format!("{}={}", parameter.name, parameter.default)).collect();
    let ratio = policy.competitive_ratio.unwrap_or_default();
    vec![format!("{}{mark}", policy.name), policy.idea.into(), parameters.join(separator), ratio.into()]
}
