use crate::Key;

const ROWS: usize = 4;
const CEILING: u8 = 15;

/// Odd multipliers, one hash function each.
const MULTIPLIERS: [u64; ROWS] =
    [0x9e37_79b9_7f4a_7c15, 0xbf58_476d_1ce4_e5b9, 0x94d0_49bb_1331_11eb, 0xd6e8_feb8_6659_fd93];

/// A count-min sketch of recent popularity: counts stop at 15, and are all halved now and then.
pub(crate) struct Sketch {
    counters: Vec<u8>,
    row_bits: u32,
    additions: u64,
    period: u64,
}

impl Sketch {
    /// Sixteen counters or more for each resident, halved after ten additions for each.
    pub(crate) fn new(residents: u64) -> Self {
        let row_bits = (4 * residents).next_power_of_two().ilog2();
        Self { counters: vec![0; ROWS << row_bits], row_bits, additions: 0, period: 10 * residents }
    }

    #[inline]
    fn cells(&self, key: Key) -> [usize; ROWS] {
        // Dense keys are consecutive, so they are scrambled before each row's multiplication.
        let scrambled = (u64::from(key) + 1).wrapping_mul(MULTIPLIERS[0]);
        let scrambled = scrambled ^ scrambled >> 32;
        std::array::from_fn(|row| {
            row << self.row_bits | (scrambled.wrapping_mul(MULTIPLIERS[row]) >> (64 - self.row_bits)) as usize
        })
    }

    #[inline]
    pub(crate) fn estimate(&self, key: Key) -> u8 {
        self.cells(key).into_iter().fold(CEILING, |least, cell| least.min(self.counters[cell]))
    }

    /// Counts a request, and returns whether that ended a period, so that all counts were halved.
    #[inline]
    pub(crate) fn add(&mut self, key: Key) -> bool {
        self.increment(key);
        self.additions += 1;
        let period_ends = self.additions >= self.period;
        if period_ends {
            self.halve();
            self.additions = 0;
        }
        period_ends
    }

    /// Counts a request as Caffeine does. One that raises no counter does not advance the period,
    /// and halving the counts halves the requests that they stand for.
    #[inline]
    pub(crate) fn add_as_caffeine(&mut self, key: Key) {
        self.additions += u64::from(self.increment(key));
        if self.additions >= self.period {
            self.additions = self.additions.saturating_sub(self.halve()) / 2;
        }
    }

    /// Returns whether a counter was below the ceiling.
    #[inline]
    fn increment(&mut self, key: Key) -> bool {
        let mut rose = false;
        for cell in self.cells(key) {
            let has_room = self.counters[cell] < CEILING;
            self.counters[cell] += u8::from(has_room);
            rose |= has_room;
        }
        rose
    }

    /// Halves every counter, and returns how many requests were lost to rounding down.
    fn halve(&mut self) -> u64 {
        let mut odd = 0;
        for counter in &mut self.counters {
            odd += u64::from(*counter % 2);
            *counter /= 2;
        }
        odd / ROWS as u64
    }

    /// Suits the sketch to another number of residents, keeping every estimate. It never shrinks.
    pub(crate) fn resize(&mut self, residents: u64) {
        self.period = 10 * residents;
        // A cell is picked by the top bits of a hash, so each further bit splits it in two.
        while 1 << self.row_bits < 4 * residents {
            self.counters = self.counters.iter().flat_map(|&counter| [counter; 2]).collect();
            self.row_bits += 1;
        }
    }

    #[inline]
    pub(crate) fn prefetch(&self, key: Key) {
        self.cells(key).into_iter().for_each(|cell| crate::memory::prefetch(&self.counters, cell));
    }
}
