//! A System Simulator behind the remote protocol.
