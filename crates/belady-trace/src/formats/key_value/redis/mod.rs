//! The output of Redis's MONITOR. A key is `database:name`.
//!
//! Replies are not shown, so a key's size is known only from a write, and a command that failed looks like any other.

mod arguments;
mod commands;
mod deadlines;

use belady::{Condition, Lifetime};

use self::arguments::{Arguments, Keys};
use self::commands::{Effect, effects};
use self::deadlines::{Deadline, MILLISECOND, expire_condition, getex_lifetime, restore_lifetime, set_options};
use crate::detect::{Head, Options};
use crate::error::Result;
use crate::events::{Batch, Op, Parsed, Reason, SECOND, Sizes};
use crate::formats::plan::ParsePlan;
use crate::formats::{Fit, FormatInfo};
use crate::text::{decimal, split_once};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "redis",
    description: "The output of Redis's MONITOR command",
    binary: false,
    recognise: |head| Fit::Certain.when(head.most_lines(|line| Prefix::split(line).is_some())),
    open,
};

fn open(_: &Head, options: &Options) -> Result<ParsePlan> {
    // Many keys are never written during a capture, so sizes are offered only to a job that cannot do without.
    let has_sizes = options.events.sizes_needed() == Sizes::Required;
    let (mut arguments, mut key) = (Arguments::default(), Vec::new());
    let plan = ParsePlan::lines(move |line, batch| {
        if matches!(line.trim_ascii(), b"OK" | b"+OK") {
            return Ok(());
        }
        let prefix = Prefix::split(line).ok_or("expected a time, [database client] and quoted arguments")?;
        arguments.read(prefix.arguments).ok_or("an argument's quotes or escapes are incomplete")?;
        batch.time_on_clock(prefix.time, MILLISECOND);
        let Prefix { time: now, database, .. } = prefix;
        let mut command = Command { arguments: &arguments, database, now, has_sizes, key: &mut key, batch };
        command.run().unwrap_or_else(|| {
            batch.skip(Reason::Refused);
            Ok(())
        })
    });
    let plan = plan.key("the database and each key that a command names").ops("the command").seconds();
    let plan = plan.lifetimes("SET, EXPIRE and their kin");
    Ok(if has_sizes { plan.sizes("the key plus the value written to it") } else { plan })
}

/// A line, split where its arguments start.
struct Prefix<'a> {
    /// In nanoseconds.
    time: i64,
    database: &'a [u8],
    arguments: &'a [u8],
}

impl<'a> Prefix<'a> {
    fn split(line: &'a [u8]) -> Option<Self> {
        let (time, rest) = split_once(line.strip_prefix(b"+").unwrap_or(line), b" [")?;
        let (database, rest) = split_once(rest, b" ")?;
        let (client, _) = split_once(rest, b"] \"")?;
        decimal(database)?;
        let (seconds, fraction) = split_once(time, b".")?;
        let fraction = &fraction[..fraction.len().min(9)];
        let nanoseconds = decimal(fraction)? as i64 * 10i64.pow(9 - fraction.len() as u32);
        let time = i64::try_from(decimal(seconds)?).ok()?.checked_mul(SECOND)?.checked_add(nanoseconds)?;
        Some(Self { time, database, arguments: &rest[client.len() + 2..] })
    }
}

/// One command on its way into a batch. Its methods give `None`, having added nothing, if the server refused it.
struct Command<'a> {
    arguments: &'a Arguments,
    database: &'a [u8],
    now: i64,
    has_sizes: bool,
    /// Scratch space for a key with its database.
    key: &'a mut Vec<u8>,
    batch: &'a mut Batch,
}

