//! The table of built-in domains.

use super::{BuiltIn, Items, Parameter, generators};

const SIDE: Parameter = Parameter::new("the side of the grid", 2, 300);
const COLUMNS: Parameter = Parameter::new("columns", 2, 300);
const BLOCKS: Parameter = Parameter::new("blocks", 2, 10_000);

const PACKAGES: Option<Items> = Some(Items {
    parameter: Parameter::new("packages", 1, 10_000),
    default: |side| side * 5 / 3,
});
const ROWS: Option<Items> = Some(Items {
    parameter: Parameter::new("rows", 2, 300),
    default: |columns| columns,
});

pub(super) static ALL: [BuiltIn; 10] = [
    BuiltIn {
        name: "delivery",
        summary: "a truck takes packages to one target cell, one at a time",
        width: 1,
        pddl_name: "delivery",
        size: SIDE,
        items: PACKAGES,
        held_out: &[5, 10, 15, 20, 30],
        generator: generators::delivery,
    },
    BuiltIn {
        name: "delivery-targets",
        summary: "Delivery with a target cell for each package",
        width: 1,
        pddl_name: "delivery",
        size: SIDE,
        items: PACKAGES,
        held_out: &[5, 10, 15, 20, 30],
        generator: generators::delivery_targets,
    },
    BuiltIn {
        name: "blocks-clear",
        summary: "Blocksworld: clear one block",
        width: 0,
        pddl_name: "blocksworld",
        size: BLOCKS,
        items: None,
        held_out: &[10, 20, 40, 70, 100],
        generator: generators::blocks_clear,
    },
    BuiltIn {
        name: "blocks-on",
        summary: "Blocksworld: put one block on another",
        width: 1,
        pddl_name: "blocksworld",
        size: BLOCKS,
        items: None,
        held_out: &[10, 20, 40, 70, 100],
        generator: generators::blocks_on,
    },
    BuiltIn {
        name: "blocks",
        summary: "Blocksworld: build any towers",
        width: 2,
        pddl_name: "blocksworld",
        size: BLOCKS,
        items: None,
        held_out: &[10, 15, 20, 30, 40],
        generator: generators::blocks,
    },
    BuiltIn {
        name: "boxes",
        summary: "empty boxes of their marbles and take them off the table",
        width: 0,
        pddl_name: "boxes",
        size: Parameter::new("boxes", 1, 300),
        items: Some(Items {
            parameter: Parameter::new("marbles in the fullest box", 1, 300),
            default: |boxes| boxes,
        }),
        held_out: &[5, 8, 12, 16, 20],
        generator: generators::boxes,
    },
    BuiltIn {
        name: "grid",
        summary: "walk to a cell, with one atom for each coordinate",
        width: 0,
        pddl_name: "grid",
        size: COLUMNS,
        items: ROWS,
        held_out: &[10, 20, 40, 70, 100],
        generator: generators::grid,
    },
    BuiltIn {
        name: "visitall",
        summary: "visit every cell of a grid",
        width: 1,
        pddl_name: "visitall",
        size: COLUMNS,
        items: ROWS,
        held_out: &[6, 10, 15, 20, 30],
        generator: generators::visitall,
    },
    BuiltIn {
        name: "gripper",
        summary: "a robot with two grippers moves balls to the next room",
        width: 1,
        pddl_name: "gripper",
        size: Parameter::new("balls", 1, 10_000),
        items: None,
        held_out: &[10, 20, 40, 70, 100],
        generator: generators::gripper,
    },
    BuiltIn {
        name: "spanner",
        summary: "collect spanners on a one-way path, then tighten nuts; has dead ends",
        width: 1,
        pddl_name: "spanner",
        size: Parameter::new("nuts", 1, 10_000),
        items: Some(Items {
            parameter: Parameter::new("places on the path", 1, 10_000),
            default: |nuts| nuts,
        }),
        held_out: &[10, 20, 40, 70, 100],
        generator: generators::spanner,
    },
];
