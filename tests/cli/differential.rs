//! Random MILPs under every exact method, against an independent answer.
