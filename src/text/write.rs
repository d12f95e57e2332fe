//! Writing a file whole or not at all.

use std::io::{self, Write};
use std::path::Path;

use flate2::write::GzEncoder;

use crate::support::context::Context;
use crate::support::error::{Error, ErrorKind, Result};

/// A failure leaves what was there. A name that ends in `.gz` is compressed.
pub fn write(path: &Path, bytes: impl AsRef<[u8]>, context: &Context) -> Result<()> {
    let name = path.display();
    if context.files.is_folder(path) {
        return Err(Error::new(
            ErrorKind::Io,
            format!("cannot write {name}: it is a directory, not a file"),
        ));
    }
    let written = if path
        .extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
    {
        compressed(bytes.as_ref()).and_then(|packed| context.files.write(path, &packed))
    } else {
        context.files.write(path, bytes.as_ref())
    };
    written.map_err(|cause| {
        let error = Error::io(format_args!("write {name}"), &cause);
        if cause.kind() == io::ErrorKind::NotFound {
            error.help("make its folder first")
        } else {
            error
        }
    })
}

fn compressed(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut packed = GzEncoder::new(Vec::new(), flate2::Compression::default());
    packed.write_all(bytes)?;
    packed.finish()
}
