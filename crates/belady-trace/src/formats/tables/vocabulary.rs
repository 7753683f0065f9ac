//! What people and vendors call their columns, [normalised](normalise).
//!
//! Each list is names between spaces. Within a role, an earlier tier wins; a tie in one tier is ambiguous.

use crate::events::TimeUnit;

pub(crate) type Tiers = &'static [&'static str];

/// Names that say "this is the key".
pub(crate) const SURE_KEY: &str = "key keys cachekey objid objectid object obj oid objectkey keyid keyhash";
pub(crate) const KEY: Tiers = &[
    SURE_KEY,
    "id url uri path requesturi lbn lba sector offset address addr block blockid blocknumber page pageid pagenumber \
     item itemid file fileid filename contentid resource hash name reference",
    "requesturl requestpath clientrequesturi clientrequestpath csuristem csuri uripath urlpath filepath objectname \
     keyname fileoffset iooffset byteoffset blockno blocknum blkno pageno vaddr",
];
/// Keys by name that are as often a record's own number, or something else.
pub(crate) const WEAK_KEY: &str = "id name hash reference resource item file filename path page address addr";

/// Names that say "these are the bytes of the object", then those of a whole response.
pub(crate) const SIZE: Tiers = &[
    "size objsize objectsize sizebytes sizeinbytes",
    "bytes length len valuesize responsesize contentlength bodybytessent iosize filesize itemsize requestsize",
    "bytessent nbytes numbytes valuebytes valuelen valuelength requestiosizebytes objectbytes blocksize",
    SECTOR_COUNT,
];
/// Sizes that are known by the last part of a nested name, as in the audit logs of object stores.
pub(crate) const NESTED_SIZE: Tiers = &[SIZE[0], "bytestransferredout tx"];
pub(crate) const SECTOR_COUNT: &str = "sectors nsectors nrsector nrsectors numsectors sectorcount sizesectors \
                                       lengthsectors sizeinsectors";
pub(crate) const WEB_SIZE: Tiers = &[
    "size objsize objectsize sizebytes",
    "bodybytessent bodybytes bodysize responsebodysize responsebodybytes responsebodylen respbodysize \
     edgeresponsebodybytes downstreamcontentsize responsecontentsize",
    "bytes bytessent sentbytes scbytes edgeresponsebytes responsesize responsebytes responselength respbytes respsize \
     bytesout byteswritten responsewritten length",
    "contentlength sccontentlen responsecontentlength rspcontentlen",
];

pub(crate) const TIME: Tiers = &[
    "time timestamp ts",
    "optime clocktime datetime timelocal timeiso8601 msec edgestarttimestamp starttime startutc eventtime \
     timegenerated unixtime epoch arrivaltime createdat loggedat",
    "date",
];
pub(crate) const TTL: Tiers = &["ttl timetolive lifetime", "maxage expiresin"];
pub(crate) const SURE_OP: &str = "op operation opcode optype opname iotype";
pub(crate) const OP: Tiers =
    &[SURE_OP, "command cmd verb method rw type requestmethod httpmethod action event eventname"];
/// Names that say "operation" about a column of a few different words.
pub(crate) const LIKELY_OP: &str = "command cmd verb method action event";
pub(crate) const REPEATS: &str = "count cnt opcount requests hits frequency freq accesses numrequests requestcount";
/// Columns in which 1 or `true` says that the cache had the object.
pub(crate) const HIT: Tiers = &["cachehit hit ishit washit cached fromcache iscachehit cachestatus"];
/// Among several columns of words such as HIT and MISS, the one to take.
pub(crate) const CACHE_STATUS: Tiers = &["xedgeresulttype cachecachestatus upstreamcachestatus cachestatus xcache"];

pub(crate) const TARGET: Tiers = &[
    "requesturi requesturl clientrequesturi csuri urloriginal urlfull httptarget request requestline req url",
    "uri path requestpath clientrequestpath csuristem uripath urlpath reqpath requri requrl target",
];
pub(crate) const QUERY: Tiers =
    &["args query querystring csuriquery uriquery urlquery requestquery queryparams qs querystr clientrequestquery"];
pub(crate) const SITE: Tiers = &[
    "httphost requesthost reqhost clientrequesthost xhostheader cshost csurihost vhost virtualhost authority \
     urldomain headershost hostheader",
    "host domain servername serveraddress site",
    "hostname",
];
pub(crate) const STATUS: Tiers =
    &["status statuscode scstatus edgeresponsestatus downstreamstatus responsecode responsestatus httpstatus \
     httpstatuscode elbstatuscode response code"];
