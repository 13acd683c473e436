//! A picture of a display with all that is known about it, and things that can happen to it.

use fastrand::Rng;
use lcdhil_spec::{Glass, Rom};
use lcdhil_vision::{
    Corners, CustomGlyph, Dot, ExpectedText, Findings, Homography, Picture, Plane, Point, View,
    judge_picture,
};

#[derive(Clone)]
pub(crate) struct Shot {
    pub(crate) name: String,
    pub(crate) picture: Picture,
    pub(crate) view: View,
    pub(crate) rows: Vec<String>,
    pub(crate) custom: Vec<CustomGlyph>,
}

pub(crate) fn wrong_dots(findings: &Findings) -> Vec<Dot> {
    findings.dots.wrong.iter().map(|wrong| wrong.dot).collect()
}

pub(crate) fn between(rng: &mut Rng, min: f32, max: f32) -> f32 {
    min + (max - min) * rng.f32()
}

fn centre_of(x: usize, y: usize) -> Point {
    Point::new(x as f32 + 0.5, y as f32 + 0.5)
}

impl Shot {
    pub(crate) fn text(&self) -> ExpectedText {
        let glass = Glass::with_size(self.view.layout.size, Rom::Japanese);
        ExpectedText::new(&glass, &self.rows, &self.custom).unwrap()
    }

    pub(crate) fn expecting(&self, rows: &[&str]) -> Self {
        Self {
            rows: rows.iter().map(ToString::to_string).collect(),
            ..self.clone()
        }
    }

    pub(crate) fn judge(&self, corners: Option<Corners>) -> Findings {
        judge_picture(&self.picture, &self.text(), corners)
    }

    pub(crate) fn with_corners(&self) -> Findings {
        self.judge(Some(self.view.corners()))
    }

    /// Each is moved by up to this many dots, across and down.
    pub(crate) fn rough_corners(&self, rng: &mut Rng, dots: f32) -> Corners {
        Corners(self.view.layout.outline().0.map(|corner| {
            let error = Point::new(between(rng, -dots, dots), between(rng, -dots, dots));
            self.view.to_picture(corner + error)
        }))
    }

    fn changed(&self, what: &str, picture: Picture) -> Self {
        Self {
            name: format!("{}, {what}", self.name),
            picture,
            view: self.view,
            rows: self.rows.clone(),
            custom: self.custom.clone(),
        }
    }

    /// `change` gets each pixel's place in the layout, and its colour.
    pub(crate) fn recoloured(
        &self,
        what: &str,
        mut change: impl FnMut(Point, [f32; 3]) -> [f32; 3],
    ) -> Self {
        let to_layout = self.view.homography.inverse();
        let picture = Picture::from_fn(self.picture.width(), self.picture.height(), |x, y| {
            let colour = self.picture.pixel(x, y).map(f32::from);
            change(to_layout.apply(centre_of(x, y)), colour).map(|level| (level + 0.5) as u8)
        });
        self.changed(what, picture)
    }

    pub(crate) fn noisy(&self, rng: &mut Rng, sigma: f32) -> Self {
        // The sum of two uniform numbers has a variance of a sixth.
        let mut noise = || (rng.f32() - rng.f32()) * sigma * 6.0_f32.sqrt();
        self.recoloured(&format!("noise {sigma:.0}"), |_, colour| {
            colour.map(|level| level + noise())
        })
    }

    pub(crate) fn recompressed(&self, quality: u8) -> Self {
        let picture = Picture::decode(&self.picture.to_jpeg(quality)).unwrap();
        self.changed(&format!("JPEG {quality}"), picture)
    }

