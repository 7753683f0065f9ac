use crate::{Key, memory};

const ROWS: usize = 4;
const CEILING: u8 = 15;

/// Odd multipliers, one hash function each.
const MULTIPLIERS: [u64; ROWS] =
    [0x9e37_79b9_7f4a_7c15, 0xbf58_476d_1ce4_e5b9, 0x94d0_49bb_1331_11eb, 0xd6e8_feb8_6659_fd93];

/// What a pair of counters becomes when its even one is raised, and when its odd one is.
static RAISED: [[u8; 2]; 256] = {
    let mut table = [[0; 2]; 256];
    let mut at = 0;
    while at < 256 {
        let pair = at as u8;
        table[at] = [pair + (pair & CEILING < CEILING) as u8, pair + 16 * (pair >> 4 < CEILING) as u8];
        at += 1;
    }
    table
};

/// The numbers of a key's counters, one in each row.
pub(crate) type Cells = [usize; ROWS];

/// A count-min sketch of recent popularity: counts stop at 15, and are all halved now and then.
pub(crate) struct Sketch {
    /// Two counters to a byte, the even one in the low half.
    pairs: Vec<u8>,
    row_bits: u32,
    additions: u64,
    period: u64,
}

impl Sketch {
    /// Sixteen counters or more for each resident, halved after ten additions for each.
    pub(crate) fn new(residents: u64) -> Self {
        let row_bits = (4 * residents).next_power_of_two().ilog2();
        Self { pairs: memory::zeroed((ROWS << row_bits) / 2), row_bits, additions: 0, period: 10 * residents }
    }

    #[inline(always)]
    pub(crate) fn cells(&self, key: Key) -> Cells {
        // Dense keys are consecutive, so they are scrambled before each row's multiplication.
        let scrambled = (u64::from(key) + 1).wrapping_mul(MULTIPLIERS[0]);
        let scrambled = scrambled ^ scrambled >> 32;
        let cell = |row: usize| {
            row << self.row_bits | (scrambled.wrapping_mul(MULTIPLIERS[row]) >> (64 - self.row_bits)) as usize
        };
        [cell(0), cell(1), cell(2), cell(3)]
    }

    #[inline(always)]
    fn count(&self, cell: usize) -> u8 {
        self.pairs[cell / 2] >> (cell % 2 * 4) & CEILING
    }

    #[inline(always)]
    pub(crate) fn estimate(&self, key: Key) -> u8 {
        let mut least = CEILING;
        for cell in self.cells(key) {
            least = least.min(self.count(cell));
        }
        least
    }

    /// Counts a request, and returns whether that ended a period, so that all counts were halved.
    #[inline]
    pub(crate) fn add(&mut self, key: Key) -> bool {
        self.increment(self.cells(key));
        self.additions += 1;
        let period_ends = self.additions >= self.period;
        if period_ends {
            self.halve();
            self.additions = 0;
        }
        period_ends
    }

    /// Raises a key's counters, and returns whether one was below the ceiling.
    #[inline(always)]
    pub(crate) fn increment(&mut self, cells: Cells) -> bool {
        let (pairs, mut changes) = (&mut self.pairs[..], 0);
        for cell in cells {
            let pair = pairs[cell / 2];
            pairs[cell / 2] = RAISED[usize::from(pair)][cell % 2];
            changes |= pair ^ pairs[cell / 2];
        }
        changes != 0
    }

    pub(crate) fn period(&self) -> u64 {
        self.period
    }

    /// The additions that would end the period.
    #[inline(always)]
    pub(crate) fn additions_left(&self) -> u64 {
        self.period.saturating_sub(self.additions)
    }

    /// Notes requests that were counted by [`increment`](Self::increment), and that do not end the period.
    #[inline(always)]
    pub(crate) fn advance_period(&mut self, requests: u64) {
        self.additions += requests;
    }

    /// Counts a request as Caffeine does. One that raises no counter does not advance the period,
    /// and halving the counts halves the requests that they stand for.
    #[inline]
    pub(crate) fn add_as_caffeine(&mut self, key: Key) {
        self.additions += u64::from(self.increment(self.cells(key)));
        if self.additions >= self.period {
            let odd_counters: u64 = self.pairs.iter().map(|pair| u64::from((pair & 1) + (pair >> 4 & 1))).sum();
            self.halve();
            self.additions = self.additions.saturating_sub(odd_counters / ROWS as u64) / 2;
        }
    }

    #[cold]
    fn halve(&mut self) {
        self.pairs.iter_mut().for_each(|pair| *pair = *pair >> 1 & 0x77);
    }

    /// Suits the sketch to another number of residents, keeping every estimate. It never shrinks.
    pub(crate) fn resize(&mut self, residents: u64) {
        self.period = 10 * residents;
        // A cell is picked by the top bits of a hash, so each further bit splits it in two.
        while 1 << self.row_bits < 4 * residents {
            self.pairs = (0..ROWS << self.row_bits).map(|cell| self.count(cell) * 0x11).collect();
            self.row_bits += 1;
        }
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, key: Key) {
        self.prefetch_cells(self.cells(key));
    }

    #[inline(always)]
    pub(crate) fn prefetch_cells(&self, cells: Cells) {
        for cell in cells {
            memory::prefetch(&self.pairs, cell / 2);
        }
    }
}
