//! SVG charts whose size does not grow with the data.
//!
//! The marks stretch with the page, while text and lines keep their size. The pointer's read-out needs no script:
//! narrow strips lie over the chart, and each shows its own text while it is pointed at.

#![allow(missing_docs, reason = "it is public only for the studies")]

use std::collections::BTreeMap;

use models::internal::significant;

use super::axis::{Tick, date_ticks, ticks};
use super::html::escape;

pub const COLOURS: [&str; 6] = ["#1f5fa8", "#d9822b", "#2e8b6a", "#8e5aa8", "#b5443c", "#6b7785"];
pub const GREY: &str = "#a9b2bd";
pub const RED: &str = "#c62828";
/// The side of the square in which the marks are drawn, in SVG units.
const SIDE: f64 = 1000.0;
/// The most strips in the pointer's read-out.
const STRIPS: f64 = 400.0;
/// The narrowest shaded span is one part in this many of the chart's width.
const MOST_SPANS: usize = 250;
/// Values whose range is below this share of their size are drawn as constant.
const CONSTANT_RANGE: f64 = 1e-9;
/// The blank margin beyond the points, as a share of their range.
const X_PADDING: f64 = 0.03;
const Y_PADDING: f64 = 0.04;
/// If the labels of the x axis have more characters than this, a narrow page hides every other one.
const CROWDED_CHARACTERS: usize = 32;

/// The rules of the page's style sheet that a chart needs as a file of its own.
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

/// One set of points, with how it is drawn and its name in the legend.
struct Layer {
    mark: Mark,
    name: String,
    colour: &'static str,
    points: Points,
}

