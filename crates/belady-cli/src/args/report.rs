use std::path::PathBuf;

use clap::Args;

/// The files that `compare` and `curve` can write beside their result.
#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct ReportArgs {
    /// Also write a report: one page that works offline
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Also write the miss-ratio curves as an SVG figure
    #[arg(long, value_name = "FILE.svg", value_parser = svg_path)]
    pub plot: Option<PathBuf>,
}

fn svg_path(text: &str) -> Result<PathBuf, &'static str> {
    let is_other_image =
        [".png", ".pdf", ".jpg", ".jpeg", ".eps"].iter().any(|ending| text.to_lowercase().ends_with(ending));
    if is_other_image { Err("the figure is SVG; name a .svg file, and convert it afterwards") } else { Ok(text.into()) }
}
