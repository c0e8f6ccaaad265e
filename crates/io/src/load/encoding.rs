//! From bytes to text.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Result};

/// The bytes that are given to the detector of code pages.
const DETECTOR_SAMPLE: usize = 1 << 14;
/// The characters at the start of a file that are checked for UTF-16.
const UTF16_SAMPLE: usize = 100;

/// The code pages that Windows uses around the world.
const CODE_PAGES: [&str; 10] = [
    "windows-1250",
    "windows-1251",
    "windows-1252",
    "windows-1253",
    "windows-1254",
    "windows-1257",
    "gbk",
    "big5",
    "shift_jis",
    "euc-kr",
];

pub(crate) fn named(name: &str) -> Result<&'static Encoding> {
    let label = match name.to_lowercase().replace('_', "-").as_str() {
        "utf-8-sig" => "utf-8".to_owned(),
        "latin-1" => "latin1".to_owned(),
        "cp932" => "shift_jis".to_owned(),
        "cp936" => "gbk".to_owned(),
        "cp949" => "euc-kr".to_owned(),
        "cp950" => "big5".to_owned(),
        other => other.to_owned(),
    };
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        let known = CODE_PAGES.join(", ");
        Error::Usage(format!("the encoding \"{name}\" is unknown. Some are utf-8, utf-16, {known}"))
    })
}

/// Recognises UTF-16 without a byte order mark, by the zero byte beside each digit.
fn utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let zeros = |parity: usize| {
        bytes.iter().skip(parity).step_by(2).take(UTF16_SAMPLE).filter(|&&byte| byte == 0).count()
    };
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > 2 && odd > 4 * even => Some(UTF_16LE),
        (even, odd) if even > 2 && even > 4 * odd => Some(UTF_16BE),
        _ => None,
    }
}

fn code_page(bytes: &[u8]) -> &'static Encoding {
    let lines = bytes.split(|&byte| byte == b'\n').filter(|line| !line.is_ascii());
    let sample: Vec<u8> =
        lines.flat_map(|line| line.iter().chain(b"\n")).take(DETECTOR_SAMPLE).copied().collect();
    // A lone accent, or a euro sign after a hard space, is too little for the detector to go on.
    let is_letter = |byte: &u8| *byte > 0x80 && *byte != 0xa0;
    if !sample.windows(2).any(|pair| pair.iter().all(is_letter)) {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, false);
    detector.guess(None, Utf8Detection::Deny)
}

pub(crate) fn decode(bytes: Vec<u8>, name: Option<&str>) -> Result<(String, &'static Encoding)> {
    let given = name.map(named).transpose()?;
    let known =
        Encoding::for_bom(&bytes).map(|(encoding, _)| encoding).or(given).or_else(|| utf16(&bytes));
    let bytes = match known {
        Some(encoding) if encoding != UTF_8 => bytes,
        _ => match String::from_utf8(bytes) {
            Ok(text) => return checked(text, UTF_8),
            Err(error) => error.into_bytes(),
        },
    };
    let (text, encoding, has_errors) = known.unwrap_or_else(|| code_page(&bytes)).decode(&bytes);
    if has_errors && given.is_some() {
        let line = text.split('\u{fffd}').next().unwrap_or_default().split('\n').count();
        return Err(Error::Data(format!(
            "line {line} is not valid {}. Name another `encoding=`, or none",
            encoding.name()
        )));
    }
    checked(text.into_owned(), encoding)
}

fn checked(text: String, encoding: &'static Encoding) -> Result<(String, &'static Encoding)> {
    if memchr::memchr(0, text.as_bytes()).is_some() {
        return Err(Error::Data(
            "this is not text, a workbook or Parquet. If it is compressed other than by gzip or zip, \
             unpack it first"
                .into(),
        ));
    }
    Ok((text, encoding))
}

/// How a name would look in the decoded text if the file's code page was guessed wrongly, for each
/// other code page. One header is often too short to tell code pages apart.
pub(crate) fn misreadings(name: &str, guessed: &'static Encoding) -> Vec<String> {
    if name.is_ascii() || guessed.output_encoding() == UTF_8 {
        return Vec::new();
    }
    let mut found = Vec::new();
    for page in CODE_PAGES.iter().filter_map(|page| Encoding::for_label(page.as_bytes())) {
        if let (bytes, _, false) = page.encode(name) {
            let (misread, _) = guessed.decode_without_bom_handling(&bytes);
            found.push(misread.into_owned());
        }
    }
    found
}
