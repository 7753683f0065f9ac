use crate::{Key, memory};

const ROWS: usize = 4;
const CEILING: u16 = 15;

/// Odd multipliers, one hash function each.
const MULTIPLIERS: [u64; ROWS] =
    [0x9e37_79b9_7f4a_7c15, 0xbf58_476d_1ce4_e5b9, 0x94d0_49bb_1331_11eb, 0xd6e8_feb8_6659_fd93];

/// The columns of a key's counters, one in each row.
pub(crate) type Cells = [usize; ROWS];

/// A count-min sketch of recent popularity: counts stop at 15, and are all halved now and then.
pub(crate) struct Sketch {
    /// Each has four bits for each row's counter.
    columns: Vec<u16>,
    row_bits: u32,
    additions: u64,
    period: u64,
}

impl Sketch {
    /// Sixteen counters or more for each resident, halved after ten additions for each.
    pub(crate) fn new(residents: u64) -> Self {
        let row_bits = (4 * residents).next_power_of_two().ilog2();
        Self { columns: memory::filled(0, 1 << row_bits), row_bits, additions: 0, period: 10 * residents }
    }

    #[inline(always)]
    pub(crate) fn cells(&self, key: Key) -> Cells {
        // Dense keys are consecutive, so they are scrambled before each row's multiplication.
        let scrambled = (u64::from(key) + 1).wrapping_mul(MULTIPLIERS[0]);
        let scrambled = scrambled ^ scrambled >> 32;
        let cell = |row: usize| (scrambled.wrapping_mul(MULTIPLIERS[row]) >> (64 - self.row_bits)) as usize;
        [cell(0), cell(1), cell(2), cell(3)]
    }

    #[inline(always)]
    pub(crate) fn estimate(&self, key: Key) -> u8 {
        let mut least = CEILING;
        for (row, cell) in self.cells(key).into_iter().enumerate() {
            least = least.min(self.columns[cell] >> (4 * row) & CEILING);
        }
        least as u8
    }

    /// Whether the key's estimate is above this. Most keys fail on their first counter, and the others are not read.
    #[inline(always)]
    pub(crate) fn exceeds(&self, key: Key, estimate: u8) -> bool {
        let cells = self.cells(key);
        (0..ROWS).all(|row| self.columns[cells[row]] >> (4 * row) & CEILING > estimate.into())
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
        let (columns, mut rose) = (&mut self.columns[..], false);
        for (row, cell) in cells.into_iter().enumerate() {
            let has_room = !columns[cell] & CEILING << (4 * row) != 0;
            columns[cell] += u16::from(has_room) << (4 * row);
            rose |= has_room;
        }
        rose
    }

    /// Whether it is too large to stay near the processor, so that prefetching pays.
    #[inline(always)]
    pub(crate) fn is_large(&self) -> bool {
        self.columns.len() > 1 << 17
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
            let odd_counters: u64 = self.columns.iter().map(|column| u64::from((column & 0x1111).count_ones())).sum();
            self.halve();
            self.additions = self.additions.saturating_sub(odd_counters / ROWS as u64) / 2;
        }
    }

    #[cold]
    fn halve(&mut self) {
        self.columns.iter_mut().for_each(|column| *column = *column >> 1 & 0x7777);
    }

    /// Suits the sketch to another number of residents, keeping every estimate. It never shrinks.
    pub(crate) fn resize(&mut self, residents: u64) {
        self.period = 10 * residents;
        // A cell is picked by the top bits of a hash, so each further bit splits it in two.
        while 1 << self.row_bits < 4 * residents {
            self.columns = self.columns.iter().flat_map(|&column| [column; 2]).collect();
            self.row_bits += 1;
        }
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, key: Key) {
        for cell in self.cells(key) {
            memory::prefetch(&self.columns, cell);
        }
    }

    /// Starts loading counters that are likely to be in no cache.
    #[inline(always)]
    pub(crate) fn prefetch_far(&self, cells: Cells) {
        for cell in cells {
            memory::prefetch_far(&self.columns, cell);
        }
    }
}
