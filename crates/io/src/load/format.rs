//! A file's format, as its first bytes show it.

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Format {
    Gzip,
    Zip,
    OldWorkbook,
    Parquet,
    Text,
}

impl Format {
    pub(super) fn of(bytes: &[u8]) -> Self {
        match bytes {
            [0x1f, 0x8b, ..] => Self::Gzip,
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Self::Zip,
            [0xd0, 0xcf, 0x11, 0xe0, ..] => Self::OldWorkbook,
            [b'P', b'A', b'R', b'1', 0x15, ..]
            | [b'P', b'A', b'R', b'1', .., b'P', b'A', b'R', b'1'] => Self::Parquet,
            _ => Self::Text,
        }
    }
}
