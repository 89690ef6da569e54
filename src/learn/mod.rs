//! Learning a minimal well-formed sketch of bounded width.
