//! Keeps the best sketch so far on disk, so that no way of ending a run loses it.

use std::path::Path;

use super::context::Context;
use super::exit::Error;
use super::outputs::{Output, numbered, numbers};
use crate::job::Format;
use crate::sketch::Sketch;
use crate::support::check_writable;

pub(super) struct Store<'a> {
    out: Option<(Output, Format)>,
    /// The stem of the learning track's numbered files.
    knowledge: Option<&'a Path>,
    /// The highest number that is taken there.
    versions: usize,
    /// The text of the last sketch.
    last: String,
    context: &'a Context,
}

impl<'a> Store<'a> {
    pub fn new(
        out: Option<&Path>,
        knowledge: Option<&'a Path>,
        context: &'a Context,
    ) -> Result<Self, Error> {
        let output = Output::of_flag(out, context)?;
        context.warn_of_many(out.and_then(Format::warning));
        // The highest number must be the newest sketch, even beside the files of an earlier run.
        let versions = knowledge.and_then(|stem| numbers(stem).max()).unwrap_or(0);
        if let Some(knowledge) = knowledge {
            check_writable(&numbered(knowledge, versions + 1))?;
        }
        Ok(Self {
            out: output.zip(out.map(Format::of)),
            knowledge,
            versions,
            last: String::new(),
            context,
        })
    }

    /// Saves a sketch that a better one may follow.
    pub fn keep(&mut self, sketch: &Sketch) -> Result<(), Error> {
        let text = sketch.to_text();
        if text == self.last {
            return Ok(());
        }
        if let Some((out, format)) = self.out.as_ref().filter(|(out, _)| out.can_be_rewritten()) {
            out.write(&format.render(sketch)?)?;
        }
        if let Some(knowledge) = self.knowledge {
            // A number that another output of this run has is passed over.
            let is_free = |&own: &usize| !self.context.files.has(&numbered(knowledge, own));
            self.versions = (self.versions + 1..).find(is_free).unwrap_or_default();
            Output::new(&numbered(knowledge, self.versions), self.context)?.write(&text)?;
        }
        self.last = text;
        Ok(())
    }

    /// Saves the answer. A stream gets no other sketch, since it could take none back.
    pub fn finish(mut self, sketch: &Sketch) -> Result<(), Error> {
        self.keep(sketch)?;
        match self.out.filter(|(out, _)| !out.can_be_rewritten()) {
            Some((stream, format)) => stream.write(&format.render(sketch)?),
            None => Ok(()),
        }
    }
}
