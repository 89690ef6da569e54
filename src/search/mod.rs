//! Novelty, IW, the SIW family and policy execution.
