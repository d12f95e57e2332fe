//! Reading a stream line by line, as it arrives.

use std::collections::VecDeque;
use std::io::{self, Chain, Cursor, ErrorKind, Read};

use flate2::read::MultiGzDecoder;

use super::decoder::{self, CHUNK_BYTES, Decoder, Encoding, GZIP, LoneReturn, Piece};
use crate::support::error::{Error, Result};

const MAX_LINE_BYTES: usize = 64 << 20;

/// The lines of a stream. There is an item for each line, whether it can be read or not. A failure
/// of the stream is the last item.
pub struct Lines<R: Read> {
    input: Input<R>,
    encoding: Encoding,
    decoder: Option<Decoder>,
    /// Whether all has been ASCII so far, which leaves the encoding open.
    is_ascii: bool,
    chunk: Vec<u8>,
    gathered: Gathered,
}

enum Input<R> {
    Unread(R),
    Plain(R),
    Gzip(Box<MultiGzDecoder<Chain<Cursor<Vec<u8>>, R>>>),
    Ended,
}

#[derive(Default)]
struct Gathered {
    ready: VecDeque<Result<String>>,
    line: String,
    /// The current line has had its error, and the rest of it is dropped.
    skipping: bool,
    returns: Returns,
    follows_return: bool,
}

/// What the carriage returns of this stream are taken for.
#[derive(Default)]
enum Returns {
    #[default]
    LineEnds,
    Spaces,
    /// No line feed has come yet. These are the lines so far if none does, and the parts of one
    /// line if one does.
    Undecided {
        parts: Vec<Result<String>>,
        bytes: usize,
    },
}

impl<R: Read> Lines<R> {
    /// The lines of a script or a model, which LF, CRLF and CR all end.
    pub fn new(reader: R, encoding: Encoding) -> Self {
        Self::with(reader, encoding, LoneReturn::EndsLine)
    }

    /// Lines of sentences, where a stray CR is a space.
    pub fn of_corpus(reader: R, encoding: Encoding) -> Self {
        Self::with(reader, encoding, LoneReturn::IsSpace)
    }

    fn with(reader: R, encoding: Encoding, lone_return: LoneReturn) -> Self {
        let returns = match lone_return {
            LoneReturn::EndsLine => Returns::LineEnds,
            LoneReturn::IsSpace => Returns::Undecided {
                parts: Vec::new(),
                bytes: 0,
            },
        };
        let chunk = vec![0; CHUNK_BYTES];
        let gathered = Gathered {
            returns,
            ..Gathered::default()
        };
        Self {
            input: Input::Unread(reader),
            encoding,
            decoder: None,
            is_ascii: true,
            chunk,
            gathered,
        }
    }

    /// Fills the start of `chunk`, and returns how far.
    fn read_chunk(&mut self) -> Result<usize> {
        let failed = |cause: io::Error| Error::io("read the input", &cause);
        let at_start = self.decoder.is_none();
        let (input, length) = match std::mem::replace(&mut self.input, Input::Ended) {
            Input::Unread(mut reader) => {
                let length = read_some(&mut reader, &mut self.chunk, at_start).map_err(failed)?;
                if self.chunk[..length].starts_with(GZIP) {
                    let packed = Cursor::new(self.chunk[..length].to_vec()).chain(reader);
                    self.input = Input::Gzip(Box::new(MultiGzDecoder::new(packed)));
                    return self.read_chunk();
                }
                (Input::Plain(reader), length)
            }
            Input::Plain(mut reader) => {
                let length = read_some(&mut reader, &mut self.chunk, at_start).map_err(failed)?;
                (Input::Plain(reader), length)
            }
            Input::Gzip(mut reader) => {
                let length = read_some(&mut reader, &mut self.chunk, at_start);
                (
                    Input::Gzip(reader),
                    length.map_err(|cause| decoder::bad_gzip(&cause))?,
                )
            }
            Input::Ended => (Input::Ended, 0),
        };
        if length > 0 {
            self.input = input;
        }
        Ok(length)
    }

    fn advance(&mut self) -> Result<()> {
        let length = self.read_chunk()?;
        let mut bytes = &self.chunk[..length];
        let decoder = match &mut self.decoder {
            Some(decoder) => {
                if self.is_ascii && !bytes.is_ascii() && decoder.encoding().is_ascii_compatible() {
                    decoder.switch_to(decoder::unmarked(bytes, Some(decoder.encoding())));
                }
                decoder
            }
            None => {
                let (encoding, mark) = decoder::detect(bytes, self.encoding)?;
                bytes = &bytes[mark..];

                self.decoder.insert(Decoder::new(encoding))
            }
        };
        let encoding = decoder.encoding();
        self.is_ascii = self.is_ascii && bytes.is_ascii();
        decoder.feed(bytes, length == 0, |piece| {
            self.gathered.take(piece, encoding)
        });
        if length == 0 {
            self.gathered.finish();
        }
        Ok(())
    }
}

impl<R: Read> Iterator for Lines<R> {
    type Item = Result<String>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.gathered.ready.is_empty() && !matches!(self.input, Input::Ended) {
            if let Err(error) = self.advance() {
                self.input = Input::Ended;
                self.gathered.take_returns_for_line_ends();
                self.gathered.ready.push_back(Err(error));
            }
        }
        self.gathered.ready.pop_front()
    }
}