pub struct Chart<'a> {
    x_title: &'a str,
    /// The text under a position, if x counts observations.
    dates: Option<&'a dyn Fn(usize) -> String>,
    layers: Vec<Layer>,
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
        let points = points.into_iter().filter(|(x, y)| x.is_finite() && y.is_finite()).collect();
        self.layers.push(Layer { mark, name: name.to_owned(), colour, points });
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

    /// A shaded band, from points (x, lower, upper).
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
        // Observations are grouped into the narrowest visible spans, and a span is shaded if most
        // of its observations are.
        let width = holds.len().div_ceil(MOST_SPANS).max(1);
        let mut ends = Vec::new();
        let mut is_inside = false;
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
            self.layers.iter().filter(|layer| !matches!(layer.mark, Mark::Spans)).flat_map(
                |layer| {
                    layer.points.iter().flat_map(move |point| {
                        [axis(point) - reach(&layer.mark), axis(point) + reach(&layer.mark)]
                    })
                },
            );
        match values.fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x))) {
            (low, high) if high - low > CONSTANT_RANGE * high.abs() => {
                (low - padding * (high - low), high + padding * (high - low))
            }
            (low, high) if high >= low => {
                (low - 0.1 * low.abs().max(0.1), high + 0.1 * low.abs().max(0.1))
            }
            _ => (0.0, 1.0),
        }
    }

    /// The read-out's text for one x: the date, and each layer's value there.
    fn reading(&self, x: f64) -> String {
        let at = |points: &[(f64, f64)]| {
            let (_, y) = points[points.binary_search_by(|(other, _)| other.total_cmp(&x)).ok()?];
            Some(y)
        };
        let mut parts = vec![
            self.dates
                .map_or_else(|| format!("{}", (1e4 * x).round() / 1e4), |label| label(x as usize)),
        ];
        for Layer { mark, name, points, .. } in &self.layers {
            let value = match mark {
                Mark::Line | Mark::Dots => at(points).map(|y| significant(y, 4)),
                Mark::Band => points.iter().position(|&(other, _)| other == x).map(|i| {
                    let (_, lower) = points[i];
                    let (_, upper) = points[points.len() - 1 - i];
                    format!("{} to {}", significant(lower, 2), significant(upper, 2))
                }),
                Mark::Spans => {
                    (points.partition_point(|&(end, _)| end <= x) % 2 == 1).then(String::new)
                }
                Mark::Labels(_) | Mark::Cells(..) => None,
            };
            parts.extend(value.map(|value| format!("{name} {value}").trim().to_owned()));
        }
        escape(&parts.join(" · "))
    }

    /// The strips of the pointer's read-out. Each shows one of its points: a dot if it has one, and
    /// otherwise the point nearest its middle.
    fn read_out(&self, (low, high): (f64, f64)) -> String {
        // For each strip, the best x so far, after its distance from the middle. A dot counts as nearer than any line.
        let mut chosen: BTreeMap<usize, (f64, f64)> = BTreeMap::new();
        let is_read = |mark: &Mark| matches!(mark, Mark::Line | Mark::Dots | Mark::Band);
        for Layer { mark, points, .. } in self.layers.iter().filter(|layer| is_read(&layer.mark)) {
            for &(x, _) in points {
                let place = ((x - low) / (high - low) * STRIPS).min(STRIPS - 0.01);
                let candidate =
                    ((place.fract() - 0.5).abs() - f64::from(matches!(mark, Mark::Dots)), x);
                let best = chosen.entry(place as usize).or_insert(candidate);
                *best = if candidate < *best { candidate } else { *best };
            }
        }
        let xs: Vec<f64> = chosen.values().map(|&(_, x)| x).collect();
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
        self.range(|&(x, _)| x, if self.dates.is_some() { 0.0 } else { X_PADDING })
    }

    /// The grid, the marks and the texts, as the content of an SVG element of any size.
    fn drawing(&self) -> String {
        let xs = self.x_range();
        let (left, right) = xs;
        let ys = self.range(|&(_, y)| y, Y_PADDING);
        let (bottom, top) = ys;
        let place = |(x, y): (f64, f64)| {
            (SIDE * (x - left) / (right - left), SIDE * (top - y) / (top - bottom))
        };
        let text = |(x, y): (f64, f64), attributes: &str, words: &str| {
            format!(
                "<text x=\"{:.1}%\" y=\"{:.1}%\" {attributes}>{}</text>",
                100.0 * x / SIDE,
                100.0 * y / SIDE,
                escape(words)
            )
        };
        let mut marks = String::new();
        let mut texts = String::new();
        for Tick { position, label } in ticks(ys) {
            let (_, y) = place((0.0, position));
            marks += &format!("<path d=\"M0 {y:.1}H{SIDE}\" stroke=\"#e3e7ec\"/>");
            texts += &text((0.0, y), "class=\"y\" dx=\"-6\" dy=\"4\"", &label);
        }
        let along = self.dates.map_or_else(|| ticks(xs), |label| date_ticks(xs, label));
        let is_crowded =
            along.iter().map(|tick| tick.label.len() + 1).sum::<usize>() > CROWDED_CHARACTERS;
        for (i, Tick { position, label }) in along.iter().enumerate() {
            let (x, _) = place((*position, 0.0));
            marks += &format!("<path d=\"M{x:.1} 0V{SIDE}\" stroke=\"#eef1f4\"/>");
            let class = if is_crowded && i % 2 == 1 { "x spare" } else { "x" };
            texts += &text((x, SIDE), &format!("class=\"{class}\" dy=\"15\""), label);
        }
        for Layer { mark, colour, points, .. } in &self.layers {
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
        for Layer { mark, name, colour, .. } in
            self.layers.iter().filter(|layer| !layer.name.is_empty())
        {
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
        for Layer { name, colour, .. } in self.layers.iter().filter(|layer| !layer.name.is_empty())
        {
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
                let (left, _) = ends[0];
                let (right, _) = ends[1];
                format!("M{left:.1} 0V{SIDE}H{:.1}V0z", right.min(SIDE))
            };
            format!(
                "<path d=\"{}\" fill=\"{colour}\" opacity=\".2\"/>",
                pixels.chunks(2).map(span).collect::<String>()
            )
        }
        Mark::Dots => {
            // Of the dots that would overlap on the page, only one is drawn.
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
            let (corner_x, corner_y) = place(*size);
            let (origin_x, origin_y) = place((0.0, 0.0));
            let w = corner_x - origin_x;
            let h = origin_y - corner_y;
            let cell = |((x, y), value): (&(f64, f64), &Option<f64>)| {
                let (fill, strength) = shade(*value);
                let left = x - w / 2.0;
                let top = y - h / 2.0;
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
    let x = |(x, _): (f64, f64)| x;
    let y = |(_, y): (f64, f64)| y;
    let mut kept = Vec::new();
    for column in pixels.chunk_by(|&a, &b| x(a) as i32 == x(b) as i32) {
        let mut low = column[0];
        let mut high = column[0];
        for &point in column {
            if y(point) < y(low) {
                low = point;
            }
            if y(point) > y(high) {
                high = point;
            }
        }
        let in_order = if x(low) <= x(high) { [low, high] } else { [high, low] };
        kept.extend(in_order.into_iter().take(column.len()));
    }
    kept
}
