//! The words that tables and logs use for operations.

use crate::events::Op;
use crate::text::hex_byte;

/// The operation that a word names, in any letter case.
#[inline(always)]
pub(crate) fn operation(word: &[u8]) -> Option<Op> {
    match word {
        b"GET" | b"get" => Some(Op::Read),
        _ => Op::from_word(word).or_else(|| rarer_operation(word.trim_ascii())),
    }
}

/// The operation of a SCSI command in hexadecimal, if it reads or writes.
pub(crate) fn scsi_operation(field: &[u8]) -> Option<Op> {
    Some(Op::from_scsi(hex_byte(field)?.into())).filter(|&op| op != Op::Other)
}

fn rarer_operation(word: &[u8]) -> Option<Op> {
    let mut lower = [0; 48];
    let lower = lower.get_mut(..word.len())?;
    lower.copy_from_slice(word);
    lower.make_ascii_lowercase();
    // Programs put their own name first, as in `cache.get` or `REDIS_SET`.
    let last_word = lower.rsplit(|byte| b"._:".contains(byte)).next().filter(|word| word.len() > 2);
    in_lower_case(lower).or_else(|| last_word.and_then(in_lower_case))
}

fn in_lower_case(word: &[u8]) -> Option<Op> {
    Some(match word {
        b"get"
        | b"read"
        | b"hit"
        | b"miss"
        | b"lookup"
        | b"fetch"
        | b"access"
        | b"rd"
        | b"ld"
        | b"ra"
        | b"rm"
        | b"rs"
        | b"pread"
        | b"pread64"
        | b"mget"
        | b"hget"
        | b"hmget"
        | b"hgetall"
        | b"getex"
        | b"gat"
        | b"gats"
        | b"getobject"
        | b"headobject"
        | b"getblob"
        | b"getitem"
        | b"rest.get.object"
        | b"rest.head.object"
        | b"website.get.object"
        | b"website.head.object"
        | b"rest.copy.object_get" => Op::Read,
        b"write" | b"wr" | b"st" | b"ws" | b"wm" | b"pwrite" | b"pwrite64" => Op::Write,
        b"set" | b"put" | b"fill" | b"upsert" | b"setex" | b"psetex" | b"setnx" | b"mset" | b"hset" | b"putobject"
        | b"putblob" | b"putitem" | b"rest.put.object" | b"rest.post.object" | b"rest.copy.object" => Op::Store,
        b"delete"
        | b"remove"
        | b"invalidate"
        | b"unlink"
        | b"deleteobject"
        | b"deleteblob"
        | b"deleteitem"
        | b"rest.delete.object"
        | b"batch.delete.object" => Op::Delete,
        b"open" | b"close" | b"stat" | b"sync" | b"fsync" | b"flush" | b"trim" | b"discard" | b"evict" | b"evicted"
        | b"expire" | b"touch" | b"ping" | b"options" | b"connect" | b"trace" => Op::Other,
        // S3 logs what is done to buckets and access lists too.
        _ if word.starts_with(b"rest.") || word.starts_with(b"s3.") => Op::Other,
        _ => return None,
    })
}
