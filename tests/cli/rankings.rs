//! A crash or a time-out is never fast, steady or cheap.
