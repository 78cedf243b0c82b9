//! The framing: one JSON object a line.

use serde_json::Value;
use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, BufReader};

/// With its line end.
pub(crate) const LONGEST_LINE: usize = 64 * 1024;
const LONGEST_EXCERPT: usize = 120;

#[derive(Debug, thiserror::Error)]
pub(crate) enum LineError {
    #[error("the connection was closed")]
    Closed,
    #[error("the connection was lost ({0})")]
    Io(#[from] std::io::Error),
    #[error("a line is longer than the limit of {LONGEST_LINE} bytes")]
    TooLong,
    #[error("a line is malformed ({cause}): {excerpt}")]
    Malformed { cause: String, excerpt: String },
}

impl LineError {
    pub(crate) fn malformed(cause: impl ToString, line: impl ToString) -> Self {
        Self::Malformed { cause: excerpt(&cause.to_string()), excerpt: excerpt(&line.to_string()) }
    }
}

fn excerpt(text: &str) -> String {
    printable(text.trim()).chars().take(LONGEST_EXCERPT).collect()
}

/// Text from the other end, made fit for a terminal.
pub(crate) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

pub(crate) struct LineReader<R> {
    source: BufReader<R>,
    line: Vec<u8>,
}

impl<R: AsyncRead + Unpin> LineReader<R> {
    pub(crate) fn new(source: R) -> Self {
        Self { source: BufReader::new(source), line: Vec::new() }
    }

    /// The next line that is not blank. A call that is dropped loses nothing.
    pub(crate) async fn next(&mut self) -> Result<Value, LineError> {
        loop {
            let room = LONGEST_LINE - self.line.len();
            (&mut self.source).take(room as u64).read_until(b'\n', &mut self.line).await?;
            let line = std::mem::take(&mut self.line);
            if !line.ends_with(b"\n") {
                return Err(if line.len() == LONGEST_LINE { LineError::TooLong } else { LineError::Closed });
            }
            if !line.trim_ascii().is_empty() {
                return serde_json::from_slice(&line)
                    .map_err(|error| LineError::malformed(error, String::from_utf8_lossy(&line)));
            }
        }
    }
}

pub(crate) async fn write_line(sink: &mut (impl AsyncWrite + Unpin), line: &Value) -> Result<(), LineError> {
    sink.write_all(format!("{line}\n").as_bytes()).await?;
    Ok(sink.flush().await?)
}
