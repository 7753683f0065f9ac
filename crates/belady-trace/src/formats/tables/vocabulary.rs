//! What people call their columns. Within a role, an earlier tier wins; a tie in one tier is ambiguous.

type Tiers = &'static [&'static [&'static str]];

pub(crate) const KEY: Tiers = &[
    &["key", "keys", "cachekey", "objid", "objectid", "object", "obj", "oid", "objectkey", "keyid", "keyhash"],
    &[
        "id",
        "url",
        "uri",
        "path",
        "requesturi",
        "lbn",
        "lba",
        "sector",
        "offset",
        "address",
        "addr",
        "block",
        "blockid",
        "blocknumber",
        "page",
        "pageid",
        "pagenumber",
        "item",
        "itemid",
        "file",
        "fileid",
        "filename",
        "contentid",
        "resource",
        "hash",
        "name",
        "reference",
    ],
];
pub(crate) const SIZE: Tiers = &[
    &["size", "objsize", "objectsize", "sizebytes", "sizeinbytes"],
    &[
        "bytes",
        "length",
        "len",
        "valuesize",
        "responsesize",
        "contentlength",
        "bytessent",
        "bodybytessent",
        "iosize",
        "filesize",
        "itemsize",
        "requestsize",
    ],
];
pub(crate) const TIME: Tiers =
    &[&["time", "timestamp", "ts", "@timestamp"], &["optime", "clocktime", "datetime", "date"]];
pub(crate) const OP: Tiers = &[&["op", "operation", "opcode"], &["command", "cmd", "verb", "method", "rw", "type"]];
pub(crate) const VOLUME: &[&str] =
    &["host", "hostname", "volume", "volumeid", "device", "deviceid", "disk", "diskid", "disknumber", "asu", "lun"];
/// Keys that only mean something within a volume.
pub(crate) const ON_A_VOLUME: &[&str] = &["lbn", "lba", "sector", "offset", "block", "blockid", "blocknumber"];
pub(crate) const IN_SECTORS: &[&str] = &["lbn", "lba", "sector"];

/// A name without letter case, word separators or a unit of bytes: `Object Size (bytes)` is `objectsize`.
pub(crate) fn normalise(name: &str) -> String {
    let name = name.to_lowercase().replace([' ', '_', '-', '\u{a0}'], "");
    let unit = ["(bytes)", "(b)", "[bytes]", "[b]"].into_iter().find_map(|unit| name.strip_suffix(unit));
    unit.unwrap_or(&name).to_owned()
}

/// The columns in the first tier that has any.
pub(crate) fn matches(names: &[String], tiers: Tiers) -> Vec<usize> {
    let names: Vec<String> = names.iter().map(|name| normalise(name)).collect();
    let in_tier = |tier: &&[&str]| (0..names.len()).filter(|&at| tier.contains(&names[at].as_str())).collect();
    tiers.iter().map(in_tier).find(|found: &Vec<usize>| !found.is_empty()).unwrap_or_default()
}

pub(crate) fn is_in(name: &str, tiers: Tiers) -> bool {
    tiers.iter().any(|tier| tier.contains(&normalise(name).as_str()))
}

/// Whether the name is that of any role.
pub(crate) fn is_known(name: &str) -> bool {
    [KEY, SIZE, TIME, OP].into_iter().any(|tiers| is_in(name, tiers))
}
