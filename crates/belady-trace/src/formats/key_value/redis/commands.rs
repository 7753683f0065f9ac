//! What each command does to its keys, for those whose options make no difference.

use super::arguments::Keys;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effect {
    Read,
    /// Gives the key a new value, without a deadline.
    Replace,
    /// As `Replace`, if the key is absent.
    Create,
    /// Adds to the key's value or creates it, and keeps its deadline.
    Extend,
    /// Changes the value if there is one, and keeps its deadline.
    Edit,
    Delete,
}

/// `None` for a command that is not known. A script's own line does nothing: its commands follow on lines of their own.
pub(super) fn effects(command: &str) -> Option<&'static [(Effect, Keys)]> {
    use Effect::{Create, Delete, Edit, Extend, Read, Replace};
    use Keys::{AllButLast, Alternate, At, CountedAt, From, Streams};
    Some(match command {
        "GET"
        | "GETRANGE"
        | "SUBSTR"
        | "STRLEN"
        | "GETBIT"
        | "BITCOUNT"
        | "BITPOS"
        | "BITFIELD_RO"
        | "HGET"
        | "HMGET"
        | "HGETALL"
        | "HEXISTS"
        | "HKEYS"
        | "HVALS"
        | "HLEN"
        | "HSTRLEN"
        | "HSCAN"
        | "HRANDFIELD"
        | "HGETEX"
        | "HGETDEL"
        | "HTTL"
        | "HPTTL"
        | "HEXPIRETIME"
        | "HPEXPIRETIME"
        | "LRANGE"
        | "LINDEX"
        | "LLEN"
        | "LPOS"
        | "SMEMBERS"
        | "SISMEMBER"
        | "SMISMEMBER"
        | "SCARD"
        | "SRANDMEMBER"
        | "SSCAN"
        | "ZRANGE"
        | "ZREVRANGE"
        | "ZRANGEBYSCORE"
        | "ZREVRANGEBYSCORE"
        | "ZRANGEBYLEX"
        | "ZREVRANGEBYLEX"
        | "ZSCORE"
        | "ZMSCORE"
        | "ZRANK"
        | "ZREVRANK"
        | "ZCARD"
        | "ZCOUNT"
        | "ZLEXCOUNT"
        | "ZRANDMEMBER"
        | "ZSCAN"
        | "XRANGE"
        | "XREVRANGE"
        | "XLEN"
        | "XPENDING"
        | "GEOPOS"
        | "GEODIST"
        | "GEOHASH"
        | "GEOSEARCH"
        | "GEORADIUS"
        | "GEORADIUS_RO"
        | "GEORADIUSBYMEMBER"
        | "GEORADIUSBYMEMBER_RO"
        | "TTL"
        | "PTTL"
        | "EXPIRETIME"
        | "PEXPIRETIME"
        | "TYPE"
        | "DUMP"
        | "SORT"
        | "SORT_RO"
        | "JSON.GET"
        | "JSON.TYPE"
        | "JSON.STRLEN"
        | "JSON.ARRLEN"
        | "JSON.ARRINDEX"
        | "JSON.OBJKEYS"
        | "JSON.OBJLEN"
        | "BF.EXISTS"
        | "BF.MEXISTS"
        | "CF.EXISTS"
        | "TS.GET"
        | "TS.RANGE"
        | "TS.REVRANGE" => &[(Read, At(1))],
        "MGET" | "EXISTS" | "TOUCH" | "SINTER" | "SUNION" | "SDIFF" | "PFCOUNT" => &[(Read, From(1))],
        "JSON.MGET" => &[(Read, AllButLast)],
        "LCS" => &[(Read, At(1)), (Read, At(2))],
        "ZUNION" | "ZINTER" | "ZDIFF" | "SINTERCARD" | "ZINTERCARD" => &[(Read, CountedAt(1))],
        "XREAD" | "XREADGROUP" => &[(Read, Streams)],
        "GETDEL" => &[(Read, At(1)), (Delete, At(1))],
        "SETNX" | "MSETNX" => &[(Create, Alternate)],
        "MSET" => &[(Replace, Alternate)],
        "SETRANGE" | "SETBIT" | "BITFIELD" | "APPEND" | "INCR" | "INCRBY" | "INCRBYFLOAT" | "DECR" | "DECRBY"
        | "HSET" | "HMSET" | "HSETNX" | "HSETEX" | "HINCRBY" | "HINCRBYFLOAT" | "LPUSH" | "RPUSH" | "SADD" | "ZADD"
        | "ZINCRBY" | "XADD" | "PFADD" | "GEOADD" | "JSON.SET" | "JSON.MERGE" | "BF.ADD" | "BF.MADD" | "CF.ADD"
        | "TS.ADD" => &[(Extend, At(1))],
        "HDEL" | "HEXPIRE" | "HPEXPIRE" | "HEXPIREAT" | "HPEXPIREAT" | "HPERSIST" | "LPUSHX" | "RPUSHX" | "LPOP"
        | "RPOP" | "LSET" | "LREM" | "LTRIM" | "LINSERT" | "SREM" | "SPOP" | "ZREM" | "ZPOPMIN" | "ZPOPMAX"
        | "ZREMRANGEBYSCORE" | "ZREMRANGEBYRANK" | "ZREMRANGEBYLEX" | "XDEL" | "XTRIM" | "XACK" | "XCLAIM"
        | "XAUTOCLAIM" | "XSETID" | "JSON.DEL" | "JSON.ARRAPPEND" | "JSON.NUMINCRBY" => &[(Edit, At(1))],
        "SMOVE" | "LMOVE" | "BLMOVE" | "RPOPLPUSH" | "BRPOPLPUSH" => &[(Edit, At(1)), (Extend, At(2))],
        "RENAME" | "RENAMENX" => &[(Delete, At(1)), (Replace, At(2))],
        "SINTERSTORE" | "SUNIONSTORE" | "SDIFFSTORE" => &[(Read, From(2)), (Replace, At(1))],
        "PFMERGE" => &[(Read, From(2)), (Extend, At(1))],
        "BITOP" => &[(Read, From(3)), (Replace, At(2))],
        "ZRANGESTORE" | "GEOSEARCHSTORE" => &[(Read, At(2)), (Replace, At(1))],
        "ZUNIONSTORE" | "ZINTERSTORE" | "ZDIFFSTORE" => &[(Read, CountedAt(2)), (Replace, At(1))],
        "BLPOP" | "BRPOP" | "BZPOPMIN" | "BZPOPMAX" => &[(Edit, AllButLast)],
        "LMPOP" | "ZMPOP" => &[(Edit, CountedAt(1))],
        "BLMPOP" | "BZMPOP" => &[(Edit, CountedAt(2))],
        "DEL" | "UNLINK" => &[(Delete, From(1))],
        "PING" | "ECHO" | "SELECT" | "AUTH" | "HELLO" | "QUIT" | "RESET" | "INFO" | "COMMAND" | "CLIENT" | "CONFIG"
        | "CLUSTER" | "ACL" | "MODULE" | "MEMORY" | "OBJECT" | "DEBUG" | "LATENCY" | "SLOWLOG" | "MONITOR" | "TIME"
        | "ROLE" | "DBSIZE" | "LASTSAVE" | "SAVE" | "BGSAVE" | "BGREWRITEAOF" | "SHUTDOWN" | "LOLWUT" | "MULTI"
        | "EXEC" | "DISCARD" | "WATCH" | "UNWATCH" | "SCAN" | "KEYS" | "RANDOMKEY" | "EVAL" | "EVALSHA" | "EVAL_RO"
        | "EVALSHA_RO" | "FCALL" | "FCALL_RO" | "SCRIPT" | "FUNCTION" | "PUBLISH" | "SPUBLISH" | "PUBSUB"
        | "SUBSCRIBE" | "UNSUBSCRIBE" | "PSUBSCRIBE" | "PUNSUBSCRIBE" | "SSUBSCRIBE" | "SUNSUBSCRIBE" | "XINFO"
        | "XGROUP" | "WAIT" | "WAITAOF" | "READONLY" | "READWRITE" | "ASKING" | "REPLCONF" | "REPLICAOF"
        | "SLAVEOF" | "SYNC" | "PSYNC" | "FAILOVER" | "MIGRATE" => &[],
        _ => return None,
    })
}
