//! SVG charts whose size does not grow with the data.

use std::collections::BTreeMap;

use super::html::escape;

pub(super) const COLOURS: [&str; 6] =
    ["#1f5fa8", "#d9822b", "#2e8b6a", "#8e5aa8", "#b5443c", "#6b7785"];
pub(super) const GREY: &str = "#a9b2bd";
pub(super) const RED: &str = "#c62828";
const MARGINS: [f64; 4] = [52.0, 26.0, 34.0, 38.0];

type Points = Vec<(f64, f64)>;

enum Mark {
    Line,
    Dots,
    /// The first half of the points is one edge, and the second half the other, backwards.
    Band,
    Labels(Vec<String>),
    /// Rectangles of this size, each with a value from −1 to 1.
    Cells((f64, f64), Vec<Option<f64>>),
}

pub(super) struct Chart<'a> {
    size: (f64, f64),
    x_title: &'a str,
    /// The text under a position, if x counts observations.
    dates: Option<&'a dyn Fn(usize) -> String>,
    layers: Vec<(Mark, String, &'static str, Points)>,
}

/// The points of a path over time.
pub(super) fn over_time(
    values: impl IntoIterator<Item = Option<f64>>,
) -> impl Iterator<Item = (f64, f64)> {
    values.into_iter().enumerate().filter_map(|(t, value)| Some((t as f64, value?)))
}

/// Round numbers in a range.
fn ticks((low, high): (f64, f64)) -> Vec<(f64, String)> {
    let power = ((high - low) / 6.0).log10().floor();
    let step = [1.0, 2.0, 5.0, 10.0]
        .map(|factor| factor * 10_f64.powf(power))
        .into_iter()
        .find(|step| (high - low) / step <= 7.0)
        .unwrap_or(high - low);
    let decimals = (-step.log10().floor()).max(0.0) as usize;
    let text = |x: f64| {
        if (-5.0..6.0).contains(&power) { format!("{x:.decimals$}") } else { format!("{x:.1e}") }
    };
    (0..8)
        .map(|i| ((low / step).ceil() + f64::from(i)) * step + 0.0)
        .filter(|&x| x <= high)
        .map(|x| (x, text(x)))
        .collect()
}

impl<'a> Chart<'a> {
    pub(super) fn wide(dates: &'a dyn Fn(usize) -> String) -> Self {
        Self { size: (960.0, 270.0), x_title: "", dates: Some(dates), layers: Vec::new() }
    }

    pub(super) fn half(x_title: &'a str) -> Self {
        Self { size: (470.0, 300.0), x_title, dates: None, layers: Vec::new() }
    }

