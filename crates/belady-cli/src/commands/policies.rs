use anyhow::Result;
use belady::policy::{Parameter, PolicyInfo, admission_filters, policies};
use belady_report::table::{self, Align};
use serde_json::json;

use crate::args::{Form, OutputArgs};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    output: OutputArgs,
}

const LEGEND: &str = "The policies marked * run by default, and gdsf joins them when sizes are in bytes. OPT always runs. \
    Parameters follow a policy's name, as in -p s3fifo:small=0.2:ghost=0.5. \
    The competitive ratio is the most that a policy can miss on any trace, as a multiple of OPT's misses, in a cache of k objects.";

const FILTER_LEGEND: &str = "A filter decides which missed keys a policy gets to load, as in -p lru:admit=second.";

pub fn run(args: Args) -> Result<()> {
    let destination = args.output.open(&[])?;
    let width = destination.width();
    match args.output.form {
        Form::Table => {
            let columns = ["Policy", "Idea", "Parameters", "Competitive ratio"].map(|name| (name, Align::Left));
            let rows = policies().iter().map(|policy| cells(policy, if policy.default { " *" } else { "" }, "\n"));
let filter_columns = ["Admission filter", "Idea", "Parameters"].map(|name| (name, Align::Left));
let filters = admission_filters().iter().map(|filter| vec![filter.name.into(), filter.idea.into(), defaults(filter.parameters, "\n")]);
let sections = [table::render(&columns, rows, Some(width)), table::paragraph(LEGEND, width), table::render(&filter_columns, filters, Some(width)), table::paragraph(FILTER_LEGEND, width)];
destination.write_text(&sections.join("\n"))
        }
        Form::Csv => {
            let rows = policies().iter().map(|policy| cells(policy, "", " "));
            destination.write(|out| table::write_csv(&["name", "idea", "parameters", "competitive_ratio"], rows, out))
        }
        Form::Json => {
            destination.write_json(&json!({ "version": belady_report::json::VERSION, "policies": policies(), "admission": admission_filters() }))
        }
    }
}

fn defaults(parameters: &[Parameter], separator: &str) -> String {
    let each: Vec<String> =
        parameters.iter().map(|parameter| format!("{}={}", parameter.name, parameter.default)).collect();
    each.join(separator)
}

fn cells(policy: &PolicyInfo, mark: &str, separator: &str) -> Vec<String> {
    let ratio = policy.competitive_ratio.unwrap_or_default();
    vec![format!("{}{mark}", policy.name), policy.idea.into(), defaults(policy.parameters, separator), ratio.into()]
}
