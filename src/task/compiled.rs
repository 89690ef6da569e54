//! A place in a task for something that is compiled from the task, whose type it need not know.

use std::any::Any;
use std::sync::OnceLock;

/// Each place is used with one type only.
#[derive(Debug, Default)]
pub(super) struct Compiled(OnceLock<Box<dyn Any + Send + Sync>>);

impl Compiled {
    pub fn get<T: Any>(&self) -> Option<&T> {
        self.0.get()?.downcast_ref()
    }

    pub fn get_or_init<T: Any + Send + Sync>(&self, make: impl FnOnce() -> T) -> &T {
        let value = self.0.get_or_init(|| Box::new(make()));
        value.downcast_ref().expect("a place has one type")
    }
}
