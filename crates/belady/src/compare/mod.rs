//! OPT beside other policies, at several sizes.

mod alternatives;
mod plan;
mod rating;
mod results;
mod run;
mod sampled;
pub(crate) mod streaming;
mod summary;

pub use self::results::{Anomaly, Comparison, NotRun, Row, RowKind, Spread};
use self::streaming::KnownOptimum;
pub use self::summary::{Advice, Doubt, Summary};
use crate::bounds::DEFAULT_TOLERANCE;
pub use crate::counting::TraceCounts;
use crate::model::CacheModel;
use crate::policy::PolicySpec;
use crate::{Progress, Size, Trace, Unit, Warmup};

/// A comparison to run. Its cases run in parallel over one copy of the trace.
#[derive(Debug, Clone)]
#[must_use]
pub struct Compare {
    trace: Trace,
    policies: Vec<PolicySpec>,
    has_default_policies: bool,
    sizes: Vec<Size>,
    by: Unit,
    model: CacheModel,
    warmup: Warmup,
    seed: u64,
    repeats: u32,
    tolerance: f64,
    baseline: Option<PolicySpec>,
    exact_curves: bool,
    known: Vec<KnownOptimum>,
    progress: Progress,
}

impl Compare {
    /// The default policies, at sizes chosen to suit the trace.
    pub fn new(trace: &Trace) -> Self {
        Self {
            trace: trace.clone(),
            policies: PolicySpec::defaults(),
            has_default_policies: true,
            sizes: Vec::new(),
            by: Unit::Objects,
            model: CacheModel::new(),
            warmup: Warmup::default(),
            seed: 0,
            repeats: 1,
            tolerance: DEFAULT_TOLERANCE,
            baseline: None,
            exact_curves: false,
            known: Vec::new(),
            progress: Progress::default(),
        }
    }

    /// The policies to run beside OPT, which always runs.
    pub fn policies(mut self, policies: impl IntoIterator<Item = PolicySpec>) -> Self {
        (self.policies, self.has_default_policies) = (Vec::new(), false);
        for policy in policies {
            match self.policies.iter_mut().find(|known| known.label() == policy.label()) {
                Some(known) if policy.named => *known = policy,
                Some(_) => {}
                None => self.policies.push(policy),
            }
        }
        self
    }

    /// The cache sizes. With none, they are chosen to suit the trace.
    pub fn sizes(mut self, sizes: impl IntoIterator<Item = Size>) -> Self {
        self.sizes = sizes.into_iter().collect();
        self
    }

    /// Whether shares and default sizes refer to the distinct keys or the distinct bytes.
    pub fn by(mut self, unit: Unit) -> Self {
        self.by = unit;
        self
    }

    /// The kind of cache, which replaces any earlier [`bypass`](Self::bypass) and [`ways`](Self::ways).
    pub fn model(mut self, model: CacheModel) -> Self {
        self.model = model;
        self
    }

    /// Lets OPT decline to load a missed key.
    pub fn bypass(mut self, bypass: bool) -> Self {
        self.model.bypass = bypass;
        self
    }

    /// Replays the first requests without counting them. OPT stays optimal for the whole trace.
    pub fn warmup(mut self, warmup: Warmup) -> Self {
        self.warmup = warmup;
        self
    }

    /// Splits each cache into sets of this many objects. The trace needs [block numbers](Trace::with_blocks).
    pub fn ways(mut self, ways: u64) -> Self {
        self.model.ways = Some(ways);
        self
    }

    /// The seed of random policies.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Runs each random policy with this many consecutive seeds.
    pub fn repeats(mut self, repeats: u32) -> Self {
        self.repeats = repeats;
        self
    }

    /// The width, in points of miss ratio, at which the bounds for a size in bytes are narrow enough. 0.2 by default.
    pub fn tolerance(mut self, points: f64) -> Self {
        self.tolerance = points;
        self
    }

    /// The policy in use, which the [summary](Comparison::summary) is about; LRU by default.
    /// It joins the policies, and makes the summary exact however long the trace.
    pub fn baseline(mut self, policy: PolicySpec) -> Self {
        self.baseline = Some(policy);
        self.exact_curves(true)
    }

    /// Always computes the [curves](Comparison::curves). Otherwise a quick run on a long trace
    /// estimates the summary's matching sizes from a sample, as exact curves would take most of its time.
    pub fn exact_curves(mut self, exact: bool) -> Self {
        self.exact_curves = exact;
        self
    }

    /// Reports to, and can be cancelled through, `progress`.
    pub fn progress(mut self, progress: &Progress) -> Self {
        self.progress = progress.clone();
        self
    }
}
