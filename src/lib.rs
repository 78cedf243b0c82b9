//! A test bench controller for GPRS mobility management.
