//! The strongly connected components of a graph: Tarjan (1972).

/// The groups of states that depend on each other, each after the groups that it depends on.
/// `sources` lists the states that each state depends on.
pub(in crate::machine) fn groups(sources: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut search = Search { sources, lowest: vec![None; sources.len()], ..Search::default() };
    for state in 0..sources.len() {
        search.visit(state);
    }
    search.groups
}

#[derive(Default)]
struct Search<'a> {
    sources: &'a [Vec<usize>],
    /// For each visited state, the lowest place on the stack that it reaches.
    lowest: Vec<Option<usize>>,
    stack: Vec<usize>,
    groups: Vec<Vec<usize>>,
}

impl Search<'_> {
    fn visit(&mut self, state: usize) -> usize {
        if let Some(lowest) = self.lowest[state] {
            return lowest;
        }
        let place = self.stack.len();
        self.lowest[state] = Some(place);
        self.stack.push(state);
        let lowest = self.sources[state].iter().fold(place, |low, &from| low.min(self.visit(from)));
        self.lowest[state] = Some(lowest);
        if lowest == place {
            let group = self.stack.split_off(place);
            for &done in &group {
                self.lowest[done] = Some(usize::MAX);
            }
            self.groups.push(group);
        }
        lowest
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn cycles_stay_together_and_follow_their_sources() {
        let sources = [vec![0, 2], vec![4], vec![3], vec![2, 1], vec![], vec![0, 3]];
        assert_eq!(super::groups(&sources), [vec![4], vec![1], vec![2, 3], vec![0], vec![5]]);
    }
}
