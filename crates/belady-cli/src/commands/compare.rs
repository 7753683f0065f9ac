use anyhow::Result;
use belady::compare::{Compare, Comparison, HeadStart};
use belady::policy::{PolicySpec, policies};
use belady::{Size, Unit};
use belady_report::chart::Chart;
use belady_trace::{Loaded, Sizes};

use crate::args::{CountingArgs, Form, InitialArgs, OutputArgs, ReportArgs, TraceArgs};
use crate::destination::Destination;
use crate::terminal::Console;

#[derive(clap::Args)]
pub struct Args {
    #[arg(short, long, value_name = "POLICIES", help = policy_help())]
    policy: Vec<String>,
    /// Cache sizes: objects (1000, 10k), a share (5%) or bytes (64MiB) [default: to suit the trace]
    #[arg(short, long, value_name = "SIZES", value_delimiter = ',', allow_negative_numbers = true)]
    size: Vec<Size>,
    /// Whether shares and default sizes refer to distinct objects or bytes
    #[arg(long, value_name = "objects|bytes", default_value = "objects")]
    by: Unit,
    #[command(flatten)]
    counting: CountingArgs,
    #[command(flatten)]
    initial: InitialArgs,
    /// Make each cache set-associative, with this many objects in a set
    #[arg(long, value_name = "W")]
    ways: Option<u64>,
    /// The seed of random policies [default: 0]
    #[arg(long)]
    seed: Option<u64>,
    /// Run random policies with this many seeds, for a mean and spread
    #[arg(long, value_name = "N")]
    repeats: Option<u32>,
    /// For sizes in bytes, refine the optimum's bounds to this many points of miss ratio [default: 0.2]
    #[arg(long, value_name = "POINTS", allow_negative_numbers = true)]
    tolerance: Option<f64>,
    /// The policy in use, which the closing sentences are about [default: lru]
    #[arg(long, value_name = "POLICY")]
    baseline: Option<PolicySpec>,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    report: ReportArgs,
    #[command(flatten)]
    trace: TraceArgs,
}

fn policy_help() -> String {
    let names: Vec<&str> = policies().iter().map(|policy| policy.name).collect();
    let defaults: Vec<&str> = policies().iter().filter(|policy| policy.default).map(|policy| policy.name).collect();
    format!(
        "Policies to run beside OPT: {}, all, or opt alone [default: {}, and gdsf in bytes]",
        names.join(", "),
        defaults.join(",")
    )
}

pub fn run(args: Args, console: &Console) -> Result<()> {
    let policies = (!args.policy.is_empty()).then(|| PolicySpec::parse_list(&args.policy.join(","))).transpose()?;
    let is_opt_alone = policies.as_ref().is_some_and(Vec::is_empty) && args.adds_nothing_to_opt();
    let (destination, [page, plot]) =
        args.output.open_with([&args.report.html, &args.report.plot], &args.trace.paths)?;
    let in_bytes = args.by == Unit::Bytes || args.size.iter().any(|size| size.unit() == Some(Unit::Bytes));
    let reader = args.counting.apply(args.initial.apply(args.trace.reader(console)));
    let reader =
        reader.sizes(if in_bytes { Sizes::Required } else { Sizes::Ignored }).block_numbers(args.ways.is_some());
    let starts_empty_and_whole = args.ways.is_none() && args.initial.is_empty();
    let mut head_start = HeadStart::new(if starts_empty_and_whole { &args.size } else { &[] }, args.counting.bypass);

    let (comparison, reading) = if head_start.covers_all() && is_opt_alone && !in_bytes {
        let reading = console.working(|| reader.stream(|keys, _| head_start.push(keys)))?;
        console.warn(&reading.warnings);
        (head_start.into_comparison(reading.distinct)?, reading)
    } else {
        let loaded = console.working(|| belady_trace::internal::load_watched(&reader, |keys| head_start.push(keys)))?;
        console.warn(&loaded.reading.warnings);
        let compare = policies.into_iter().fold(Compare::new(&loaded.trace), Compare::policies);
        let compare = args.configure(compare).head_start(head_start).progress(&console.progress);
        let comparison = console.working(|| compare.run())?;
        if args.has_charts() {
            write_charts(&compare, &comparison, &loaded, [page, plot], console)?;
        }
        (comparison, loaded.reading)
    };
    let width = destination.width();
    match args.output.form {
        Form::Table => destination.write_text(&belady_report::compare::table(&comparison, &reading, width)),
        Form::Csv => destination.write(|out| belady_report::compare::write_csv(&comparison, out)),
        Form::Json => destination.write_json(&belady_report::compare::json(&comparison, &reading)),
    }
}

impl Args {
    fn has_charts(&self) -> bool {
        self.report.html.is_some() || self.report.plot.is_some()
    }

    /// Whether no flag needs the trace in memory once OPT has seen it.
    fn adds_nothing_to_opt(&self) -> bool {
        let tunes_others =
            self.seed.is_some() || self.repeats.is_some() || self.tolerance.is_some() || self.baseline.is_some();
        self.counting.counts_every_request() && !tunes_others && !self.has_charts()
    }

    fn configure(&self, compare: Compare) -> Compare {
        let mut compare = compare.sizes(self.size.clone()).by(self.by).exact_curves(self.has_charts());
        compare = compare.bypass(self.counting.bypass).warmup(self.counting.warmup());
        compare = self.seed.into_iter().fold(compare, Compare::seed);
        compare = self.repeats.into_iter().fold(compare, Compare::repeats);
        compare = self.tolerance.into_iter().fold(compare, Compare::tolerance);
        compare = self.ways.into_iter().fold(compare, Compare::ways);
        self.baseline.clone().into_iter().fold(compare, Compare::baseline)
    }
}

fn write_charts(
    compare: &Compare,
    comparison: &Comparison,
    loaded: &Loaded,
    [page, plot]: [Option<Destination>; 2],
    console: &Console,
) -> Result<()> {
    let further = console.working(|| compare.further_sizes(comparison))?;
    let charts = Chart::of_comparison(comparison, further.as_ref());
    Destination::write_if_any(page, || {
        let breakdowns = console.working(|| compare.breakdowns(comparison))?;
        Ok(belady_report::page::compare(comparison, loaded, &charts, &breakdowns, &console.command))
    })?;
    Destination::write_if_any(plot, || Ok(belady_report::figure::svg(&charts)))
}