    /// Close to a Gaussian blur whose standard deviation is this many dots.
    pub(crate) fn blurred(&self, dots: f32) -> Self {
        let sigma = dots * self.view.pixels_per_dot();
        // One pass of radius r has a variance of r(r + 1)/3.
        let radius = (sigma - 0.5).max(1.0) as usize;
        let passes = (3.0 * sigma * sigma / (radius * (radius + 1)) as f32).round() as usize;
        let planes: [Plane; 3] =
            [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]].map(|weights| {
                (0..passes).fold(self.picture.plane(weights), |plane, _| {
                    plane.blurred(radius)
                })
            });
        let picture = Picture::from_fn(self.picture.width(), self.picture.height(), |x, y| {
            [0, 1, 2].map(|channel| (planes[channel].at(x, y) + 0.5) as u8)
        });
        self.changed(&format!("blur {dots:.1}"), picture)
    }

    /// A white reflection that fades outwards. Both are in dots.
    pub(crate) fn glaring(&self, centre: Point, radius: f32) -> Self {
        self.recoloured("glare", |place, colour| {
            let veil = (1.6 * (-((place - centre).length() / radius).powi(2)).exp()).min(1.0);
            colour.map(|level| level + veil * (255.0 - level))
        })
    }

    /// The character area gets these corners in a new picture, on a background.
    pub(crate) fn moved(
        &self,
        corners: Corners,
        size: Point,
        background: impl Fn(usize, usize) -> [u8; 3],
    ) -> Self {
        let view = View::new(self.view.layout, corners).unwrap();
        let back = Homography::between(&corners, &self.view.corners()).unwrap();
        let samples = (self.view.pixels_per_dot() / view.pixels_per_dot() * 0.7).ceil() as usize;
        let picture = Picture::from_fn(size.x as usize, size.y as usize, |x, y| {
            if !self.picture.contains(back.apply(centre_of(x, y))) {
                return background(x, y);
            }
            let mut sum = [0.5; 3];
            for index in 0..samples * samples {
                let within = centre_of(index % samples, index / samples) * (1.0 / samples as f32);
                let colour = self
                    .picture
                    .sample(back.apply(Point::new(x as f32, y as f32) + within));
                for channel in 0..3 {
                    sum[channel] += colour[channel] / (samples * samples) as f32;
                }
            }
            sum.map(|level| level as u8)
        });
        Self {
            view,
            ..self.changed(&format!("moved to {corners}"), picture)
        }
    }

    /// Upright, with a margin of some dots.
    pub(crate) fn scaled(&self, pixels_per_dot: f32, margin: f32) -> Self {
        let scale = pixels_per_dot / self.view.pixels_per_dot();
        let (min, max) = self.view.corners_with_margin(margin).bounds();
        let corners = Corners(self.view.corners().0.map(|corner| (corner - min) * scale));
        self.moved(corners, (max - min) * scale, |_, _| [0; 3])
    }

    /// Turned by an angle, at a slant, among clutter.
    pub(crate) fn posed(&self, rng: &mut Rng, pixels_per_dot: f32, degrees: f32) -> Self {
        let extent = self.view.layout.extent();
        let (sine, cosine) = degrees.to_radians().sin_cos();
        let keystone = Point::new(between(rng, -0.15, 0.15), between(rng, -0.2, 0.2))
            * (1.0 / extent.x.max(90.0));
        let corners = Corners(self.view.layout.outline().0.map(|corner| {
            let Point { x, y } = corner - extent * 0.5;
            let scale = 1.1 * pixels_per_dot / (1.0 + keystone.x * x + keystone.y * y);
            Point::new(cosine * x - sine * y, sine * x + cosine * y) * scale
        }));
        let (min, max) = corners.bounds();
        let mut margin =
            || Point::new(between(rng, 12.0, 25.0), between(rng, 8.0, 20.0)) * pixels_per_dot;
        let origin = min - margin();
        let size = max + margin() - origin;
        let seed = rng.u64(..);
        self.moved(
            Corners(corners.0.map(|corner| corner - origin)),
            size,
            |x, y| clutter(seed, x, y),
        )
    }

    /// Paints a dot in one colour.
    pub(crate) fn painted(&self, dot: Dot, colour: [f32; 3]) -> Self {
        let layout = self.view.layout;
        self.recoloured(&format!("painted {dot}"), |place, old| {
            if layout.dot_at(place) == Some(dot) {
                colour
            } else {
                old
            }
        })
    }
}

/// Tiles of many sizes and colours.
pub(crate) fn clutter(seed: u64, x: usize, y: usize) -> [u8; 3] {
    const PATCH: usize = 96;
    let random = |x: usize, y: usize| {
        Rng::with_seed(seed ^ ((x as u64) << 32 | y as u64))
            .u32(..)
            .to_le_bytes()
    };
    let [width, height, ..] = random(x / PATCH, y / PATCH).map(|byte| 3 + usize::from(byte % 24));
    let [red, green, blue, _] = random(x / width, y / height);
    [red, green, blue]
}

/// Each gives a picture that can still be read.
pub(crate) fn harmless_change(shot: &Shot, rng: &mut Rng, kind: usize) -> Shot {
    let extent = shot.view.layout.extent();
    match kind % HARMLESS_CHANGES {
        0 => shot.recoloured("inverted", |_, colour| colour.map(|level| 255.0 - level)),
        1 => shot.recoloured("other colours", |_, [red, green, blue]| [blue, red, green]),
        2 => shot.recompressed(rng.u8(55..85)),
        3 => shot.noisy(rng, 7.0),
        4 => shot.recoloured("half the light at one end", |place, colour| {
            colour.map(|level| level * (1.0 - 0.5 * (place.x / extent.x).clamp(0.0, 1.0)))
        }),
        _ => shot.recoloured("grey", |_, [red, green, blue]| {
            [0.3 * red + 0.6 * green + 0.1 * blue; 3]
        }),
    }
}

pub(crate) const HARMLESS_CHANGES: usize = 6;

/// Each gives a picture that cannot be judged.
pub(crate) fn spoiling_change(shot: &Shot, rng: &mut Rng, kind: usize) -> Shot {
    let extent = shot.view.layout.extent();
    let somewhere = Point::new(
        between(rng, 0.5, 0.9) * extent.x,
        between(rng, 0.2, 0.4) * extent.y,
    );
    match kind % SPOILING_CHANGES {
        0 => shot.blurred(between(rng, 0.9, 2.0)),
        1 => shot.recoloured("dark", |_, colour| colour.map(|level| level * 0.1)),
        2 => shot.glaring(somewhere, between(rng, 5.0, 25.0)),
        3 => {
            let (_, max) = shot.view.corners().bounds();
            let cut = between(rng, 2.0, 30.0) * shot.view.pixels_per_dot();
            let size = Point::new(max.x - cut, shot.picture.height() as f32);
            shot.moved(shot.view.corners(), size, |_, _| [0; 3])
        }
        4 => {
            let radius = between(rng, 6.0, 15.0);
            let finger = [205.0, 150.0, 125.0];
            shot.recoloured("covered", |place, colour| {
                if (place - somewhere).length() < radius {
                    finger
                } else {
                    colour
                }
            })
        }
        5 => {
            let seed = rng.u64(..);
            let picture = Picture::from_fn(shot.picture.width(), shot.picture.height(), |x, y| {
                clutter(seed, x, y)
            });
            shot.changed("no display", picture)
        }
        _ => shot.scaled(between(rng, 1.0, 1.9), 8.0),
    }
}

pub(crate) const SPOILING_CHANGES: usize = 7;
