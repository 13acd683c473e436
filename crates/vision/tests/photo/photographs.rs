//! Reads the photographs of real displays, and their labels.

use std::path::Path;

use fastrand::Rng;
use lcdhil_spec::{Rom, Size};
use lcdhil_vision::{
    Corners, Dot, DotState, Layout, NOT_JUDGED, Picture, Point, View, expected_dots,
};
use serde_json::Value;

use crate::shot::Shot;

/// Stands for the glyph that fills a chequered display.
pub(crate) const CUSTOM: char = '▒';

pub(crate) struct Photograph {
    pub(crate) shot: Shot,
    /// Empty for a good display.
    pub(crate) dead_dots: Vec<Dot>,
    /// The row and the column.
    pub(crate) cursor: Option<(u8, u8)>,
}

pub(crate) fn all() -> &'static [Photograph] {
    static ALL: std::sync::OnceLock<Vec<Photograph>> = std::sync::OnceLock::new();
    ALL.get_or_init(|| {
        let project = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
        let corpus = std::env::var_os("LCDHIL_CORPUS").unwrap();
        let folder = project.join(corpus).join("photos");
        let labels = std::fs::read_to_string(folder.join("photos.json")).unwrap();
        let labels: Vec<Value> = serde_json::from_str(&labels).unwrap();
        let load = |label: &Value| {
            let picture = Picture::read(&folder.join(label["file"].as_str().unwrap())).unwrap();
            photograph(label, picture)
        };
        labels.iter().map(load).collect()
    })
}

fn photograph(label: &Value, picture: Picture) -> Photograph {
    let point = |pair: &Value| {
        Point::new(
            pair[0].as_f64().unwrap() as f32,
            pair[1].as_f64().unwrap() as f32,
        )
    };
    let number = |value: &Value| value.as_u64().unwrap() as u8;
    let size: Size = label["geometry"].as_str().unwrap().parse().unwrap();
    let layout = Layout {
        size,
        cell_pitch: point(&label["cell_pitch_in_dots"]),
    };
    let corners = Corners([0, 1, 2, 3].map(|index| point(&label["corners"][index])));
    let mut rows: Vec<String> = serde_json::from_value(label["rows"].clone()).unwrap();
    let mut custom = Vec::new();
    if let Ok(lines) = serde_json::from_value::<Vec<String>>(label["custom_glyph"].clone()) {
        custom.push(format!("{CUSTOM}={}", lines.join(",")).parse().unwrap());
        for row in &mut rows {
            *row = row.replace(NOT_JUDGED, &CUSTOM.to_string());
        }
    }
    let missing = label["fault"]["missing_dots_as_row_column_y_x"].as_array();
    let dot = |place: &Value| Dot {
        row: number(&place[0]),
        column: number(&place[1]),
        y: number(&place[2]),
        x: number(&place[3]),
    };
    let name = label["file"].as_str().unwrap().into();
    let view = View::new(layout, corners).unwrap();
    Photograph {
        shot: Shot {
            name,
            picture,
            view,
            rows,
            custom,
        },
        dead_dots: missing.into_iter().flatten().map(dot).collect(),
        cursor: label["cursor"]
            .as_object()
            .map(|at| (number(&at["row"]), number(&at["column"]))),
    }
}

impl Photograph {
    /// Paints a judged dot in the colour of the nearest dot that has the other state.
    pub(crate) fn with_one_dot_painted(
        &self,
        shot: &Shot,
        rng: &mut Rng,
        state: DotState,
    ) -> (Shot, Dot) {
        let mut states = self.states();
        states.retain(|(dot, _)| {
            !self.dead_dots.contains(dot) && Some((dot.row, dot.column)) != self.cursor
        });
        let (chosen, others): (Vec<_>, Vec<_>) =
            states.into_iter().partition(|each| each.1 == state);
        let (dot, _) = chosen[rng.usize(..chosen.len())];
        let distance = |other: Dot| (shot.view.centre(other) - shot.view.centre(dot)).length();
        let (nearest, _) = others
            .into_iter()
            .min_by(|one, other| distance(one.0).total_cmp(&distance(other.0)))
            .unwrap();
        (
            shot.painted(dot, shot.picture.sample(shot.view.centre(nearest))),
            dot,
        )
    }

    /// Of the dots that can be judged.
    pub(crate) fn states(&self) -> Vec<(Dot, DotState)> {
        const NO_DRAWING: u8 = 0xE7;
        let code = |character| match character {
            CUSTOM => 0,
            NOT_JUDGED => NO_DRAWING,
            '¥' => 0x5C,
            '°' => 0xDF,
            ascii => ascii as u8,
        };
        let Shot {
            rows, custom, view, ..
        } = &self.shot;
        let codes: Vec<Vec<u8>> = rows
            .iter()
            .map(|row| row.chars().map(code).collect())
            .collect();
        let cgram = custom.first().map(|own| own.glyph).unwrap_or_default();
        let expected = expected_dots(view.layout.size, &codes, &cgram, Rom::Japanese);
        expected
            .iter()
            .filter_map(|(dot, expected)| Some((dot, expected.state()?)))
            .collect()
    }
}
