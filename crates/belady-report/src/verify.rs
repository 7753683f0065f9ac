//! The judgement of a schedule or a certificate, in words and as JSON.

use belady::opt::Opt;
use belady::proof::{
    Better, Certificate, Exchange, Exchanges, Fault, FaultKind, Mistake, Move, Resident, Rules, Verdict, verify,
};
use belady::{Key, Progress, Trace};
use serde_json::{Value, json};

use crate::numbers::{count, counted};
use crate::table::{self, Align};

/// A key's name, ready to be shown.
pub type NameOf<'a> = &'a dyn Fn(Key) -> String;

/// What `verify` found.
pub struct Judgement<'a> {
    name: NameOf<'a>,
    size: u64,
    bypass: bool,
    optimal_loads: u64,
    verdict: Option<Verdict>,
    certificate: Option<Checked>,
    /// The loads of the reduced schedule, and each exchange from there.
    exchanges: Option<(u64, Vec<Exchange>)>,
}

/// A certificate after its check.
struct Checked {
    claimed: u64,
    proved: u64,
    cuts: usize,
    fault: Option<String>,
}

impl Checked {
    /// Checks a certificate for a cache of `size`. With `bypass`, its claim must cover schedules that bypass.
    fn new(mut certificate: Certificate, trace: &Trace, size: u64, bypass: bool) -> Self {
        certificate.bypass |= bypass;
        let stated_size = std::mem::replace(&mut certificate.size, size);
        let (claimed, proved) = (certificate.misses, certificate.proves(trace));
        let fault = if stated_size != size {
            Some(format!("it is for size {}, not {}", count(stated_size), count(size)))
        } else if let Some(cut) = certificate.cuts.iter().find(|&&cut| cut == 0 || cut > trace.len() as u64) {
            Some(format!("the cut at {cut} is outside the trace's positions, 1 to {}", trace.len()))
        } else {
            (proved < claimed)
                .then(|| format!("it claims {}, but its cuts prove only {}", misses(claimed), count(proved)))
        };
        Self { claimed, proved, cuts: certificate.cuts.len(), fault }
    }
}

fn misses(number: u64) -> String {
    counted(number, "miss", "misses")
}

impl<'a> Judgement<'a> {
    /// Judges a schedule, a certificate or both, for a cache of `size` objects. A certificate alone may itself allow bypass.
    pub fn new(
        trace: &Trace,
        (size, bypass): (u64, bool),
        moves: Option<&[Move]>,
        certificate: Option<Certificate>,
        name: NameOf<'a>,
        progress: &Progress,
    ) -> belady::Result<Self> {
        let bypass = bypass || moves.is_none() && certificate.as_ref().is_some_and(|certificate| certificate.bypass);
        let rules = Rules::new(size).bypass(bypass).progress(progress);
        let verdict = moves.map(|moves| verify(trace, moves, &rules)).transpose()?;
        let optimal_loads = match &verdict {
            Some(verdict) => verdict.optimal_loads,
            None => Opt::new(size).bypass(bypass).progress(progress).run(trace)?.count(),
        };
        let certificate = certificate.map(|certificate| Checked::new(certificate, trace, size, bypass));
        Ok(Self { name, size, bypass, optimal_loads, verdict, certificate, exchanges: None })
    }

    /// Whether there is a schedule, and it can be followed.
    pub fn is_feasible(&self) -> bool {
        self.feasible().is_some()
    }

    /// Adds the series of exchanges to what is shown.
    pub fn show_exchanges(&mut self, exchanges: Exchanges) {
        self.exchanges = Some((exchanges.loads(), exchanges.collect()));
    }

    /// False if the schedule is infeasible or the certificate proves less than it claims.
    pub fn is_valid(&self) -> bool {
        self.fault().is_none() && self.certificate.as_ref().is_none_or(|checked| checked.fault.is_none())
    }

    fn fault(&self) -> Option<Fault> {
        self.verdict.as_ref()?.fault
    }

    fn feasible(&self) -> Option<&Verdict> {
        self.verdict.as_ref().filter(|verdict| verdict.fault.is_none())
    }

    fn fault_in_words(&self, fault: Fault) -> String {
        let name = |key| format!("\"{}\"", (self.name)(key));
        match fault.kind {
            FaultKind::NotResident(key) => {
                format!("{} is requested but is not in the cache (--bypass allows that)", name(key))
            }
            FaultKind::EvictsAbsent(key) => format!("{} is evicted but is not in the cache", name(key)),
            FaultKind::LoadsResident(key) => format!("{} is loaded but is in the cache already", name(key)),
            FaultKind::NoRoom(key) => format!("{} is loaded into a full cache with no eviction", name(key)),
            FaultKind::OutOfOrder => "its row comes after a row for a later position".into(),
            _ => "the trace has no such position".into(),
        }
    }

    fn mistake_in_words(&self, mistake: &Mistake) -> String {
        let resident = |resident: &Resident| format!("\"{}\" ({})", (self.name)(resident.key), next_use(resident));
        let evicted = mistake.evicted.iter().take(5).map(|victim| format!("evicts {}", resident(victim)));
        let early = mistake.loaded.iter().filter(|&&key| key != mistake.requested).take(5);
        let mut deeds: Vec<String> =
            evicted.chain(early.map(|&key| format!("loads \"{}\" early", (self.name)(key)))).collect();
        if deeds.is_empty() {
            deeds.push(if mistake.loaded.is_empty() { "bypasses it" } else { "loads it" }.into());
        }
        let better = match mistake.better {
            Better::Evict(victim) => format!("evicting {}", resident(&victim)),
            Better::UseFreeSlot => "loading it into a free slot".into(),
            _ => "leaving the cache as it was".into(),
        };
        let requested = (self.name)(mistake.requested);
        format!("for \"{requested}\" it {}; {better} would have kept the optimum in reach", deeds.join(" and "))
    }

