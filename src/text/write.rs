//! Writing a file whole or not at all.

use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use flate2::write::GzEncoder;
use tempfile::NamedTempFile;

use crate::error::{Error, Result};

/// As many as Linux follows.
const MAX_SYMLINKS: usize = 40;

/// A failure leaves what was there. A name that ends in `.gz` is compressed, and `-` is standard output.
pub fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    if path.is_dir() {
        return Err(Error::new(format!("cannot write {}: it is a directory, not a file", path.display())));
    }
    replace(path, bytes.as_ref()).map_err(|cause| {
        let error = unwritable(path, &cause);
        if cause.kind() == io::ErrorKind::NotFound { error.help("make its folder first") } else { error }
    })
}

fn unwritable(path: &Path, cause: &io::Error) -> Error {
    Error::io(format_args!("write {}", path.display()), cause)
}

fn fill(file: &mut dyn Write, path: &Path, bytes: &[u8]) -> io::Result<()> {
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
        return file.write_all(bytes);
    }
    let mut packed = GzEncoder::new(file, flate2::Compression::default());
    packed.write_all(bytes)?;
    packed.try_finish()
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let target = destination(path)?;
    // Opened anew, standard output would have a position of its own, and later output would overwrite this.
    if path == Path::new("-") || is_descriptor(&target) && target.ends_with("fd/1") {
        if io::stdout().is_terminal() {
            let text = String::from_utf8_lossy(bytes).replace('\t', " ");
            return io::stdout().write_all(super::visible(&text).as_bytes());
        }
        return fill(&mut io::stdout(), path, bytes).and_then(|()| io::stdout().flush());
    }
    if path.exists() && (!path.is_file() || is_descriptor(&target)) {
        return fill(&mut File::options().append(true).open(path)?, path, bytes);
    }
    Staged::new(path, bytes)?.commit()
}

/// A whole file, written beside the one whose place it is to take.
struct Staged {
    temporary: NamedTempFile,
    target: PathBuf,
    /// Whether it has the owner of the file that is there.
    has_owner: bool,
}

impl Staged {
    fn new(path: &Path, bytes: &[u8]) -> io::Result<Self> {
        let target = destination(path)?;
        // Opening the old file also keeps a read-only one from being replaced.
        let old = match File::options().append(true).open(path) {
            Ok(old) => Some(old.metadata()?),
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => None,
            Err(cause) => return Err(cause),
        };
        let folder = target.parent().unwrap_or(Path::new("."));
        let temporary =
            tempfile::Builder::new().prefix(".lockstep").make_in(folder, |path| File::create_new(path))?;
        let has_owner = old.as_ref().is_none_or(|old| give_owner(temporary.as_file(), old).is_ok());
        if let Some(old) = old {
            temporary.as_file().set_permissions(old.permissions())?;
        }
        fill(&mut temporary.as_file(), path, bytes)?;
        temporary.as_file().sync_all()?;
        Ok(Self { temporary, target, has_owner })
    }

    fn commit(self) -> io::Result<()> {
        if self.has_owner {
            return self.temporary.persist(self.target).map(drop).map_err(|failure| failure.error);
        }
        // Only root may give a file away, so another user's file keeps its owner only if it is written in place.
        let mut old = File::options().write(true).open(&self.target)?;
        let length = io::copy(&mut self.temporary.reopen()?, &mut old)?;
        old.set_len(length)?;
        old.sync_all()
    }
}

#[cfg(unix)]
fn give_owner(file: &File, old: &Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};
    let own = file.metadata()?;
    if (own.uid(), own.gid()) == (old.uid(), old.gid()) {
        return Ok(());
    }
    fchown(file, Some(old.uid()), Some(old.gid()))
}

#[cfg(not(unix))]
fn give_owner(_: &File, _: &Metadata) -> io::Result<()> {
    Ok(())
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
    let unmade = |cause| Error::io(format_args!("make the folder {}", folder.display()), &cause);
    // A trailing slash would keep a link from being read.
    let real = destination(&folder.components().collect::<PathBuf>()).map_err(unmade)?;
    let missing: Vec<&Path> = real.ancestors().take_while(|path| !path.exists()).collect();
    let outcome = fs::create_dir_all(&real).map_err(unmade).and_then(|()| replace_all(folder, files));
    if outcome.is_err() {
        for made in missing {
            _ = fs::remove_dir(made);
        }
    }
    outcome
}

/// Every file is written aside before the first takes its place.
fn replace_all(folder: &Path, files: &[(String, String)]) -> Result<()> {
    let mut staged = Vec::new();
    for (name, contents) in files {
        let path = folder.join(name);
        let new = Staged::new(&path, contents.as_bytes()).map_err(|cause| unwritable(&path, &cause))?;
        let old = path.exists().then(|| Staged::new(&path, &fs::read(&path)?));
        let old = old.transpose().map_err(|cause| unwritable(&path, &cause))?;
        staged.push((path, new, old));
    }
    let mut done: Vec<(PathBuf, Option<Staged>)> = Vec::new();
    for (path, new, old) in staged {
        let target = new.target.clone();
        if let Err(cause) = new.commit() {
            for (target, old) in done {
                _ = old.map_or_else(|| fs::remove_file(target), Staged::commit);
            }
            return Err(unwritable(&path, &cause));
        }
        done.push((target, old));
    }
    Ok(())
}
