use crate::ReadError;

/// Declares an option whose values are words on the command line.
macro_rules! choice {
    ($(#[$doc:meta])* $name:ident for $flag:literal { $($(#[$case_doc:meta])* $case:ident = $word:literal,)* }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $name { $($(#[$case_doc])* $case,)* }

        impl std::str::FromStr for $name {
            type Err = ReadError;

            fn from_str(word: &str) -> Result<Self, ReadError> {
                match word {
                    $($word => Ok(Self::$case),)*
                    _ => Err(ReadError::invalid(format!(
                        "{} is {word:?}; expected one of {}", $flag, [$($word),*].join(", ")
                    ))),
                }
            }
        }
    };
}
pub(crate) use choice;

choice! {
    /// The one size that a key gets when its requests differ.
    SizeChange for "--size-change" {
        /// The first that is not zero.
        First = "first",
        /// The largest.
        Max = "max",
        /// Each size makes an object of its own.
        NewObject = "new-object",
    }
}

choice! {
    /// Which operations are requests. A delete never is one.
    Ops for "--ops" {
        /// Reads only.
        Reads = "reads",
        /// Reads and writes.
        All = "all",
    }
}

choice! {
    /// Which of a memory trace's accesses are requests.
    Accesses for "--accesses" {
        /// Both kinds, as a unified cache sees them.
        All = "all",
        /// Loads and stores.
        Data = "data",
        /// Instruction fetches.
        Instructions = "instructions",
    }
}

/// What a job needs of object sizes. A column that it does not need cannot fail it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sizes {
    /// They are not read.
    #[default]
    Ignored,
    /// They are kept if every one can be read.
    IfReadable,
    /// One that cannot be read makes its record malformed.
    Required,
}

/// Everything that [`Reader`](crate::Reader) was told about how to read.
#[derive(Debug, Clone, Default)]
pub(crate) struct Options {
    pub format: Option<String>,
    pub encoding: Option<String>,
    pub delimiter: Option<u8>,
    pub header: Option<bool>,
    pub columns: Columns,
    /// Keys are numbers by C's rules, as libCacheSim's `obj-id-is-num` asks.
    pub c_numbers: bool,
    /// No column is taken for operations unasked, as in libCacheSim.
    pub every_row_counts: bool,
    pub block_size: Option<u64>,
    pub ops: Option<Ops>,
    pub accesses: Option<Accesses>,
    pub sizes: Sizes,
    pub size_change: Option<SizeChange>,
    pub times: bool,
    pub skip_bad: bool,
    pub limit: Option<u64>,
    pub sample_rate: Option<f64>,
}

/// Columns as the user named or numbered them.
#[derive(Debug, Clone, Default)]
pub(crate) struct Columns {
    pub key: Vec<String>,
    pub size: Option<String>,
    pub time: Option<String>,
    pub op: Option<String>,
    pub count: Option<String>,
}

impl Columns {
    pub fn all(&self) -> impl Iterator<Item = &String> {
        self.key.iter().chain([&self.size, &self.time, &self.op, &self.count].into_iter().flatten())
    }
}

impl Options {
    /// What is needed of sizes, given that they may decide which requests are for the same object.
    pub fn sizes_needed(&self) -> Sizes {
        if self.size_change == Some(SizeChange::NewObject) { Sizes::Required } else { self.sizes }
    }
}

/// One character, or a name for one.
pub(crate) fn parse_delimiter(text: &str) -> Result<u8, ReadError> {
    match text.as_bytes() {
        b"\\t" | b"tab" => Ok(b'\t'),
        b"space" => Ok(b' '),
        [byte] if !b"\"\r\n".contains(byte) => Ok(*byte),
        _ => Err(ReadError::invalid(format!(
            "the delimiter is {text:?}; expected one ASCII character, or tab, or space"
        ))),
    }
}
