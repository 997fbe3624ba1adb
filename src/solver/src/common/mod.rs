//! What the solvers of all problems share: the problem as they see it, the fit test, bounds and the
//! budget.

pub mod answer;
pub mod bisect;
pub mod bounds;
pub mod budget;
pub mod cells;
pub mod classes;
pub mod draw;
pub mod fit;
pub mod fixed;
pub mod greater;
pub mod items;
pub mod problem;
pub mod seating;
pub mod terms;
pub mod turns;
