//! The output of Redis's MONITOR. A key is `database:name`. Replies are not shown, so there are no sizes.

use std::ops::Range;

use crate::events::{Batch, Op, Parsed, Reason};
use crate::formats::plan::ParsePlan;
use crate::formats::{Fit, FormatInfo};
use crate::text::{decimal, hex_byte, split_once};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "redis",
    description: "The output of Redis's MONITOR command",
    binary: false,
    recognise: |head| Fit::Certain.when(head.most_lines(|line| split_prefix(line).is_some())),
    open: |_, _| {
        let mut arguments = Arguments::default();
        let plan = ParsePlan::lines(move |line, batch| parse(line, &mut arguments, batch));
        Ok(plan.key("the database and each key that a command names").ops("the command").seconds())
    },
};

/// Which arguments are keys. The command itself is argument 0.
#[derive(Clone, Copy)]
enum Keys {
    At(usize),
    From(usize),
    Alternate,
    AllButLast,
    /// As many as this argument says, right after it.
    CountedAt(usize),
    /// The first half of what follows `STREAMS`.
    Streams,
}

/// A script's own line is not listed: its commands follow on lines of their own.
fn effects(command: &[u8]) -> &'static [(Op, Keys)] {
    use Keys::{AllButLast, Alternate, At, CountedAt, From, Streams};
    use Op::{Delete, Read, Store};
    match str::from_utf8(command).unwrap_or_default() {
        "GET" | "GETEX" | "GETRANGE" | "SUBSTR" | "STRLEN" | "GETBIT" | "BITCOUNT" | "BITPOS" | "BITFIELD_RO"
        | "HGET" | "HMGET" | "HGETALL" | "HEXISTS" | "HKEYS" | "HVALS" | "HLEN" | "HSTRLEN" | "HSCAN"
        | "HRANDFIELD" | "LRANGE" | "LINDEX" | "LLEN" | "LPOS" | "SMEMBERS" | "SISMEMBER" | "SMISMEMBER" | "SCARD"
        | "SRANDMEMBER" | "SSCAN" | "ZRANGE" | "ZREVRANGE" | "ZRANGEBYSCORE" | "ZREVRANGEBYSCORE" | "ZRANGEBYLEX"
        | "ZREVRANGEBYLEX" | "ZSCORE" | "ZMSCORE" | "ZRANK" | "ZREVRANK" | "ZCARD" | "ZCOUNT" | "ZLEXCOUNT"
        | "ZRANDMEMBER" | "ZSCAN" | "XRANGE" | "XREVRANGE" | "XLEN" | "GEOPOS" | "GEODIST" | "GEOHASH"
        | "GEOSEARCH" | "TTL" | "PTTL" | "EXPIRETIME" | "PEXPIRETIME" | "TYPE" | "DUMP" | "SORT" | "SORT_RO"
        | "JSON.GET" => &[(Read, At(1))],
        "MGET" | "EXISTS" | "TOUCH" | "SINTER" | "SUNION" | "SDIFF" | "PFCOUNT" => &[(Read, From(1))],
        "LCS" => &[(Read, At(1)), (Read, At(2))],
        "ZUNION" | "ZINTER" | "ZDIFF" | "SINTERCARD" | "ZINTERCARD" => &[(Read, CountedAt(1))],
        "XREAD" | "XREADGROUP" => &[(Read, Streams)],
        "GETSET" => &[(Read, At(1))],
        "GETDEL" => &[(Read, At(1)), (Delete, At(1))],
        "SET" | "SETEX" | "PSETEX" | "SETNX" | "SETRANGE" | "SETBIT" | "BITFIELD" | "APPEND" | "INCR" | "INCRBY"
        | "INCRBYFLOAT" | "DECR" | "DECRBY" | "HSET" | "HMSET" | "HSETNX" | "HDEL" | "HINCRBY" | "HINCRBYFLOAT"
        | "LPUSH" | "RPUSH" | "LPUSHX" | "RPUSHX" | "LPOP" | "RPOP" | "LSET" | "LREM" | "LTRIM" | "LINSERT"
        | "SADD" | "SREM" | "SPOP" | "ZADD" | "ZREM" | "ZINCRBY" | "ZPOPMIN" | "ZPOPMAX" | "ZREMRANGEBYSCORE"
        | "ZREMRANGEBYRANK" | "ZREMRANGEBYLEX" | "XADD" | "XDEL" | "XTRIM" | "PFADD" | "GEOADD" | "EXPIRE"
        | "PEXPIRE" | "EXPIREAT" | "PEXPIREAT" | "PERSIST" | "RESTORE" | "JSON.SET" => &[(Store, At(1))],
        "MSET" | "MSETNX" => &[(Store, Alternate)],
        "SMOVE" | "LMOVE" | "BLMOVE" | "RPOPLPUSH" | "BRPOPLPUSH" => &[(Store, At(1)), (Store, At(2))],
        "COPY" => &[(Read, At(1)), (Store, At(2))],
        "RENAME" | "RENAMENX" => &[(Delete, At(1)), (Store, At(2))],
        "SINTERSTORE" | "SUNIONSTORE" | "SDIFFSTORE" | "PFMERGE" => &[(Read, From(2)), (Store, At(1))],
        "ZUNIONSTORE" | "ZINTERSTORE" | "ZDIFFSTORE" => &[(Read, CountedAt(2)), (Store, At(1))],
        "BLPOP" | "BRPOP" | "BZPOPMIN" | "BZPOPMAX" => &[(Store, AllButLast)],
        "LMPOP" | "ZMPOP" => &[(Store, CountedAt(1))],
        "BLMPOP" | "BZMPOP" => &[(Store, CountedAt(2))],
        "DEL" | "UNLINK" => &[(Delete, From(1))],
        _ => &[],
    }
}

