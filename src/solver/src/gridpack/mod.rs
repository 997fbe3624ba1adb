use crate::{answer::Answer,budget::Budget,problem::{Item,Terms}};
pub(crate) fn solve(_:&dicegrid_model::Job,_:&[Item],_:&Terms,_:&Budget)->dicegrid_model::Result<Answer>{unimplemented!()}
pub fn pack_boxes(_:&[dicegrid_model::check::boxes::BoxKind],_:f64,_:Option<f64>,_:&dyn dicegrid_model::Monitor)->dicegrid_model::Result<dicegrid_model::check::boxes::BoxPacking>{unimplemented!()}