    /// For a terminal.
    pub fn table(&self, width: usize) -> String {
        let mut facts = vec![(
            "Cache",
            counted(self.size, "object", "objects") + if self.bypass { ", with bypass" } else { ", no bypass" },
        )];
        if let Some(fault) = self.fault() {
            facts.push((
                "Schedule",
                format!("NOT feasible at position {}: {}", fault.position, self.fault_in_words(fault)),
            ));
        }
        if let Some(verdict) = self.feasible() {
            let early =
                |position| format!("no: at position {position} it loads a key that is not both requested and absent");
            let bypassed = if verdict.bypassed > 0 {
                format!(" ({} of them bypassed)", count(verdict.bypassed))
            } else {
                String::new()
            };
            let standing = match verdict.loads - self.optimal_loads {
                0 => "which is optimal".into(),
                extra => format!("{} more than the optimum of {}", count(extra), count(self.optimal_loads)),
            };
            facts.push(("Schedule", "feasible".into()));
            facts.push(("Reduced", verdict.first_early_load.map_or("yes".into(), early)));
            facts.push(("Loads", format!("{}{bypassed}, {standing}", count(verdict.loads))));
            let mistake = verdict.first_mistake.as_ref();
            facts.extend(mistake.map(|mistake| {
                ("First mistake", format!("position {}: {}", mistake.position, self.mistake_in_words(mistake)))
            }));
        }
        if let Some(checked) = &self.certificate {
            let cuts = counted(checked.cuts as u64, "cut", "cuts");
            let tight = if checked.proved == self.optimal_loads {
                "exactly the optimum".into()
            } else {
                format!("the optimum is {}", count(self.optimal_loads))
            };
            let valid =
                format!("valid: by its {cuts}, every schedule has at least {} ({tight})", misses(checked.proved));
            facts.push(("Certificate", checked.fault.as_ref().map_or(valid, |fault| format!("NOT valid: {fault}"))));
        }
        table::facts(facts, width) + &self.exchange_table().unwrap_or_default()
    }

    fn exchange_table(&self) -> Option<String> {
        let (loads, exchanges) = self.exchanges.as_ref()?;
        let decision = |row: &Move| match (row.load, row.evict) {
            (None, _) => "bypasses".to_owned(),
            (_, None) => "uses a free slot".into(),
            (_, Some(victim)) => format!("evicts {}", (self.name)(victim)),
        };
        let start = ["reduced", "", "", "", "", &count(*loads)].map(String::from).to_vec();
        let rows = exchanges.iter().zip(1..).map(|(Exchange { before, after, loads, .. }, step)| {
            let request = before.load.or(after.load).map(self.name).unwrap_or_default();
            vec![count(step), before.position.to_string(), request, decision(before), decision(after), count(*loads)]
        });
        let (left, right) = (Align::Left, Align::Right);
        let columns = [
            ("Exchange", right),
            ("Position", right),
            ("Request", left),
            ("Before", left),
            ("As OPT", left),
            ("Loads", right),
        ];
        let steps = counted(exchanges.len() as u64, "exchange", "exchanges");
        Some(format!(
            "\n{}After {steps} the schedule is OPT's.\n",
            table::render(&columns, [start].into_iter().chain(rows), None)
        ))
    }

    /// The fields of the JSON output. Those that do not apply are null.
    pub fn json(&self) -> Value {
        let (verdict, name) = (self.feasible(), self.name);
        let mistake = verdict.and_then(|verdict| verdict.first_mistake.as_ref());
        let exchange = |Exchange { before, after, loads, .. }: &Exchange| {
            let row = |row: &Move| json!({ "load": row.load.map(name), "evict": row.evict.map(name) });
            json!({ "position": before.position, "before": row(before), "after": row(after), "loads": loads })
        };
        json!({
            "size": self.size,
            "bypass": self.bypass,
            "valid": self.is_valid(),
            "reduced": verdict.map(|verdict| verdict.first_early_load.is_none()),
            "loads": verdict.map(|verdict| verdict.loads),
            "bypassed": verdict.map(|verdict| verdict.bypassed),
            "optimal_loads": self.optimal_loads,
            "first_mistake": mistake.map(|mistake| mistake.position),
            "mistake": mistake.map(|mistake| json!({
                "request": name(mistake.requested),
                "evicted": mistake.evicted.iter().map(|victim| name(victim.key)).collect::<Vec<_>>(),
                "better_eviction": if let Better::Evict(victim) = mistake.better { Some(name(victim.key)) } else { None },
                "reason": self.mistake_in_words(mistake),
            })),
            "fault": self.fault().map(|fault| json!({ "position": fault.position, "reason": self.fault_in_words(fault) })),
            "certificate": self.certificate.as_ref().map(|checked| json!({
                "valid": checked.fault.is_none(),
                "claimed": checked.claimed,
                "proved": checked.proved,
                "reason": checked.fault,
            })),
            "exchanges": self.exchanges.as_ref().map(|(_, steps)| steps.iter().map(exchange).collect::<Vec<_>>()),
        })
    }
}

pub(crate) fn next_use(resident: &Resident) -> String {
    resident.next_use.map_or("never used again".into(), |position| format!("next used at {position}"))
}
