//! What a record does, and why one may be left out.

/// What a record does. The two kinds of write carry their family's default.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Op {
    Read,
    /// An instruction fetch.
    Fetch,
    /// A write to a block or to memory: a request unless only reads count.
    Write,
    /// A write to a key-value store or a web server: a request only if all operations count.
    Store,
    /// A change of a key's deadline. It is a request when a store would be.
    Expire,
    Delete,
    /// One that is known to touch no cached object.
    Other,
    /// A word that we do not know, which may have been a read.
    Unknown,
}

impl Op {
    /// The operation that a word names, in any letter case.
    pub fn from_word(word: &[u8]) -> Option<Self> {
        let mut lower = [0; 9];
        let lower = lower.get_mut(..word.len())?;
        lower.copy_from_slice(word);
        lower.make_ascii_lowercase();
        Some(match &*lower {
            b"r" | b"read" | b"load" | b"get" | b"gets" | b"get_lease" | b"head" => Self::Read,
            b"w" | b"write" | b"store" => Self::Write,
            b"set" | b"set_lease" | b"add" | b"replace" | b"cas" | b"append" | b"prepend" | b"incr" | b"decr"
            | b"put" | b"post" | b"patch" | b"update" | b"insert" => Self::Store,
            b"delete" | b"del" | b"purge" => Self::Delete,
            _ => return None,
        })
    }

    /// The operation of a SCSI command.
    pub fn from_scsi(opcode: u16) -> Self {
        match opcode {
            0x08 | 0x28 | 0x2d | 0x88 | 0xa8 => Self::Read,
            0x0a | 0x2a | 0x2e | 0x3f | 0x8a | 0x8e | 0x9a | 0x9c | 0xaa | 0xae => Self::Write,
            _ => Self::Other,
        }
    }
}

/// Why a record is left out.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reason {
    Write,
    Delete,
    OtherOperation,
    UnknownOperation,
    Refused,
    Unmatched,
    RepeatedInBatch,
    /// A notice that the server dropped lines.
    Gap,
    /// The look-up that a server makes to carry out a write.
    OwnLookUp,
    InstructionFetch,
    DataAccess,
    ZeroLength,
    Marker,
    Comment,
    Header,
    JunkRequest,
    Malformed,
}

impl Reason {
    pub fn name(self) -> &'static str {
        match self {
            Self::Write => "write",
            Self::Delete => "delete",
            Self::OtherOperation => "other operation",
            Self::UnknownOperation => "unknown operation",
            Self::Refused => "refused by the server",
            Self::Unmatched => "no match for the pattern",
            Self::RepeatedInBatch => "repeated in a batch",
            Self::OwnLookUp => "look-up by a write",
            Self::Gap => "gap in the log",
            Self::InstructionFetch => "instruction fetch",
            Self::DataAccess => "data access",
            Self::ZeroLength => "zero length",
            Self::Marker => "marker",
            Self::Comment => "comment",
            Self::Header => "header",
            Self::JunkRequest => "junk request line",
            Self::Malformed => "malformed",
        }
    }
}
