//! SVG charts whose size does not grow with the data.
//!
//! The marks stretch with the page, while text and lines keep their size. The pointer's read-out needs no script:
//! narrow strips lie over the chart, and each shows its own text while it is pointed at.

#![allow(missing_docs, reason = "it is public only for the studies")]

use std::collections::BTreeMap;

use models::internal::significant;

use super::axis::{date_ticks, ticks};
use super::html::escape;

pub const COLOURS: [&str; 6] = ["#1f5fa8", "#d9822b", "#2e8b6a", "#8e5aa8", "#b5443c", "#6b7785"];
pub const GREY: &str = "#a9b2bd";
pub const RED: &str = "#c62828";
/// The units along each side of the marks.
const SIDE: f64 = 1000.0;
/// The most strips of a read-out.
const STRIPS: f64 = 400.0;

/// What a chart takes from the page's style sheet.
const FILE_STYLE: &str = "path,polyline{vector-effect:non-scaling-stroke}polyline{fill:none;stroke-width:1.2;stroke-linejoin:round}\
    text{text-anchor:middle;fill:#566070}text.y{text-anchor:end}";

type Points = Vec<(f64, f64)>;

enum Mark {
    Line,
    Dots,
    /// The first half of the points is one edge, and the second half the other, backwards.
    Band,
    /// Each two points are the ends of a stretch that is shaded from top to bottom.
    Spans,
    Labels(Vec<String>),
    /// Rectangles of this size, each with a value from −1 to 1.
    Cells((f64, f64), Vec<Option<f64>>),
}

pub struct Chart<'a> {
    x_title: &'a str,
    /// The text under a position, if x counts observations.
    dates: Option<&'a dyn Fn(usize) -> String>,
    layers: Vec<(Mark, String, &'static str, Points)>,
}

/// The points of a path over time.
pub fn over_time(
    values: impl IntoIterator<Item = Option<f64>>,
) -> impl Iterator<Item = (f64, f64)> {
    values.into_iter().enumerate().filter_map(|(t, value)| Some((t as f64, value?)))
}

impl<'a> Chart<'a> {
    pub fn wide(dates: &'a dyn Fn(usize) -> String) -> Self {
        Self { x_title: "", dates: Some(dates), layers: Vec::new() }
    }

