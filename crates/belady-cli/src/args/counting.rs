use belady::Warmup;
use belady_trace::Reader;
use clap::Args;

/// What `compare` and `curve` count, and against which optimum.
#[derive(Args)]
pub struct CountingArgs {
    /// Let OPT decline to load a missed key
    #[arg(long)]
    pub bypass: bool,
    /// Replay this many requests, or this share, without counting them
    #[arg(long, value_name = "N|P%")]
    warmup: Option<Warmup>,
    /// Keep this share of the keys, such as 0.01, and estimate the results
    #[arg(long, value_name = "RATE", value_parser = super::parse_share)]
    sample: Option<f64>,
}

impl CountingArgs {
    pub fn warmup(&self) -> Warmup {
        self.warmup.unwrap_or_default()
    }

    pub fn counts_every_request(&self) -> bool {
        self.warmup.is_none() && self.sample.is_none()
    }

    pub fn apply(&self, reader: Reader) -> Reader {
        self.sample.into_iter().fold(reader, Reader::sample)
    }
}
