//! Results as text, JSON, HTML and figures.

pub(crate) mod check;
pub(crate) mod export;
mod findings;
pub(crate) mod html;
pub(crate) mod learning;
pub(crate) mod results;
pub(crate) mod stuck;
pub(crate) mod table;
pub(crate) mod text;
pub(crate) mod width;