impl Gathered {
    fn take(&mut self, piece: Piece, encoding: &'static encoding_rs::Encoding) {
        let follows_return =
            std::mem::replace(&mut self.follows_return, matches!(piece, Piece::Return));
        match (piece, &self.returns) {
            (Piece::LineFeed, Returns::LineEnds) if follows_return => {}
            (Piece::LineFeed, _) => {
                self.end_line();
                self.take_returns_for_spaces();
            }
            (Piece::Return, Returns::LineEnds | Returns::Undecided { .. }) => self.end_line(),
            _ if self.skipping => {}
            (Piece::Return, Returns::Spaces) => self.push(" "),
            (Piece::Text(text), _) => self.push(text),
            (Piece::Malformed(byte), _) => self.refuse(decoder::malformed(encoding, byte)),
        }
    }

    fn push(&mut self, text: &str) {
        if self.line.len() + text.len() > MAX_LINE_BYTES {
            self.refuse(Error::limit("the line is longer than the limit of 64 MiB"));
        } else {
            self.line.push_str(text);
        }
    }

    fn end_line(&mut self) {
        if std::mem::take(&mut self.skipping) {
            return;
        }
        let line = std::mem::take(&mut self.line);
        self.hand_over(if line.contains('\0') {
            Err(decoder::not_text(line.as_bytes()))
        } else {
            Ok(line)
        });
    }

    fn hand_over(&mut self, line: Result<String>) {
        let Returns::Undecided { parts, bytes } = &mut self.returns else {
            return self.ready.push_back(line);
        };
        *bytes += size_of_val(&line) + line.as_ref().map_or(0, String::len);
        parts.push(line);
        // As one line, they would be past the limit.
        if *bytes > MAX_LINE_BYTES {
            self.take_returns_for_line_ends();
        }
    }

    fn take_returns_for_spaces(&mut self) {
        if let Returns::Undecided { parts, .. } = &mut self.returns {
            let parts: Result<Vec<String>> = parts.drain(..).collect();
            self.ready.push_back(parts.map(|parts| parts.join(" ")));
            self.returns = Returns::Spaces;
        }
    }

    fn take_returns_for_line_ends(&mut self) {
        if let Returns::Undecided { parts, .. } = &mut self.returns {
            self.ready.extend(parts.drain(..));
            self.returns = Returns::LineEnds;
        }
    }

    fn finish(&mut self) {
        if !self.line.is_empty() {
            self.end_line();
        }
        self.take_returns_for_line_ends();
    }

    fn refuse(&mut self, error: Error) {
        self.hand_over(Err(error));
        self.line = String::new();
        self.skipping = true;
    }
}

/// Waits for a second read only `at_start`, and only within what may be a mark.
fn read_some(reader: &mut impl Read, chunk: &mut [u8], at_start: bool) -> io::Result<usize> {
    let mut length = 0;
    loop {
        match reader.read(&mut chunk[length..]) {
            Ok(read) if read > 0 && at_start && decoder::is_undecided(&chunk[..length + read]) => {
                length += read
            }
            Ok(read) => return Ok(length + read),
            Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
            Err(cause) => return Err(cause),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gives one byte at a time, and then fails.
    struct Trickle<'a>(&'a [u8]);

    impl Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            if self.0.is_empty() {
                Err(io::Error::other("cut"))
            } else {
                self.0.read(&mut buffer[..1])
            }
        }
    }

    fn outcomes(reader: impl Read) -> Vec<String> {
        Lines::new(reader, None)
            .map(|line| line.unwrap_or_else(|error| error.message))
            .collect()
    }

    #[test]
    fn lines_come_without_waiting_for_more() {
        assert_eq!(outcomes(Trickle(b"\r")), ["", "cannot read the input: cut"]);
        assert_eq!(
            outcomes(Trickle(b"\xFF\xFEa\0\r\0\n\0b\0\r\0")),
            ["a", "b", "cannot read the input: cut"]
        );
    }

    #[test]
    fn a_bad_line_is_one_error() {
        let lines = outcomes(Trickle(b"a\n\xE9 \xE8\nb\n"));
        assert_eq!(lines[..3], ["a", "the text is not UTF-8 (byte 0xE9)", "b"]);
        let long = io::repeat(b'a')
            .take(MAX_LINE_BYTES as u64 + 1)
            .chain(&b"\nb"[..]);
        assert_eq!(
            outcomes(long),
            ["the line is longer than the limit of 64 MiB", "b"]
        );
    }

    #[test]
    fn utf_8_is_noticed_after_a_stretch_of_ascii() {
        let lines = Lines::new(
            b"a\r".chain("\nthé".as_bytes()),
            Some(encoding_rs::WINDOWS_1252),
        );
        assert_eq!(Vec::from_iter(lines.map(Result::unwrap)), ["a", "thé"]);
    }

    #[test]
    fn in_a_corpus_a_return_ends_a_line_only_where_there_is_no_line_feed() {
        let lines = |bytes: &[u8]| -> Vec<String> {
            let lines = Lines::of_corpus(bytes, None);
            lines
                .map(|line| line.map_or("bad".into(), |line| line.trim().into()))
                .collect()
        };
        assert_eq!(lines(b"a\rb\r\nc\rd\ne"), ["a b", "c d", "e"]);
        assert_eq!(lines(b"a\r\xE9\rc\r"), ["a", "bad", "c"]);
        assert_eq!(lines(b"a\r\xE9\rc\nd\n"), ["bad", "d"]);
    }

    #[test]
    fn gzip_is_inflated() {
        assert_eq!(
            outcomes(flate2::read::GzEncoder::new(
                &b"a\nb"[..],
                Default::default()
            )),
            ["a", "b"]
        );
    }
}
