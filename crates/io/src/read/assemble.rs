//! Reading several series of a source into one frame, and how they were written.

use rayon::prelude::*;

use super::frame::{CommonDates, Frame};
use super::source::{SeriesId, Source};
use crate::{Error, Result};

impl Source {
    /// Reads some series of this source, on the dates that any of them has.
    pub fn read(&self, series: &[SeriesId]) -> Result<Frame> {
        self.frame(series).map_err(|error| error.in_file(&self.name))
    }

    fn frame(&self, series: &[SeriesId]) -> Result<Frame> {
        if series
            .iter()
            .any(|id| id.column >= self.marks.len() || id.timeline >= self.timelines.len())
        {
            return Err(Error::Usage("a series of another file was asked for".into()));
        }
        let timeline = |id: &SeriesId| &self.timelines[id.timeline];
        let own: Vec<_> = series.iter().map(timeline).collect();
        let union = CommonDates::new(&own)?;
        let read = |id: &SeriesId| {
            let (series, notes) = self.values(*id)?;
            Ok((union.align(series, &timeline(id).stamps), notes))
        };
        let results: Vec<Result<_>> = match series {
            [one] => vec![read(one)],
            _ => series.par_iter().map(read).collect(),
        };
        let mut frame = Frame { dates: union.dates, columns: Vec::new(), notes: Vec::new() };
        for result in results {
            let (series, notes) = result?;
            frame.columns.push(series);
            for note in notes.into_iter().map(|note| note.in_file(&self.name)) {
                if !frame.notes.contains(&note) {
                    frame.notes.push(note);
                }
            }
        }
        Ok(frame)
    }

    /// How a series is written, as pairs of a key and a value for [`Options::like`](crate::Options::like).
    pub fn habits(&self, series: SeriesId) -> Vec<(String, String)> {
        let mut pairs = self.options.carried_over();
        pairs.extend(self.layout.date_habit());
        pairs
            .extend(self.shown_mark(series.column).map(|mark| ("decimal", mark.name().to_owned())));
        pairs.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
    }
}
