//! Results as text, JSON, HTML and figures.

pub(crate) mod export;
pub(crate) mod html;
pub(crate) mod learning;
pub(crate) mod results;
pub(crate) mod stuck;
pub(crate) mod table;
pub(crate) mod text;
