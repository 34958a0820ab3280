//! Disjoint sets of the numbers from 0.

/// Each set is a tree whose root is its least member.
pub(crate) struct Sets {
    parents: Vec<u32>,
}

impl Sets {
    /// Every number is a set of its own.
    pub(crate) fn new(count: usize) -> Self {
        Self {
            parents: (0..count as u32).collect(),
        }
    }

    #[inline]
    pub(crate) fn join(&mut self, a: usize, b: usize) {
        let [a, b] = [self.root_of(a), self.root_of(b)];
        self.parents[a.max(b)] = a.min(b) as u32;
    }

    /// Shortens the path on the way.
    #[inline]
    fn root_of(&mut self, mut member: usize) -> usize {
        while self.parents[member] as usize != member {
            let grandparent = self.parents[self.parents[member] as usize];
            self.parents[member] = grandparent;
            member = grandparent as usize;
        }
        member
    }

    /// For each member the number of its set, and how many sets there are. They are numbered in the
    /// order of their least members.
    pub(crate) fn numbered(self) -> (Vec<u32>, usize) {
        let mut numbers = self.parents;
        let mut count = 0;
        for member in 0..numbers.len() {
            // A parent is less than its child, so it has its number already.
            let parent = numbers[member] as usize;
            if parent == member {
                numbers[member] = count;
                count += 1;
            } else {
                numbers[member] = numbers[parent];
            }
        }
        (numbers, count as usize)
    }
}
