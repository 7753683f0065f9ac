//! The judgement of a schedule or a certificate, in words and as JSON.

use belady::Key;
use belady::proof::{
    Better, CertificateCheck, CertificateFlaw, Exchange, Fault, FaultKind, Judgement, Mistake, Move, Resident,
};
use belady_job::{Dialect, Verified};
use serde_json::{Value, json};

use crate::numbers::{count, counted};
use crate::table::{self, Align};

/// A key's name, ready to be shown.
pub type NameOf<'a> = &'a dyn Fn(Key) -> String;

/// What `verify` found, with keys by name.
pub struct VerifyReport<'a> {
    judgement: &'a Judgement,
    exchanges: Option<&'a (u64, Vec<Exchange>)>,
    name: NameOf<'a>,
    dialect: Dialect,
}

fn misses(number: u64) -> String {
    counted(number, "miss", "misses")
}

impl<'a> VerifyReport<'a> {
    /// The report of what the job found.
    pub fn new(verified: &'a Verified, name: NameOf<'a>, dialect: Dialect) -> Self {
        Self { judgement: &verified.judgement, exchanges: verified.exchanges.as_ref(), name, dialect }
    }

    fn flaw_in_words(&self, check: &CertificateCheck) -> Option<String> {
        Some(match check.flaw? {
            CertificateFlaw::OtherSize(size) => {
                format!("it is for size {}, not {}", count(size), count(self.judgement.size))
            }
            CertificateFlaw::CutOutside { cut, last } => {
                format!("the cut at {cut} is outside the trace's positions, 1 to {last}")
            }
            _ => format!("it claims {}, but its cuts prove only {}", misses(check.claimed), count(check.proved)),
        })
    }

    fn fault_in_words(&self, fault: Fault) -> String {
        let name = |key| format!("\"{}\"", (self.name)(key));
        match fault.kind {
            FaultKind::NotResident(key) => {
                format!(
                    "{} is requested but is not in the cache ({} allows that)",
                    name(key),
                    self.dialect.word("`bypass`")
                )
            }
            FaultKind::EvictsAbsent(key) => format!("{} is evicted but is not in the cache", name(key)),
            FaultKind::LoadsResident(key) => format!("{} is loaded but is in the cache already", name(key)),
            FaultKind::LoadsDead(key) => {
                format!("{} is loaded but has no value: it is expired, deleted or not yet seen", name(key))
            }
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
            counted(self.judgement.size, "object", "objects")
                + if self.judgement.bypass { ", with bypass" } else { ", no bypass" },
        )];
        if let Some(fault) = self.judgement.fault() {
            facts.push((
                "Schedule",
                format!("NOT feasible at position {}: {}", fault.position, self.fault_in_words(fault)),
            ));
        }
        if let Some(verdict) = self.judgement.feasible() {
            let early =
                |position| format!("no: at position {position} it loads a key that is not both requested and absent");
            let bypassed = if verdict.bypassed > 0 {
                format!(" ({} of them bypassed)", count(verdict.bypassed))
            } else {
                String::new()
            };
            let standing = match verdict.loads - self.judgement.optimal_loads {
                0 => "which is optimal".into(),
                extra => format!("{} more than the optimum of {}", count(extra), count(self.judgement.optimal_loads)),
            };
            facts.push(("Schedule", "feasible".into()));
            facts.push(("Reduced", verdict.first_early_load.map_or("yes".into(), early)));
            facts.push(("Loads", format!("{}{bypassed}, {standing}", count(verdict.loads))));
            let mistake = verdict.first_mistake.as_ref();
            facts.extend(mistake.map(|mistake| {
                ("First mistake", format!("position {}: {}", mistake.position, self.mistake_in_words(mistake)))
            }));
        }
        if let Some(checked) = &self.judgement.certificate {
            let cuts = counted(checked.cuts as u64, "cut", "cuts");
            let tight = if checked.proved == self.judgement.optimal_loads {
                "exactly the optimum".into()
            } else {
                format!("the optimum is {}", count(self.judgement.optimal_loads))
            };
            let valid =
                format!("valid: by its {cuts}, every schedule has at least {} ({tight})", misses(checked.proved));
            facts.push((
                "Certificate",
                self.flaw_in_words(checked).map_or(valid, |fault| format!("NOT valid: {fault}")),
            ));
        }
        table::facts(facts, width) + &self.exchange_table().unwrap_or_default()
    }

    fn exchange_table(&self) -> Option<String> {
        let (loads, exchanges) = self.exchanges?;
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
        let (verdict, name) = (self.judgement.feasible(), self.name);
        let mistake = verdict.and_then(|verdict| verdict.first_mistake.as_ref());
        let exchange = |Exchange { before, after, loads, .. }: &Exchange| {
            let row = |row: &Move| json!({ "load": row.load.map(name), "evict": row.evict.map(name) });
            json!({ "position": before.position, "before": row(before), "after": row(after), "loads": loads })
        };
        json!({
            "size": self.judgement.size,
            "bypass": self.judgement.bypass,
            "valid": self.judgement.is_valid(),
            "reduced": verdict.map(|verdict| verdict.first_early_load.is_none()),
            "loads": verdict.map(|verdict| verdict.loads),
            "bypassed": verdict.map(|verdict| verdict.bypassed),
            "optimal_loads": self.judgement.optimal_loads,
            "first_mistake": mistake.map(|mistake| mistake.position),
            "mistake": mistake.map(|mistake| json!({
                "request": name(mistake.requested),
                "evicted": mistake.evicted.iter().map(|victim| name(victim.key)).collect::<Vec<_>>(),
                "better_eviction": if let Better::Evict(victim) = mistake.better { Some(name(victim.key)) } else { None },
                "reason": self.mistake_in_words(mistake),
            })),
            "fault": self.judgement.fault().map(|fault| json!({ "position": fault.position, "reason": self.fault_in_words(fault) })),
            "certificate": self.judgement.certificate.as_ref().map(|checked| json!({
                "valid": checked.flaw.is_none(),
                "claimed": checked.claimed,
                "proved": checked.proved,
                "reason": self.flaw_in_words(checked),
            })),
            "exchanges": self.exchanges.map(|(_, steps)| steps.iter().map(exchange).collect::<Vec<_>>()),
        })
    }
}

pub(crate) fn next_use(resident: &Resident) -> String {
    resident.next_use.map_or("never used again".into(), |position| format!("next used at {position}"))
}
