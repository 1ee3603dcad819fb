//! MPS and LP files mean what the programs that wrote them mean.