/// The time, the database, and the arguments from their first quote on.
fn split_prefix(line: &[u8]) -> Option<[&[u8]; 3]> {
    let (time, rest) = split_once(line.strip_prefix(b"+").unwrap_or(line), b" [")?;
    let (database, rest) = split_once(rest, b" ")?;
    let (client, _) = split_once(rest, b"] \"")?;
    let (seconds, _) = split_once(time, b".")?;
    decimal(seconds).and(decimal(database)).map(|_| [time, database, &rest[client.len() + 2..]])
}

fn parse(line: &[u8], arguments: &mut Arguments, batch: &mut Batch) -> Parsed {
    if matches!(line.trim_ascii(), b"OK" | b"+OK") {
        return Ok(());
    }
    let [time, database, quoted] =
        split_prefix(line).ok_or("expected a time, [database client] and quoted arguments")?;
    arguments.read(quoted).ok_or("an argument's quotes or escapes are incomplete")?;
    batch.time_text(time);
    let command = arguments.get(0).to_ascii_uppercase();
    match (&command[..], effects(&command)) {
        (b"FLUSHALL", _) => batch.flush(b""),
        (b"FLUSHDB", _) => batch.flush(database),
        (_, []) => batch.skip(Reason::OtherOperation),
        (_, effects) => {
            for &(op, keys) in effects {
                let (places, step) = arguments.places(keys).ok_or("the command lacks a key that it needs")?;
                places
                    .step_by(step)
                    .try_for_each(|at| batch.key(op, &[database, b":", arguments.get(at)].concat(), 0))?;
            }
        }
    }
    Ok(())
}

#[derive(Clone, Default)]
struct Arguments {
    bytes: Vec<u8>,
    bounds: Vec<Range<usize>>,
}

impl Arguments {
    fn get(&self, at: usize) -> &[u8] {
        self.bounds.get(at).map_or(&[], |bounds| &self.bytes[bounds.clone()])
    }

    fn read(&mut self, mut rest: &[u8]) -> Option<()> {
        self.bytes.clear();
        self.bounds.clear();
        while !rest.is_empty() {
            rest = rest.strip_prefix(b"\"")?;
            let start = self.bytes.len();
            loop {
                let (plain, special) = rest.split_at(memchr::memchr2(b'"', b'\\', rest)?);
                self.bytes.extend_from_slice(plain);
                let (byte, len) = match special {
                    [b'"', after @ ..] => break rest = after.trim_ascii_start(),
                    [_, b'x', digits @ ..] => (hex_byte(digits.get(..2)?)?, 4),
                    [_, code, ..] => {
                        (b"nrtab".iter().position(|known| known == code).map_or(*code, |at| b"\n\r\t\x07\x08"[at]), 2)
                    }
                    _ => return None,
                };
                self.bytes.push(byte);
                rest = &special[len..];
            }
            self.bounds.push(start..self.bytes.len());
        }
        Some(())
    }

    /// The arguments that are keys, and the step between them.
    fn places(&self, keys: Keys) -> Option<(Range<usize>, usize)> {
        let len = self.bounds.len();
        let places = match keys {
            Keys::At(at) => at..at + 1,
            Keys::From(at) => at..len,
            Keys::Alternate => return Some((1..len, 2)),
            Keys::AllButLast => 1..len - 1,
            Keys::CountedAt(at) => at + 1..usize::try_from(decimal(self.get(at))?).ok()?.checked_add(at + 1)?,
            Keys::Streams => {
                let first = (1..len).find(|&at| self.get(at).eq_ignore_ascii_case(b"streams"))? + 1;
                first..first + (len - first) / 2
            }
        };
        (places.end <= len).then_some((places, 1))
    }
}
