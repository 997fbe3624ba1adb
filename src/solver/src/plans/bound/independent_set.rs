//! Finds the heaviest independent set of a small graph: vertices of which no two are neighbours.
//!
//! The method is Östergård's Russian doll search. It solves the problem for the first vertex, then for
//! the first two, and so on. Each optimum bounds the branches of the larger problems.

/// A set of vertices, as bits.
pub type Vertices = u128;

/// The most vertices that a graph may have.
pub const MOST_VERTICES: usize = Vertices::BITS as usize;

/// The outcome of a search.
pub struct Heaviest {
    /// The heaviest independent set that was found.
    pub set: Vertices,
    /// A weight that no independent set exceeds. It is that of `set`, unless the search was cut short.
    pub bound: u64,
    /// The branches that the search has visited.
    pub branches: u64,
}

struct Search<'a> {
    neighbours: &'a [Vertices],
    weights: &'a [u64],
    /// For each vertex that is dealt with, the bound for it and the vertices before it.
    bounds: [u64; MOST_VERTICES],
    best_set: Vertices,
    best_weight: u64,
    branches: u64,
    most_branches: u64,
}

/// Lists the vertices of a set, rising.
pub fn members(set: Vertices) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(set), |&rest| Some(rest & rest.wrapping_sub(1)));
    let rests = rests.take_while(|&rest| rest != 0);
    rests.map(|rest| rest.trailing_zeros() as usize)
}

/// Searches among the `allowed` vertices, and stops after about `most_branches`.
pub fn heaviest(
    neighbours: &[Vertices],
    weights: &[u64],
    allowed: Vertices,
    most_branches: u64,
) -> Heaviest {
    let mut search = Search {
        neighbours,
        weights,
        bounds: [0; MOST_VERTICES],
        best_set: 0,
        best_weight: 0,
        branches: 0,
        most_branches,
    };
    let mut earlier = 0;
    let mut bound = 0;
    for vertex in members(allowed).filter(|&vertex| weights[vertex] > 0) {
        search.extend(1 << vertex, weights[vertex], earlier & !neighbours[vertex]);
        // Once the search is cut short, all that is known is that a vertex adds at most its weight.
        bound = match search.branches < most_branches {
            true => search.best_weight,
            false => bound + weights[vertex],
        };
        search.bounds[vertex] = bound;
        earlier |= 1 << vertex;
    }
    Heaviest {
        set: search.best_set,
        bound,
        branches: search.branches,
    }
}

impl Search<'_> {
    /// Tries all ways to add `candidates` to an independent set of this weight.
    fn extend(&mut self, set: Vertices, weight: u64, mut candidates: Vertices) {
        self.branches += 1;
        if weight > self.best_weight {
            (self.best_set, self.best_weight) = (set, weight);
        }
        while candidates != 0 && self.branches < self.most_branches {
            let last = candidates.ilog2() as usize;
            if weight + self.bounds[last] <= self.best_weight {
                return;
            }
            candidates ^= 1 << last;
            let compatible = candidates & !self.neighbours[last];
            self.extend(set | 1 << last, weight + self.weights[last], compatible);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bound_is_the_optimum_and_stays_above_it_if_the_search_is_cut_short() {
        let mut rng = fastrand::Rng::with_seed(0);
        for _ in 0..100 {
            let mut neighbours: [Vertices; 10] = [0; 10];
            for _ in 0..rng.u32(..30) {
                let one = rng.usize(..10);
                let other = (one + rng.usize(1..10)) % 10;
                neighbours[one] |= 1 << other;
                neighbours[other] |= 1 << one;
            }
            let weights = neighbours.map(|_| rng.u64(..20));
            let allowed = rng.u128(..1 << 10) | rng.u128(..1 << 10);
            let is_independent = |&set: &Vertices| members(set).all(|it| neighbours[it] & set == 0);
            let weight = |set| members(set).map(|it| weights[it]).sum::<u64>();
            let sets = (0..1 << 10).map(|set| set & allowed).filter(is_independent);
            let optimum = sets.map(weight).max().unwrap();

            let whole = heaviest(&neighbours, &weights, allowed, u64::MAX);
            assert_eq!([whole.bound, weight(whole.set)], [optimum; 2]);
            assert!(is_independent(&whole.set));
            assert!(heaviest(&neighbours, &weights, allowed, rng.u64(1..12)).bound >= optimum);
        }
    }
}
