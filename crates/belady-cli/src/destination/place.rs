//! What a path given for output really names.

use std::fs::{File, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

/// As many links as Linux follows before it reports a loop.
const MOST_LINKS: usize = 40;

#[derive(PartialEq)]
pub enum Place {
    StandardOutput,
    /// A file that the shell opened for us, named as `/dev/stderr` or `/dev/fd/3`.
    Descriptor(i32),
    /// A device or a named pipe, which is written to but cannot be replaced.
    Stream(PathBuf),
    /// A regular file, existing or not, by its absolute path with no links in it.
    File(PathBuf),
}

impl Place {
    pub fn of(path: &Path) -> Result<Self> {
        if path.as_os_str() == "-" {
            return Ok(Self::StandardOutput);
        }
        if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) {
            bail!("is a folder; name a file to write");
        }
        // Links are followed one at a time. `/dev/stdout` leads through a descriptor's name to the
        // file that the shell opened, and replacing that file would lose what it already holds.
        let mut path = std::path::absolute(path)?;
        for _ in 0..MOST_LINKS {
            let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else {
                bail!("is a folder; name a file to write");
            };
            let folder = folder.canonicalize()?;
            match name.to_str().and_then(|name| name.parse().ok()) {
                Some(1) if lists_descriptors(&folder) => return Ok(Self::StandardOutput),
                Some(number) if lists_descriptors(&folder) => return Ok(Self::Descriptor(number)),
                _ => {}
            }
            let found = folder.join(name);
            let is_another_process_file = folder.starts_with("/proc");
            if found.exists() && (is_another_process_file || !found.is_file() && !found.is_symlink()) {
                return Ok(Self::Stream(found));
            }
            match found.read_link() {
                Ok(target) => path = folder.join(target),
                Err(_) => return Ok(Self::File(found)),
            }
        }
        bail!("is a link that leads back to itself")
    }

    /// Whether replacing this place would lose the input. `-` is standard input, which may come from a file.
    pub fn holds_input(&self, input: &Path) -> bool {
        let input = if input.as_os_str() == "-" { Path::new("/dev/stdin") } else { input };
        matches!(self, Self::File(target) if input.canonicalize().is_ok_and(|input| input == *target))
    }

    /// Whether output to one of the two places would be lost in, or mixed with, output to the other.
    pub fn collides_with(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Stream(_), _) | (_, Self::Stream(_)) => false,
            (Self::File(_), Self::File(_)) => self == other,
            _ => self == other || self.regular_file().zip(other.regular_file()).is_some_and(is_same_file),
        }
    }

    fn regular_file(&self) -> Option<Metadata> {
        let metadata = match self {
            Self::StandardOutput => duplicate(1).and_then(|file| file.metadata()),
            Self::Descriptor(number) => duplicate(*number).and_then(|file| file.metadata()),
            Self::Stream(path) | Self::File(path) => path.metadata(),
        };
        metadata.ok().filter(Metadata::is_file)
    }
}

/// Whether the folder's entries are this process's open files.
fn lists_descriptors(folder: &Path) -> bool {
    let listings = ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"];
    listings.iter().any(|listing| Path::new(listing).canonicalize().is_ok_and(|listing| listing == folder))
}

/// A second handle on an open file. Opening it by name would not share the shell's position in it.
#[cfg(unix)]
#[allow(unsafe_code)]
pub fn duplicate(descriptor: i32) -> io::Result<File> {
    use std::os::fd::FromRawFd;

    // SAFETY: `fcntl` accepts any number, and fails if it is not an open descriptor.
    let copy = unsafe { libc::fcntl(descriptor, libc::F_DUPFD_CLOEXEC, 0) };
    if copy < 0 {
        return Err(io::Error::last_os_error());
    }
    // SAFETY: the descriptor was just made, so nothing else owns it.
    Ok(unsafe { File::from_raw_fd(copy) })
}

#[cfg(not(unix))]
pub fn duplicate(_: i32) -> io::Result<File> {
    Err(io::ErrorKind::Unsupported.into())
}

#[cfg(unix)]
fn is_same_file((one, other): (Metadata, Metadata)) -> bool {
    use std::os::unix::fs::MetadataExt;

    (one.dev(), one.ino()) == (other.dev(), other.ino())
}

#[cfg(not(unix))]
fn is_same_file(_: (Metadata, Metadata)) -> bool {
    false
}
