//! State spaces, tuple graphs, exact width and the properties of policies.
