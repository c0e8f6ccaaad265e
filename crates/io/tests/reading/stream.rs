//! A line at a time, with what is known of an earlier file.

use scorevol_io::{Options, Result, Stream};

use crate::{file, read};

/// Each row as its date and its value.
fn stream(text: &str, options: &Options) -> Result<Vec<String>> {
    let mut stream = Stream::new("input", &["close".to_owned()], options)?;
    let mut rows = Vec::new();
    for line in text.lines() {
        if let Some(line) = stream.read(line.as_bytes())? {
            rows.push(format!(
                "{} {:?}",
                line.date.map_or(String::new(), |date| date.to_iso()),
                line.values[0]
            ));
        }
    }
    stream.finish().map(|()| rows)
}

#[test]
fn lines_are_read_as_files_are() {
    for text in [
        "2023-12-04,93.39",
        "2023-12-04\t93,390",
        "2023-12-04 93.39",
        "Prices of XYZ\n\nDatum;Close\n04. Dez. 2023;93,39 €",
        "close,date\n93.39,20231204",
        ",date,open,close,\n7,2023-12-04,1.5,93.39,",
        "date,price\n2023-12-04,93.39",
    ] {
        assert_eq!(
            stream(text, &Options::new()).unwrap(),
            ["2023-12-04T00:00:00 Some(93.39)"],
            "{text}"
        );
    }
    for text in ["2023-12-04,4:00 p.m. +00:00,93.39", "1701705600,93.39"] {
        assert_eq!(
            stream(text, &Options::new()).unwrap(),
            ["2023-12-04T16:00:00+00:00 Some(93.39)"],
            "{text}"
        );
    }
    assert_eq!(stream("close\n1.5\nNA", &Options::new()).unwrap(), [" Some(1.5)", " None"]);
}

#[test]
fn an_earlier_file_settles_what_a_line_leaves_open() {
    let earlier = read(file("date\tclose\n", |_, day, price| {
        format!("{}\t1,{price:06.2}", day.strftime("%d/%m/%Y"))
    }));
    let options = Options::new().like(&earlier.source.habits(earlier.source.defaults()[0]));
    assert_eq!(
        stream("01/08/2023\t1,101", &options).unwrap(),
        ["2023-08-01T00:00:00 Some(1101.0)"]
    );
    assert_eq!(stream("2023-08-01\t1,5", &options).unwrap(), ["2023-08-01T00:00:00 Some(1.5)"]);
    assert!(
        stream("01/08/2023\t1,101", &Options::new()).unwrap_err().to_string().contains("ambiguous")
    );
    assert_eq!(
        stream("31/07/2023,1\n01/08/2023,2", &Options::new()).unwrap()[1],
        "2023-08-01T00:00:00 Some(2.0)"
    );
}

#[test]
fn mistakes_are_errors_with_their_line() {
    for (text, cause) in [
        ("date,volume\n2023-12-04,820000", "line 1: there is no column \"close\", and \"volume\""),
        ("date,a,b", "line 1: there is no column \"close\""),
        ("2023-12-04,1.5\n2023-12-05,1,5,7", "line 2: there are 4 cells"),
        ("2023-12-04,abc", "line 1, column \"close\""),
        ("2023-13-45,1.5", "line 1: \"2023-13-45\" is not a date"),
    ] {
        let found = stream(text, &Options::new());
        assert!(
            found.as_ref().is_err_and(|error| error.to_string().contains(cause)),
            "{text}: {found:?}"
        );
    }
}
