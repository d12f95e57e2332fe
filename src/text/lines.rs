//! Reading a stream line by line, as it arrives.

use std::collections::VecDeque;
use std::io::{self, Chain, Cursor, ErrorKind, Read};

use flate2::read::MultiGzDecoder;

use super::decoder::{self, CHUNK_BYTES, Decoder, Encoding, GZIP, Piece};
use crate::error::{Error, Result};

const MAX_LINE_BYTES: usize = 64 << 20;

/// One item for each line, whether it can be read or not. A failure of the stream is the last item.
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
}

impl<R: Read> Lines<R> {
    pub fn new(reader: R, encoding: Encoding) -> Self {
        let (chunk, gathered) = (vec![0; CHUNK_BYTES], Gathered::default());
        Self { input: Input::Unread(reader), encoding, decoder: None, is_ascii: true, chunk, gathered }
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
                (Input::Gzip(reader), length.map_err(|cause| decoder::bad_gzip(&cause))?)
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
        decoder.feed(bytes, length == 0, |piece| self.gathered.take(piece, encoding));
        if length == 0 && !self.gathered.line.is_empty() {
            self.gathered.take(Piece::LineEnd, encoding);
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
                return Some(Err(error));
            }
        }
        self.gathered.ready.pop_front()
    }
}

impl Gathered {
    fn take(&mut self, piece: Piece, encoding: &'static encoding_rs::Encoding) {
        match piece {
            Piece::LineEnd if self.skipping => self.skipping = false,
            _ if self.skipping => {}
            Piece::LineEnd if self.line.contains('\0') => {
                self.ready.push_back(Err(decoder::not_text(std::mem::take(&mut self.line).as_bytes())));
            }
            Piece::LineEnd => self.ready.push_back(Ok(std::mem::take(&mut self.line))),
            Piece::Text(text) if self.line.len() + text.len() > MAX_LINE_BYTES => {
                self.refuse(Error::new("the line is longer than the limit of 64 MiB"));
            }
            Piece::Text(text) => self.line.push_str(text),
            Piece::Malformed(byte) => self.refuse(decoder::malformed(encoding, byte)),
        }
    }

    fn refuse(&mut self, error: Error) {
        self.ready.push_back(Err(error));
        (self.line, self.skipping) = (String::new(), true);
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
            if self.0.is_empty() { Err(io::Error::other("cut")) } else { self.0.read(&mut buffer[..1]) }
        }
    }

    fn outcomes(reader: impl Read) -> Vec<String> {
        Lines::new(reader, None).map(|line| line.unwrap_or_else(|error| error.message)).collect()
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
        let long = io::repeat(b'a').take(MAX_LINE_BYTES as u64 + 1).chain(&b"\nb"[..]);
        assert_eq!(outcomes(long), ["the line is longer than the limit of 64 MiB", "b"]);
    }

    #[test]
    fn utf_8_is_noticed_after_a_stretch_of_ascii() {
        let lines = Lines::new(b"a\r".chain("\nthé".as_bytes()), Some(encoding_rs::WINDOWS_1252));
        assert_eq!(Vec::from_iter(lines.map(Result::unwrap)), ["a", "thé"]);
    }

    #[test]
    fn gzip_is_inflated() {
        assert_eq!(outcomes(flate2::read::GzEncoder::new(&b"a\nb"[..], Default::default())), ["a", "b"]);
    }
}
