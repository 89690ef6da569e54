mod dlplan;

use fastrand::Rng;

use super::layout::{Item, Layout};
use super::*;
use crate::features::random::vocabulary;
use crate::sketch::{Sketch, random};
use crate::support::Source;

fn sketch(rules: &str) -> Sketch {
    let text = format!("H = b_nullary(busy) n = n_goals {rules}");
    Sketch::parse(&Source::new("sketch", text)).unwrap()
}

#[test]
fn boxes_never_overlap() {
    let mut rng = Rng::with_seed(9);
    for _ in 0..50 {
        let item = |_| Item {
            row: rng.usize(..5),
            width: f64::from(rng.u8(20..)),
        };
        let items: Vec<Item> = (0..12).map(item).collect();
        let mut arrows: Vec<_> = (0..20)
            .map(|_| (rng.usize(..12), rng.usize(..12)))
            .collect();
        arrows.retain(|&(from, to)| items[from].row != items[to].row);
        let layout = Layout::new(items, &arrows);
        let placed: Vec<_> = layout.items.iter().zip(&layout.centres).collect();
        for (index, &(item, centre)) in placed.iter().enumerate() {
            let half = item.width / 2.0;
            assert!(centre - half > -0.01 && centre + half < layout.width + 0.01);
            for (other, its) in placed[..index]
                .iter()
                .filter(|other| other.0.row == item.row)
            {
                assert!((centre - *its).abs() > half + other.width / 2.0);
            }
        }
    }
}

#[test]
fn drawings_have_every_node_and_edge() {
    let mut rng = Rng::with_seed(10);
    for _ in 0..100 {
        let sketch = random::sketch(&mut rng, &vocabulary()).in_formulas();
        let edges = Figure::new(&sketch, 1000).unwrap().edges;
        assert_eq!(
            to_dot(&sketch).unwrap().matches(" -> ").count(),
            edges.len()
        );
        let picture = to_svg(&sketch).unwrap();
        assert!(!picture.contains("NaN"));
        for node in edges.iter().flat_map(|edge| [edge.from, edge.to]) {
            let text = format!(">{}</text>", escape(&sketch.valuation_text(node)));
            assert_eq!(picture.matches(&text).count(), 1, "{picture}");
        }
    }
}

#[test]
fn drawings_mark_the_ranking_or_the_cycle() {
    let ranked = sketch("{!H} -> {H}  {H} -> {!H, n-}");
    let cyclic = sketch("{!H} -> {H}  {H} -> {!H, n?}");
    let marks = |sketch| {
        let (svg, dot) = (to_svg(sketch).unwrap(), to_dot(sketch).unwrap());
        let ranking = [svg.contains("bold\">n↓<"), dot.contains("<b>n↓</b>")];
        (
            ranking,
            [svg.contains("class=\"cycle\""), dot.contains("color=red")],
        )
    };
    assert_eq!(marks(&ranked), ([true; 2], [false; 2]));
    assert_eq!(marks(&cyclic), ([false; 2], [true; 2]));
}

#[test]
fn a_graph_too_large_to_read_is_drawn_by_rule() {
    for count in [14, 40] {
        let features: String = (0..count)
            .map(|index| format!("f{index} = n_goals "))
            .collect();
        let large = sketch(&(features + "{!H} -> {H, f0?}  {H} -> {n-, H?, f0?}"));
        let (svg, dot) = (to_svg(&large).unwrap(), to_dot(&large).unwrap());
        let arrows = Vec::from_iter(dot.lines().filter(|line| line.contains(" -> ")));
        assert_eq!(arrows, ["  r1 -> r2;", "  r2 -> r1;", "  r2 -> r2;"]);
        assert_eq!(svg.matches("marker-end").count(), 3);
        assert!(svg.contains("1 {¬H} ↦ {H, f0?}"), "{svg}");
    }
}