    fn with(
        mut self,
        mark: Mark,
        name: &str,
        colour: &'static str,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        self.layers.push((
            mark,
            name.to_owned(),
            colour,
            points.into_iter().filter(|(x, y)| x.is_finite() && y.is_finite()).collect(),
        ));
        self
    }

    pub(super) fn line(
        self,
        name: &str,
        colour: &'static str,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        self.with(Mark::Line, name, colour, points)
    }

    pub(super) fn dots(
        self,
        name: &str,
        colour: &'static str,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        self.with(Mark::Dots, name, colour, points)
    }

    /// From points (x, lower, upper).
    pub(super) fn band(
        self,
        name: &str,
        colour: &'static str,
        points: impl IntoIterator<Item = (f64, f64, f64)>,
    ) -> Self {
        let (lower, upper): (Points, Points) =
            points.into_iter().map(|(x, lower, upper)| ((x, lower), (x, upper))).unzip();
        self.with(Mark::Band, name, colour, lower.into_iter().chain(upper.into_iter().rev()))
    }

    pub(super) fn labels(
        self,
        colour: &'static str,
        points: impl IntoIterator<Item = (String, (f64, f64))>,
    ) -> Self {
        let (texts, points): (_, Points) = points.into_iter().unzip();
        self.with(Mark::Labels(texts), "", colour, points)
    }

    /// Red cells for positive values, blue for negative, and grey for none.
    pub(super) fn cells(
        self,
        size: (f64, f64),
        cells: impl IntoIterator<Item = ((f64, f64), Option<f64>)>,
    ) -> Self {
        let (points, values): (Points, _) = cells.into_iter().unzip();
        self.with(Mark::Cells(size, values), "", GREY, points)
    }

    fn range(&self, axis: fn(&(f64, f64)) -> f64, padding: f64) -> (f64, f64) {
        let reach =
            |mark: &Mark| if let Mark::Cells(size, _) = mark { axis(size) / 2.0 } else { 0.0 };
        let values = self.layers.iter().flat_map(|layer| {
            layer.3.iter().flat_map(move |point| {
                [axis(point) - reach(&layer.0), axis(point) + reach(&layer.0)]
            })
        });
        match values.fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x))) {
            (low, high) if high - low > 1e-9 * high.abs() => {
                (low - padding * (high - low), high + padding * (high - low))
            }
            (low, high) if high >= low => {
                (low - 0.1 * low.abs().max(0.1), high + 0.1 * low.abs().max(0.1))
            }
            _ => (0.0, 1.0),
        }
    }

    pub(super) fn svg(&self) -> String {
        let ((width, height), [left, top, right, bottom]) = (self.size, MARGINS);
        let (xs, ys) = (
            self.range(|point| point.0, if self.dates.is_some() { 0.0 } else { 0.03 }),
            self.range(|point| point.1, 0.04),
        );
        let place = |(x, y): (f64, f64)| {
            (
                left + (x - xs.0) / (xs.1 - xs.0) * (width - left - right),
                height - bottom - (y - ys.0) / (ys.1 - ys.0) * (height - top - bottom),
            )
        };
        let text = |(x, y): (f64, f64), anchor: &str, colour: &str, words: &str| {
            format!(
                "<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\" fill=\"{colour}\">{}</text>",
                escape(words)
            )
        };
        let mut svg = format!(
            "<svg role=\"img\" viewBox=\"0 0 {width} {height}\" font-size=\"12\" font-family=\"system-ui, sans-serif\">"
        );
        for (value, label) in ticks(ys) {
            let y = place((0.0, value)).1;
            svg += &format!(
                "<path d=\"M{left} {y:.1}H{}\" stroke=\"#e3e7ec\"/>{}",
                width - right,
                text((left - 6.0, y + 4.0), "end", "#566070", &label)
            );
        }
        let dated = |date: &dyn Fn(usize) -> String| {
            (0..=6)
                .map(|i| xs.0 + f64::from(i) / 6.0 * (xs.1 - xs.0))
                .map(|x| (x, date(x.round() as usize).chars().take(10).collect()))
                .collect()
        };
        for (value, label) in self.dates.map_or_else(|| ticks(xs), dated) {
            svg +=
                &text((place((value, 0.0)).0, height - bottom + 16.0), "middle", "#566070", &label);
        }
        svg +=
            &text(((left + width - right) / 2.0, height - 4.0), "middle", "#566070", self.x_title);
        let mut legend = left;
        for (mark, name, colour, points) in &self.layers {
            let pixels: Points = points.iter().copied().map(place).collect();
            let path = |points: &[(f64, f64)]| {
                points.iter().map(|(x, y)| format!("{x:.1},{y:.1} ")).collect::<String>()
            };
            svg += &match mark {
                Mark::Line => format!(
                    "<polyline points=\"{}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"1.2\" stroke-linejoin=\"round\"/>",
                    path(&thinned(&pixels))
                ),
                Mark::Band => format!(
                    "<polygon points=\"{}\" fill=\"{colour}\" opacity=\".2\"/>",
                    path(&pixels)
                ),
                Mark::Dots => {
                    let distinct: BTreeMap<_, _> = pixels
                        .iter()
                        .map(|&(x, y)| ((x as i32 / 3, y as i32 / 3), (x, y)))
                        .collect();
                    let dots: String =
                        distinct.values().map(|(x, y)| format!("M{x:.1} {y:.1}h0")).collect();
                    format!(
                        "<path d=\"{dots}\" stroke=\"{colour}\" stroke-width=\"4.5\" stroke-linecap=\"round\"/>"
                    )
                }
                Mark::Labels(texts) => pixels
                    .iter()
                    .zip(texts)
                    .map(|(&(x, y), words)| text((x, y + 4.0), "middle", colour, words))
                    .collect(),
                Mark::Cells(size, values) => {
                    let (w, h) = (
                        place(*size).0 - place((0.0, 0.0)).0,
                        place((0.0, 0.0)).1 - place(*size).1,
                    );
                    let cell = |((x, y), value): (&(f64, f64), &Option<f64>)| {
                        let (fill, strength) = value.map_or((GREY, 1.0), |value| {
                            (if value < 0.0 { COLOURS[0] } else { RED }, value.abs().min(1.0))
                        });
                        format!(
                            "<rect x=\"{:.1}\" y=\"{:.1}\" width=\"{w:.1}\" height=\"{h:.1}\" fill=\"{fill}\" opacity=\"{strength:.2}\"/>",
                            x - w / 2.0,
                            y - h / 2.0
                        )
                    };
                    pixels.iter().zip(values).map(cell).collect()
                }
            };
            if !name.is_empty() {
                let name: String = name.chars().take(28).collect();
                svg += &format!(
                    "<rect x=\"{legend}\" y=\"6\" width=\"10\" height=\"10\" rx=\"2\" fill=\"{colour}\"/>{}",
                    text((legend + 14.0, 15.0), "start", "#1c2430", &name)
                );
                legend += 30.0 + 6.6 * name.chars().count() as f64;
            }
        }
        svg + "</svg>"
    }
}

/// The highest and the lowest point in each column of pixels, in order.
fn thinned(pixels: &[(f64, f64)]) -> Points {
    let extremes = |column: &[(f64, f64)]| {
        let (low, high) = column.iter().fold((column[0], column[0]), |(low, high), &p| {
            (if p.1 < low.1 { p } else { low }, if p.1 > high.1 { p } else { high })
        });
        if low.0 <= high.0 { [low, high] } else { [high, low] }.into_iter().take(column.len())
    };
    pixels.chunk_by(|a, b| a.0 as i32 == b.0 as i32).flat_map(extremes).collect()
}
