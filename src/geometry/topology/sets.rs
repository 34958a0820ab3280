//! Disjoint sets of the numbers from 0.

/// Each set is a tree. The root stands for the set.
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

    /// Each number has its parent, and a root is its own.
    pub(crate) fn with_parents(parents: Vec<u32>) -> Self {
        Self { parents }
    }

    pub(crate) fn parent_of(&self, member: usize) -> u32 {
        self.parents[member]
    }

    /// The lesser root becomes that of both.
    #[inline]
    pub(crate) fn join(&mut self, a: usize, b: usize) {
        let [a, b] = [self.root_of(a), self.root_of(b)];
        self.attach(a.max(b), a.min(b));
    }

    /// Puts one root under another, for callers that choose which survives.
    #[inline]
    pub(crate) fn attach(&mut self, child: usize, root: usize) {
        self.parents[child] = root as u32;
    }

    /// Shortens the path on the way.
    #[inline]
    pub(crate) fn root_of(&mut self, mut member: usize) -> usize {
        while self.parents[member] as usize != member {
            let grandparent = self.parents[self.parents[member] as usize];
            self.parents[member] = grandparent;
            member = grandparent as usize;
        }
        member
    }

    /// For each member the number of its set, and how many sets there are. They are numbered in the
    /// order of their least members. The sets must have been made by [`Sets::join`].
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
