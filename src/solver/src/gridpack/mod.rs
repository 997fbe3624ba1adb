use crate::{answer::Answer,budget::Budget,problem::{Item,Terms}};
pub(crate) fn solve(_:&dicegrid_model::Job,_:&[Item],_:&Terms,_:&Budget)->dicegrid_model::Result<Answer>{unimplemented!()}
