//! A handset driven by AT commands.
