//! Codecs for GMM, MM, RR and LLC, with no I/O.
