//! Writing a file whole or not at all.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use flate2::write::GzEncoder;

use crate::error::{Error, Result};

/// As many as Linux follows.
const MAX_SYMLINKS: usize = 40;

/// A failure leaves what was there. A name that ends in `.gz` is compressed, and `-` is standard output.
pub fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    let name = path.display();
    if path.is_dir() {
        return Err(Error::new(format!("cannot write {name}: it is a directory, not a file")));
    }
    replace(path, bytes.as_ref()).map_err(|cause| {
        let error = Error::io(format_args!("write {name}"), &cause);
        if cause.kind() == io::ErrorKind::NotFound { error.help("make its folder first") } else { error }
    })
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let fill = |file: &mut dyn Write| {
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
            return file.write_all(bytes);
        }
        let mut packed = GzEncoder::new(file, flate2::Compression::default());
        packed.write_all(bytes)?;
        packed.try_finish()
    };
    let target = destination(path)?;
    // Opened anew it would have a position of its own, and later output would overwrite this.
    if path == Path::new("-") || is_descriptor(&target) && target.ends_with("fd/1") {
        if io::stdout().is_terminal() {
            let text = String::from_utf8_lossy(bytes).replace('\t', " ");
            return io::stdout().write_all(super::visible(&text).as_bytes());
        }
        return fill(&mut io::stdout()).and_then(|()| io::stdout().flush());
    }
    // Opening the old file also keeps a read-only one from being replaced.
    let permissions = match File::options().append(true).open(path) {
        Ok(old) if !old.metadata()?.is_file() || is_descriptor(&target) => return fill(&mut &old),
        Ok(old) => Some(old.metadata()?.permissions()),
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => None,
        Err(cause) => return Err(cause),
    };
    let folder = target.parent().unwrap_or(Path::new("."));
    let temporary =
        tempfile::Builder::new().prefix(".lockstep").make_in(folder, |path| File::create_new(path))?;
    if let Some(permissions) = permissions {
        temporary.as_file().set_permissions(permissions)?;
    }
    fill(&mut temporary.as_file())?;
    temporary.as_file().sync_all()?;
    temporary.persist(target).map(drop).map_err(|failure| failure.error)
}

/// Where a chain of symbolic links ends, whether or not a file is there yet.
fn destination(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MAX_SYMLINKS {
        match fs::read_link(&path) {
            Ok(next) if !is_descriptor(&path) => path = path.with_file_name(next),
            _ => break,
        }
    }
    Ok(path)
}

/// `/dev/stdout` may lead to a regular file that the shell holds open, which must stay in place.
fn is_descriptor(path: &Path) -> bool {
    path.starts_with("/dev/fd") || path.starts_with("/proc")
}

/// Makes the folder if need be. A failure leaves what was there.
pub fn write_all(folder: &Path, files: &[(String, String)]) -> Result<()> {
    let missing = Vec::from_iter(folder.ancestors().take_while(|path| !path.exists()));
    let outcome = fs::create_dir_all(folder)
        .map_err(|cause| Error::io(format_args!("make the folder {}", folder.display()), &cause))
        .and_then(|()| replace_all(folder, files));
    if outcome.is_err() {
        missing.into_iter().for_each(|made| _ = fs::remove_dir(made));
    }
    outcome
}

/// Every file is written aside before the first takes its place.
fn replace_all(folder: &Path, files: &[(String, String)]) -> Result<()> {
    let failed = |path: &Path, cause| Error::io(format_args!("write {}", path.display()), &cause);
    let aside =
        tempfile::Builder::new().prefix(".lockstep").tempdir_in(folder).map_err(|e| failed(folder, e))?;
    let mut moves = Vec::new();
    for (name, contents) in files {
        let (new, target) = (aside.path().join(name), folder.join(name));
        replace(&new, contents.as_bytes()).map_err(|e| failed(&target, e))?;
        if target.exists() {
            // Opening refuses a folder or a read-only file.
            let old = fs::File::options().append(true).open(&target).and_then(|old| old.metadata());
            old.and_then(|old| fs::set_permissions(&new, old.permissions()))
                .map_err(|e| failed(&target, e))?;
            // A copy, so that no moment leaves the name without a whole file.
            fs::copy(&target, new.with_extension("old")).map_err(|e| failed(&target, e))?;
        }
        moves.push((new, target));
    }
    for (done, (from, to)) in moves.iter().enumerate() {
        if let Err(cause) = fs::rename(from, to) {
            for (new, target) in &moves[..done] {
                let old = new.with_extension("old");
                _ = if old.exists() { fs::rename(old, target) } else { fs::remove_file(target) };
            }
            return Err(failed(folder, cause));
        }
    }
    Ok(())
}