/// A column with one of these in its name tells of something other than the client's request and its answer.
const ELSEWHERE: &str = "refer upstream origin backend redirect location serviceurl route agent cookie logfile";

/// Positions, which only mean something within a volume or a file.
pub(crate) const POSITION: &str =
    "lbn lba sector offset block blockid blocknumber fileoffset iooffset byteoffset blockno blocknum blkno";
pub(crate) const PAGE: &str = "page pageid pagenumber pageno";
pub(crate) const MEMORY_ADDRESS: &str = "address addr vaddr";
pub(crate) const IN_SECTORS: &str = "lbn lba sector";
pub(crate) const VOLUME: &str =
    "host hostname volume volumeid vol device deviceid dev disk diskid disknumber asu lun drive";
pub(crate) const FILE: &str = "file fileid filename filepath path inode ino relation relfilenode tablespace spaceid";
pub(crate) const BUCKET: &str = "bucket bucketname";
/// Other things that a key may only be unique within.
pub(crate) const SCOPE: &str =
    "namespace ns tenant tenantid db database table tablename keyspace cache cachename layer layeridx layerid";
pub(crate) const PROCESS: &str = "pid process processid asid";
/// Where in an object a request starts.
pub(crate) const PART: &str = "offset fileoffset iooffset byteoffset rangestart scrangestart range chunk chunkid";

/// A name without letter case, punctuation or a unit of bytes: `Object Size (bytes)` is `objectsize`.
pub(crate) fn normalise(name: &str) -> String {
    let mut name = name.to_lowercase();
    name.retain(|c| !matches!(c, ' ' | '_' | '-' | '\u{a0}'));
    let unit = ["(bytes)", "(byte)", "(b)", "[bytes]", "[b]"].into_iter().find(|unit| name.ends_with(unit));
    name.truncate(name.len() - unit.map_or(0, str::len));
    name.retain(|c| !matches!(c, '(' | ')' | '[' | ']' | '.' | '@' | '$' | '`'));
    name
}

/// Whether a normalised name is in a list.
pub(crate) fn lists(list: &str, normalised: &str) -> bool {
    !normalised.is_empty() && list.contains(normalised) && list.split(' ').any(|name| name == normalised)
}

pub(crate) fn is_in(name: &str, tiers: &[&str]) -> bool {
    let name = normalise(name);
    tiers.iter().any(|tier| lists(tier, &name))
}

/// Whether a nested name such as `request.headers.host` ends in a listed one.
pub(crate) fn ends_in(name: &str, list: &str) -> bool {
    name.match_indices('.').any(|(dot, _)| lists(list, &normalise(&name[dot..])))
}

pub(crate) fn is_about_elsewhere(name: &str) -> bool {
    // `url.original` is the client's own.
    let name = normalise(name).replace("original", "");
    ELSEWHERE.split(' ').any(|word| name.contains(word))
}

/// Whether the name is that of any main role.
pub(crate) fn is_known(name: &str) -> bool {
    [KEY, SIZE, TIME, OP].into_iter().any(|tiers| is_in(name, tiers))
}

/// A name such as `time_ms` without its unit, normalised, and that unit.
pub(crate) fn split_time_unit(name: &str) -> (String, Option<TimeUnit>) {
    const UNITS: [(&str, TimeUnit); 4] = [
        ("ns nsec nano nanos nanoseconds", TimeUnit::Nanoseconds),
        ("us µs usec micro micros microseconds", TimeUnit::Microseconds),
        ("ms msec milli millis milliseconds", TimeUnit::Milliseconds),
        ("s sec secs seconds", TimeUnit::Seconds),
    ];
    let name = name.trim_end_matches([')', ']']);
    // The unit is the last word, in snake case or camel case.
    let starts_word = |&(_, c): &(usize, char)| !c.is_alphanumeric() || c.is_uppercase() && name != name.to_uppercase();
    let last_word = name.char_indices().rfind(starts_word).map_or(0, |(at, _)| at);
    let (stem, word) = (normalise(&name[..last_word]), normalise(&name[last_word..]));
    match UNITS.iter().find(|(words, _)| lists(words, &word)) {
        Some(&(_, unit)) if !stem.is_empty() => (stem, Some(unit)),
        _ => (normalise(name), None),
    }
}
