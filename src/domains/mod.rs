//! Built-in domains and their problem generators.
//!
//! The files of a domain are in `traces/NAME/` and are compiled into the library.
//!
//! ```
//! let delivery = learn_sketch::domains::find("delivery").expect("it is built in");
//! assert!(delivery.generate(30, 0).text().contains("p50 - package"));
//! ```

mod catalogue;
mod draft;
mod generators;
mod procedures;
#[cfg(test)]
mod tests;

use std::path::Path;

use fastrand::Rng;
use include_dir::{Dir, File, include_dir};

use crate::pddl::Domain;
use crate::sketch::Sketch;
use crate::support::{InputError, Source};
use crate::task::Vocabulary;
use draft::Draft;

static TRACES: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/traces");

/// Every built-in domain.
pub fn all() -> &'static [BuiltIn] {
    &catalogue::ALL
}

/// The built-in domain of this name.
pub fn find(name: &str) -> Option<&'static BuiltIn> {
    all().iter().find(|domain| domain.name == name)
}

/// Whether `text` is just what the command in its first line gives.
pub(crate) fn is_generated(text: &str) -> bool {
    let again = || {
        let command = text
            .lines()
            .next()?
            .strip_prefix("; learn-sketch generate ")?;
        let value = |flag| command.split(' ').skip_while(|&word| word != flag).nth(1);
        let number = |flag| value(flag)?.parse().ok();
        let (domain, seed) = (find(value("--domain")?)?, value("--seed")?.parse().ok()?);
        (domain.generate_with(number("--size")?, number("--items"), seed)).ok()
    };
    again().is_some_and(|own| own.text() == text)
}

/// A domain that comes with training problems, plans, a generator and hand-written sketches.
#[derive(Debug)]
pub struct BuiltIn {
    /// The name that `--domain` takes.
    pub name: &'static str,
    /// What its problems ask for, in a line.
    pub summary: &'static str,
    /// The width at which to learn a sketch for it.
    pub width: usize,
    pddl_name: &'static str,
    pub(crate) size: Parameter,
    pub(crate) items: Option<Items>,
    held_out: &'static [u32],
    generator: fn(u32, u32, &mut Rng) -> Draft,
}

/// A number that a generator takes.
#[derive(Debug)]
pub(crate) struct Parameter {
    pub meaning: &'static str,
    least: u32,
    most: u32,
}

/// The second number of a generator, and how it follows from the size when left out.
#[derive(Debug)]
pub(crate) struct Items {
    pub parameter: Parameter,
    default: fn(u32) -> u32,
}

impl Parameter {
    const fn new(meaning: &'static str, least: u32, most: u32) -> Self {
        Self {
            meaning,
            least,
            most,
        }
    }

    fn check(&self, flag: &str, value: usize) -> Result<u32, InputError> {
        let Self {
            meaning,
            least,
            most,
        } = *self;
        let within = u32::try_from(value)
            .ok()
            .filter(|value| (least..=most).contains(value));
        within.ok_or_else(|| {
            let cause =
                format!("{value} is out of range: it sets {meaning}, from {least} to {most}");
            InputError::new(flag, cause)
        })
    }
}

impl BuiltIn {
    /// The PDDL domain.
    pub fn domain(&self) -> Source {
        let path = format!("{}/domain.pddl", self.name);
        source(
            TRACES
                .get_file(path)
                .expect("every built-in domain has its file"),
        )
    }

    /// The training problems, smallest first.
    pub(crate) fn train(&self) -> Vec<Source> {
        self.files("train").into_iter().map(source).collect()
    }

    /// A plan for each training problem, in the same order and with the same file stem.
    pub(crate) fn plans(&self) -> Vec<Source> {
        self.files("plans").into_iter().map(source).collect()
    }

