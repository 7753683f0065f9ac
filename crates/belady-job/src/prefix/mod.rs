//! `compare` and `curve` for the prefix cache of a language model server.

mod model;
mod settings;

use belady::Warmup;
use belady::prefix::{Analyse, Analysis, CacheSize, PrefixPolicy};
use belady_trace::{BlockTokensSource, LoadedPrompts, PromptOptions, Reader, Reading};

pub use self::settings::PrefixSettings;
pub(crate) use self::settings::refuse_without_prefix;
use crate::error::invalid;
use crate::settings::{CompareSettings, CurveSettings, Given, ModelSettings, ReadSettings, System};
use crate::{Context, Dialect, Result, Source};

/// Where the prompts come from.
#[derive(Debug, Clone, Copy)]
pub enum PromptSource<'a> {
    /// Files of JSON lines.
    Read(&'a Source),
    /// Each prompt's block ids, or its tokens.
    Lists(&'a [Vec<u64>]),
}

/// What either job found.
#[derive(Debug, Clone)]
pub struct Analysed {
    /// The results.
    pub analysis: Analysis,
    /// How the prompts were read, with every warning.
    pub reading: Reading,
    /// Where the size of a block comes from.
    pub block_tokens_source: BlockTokensSource,
    /// How a token's bytes follow from the model, if they do.
    pub token_size_working: Option<String>,
    /// How to spell settings.
    pub dialect: Dialect,
}

/// What `curve` found, and which of it to show.
#[derive(Debug, Clone)]
pub struct Curves {
    /// The results.
    pub job: Analysed,
    /// Whether OPT's curve was asked for.
    pub opt: bool,
    /// Whether LRU's was.
    pub lru: bool,
    /// Whether only the sizes of the results' rows were.
    pub picks_sizes: bool,
}

/// Refuses bad settings before any trace is read.
pub fn check(settings: &CompareSettings) -> Result<()> {
    Plan::of_compare(settings)?.check(true).map(drop)
}

/// Rates policies against OPT at some sizes.
pub fn compare(source: PromptSource, settings: &CompareSettings, context: &Context) -> Result<Analysed> {
    Plan::of_compare(settings)?.run(source, context)
}

/// Finds OPT's and LRU's hits at every size.
pub fn curve(source: PromptSource, settings: &CurveSettings, context: &Context) -> Result<Curves> {
    let policies = match parse_policies(&settings.policies)? {
        Some(policies) => policies,
        None => vec![PrefixPolicy::Opt, PrefixPolicy::Lru],
    };
    if let Some(other) = policies.iter().find(|policy| !matches!(policy, PrefixPolicy::Opt | PrefixPolicy::Lru)) {
        let cure = if *other == PrefixPolicy::OptBypass { "use `bypass`" } else { "compare it at some sizes" };
        return Err(invalid(format!("the curves are those of opt and lru, not of {}; {cure}", other.name())));
    }
    let (opt, lru) = (policies.contains(&PrefixPolicy::Opt), policies.contains(&PrefixPolicy::Lru));
    let plan = Plan {
        given: &settings.given,
        own: &settings.prefix,
        reading: &settings.reading,
        policies: Some(policies),
        baseline: None,
        sizes: parse_sizes(&settings.sizes)?,
        model: &settings.model,
        warmup: settings.warmup,
    };
    Ok(Curves { job: plan.run(source, context)?, opt, lru, picks_sizes: !settings.sizes.is_empty() })
}

/// A pointer to `prefix`, if a trace of prompts was read as a flat list of blocks. It is no warning: the counts are right.
pub fn hint(reading: &Reading, dialect: Dialect) -> Option<String> {
    let hint = "This is a trace of LLM prompts, read here as unrelated blocks, which is not how any engine caches them. \
                Add `prefix` for the hit rates of a prefix cache.";
    let names_a_prompt = |key: &String| ["hash_ids", "block_hashes", "token_ids"].iter().any(|name| key.contains(name));
    (reading.holds_prompts() || reading.columns.get("key").is_some_and(names_a_prompt)).then(|| dialect.word(hint))
}

/// `None` if none were named.
fn parse_policies(lists: &[String]) -> Result<Option<Vec<PrefixPolicy>>> {
    let mut policies = Vec::new();
    for name in lists.iter().flat_map(|list| list.split(',')) {
        if name.trim().eq_ignore_ascii_case("all") {
            policies.extend([PrefixPolicy::OptBypass, PrefixPolicy::Lru, PrefixPolicy::Fifo, PrefixPolicy::Lfu]);
        } else {
            policies.push(name.parse()?);
        }
    }
    Ok((!lists.is_empty()).then_some(policies))
}

fn parse_sizes(texts: &[String]) -> Result<Vec<CacheSize>> {
    Ok(texts.iter().map(|text| text.parse()).collect::<belady::Result<_>>()?)
}

/// The settings of either job, parsed.
struct Plan<'a> {
    given: &'a Given,
    own: &'a PrefixSettings,
    reading: &'a ReadSettings,
    policies: Option<Vec<PrefixPolicy>>,
    baseline: Option<PrefixPolicy>,
    sizes: Vec<CacheSize>,
    model: &'a ModelSettings,
    warmup: Option<Warmup>,
}

