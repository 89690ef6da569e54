//! Results as text, JSON, HTML and figures. `job` gives them to users of the library.

pub(crate) mod actions;
pub(crate) mod catalogue;
mod changes;
pub(crate) mod check;
pub(crate) mod deeds;
pub(crate) mod explanation;
pub(crate) mod export;
mod findings;
pub(crate) mod html;
pub(crate) mod json;
pub(crate) mod learning;
pub(crate) mod made;
pub(crate) mod phrases;
pub(crate) mod pool;
pub(crate) mod proof;
pub(crate) mod replay;
pub(crate) mod results;
pub(crate) mod stuck;
pub(crate) mod table;
pub(crate) mod table1;
pub(crate) mod text;
pub(crate) mod theorem;
pub(crate) mod width;
pub(crate) mod words;
