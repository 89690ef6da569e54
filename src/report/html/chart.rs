//! Small charts as inline SVG.

use crate::report::export::escape;

const WIDTH: f64 = 450.0;
const HEIGHT: f64 = 250.0;
const LEFT: f64 = 62.0;
const RIGHT: f64 = WIDTH - 24.0;
const TOP: f64 = 34.0;
const BOTTOM: f64 = HEIGHT - 44.0;

pub(super) struct Point {
    pub x: f64,
    pub y: f64,
    /// Shown when the pointer rests on it.
    pub label: String,
    pub failed: bool,
}

pub(super) struct Chart {
    pub x_title: &'static str,
    pub y_title: &'static str,
    /// Whether x and y are whole numbers.
    pub whole: [bool; 2],
    /// Whether each y holds until the next x.
    pub steps: bool,
    pub points: Vec<Point>,
}

/// A linear scale from zero, with ticks at round numbers.
struct Axis {
    step: f64,
    ticks: u32,
}

impl Axis {
    fn new(values: impl Iterator<Item = f64>, whole: bool) -> Self {
        let least_step = if whole { 1.0 } else { 0.0001 };
        let max = values.fold(least_step, f64::max);
        let rough = (max / 5.0).max(least_step);
        let power = 10_f64.powf(rough.log10().floor());
        let mut steps = [1.0, 2.0, 5.0].into_iter().map(|factor| factor * power);
        let step = steps.find(|&step| step >= rough).unwrap_or(10.0 * power);
        Self {
            step,
            ticks: (max / step).ceil() as u32,
        }
    }

    /// Where `value` lies between the places of the two ends.
    fn place(&self, value: f64, zero: f64, end: f64) -> f64 {
        zero + (end - zero) * value / (self.step * f64::from(self.ticks))
    }

    fn labels(&self) -> impl Iterator<Item = (f64, String)> {
        let decimals = (-self.step.log10() - 1e-9).ceil().max(0.0) as usize;
        let values = (0..=self.ticks).map(|tick| f64::from(tick) * self.step);
        values.map(move |value| (value, format!("{value:.decimals$}")))
    }
}

impl Chart {
    /// Nothing, if there is no point.
    pub fn draw(&self) -> String {
        if self.points.is_empty() {
            return String::new();
        }
        let across = Axis::new(self.points.iter().map(|point| point.x), self.whole[0]);
        let up = Axis::new(self.points.iter().map(|point| point.y), self.whole[1]);
        let (x_title, y_title) = (self.x_title, self.y_title);
        let mut text = format!(
            "<svg class=\"chart\" width=\"{WIDTH}\" height=\"{HEIGHT}\" viewBox=\"0 0 {WIDTH} {HEIGHT}\" \
             role=\"img\" aria-label=\"{y_title} against {x_title}\">\n\
             <text class=\"title\" x=\"0\" y=\"16\">{y_title}</text>\n\
             <text x=\"{}\" y=\"{}\" text-anchor=\"middle\">{x_title}</text>\n",
            (LEFT + RIGHT) / 2.0,
            HEIGHT - 6.0
        );
        for (value, label) in up.labels() {
            let y = up.place(value, BOTTOM, TOP);
            text += &format!(
                "<path class=\"grid\" d=\"M{LEFT} {y:.1}H{RIGHT}\"/>\
                 <text x=\"{LEFT}\" y=\"{y:.1}\" dx=\"-8\" dy=\"4\" text-anchor=\"end\">{label}</text>\n"
            );
        }
        for (value, label) in across.labels() {
            let x = across.place(value, LEFT, RIGHT);
            text += &format!(
                "<path class=\"grid\" d=\"M{x:.1} {TOP}V{BOTTOM}\"/>\
                 <text x=\"{x:.1}\" y=\"{BOTTOM}\" dy=\"18\" text-anchor=\"middle\">{label}</text>\n"
            );
        }
        let place = |point: &Point| {
            (
                across.place(point.x, LEFT, RIGHT),
                up.place(point.y, BOTTOM, TOP),
            )
        };
        if self.steps {
            let corners = self.points.iter().map(place);
            let line: String = corners.map(|(x, y)| format!("H{x:.1}V{y:.1}")).collect();
            text += &format!("<path class=\"line\" d=\"M{LEFT} {BOTTOM}{line}\"/>\n");
        }
        for point in &self.points {
            let ((x, y), label) = (place(point), escape(&point.label));
            text += &if point.failed {
                format!(
                    "<path class=\"failed\" d=\"M{x:.1} {y:.1}m-4 -4l8 8m0 -8l-8 8\"><title>{label}</title></path>\n"
                )
            } else {
                format!(
                    "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"3.5\"><title>{label}</title></circle>\n"
                )
            };
        }
        text + "</svg>\n"
    }
}
