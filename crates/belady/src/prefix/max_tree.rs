/// A row of numbers, all 0 at first, that quickly finds the nearest greater one to the left.
pub(super) struct MaxTree {
    /// Node 1 is the root, and node `i` holds the larger of nodes `2i` and `2i + 1`. The second half is the row.
    nodes: Vec<u32>,
}

impl MaxTree {
    pub fn new(len: usize) -> Self {
        Self { nodes: vec![0; 2 * len.next_power_of_two()] }
    }

    fn first_leaf(&self) -> usize {
        self.nodes.len() / 2
    }

    pub fn set(&mut self, index: usize, mut value: u32) {
        let mut node = self.first_leaf() + index;
        while node > 0 && self.nodes[node] != value {
            self.nodes[node] = value;
            value = value.max(self.nodes[node ^ 1]);
            node /= 2;
        }
    }

    /// The largest index up to `index` whose number is greater than `floor`.
    pub fn last_above(&self, index: usize, floor: u32) -> Option<usize> {
        if self.nodes[1] <= floor {
            return None;
        }
        let mut node = self.first_leaf() + index;
        while self.nodes[node] <= floor {
            // Climb while this is a left child, then step to the subtree on the left.
            node >>= node.trailing_zeros();
            if node == 1 {
                return None;
            }
            node -= 1;
        }
        while node < self.first_leaf() {
            node = 2 * node + usize::from(self.nodes[2 * node + 1] > floor);
        }
        Some(node - self.first_leaf())
    }
}