impl Command<'_> {
    fn run(&mut self) -> Option<Parsed> {
        let (arguments, now) = (self.arguments, self.now);
        let always = Condition::Always;
        match arguments.command() {
            "SET" if arguments.len() >= 3 => {
                let options = set_options(arguments, now)?;
                Some(self.store(2, options.lifetime, options.condition, options.reads))
            }
            "SET" => None,
            "GETSET" => Some(self.store(2, Lifetime::Endless, always, true)),
            "SETEX" => Some(self.store(3, Deadline::SECONDS.positive(arguments, 2, now)?, always, false)),
            "PSETEX" => Some(self.store(3, Deadline::MILLISECONDS.positive(arguments, 2, now)?, always, false)),
            "RESTORE" => Some(self.store(3, restore_lifetime(arguments, now)?, self.unless_replacing(4), false)),
            "GETEX" => Some(self.read_and_expire(getex_lifetime(arguments, now)?)),
            "EXPIRE" => self.expire(Deadline::SECONDS),
            "PEXPIRE" => self.expire(Deadline::MILLISECONDS),
            "EXPIREAT" => self.expire(Deadline::AT_SECOND),
            "PEXPIREAT" => self.expire(Deadline::AT_MILLISECOND),
            "PERSIST" => Some(self.emit(Op::Expire, 1, 0)),
            "COPY" => self.copy(),
            "MOVE" => self.move_to(arguments.get(2)),
            "FLUSHALL" => self.flush(&[b""]),
            "FLUSHDB" => self.flush(&[self.database]),
            "SWAPDB" => self.swap(arguments.get(1), arguments.get(2)),
            command => self.apply(effects(command)),
        }
    }

    fn name_key(&mut self, database: &[u8], at: usize) {
        self.key.clear();
        for part in [database, b":", self.arguments.get(at)] {
            self.key.extend_from_slice(part);
        }
    }

    fn emit(&mut self, op: Op, at: usize, size: u64) -> Parsed {
        self.name_key(self.database, at);
        self.batch.key(op, self.key, size)
    }

    /// The bytes of these arguments, if sizes are wanted.
    fn size_of(&self, places: impl IntoIterator<Item = usize>) -> u64 {
        if self.has_sizes { places.into_iter().map(|at| self.arguments.get(at).len() as u64).sum() } else { 0 }
    }

    fn unless_replacing(&self, first_option: usize) -> Condition {
        if self.arguments.has(first_option, "REPLACE") { Condition::Always } else { Condition::IfAbsent }
    }

    /// Stores the argument at `value` under the first, after reading the old value if `reads`.
    fn store(&mut self, value: usize, lifetime: Lifetime, condition: Condition, reads: bool) -> Parsed {
        let size = self.size_of([1, value]);
        if reads {
            self.emit(Op::Read, 1, 0)?;
        }
        self.batch.lifetime(lifetime);
        self.batch.condition(condition);
        if reads { self.batch.side_effect(Op::Store, self.key, size) } else { self.emit(Op::Store, 1, size) }
    }

    fn read_and_expire(&mut self, lifetime: Lifetime) -> Parsed {
        self.emit(Op::Read, 1, 0)?;
        self.batch.lifetime(lifetime);
        if lifetime == Lifetime::Unchanged { Ok(()) } else { self.batch.side_effect(Op::Expire, self.key, 0) }
    }

    fn expire(&mut self, deadline: Deadline) -> Option<Parsed> {
        let lifetime = deadline.lifetime(self.arguments.integer(2)?, self.now)?;
        self.batch.condition(expire_condition(self.arguments)?);
        self.batch.lifetime(lifetime);
        Some(self.emit(Op::Expire, 1, 0))
    }

    /// `COPY source target [DB n] [REPLACE]`
    fn copy(&mut self) -> Option<Parsed> {
        let arguments = self.arguments;
        arguments.places(Keys::At(2)).map(drop)?;
        let named = (3..arguments.len()).find(|&at| arguments.is(at, "DB")).map(|at| arguments.get(at + 1));
        let database = named.unwrap_or(self.database);
        decimal(database)?;
        Some(self.emit(Op::Read, 1, 0).and_then(|()| {
            self.batch.condition(self.unless_replacing(3));
            self.name_key(database, 2);
            self.batch.key(Op::Store, self.key, 0)
        }))
    }

    fn move_to(&mut self, database: &[u8]) -> Option<Parsed> {
        decimal(database).filter(|_| database != self.database)?;
        Some(self.emit(Op::Delete, 1, 0).and_then(|()| {
            self.batch.condition(Condition::IfAbsent);
            self.name_key(database, 1);
            self.batch.side_effect(Op::Store, self.key, 0)
        }))
    }

    /// After a swap, each name in either database stands for another object.
    fn swap(&mut self, one: &[u8], other: &[u8]) -> Option<Parsed> {
        if decimal(one)? == decimal(other)? { self.apply(Some(&[])) } else { self.flush(&[one, other]) }
    }

    fn flush(&mut self, databases: &[&[u8]]) -> Option<Parsed> {
        for database in databases {
            self.batch.flush(database);
        }
        Some(Ok(()))
    }

    fn apply(&mut self, effects: Option<&[(Effect, Keys)]>) -> Option<Parsed> {
        let Some(effects @ [_, ..]) = effects else {
            self.batch.skip(if effects.is_some() { Reason::OtherOperation } else { Reason::UnknownOperation });
            return Some(Ok(()));
        };
        effects.iter().all(|&(_, keys)| self.arguments.places(keys).is_some()).then_some(())?;
        for &(effect, keys) in effects {
            let (op, lifetime, condition) = match effect {
                Effect::Read => (Op::Read, Lifetime::Endless, Condition::Always),
                Effect::Delete => (Op::Delete, Lifetime::Endless, Condition::Always),
                Effect::Replace => (Op::Store, Lifetime::Endless, Condition::Always),
                Effect::Create => (Op::Store, Lifetime::Endless, Condition::IfAbsent),
                Effect::Extend => (Op::Store, Lifetime::Unchanged, Condition::Always),
                Effect::Edit => (Op::Store, Lifetime::Unchanged, Condition::IfPresent),
            };
            self.batch.lifetime(lifetime);
            self.batch.condition(condition);
            for at in self.arguments.places(keys)? {
                let size = match (effect, keys) {
                    (_, Keys::Alternate) => self.size_of([at, at + 1]),
                    (Effect::Extend, _) if effects.len() == 1 => self.size_of(1..self.arguments.len()),
                    _ => 0,
                };
                if let Err(cause) = self.emit(op, at, size) {
                    return Some(Err(cause));
                }
            }
        }
        Some(Ok(()))
    }
}