    pub fn half(x_title: &'a str) -> Self {
        Self { x_title, dates: None, layers: Vec::new() }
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

    pub fn line(
        self,
        name: &str,
        colour: &'static str,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        self.with(Mark::Line, name, colour, points)
    }

    pub fn dots(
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

    /// Shades the observations for which something holds.
    pub(super) fn spans(self, name: &str, colour: &'static str, holds: &[bool]) -> Self {
        // Stretches that are too narrow to see go by the majority.
        let width = holds.len().div_ceil(250).max(1);
        let (mut ends, mut is_inside) = (Vec::new(), false);
        let mostly =
            holds.chunks(width).map(|part| 2 * part.iter().filter(|&&x| x).count() > part.len());
        for (i, holds) in mostly.chain([false]).enumerate() {
            if holds != std::mem::replace(&mut is_inside, holds) {
                ends.push(((i * width) as f64, 0.0));
            }
        }
        self.with(Mark::Spans, name, colour, ends)
    }

    pub fn labels(
        self,
        colour: &'static str,
        points: impl IntoIterator<Item = (String, (f64, f64))>,
    ) -> Self {
        let (texts, points): (_, Points) = points.into_iter().unzip();
        self.with(Mark::Labels(texts), "", colour, points)
    }

    /// Red cells for positive values, blue for negative, and grey for none.
    pub fn cells(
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
        let values =
            self.layers.iter().filter(|layer| !matches!(layer.0, Mark::Spans)).flat_map(|layer| {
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

    /// What the layers have at some x.
    fn reading(&self, x: f64) -> String {
        let at = |points: &[(f64, f64)]| {
            Some(points[points.binary_search_by(|point| point.0.total_cmp(&x)).ok()?].1)
        };
        let mut parts = vec![
            self.dates
                .map_or_else(|| format!("{}", (1e4 * x).round() / 1e4), |label| label(x as usize)),
        ];
        for (mark, name, _, points) in &self.layers {
            let value = match mark {
                Mark::Line | Mark::Dots => at(points).map(|y| significant(y, 4)),
                Mark::Band => points.iter().position(|point| point.0 == x).map(|i| {
                    format!(
                        "{} to {}",
                        significant(points[i].1, 2),
                        significant(points[points.len() - 1 - i].1, 2)
                    )
                }),
                Mark::Spans => {
                    (points.partition_point(|end| end.0 <= x) % 2 == 1).then(String::new)
                }
                Mark::Labels(_) | Mark::Cells(..) => None,
            };
            parts.extend(value.map(|value| format!("{name} {value}").trim().to_owned()));
        }
        escape(&parts.join(" · "))
    }

    /// Each strip reads one point within it: a dot if it has one, and otherwise the middle one.
    fn read_out(&self, (low, high): (f64, f64)) -> String {
        let mut chosen: BTreeMap<usize, (f64, f64)> = BTreeMap::new();
        let is_read = |mark: &Mark| matches!(mark, Mark::Line | Mark::Dots | Mark::Band);
        for (mark, _, _, points) in self.layers.iter().filter(|layer| is_read(&layer.0)) {
            for &(x, _) in points {
                let place = ((x - low) / (high - low) * STRIPS).min(STRIPS - 0.01);
                let candidate =
                    ((place.fract() - 0.5).abs() - f64::from(matches!(mark, Mark::Dots)), x);
                let best = chosen.entry(place as usize).or_insert(candidate);
                *best = if candidate < *best { candidate } else { *best };
            }
        }
        let xs: Vec<f64> = chosen.values().map(|best| best.1).collect();
        let edge = |i: usize| match i {
            0 => 0.0,
            _ if i == xs.len() => 10.0 * SIDE,
            _ => (10.0 * SIDE * (xs[i - 1].midpoint(xs[i]) - low) / (high - low)).round(),
        };
        let strip = |i: usize| {
            format!(
                "<i style=\"flex:{}\"><b>{}</b></i>",
                edge(i + 1) - edge(i),
                self.reading(xs[i])
            )
        };
        format!("<div class=\"read\">{}</div>", (0..xs.len()).map(strip).collect::<String>())
    }

    fn x_range(&self) -> (f64, f64) {
        self.range(|point| point.0, if self.dates.is_some() { 0.0 } else { 0.03 })
    }

    /// The grid, the marks and the texts, as the content of an SVG element of any size.
    fn drawing(&self) -> String {
        let xs = self.x_range();
        let ys = self.range(|point| point.1, 0.04);
        let place = |(x, y): (f64, f64)| {
            (SIDE * (x - xs.0) / (xs.1 - xs.0), SIDE * (ys.1 - y) / (ys.1 - ys.0))
        };
        let text = |(x, y): (f64, f64), attributes: &str, words: &str| {
            format!(
                "<text x=\"{:.1}%\" y=\"{:.1}%\" {attributes}>{}</text>",
                100.0 * x / SIDE,
                100.0 * y / SIDE,
                escape(words)
            )
        };
        let (mut marks, mut texts) = (String::new(), String::new());
        for (value, label) in ticks(ys) {
            let y = place((0.0, value)).1;
            marks += &format!("<path d=\"M0 {y:.1}H{SIDE}\" stroke=\"#e3e7ec\"/>");
            texts += &text((0.0, y), "class=\"y\" dx=\"-6\" dy=\"4\"", &label);
        }
        let along = self.dates.map_or_else(|| ticks(xs), |label| date_ticks(xs, label));
        let is_crowded = along.iter().map(|tick| tick.1.len() + 1).sum::<usize>() > 32;
        for (i, (value, label)) in along.iter().enumerate() {
            let x = place((*value, 0.0)).0;
            marks += &format!("<path d=\"M{x:.1} 0V{SIDE}\" stroke=\"#eef1f4\"/>");
            let class = if is_crowded && i % 2 == 1 { "x spare" } else { "x" };
            texts += &text((x, SIDE), &format!("class=\"{class}\" dy=\"15\""), label);
        }
        for (mark, _, colour, points) in &self.layers {
            let pixels: Points = points.iter().copied().map(place).collect();
            marks += &drawn(mark, colour, &pixels, &place);
            if let Mark::Labels(labels) = mark {
                let attributes = format!("dy=\"4\" style=\"fill:{colour}\"");
                texts.extend(
                    pixels
                        .iter()
                        .zip(labels)
                        .map(|(&point, words)| text(point, &attributes, words)),
                );
            }
        }
        format!(
            "<svg viewBox=\"0 0 {SIDE} {SIDE}\" preserveAspectRatio=\"none\">{marks}</svg>{texts}"
        )
    }

    pub(super) fn html(&self) -> String {
        let mut legend = String::new();
        for (mark, name, colour, _) in self.layers.iter().filter(|layer| !layer.1.is_empty()) {
            let opacity = if matches!(mark, Mark::Band | Mark::Spans) { ";opacity:.3" } else { "" };
            legend += &format!(
                "<span><i style=\"background:{colour}{opacity}\"></i>{}</span>",
                escape(name)
            );
        }
        format!(
            "<figure><div class=\"legend\">{legend}</div><div class=\"plot\"><svg role=\"img\">{}</svg>{}</div>\
             <figcaption>{}</figcaption></figure>",
            self.drawing(),
            self.read_out(self.x_range()),
            escape(self.x_title)
        )
    }

    /// The chart as a file of its own, without the read-out.
    pub fn svg(&self) -> String {
        let mut legend = String::new();
        for (_, name, colour, _) in self.layers.iter().filter(|layer| !layer.1.is_empty()) {
            legend += &format!("<tspan dx=\"14\" fill=\"{colour}\">■</tspan> {}", escape(name));
        }
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" viewBox=\"0 0 800 300\" font-size=\"12\" \
             font-family=\"system-ui, sans-serif\"><style>{FILE_STYLE}</style><rect width=\"800\" height=\"300\" fill=\"#fff\"/>\
             <text x=\"400\" y=\"18\">{legend}</text><svg x=\"56\" y=\"30\" width=\"720\" height=\"226\" overflow=\"visible\">{}</svg>\
             <text x=\"416\" y=\"292\">{}</text></svg>\n",
            self.drawing(),
            escape(self.x_title)
        )
    }
}

/// Red for a positive value, blue for a negative one, and grey for none, with its strength.
pub(super) fn shade(value: Option<f64>) -> (&'static str, f64) {
    value.map_or((GREY, 1.0), |value| {
        (if value < 0.0 { COLOURS[0] } else { RED }, value.abs().min(1.0))
    })
}

fn drawn(
    mark: &Mark,
    colour: &str,
    pixels: &[(f64, f64)],
    place: &dyn Fn((f64, f64)) -> (f64, f64),
) -> String {
    let path = |points: &[(f64, f64)]| {
        points.iter().map(|(x, y)| format!("{x:.1},{y:.0} ")).collect::<String>()
    };
    match mark {
        Mark::Line => {
            format!("<polyline points=\"{}\" stroke=\"{colour}\"/>", path(&thinned(pixels)))
        }
        Mark::Band => {
            format!("<polygon points=\"{}\" fill=\"{colour}\" opacity=\".2\"/>", path(pixels))
        }
        Mark::Spans => {
            let span = |ends: &[(f64, f64)]| {
                format!("M{:.1} 0V{SIDE}H{:.1}V0z", ends[0].0, ends[1].0.min(SIDE))
            };
            format!(
                "<path d=\"{}\" fill=\"{colour}\" opacity=\".2\"/>",
                pixels.chunks(2).map(span).collect::<String>()
            )
        }
        Mark::Dots => {
            let distinct: BTreeMap<_, _> =
                pixels.iter().map(|&(x, y)| ((x as i32 / 4, y as i32 / 10), (x, y))).collect();
            let dots: String =
                distinct.values().map(|(x, y)| format!("M{x:.1} {y:.0}h.01")).collect();
            format!(
                "<path d=\"{dots}\" stroke=\"{colour}\" stroke-width=\"4.5\" stroke-linecap=\"round\"/>"
            )
        }
        Mark::Labels(_) => String::new(),
        Mark::Cells(size, values) => {
            let (corner, origin) = (place(*size), place((0.0, 0.0)));
            let (w, h) = (corner.0 - origin.0, origin.1 - corner.1);
            let cell = |((x, y), value): (&(f64, f64), &Option<f64>)| {
                let ((fill, strength), left, top) = (shade(*value), x - w / 2.0, y - h / 2.0);
                format!(
                    "<path d=\"M{left:.1} {top:.1}h{w:.1}v{h:.1}h-{w:.1}z\" fill=\"{fill}\" opacity=\"{strength:.2}\"/>"
                )
            };
            pixels.iter().zip(values).map(cell).collect()
        }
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