    /// The names of the hand-written sketches.
    pub(crate) fn sketch_names(&self) -> Vec<&'static str> {
        self.files("sketches")
            .into_iter()
            .filter_map(stem)
            .collect()
    }

    /// The hand-written sketch of this name, ready to run.
    pub fn sketch(&self, name: &str) -> Option<Sketch> {
        let mut files = self.files("sketches").into_iter();
        let file = source(files.find(|file| stem(file) == Some(name))?);
        let sketch = Domain::parse(&self.domain())
            .and_then(|domain| Sketch::parse_for(&file, &Vocabulary::of(&domain)));
        let mut sketch = sketch.expect("built-in files are well-formed");
        self.supply(&mut sketch);
        Some(sketch)
    }

    /// Gives a sketch the procedural features of this domain that it declares.
    pub(crate) fn supply(&self, sketch: &mut Sketch) {
        procedures::supply(self.name, sketch);
    }

    /// Every file, with its path below `traces/`.
    pub(crate) fn all_files(&self) -> Vec<(&'static Path, &'static [u8])> {
        let own = TRACES.get_dir(self.name).into_iter().flat_map(Dir::files);
        let below = ["train", "plans", "sketches"].map(|folder| self.files(folder));
        let files = own.chain(below.into_iter().flatten());
        files.map(|file| (file.path(), file.contents())).collect()
    }

    /// Problems of growing size, all larger than the training problems.
    pub(crate) fn held_out(&self, seed: u64) -> Vec<Source> {
        let sizes = self.held_out.iter();
        sizes.map(|&size| self.problem(size, None, seed)).collect()
    }

    /// A random solvable problem of the nearest size that the generator offers.
    pub fn generate(&self, size: usize, seed: u64) -> Source {
        let size = size.clamp(self.size.least as usize, self.size.most as usize);
        self.problem(size as u32, None, seed)
    }

    /// A random solvable problem of exactly this size. `items` sets the generator's second number,
    /// such as the packages of Delivery.
    ///
    /// # Errors
    ///
    /// If a number is out of range, or the generator has no second number.
    pub fn generate_with(
        &self,
        size: usize,
        items: Option<usize>,
        seed: u64,
    ) -> Result<Source, InputError> {
        let size = self.size.check("--size", size)?;
        let items = items.map(|items| match &self.items {
            Some(Items { parameter, .. }) => parameter.check("--items", items),
            None => {
                let cause = format!("the problems of `{}` have a size only", self.name);
                Err(InputError::new("--items", cause))
            }
        });
        Ok(self.problem(size, items.transpose()?, seed))
    }

    fn problem(&self, size: u32, items: Option<u32>, seed: u64) -> Source {
        let items = items.or(self.items.as_ref().map(|items| (items.default)(size)));
        let mut name = format!("{}-{size}", self.name);
        let mut command = format!("learn-sketch generate --domain {} --size {size}", self.name);
        if let Some(items) = items {
            name += &format!("-{items}");
            command += &format!(" --items {items}");
        }
        // Problems of one seed and different sizes should not be prefixes of each other.
        let mut rng = Rng::with_seed(seed ^ u64::from(size) << 32);
        let draft = (self.generator)(size, items.unwrap_or(0), &mut rng);
        let pddl = draft.to_pddl(&name, self.pddl_name);
        Source::new(
            format!("{name}.pddl"),
            format!("; {command} --seed {seed}\n{pddl}"),
        )
    }

    fn files(&self, folder: &str) -> Vec<&'static File<'static>> {
        let folder = TRACES.get_dir(format!("{}/{folder}", self.name));
        let mut files: Vec<_> = folder.into_iter().flat_map(Dir::files).collect();
        files.sort_by_key(|file| file.path());
        files
    }
}

fn source(file: &File<'_>) -> Source {
    let name = format!("traces/{}", file.path().display());
    Source::new(name, String::from_utf8_lossy(file.contents()))
}

fn stem(file: &'static File<'static>) -> Option<&'static str> {
    file.path().file_stem()?.to_str()
}