impl<'a> Plan<'a> {
    fn of_compare(settings: &'a CompareSettings) -> Result<Self> {
        Ok(Self {
            given: &settings.given,
            own: &settings.prefix,
            reading: &settings.reading,
            policies: parse_policies(&settings.policies)?,
            baseline: settings.baseline.as_deref().map(str::parse).transpose()?,
            sizes: parse_sizes(&settings.sizes)?,
            model: &settings.model,
            warmup: settings.warmup,
        })
    }

    /// Returns what the model says a token takes, since reading it is the last of the checks.
    fn check(&self, reads_files: bool) -> Result<Option<model::TokenSize>> {
        if self.model.system.is_some_and(|system| system != System::Vllm) {
            return Err(invalid("only `system=vllm` has a prefix cache; drop `system` or `prefix`"));
        }
        settings::refuse_meaningless(self.given, reads_files)?;
        self.own.model.as_deref().map(|path| model::read(path, self.own.kv_precision)).transpose()
    }

    fn load(&self, source: PromptSource, context: &Context) -> Result<LoadedPrompts> {
        let mut options = PromptOptions::default().token_ids(self.own.token_ids);
        if let Some(tokens) = self.own.block_tokens {
            options = options.block_tokens(tokens);
        }
        Ok(match source {
            PromptSource::Lists(lists) => LoadedPrompts::from_lists(lists, options)?,
            PromptSource::Read(source @ (Source::Files { .. } | Source::Bytes { .. })) => {
                let reader = set(source.reader(self.reading, context), Reader::rate, self.model.rate);
                let warms_by_time =
                    self.warmup.or(self.own.warmup_prompts).is_some_and(|warmup| warmup.duration().is_some());
                reader.require_times(self.model.idle.is_some() || warms_by_time).load_prompts(options)?
            }
            PromptSource::Read(_) => {
                return Err(invalid("`prefix` needs prompts, each a list of ids, and these are single keys"));
            }
        })
    }

    fn run(&self, source: PromptSource, context: &Context) -> Result<Analysed> {
        let token_size = self.check(matches!(source, PromptSource::Read(_)))?;
        let bytes_per_token = token_size.as_ref().map(|size| size.bytes).or(self.own.bytes_per_token);
        let LoadedPrompts { prompts, mut reading, block_tokens_source, .. } = self.load(source, context)?;
        let counts_tokens = bytes_per_token.is_some() || self.sizes.iter().any(CacheSize::is_in_tokens);
        if block_tokens_source == BlockTokensSource::Unknown && counts_tokens {
            return Err(invalid(
                "sizes in tokens or bytes need the size of a block, which the prompts do not show; give `block_tokens`",
            ));
        }
        context.report(&mut reading);

        let mut analyse = Analyse::new(&prompts).sizes(self.sizes.clone()).bypass(self.model.bypass);
        analyse = set(analyse, Analyse::policies, self.policies.clone());
        analyse = set(analyse, Analyse::baseline, self.baseline);
        analyse = set(analyse, Analyse::warmup, self.warmup);
        analyse = set(analyse, Analyse::warmup_prompts, self.own.warmup_prompts);
        analyse = set(analyse, Analyse::idle, self.model.idle);
        analyse = set(analyse, Analyse::bytes_per_token, bytes_per_token);
        analyse = set(analyse, Analyse::target_hit_rate, self.own.target_hit_rate);
        let analysis = analyse.progress(&context.progress).run()?;
        let token_size_working = token_size.map(|size| size.working);
        Ok(Analysed { analysis, reading, block_tokens_source, token_size_working, dialect: context.dialect })
    }
}

fn set<Builder, T>(builder: Builder, setter: impl FnOnce(Builder, T) -> Builder, value: Option<T>) -> Builder {
    match value {
        Some(value) => setter(builder, value),
        None => builder,
    }
}
