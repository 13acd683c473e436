//! The virtual camera. It draws what the virtual module's glass shows.

mod lens;
mod scene;
mod sensor;

use std::cell::RefCell;
use std::rc::Rc;

use lcdhil_base::{Error, Result, Time};
use lcdhil_devices::settings::{CameraSettings, FrameSize};
use lcdhil_devices::{Camera, CameraControl, CameraFrame};

use crate::circuit::Circuit;
use crate::dice::{Dice, Spread, spread};
use crate::glass::{Conditions, DOTS_ACROSS};
use crate::optical_fault::OpticalFault;
use lens::Lens;
use scene::{Pixel, Scene};
use sensor::Sensor;

/// At 30 frames a second, the one under way is dropped and the next is taken.
const FRAME_TIME: Time = Time::ms(67);
/// How old a frame is when it arrives. It can be from just before it was asked for.
const LAG_MS: Spread = spread(30.0, 60.0, 100.0);
const LOCK_TIME: Time = Time::seconds(1);
/// From the first frame to a fault of the camera that comes in the middle of a test.
const MISHAP_AFTER: Time = Time::ms(3500);
/// How far a knock moves the camera, in dots.
const KNOCK: f32 = 2.4;
/// How far a badly aimed camera looks to the side, as a share of the display's width.
const BAD_AIM: f32 = 0.3;
/// Keeps these draws apart from the module's, which have the same seed.
const SEED_OFFSET: u64 = 0x6361_6d65;

pub struct VirtualCamera {
    lens: Lens,
    scene: Scene,
    sensor: Sensor,
    pixels: Vec<Pixel>,
    lag: Time,
    has_backlight: bool,
    switched_backlight: bool,
    first_frame_at: Option<Time>,
    was_knocked: bool,
    frozen_frame: Option<Vec<u8>>,
}

impl VirtualCamera {
    pub fn new(circuit: &Circuit, settings: &CameraSettings, seed: Option<u64>) -> Result<Self> {
        let glass = &circuit.glass;
        let profile = &circuit.profile;
        let has_backlight = profile.may_have_backlight();
        for fault in [OpticalFault::NoBacklight, OpticalFault::UnevenBacklight] {
            if glass.has(fault) && !has_backlight {
                return Err(Error::input(
                    format!(
                        "{} has no backlight, so it cannot have `{fault}`",
                        profile.id
                    ),
                    "Use a module with a backlight, such as WH2004A.",
                ));
            }
        }

        let mut dice = Dice::new(seed.map(|seed| seed ^ SEED_OFFSET));
        let mut lens = Lens::new(profile.glass.size, settings.size, &mut dice);
        lens.is_mirrored = glass.has(OpticalFault::CameraMirrored);
        if glass.has(OpticalFault::CameraCropped) {
            lens.aim.across = lens.extent.across * BAD_AIM;
        }
        let scene = Scene::new(glass, has_backlight, &mut dice);
        Ok(Self {
            sensor: Sensor::new(scene.tint, seed.unwrap_or_default(), &mut dice),
            pixels: scene.pixels(&lens),
            lens,
            scene,
            lag: Time::ms(1).scaled(dice.draw(LAG_MS)),
            has_backlight: has_backlight && !glass.has(OpticalFault::NoBacklight),
            switched_backlight: settings.switched_backlight,
            first_frame_at: None,
            was_knocked: false,
            frozen_frame: None,
        })
    }

    pub fn size(&self) -> FrameSize {
        self.lens.frame
    }

    /// Holds the exposure that suits what is shown now. Until then, each frame has its own.
    pub fn lock(&mut self, circuit: &Circuit) {
        let light = self.light(circuit);
        self.sensor.lock(&self.pixels, &light);
    }

    /// The frame that arrives now: red, green and blue for each pixel, line by line from the top.
    /// The glass follows the controller only while the circuit sleeps.
    pub fn expose(&mut self, circuit: &Circuit) -> Vec<u8> {
        if let Some(frame) = &self.frozen_frame {
            return frame.clone();
        }
        let now = circuit.age();
        let is_late = now >= *self.first_frame_at.get_or_insert(now) + MISHAP_AFTER;
        if is_late && !self.was_knocked && circuit.glass.has(OpticalFault::CameraMoved) {
            self.was_knocked = true;
            self.lens.aim.across += KNOCK;
            self.pixels = self.scene.pixels(&self.lens);
        }
        let light = self.light(circuit);
        let frame = self.sensor.expose(&self.pixels, &light);
        if is_late && circuit.glass.has(OpticalFault::CameraFrozen) {
            self.frozen_frame = Some(frame.clone());
        }
        frame
    }

    fn light(&self, circuit: &Circuit) -> Vec<f32> {
        let glass = &circuit.glass;
        let time = circuit.age() - self.lag;
        let conditions = Conditions {
            temperature: circuit.climate.air.temperature,
            oscillator: circuit.oscillator_as_made(),
        };
        let width = usize::from(circuit.profile.glass.size.columns) * DOTS_ACROSS;
        let mut levels = glass.levels_at(time, conditions);
        if glass.has(OpticalFault::CameraOutOfFocus) {
            levels = out_of_focus(&levels, width);
        }
        let is_lit = self.has_backlight && (glass.is_powered_at(time) || !self.switched_backlight);
        self.scene.light(&self.pixels, &levels, width, is_lit)
    }
}

/// Each dot becomes the mean of the nine around it.
fn out_of_focus(levels: &[f32], width: usize) -> Vec<f32> {
    let height = levels.len() / width;
    let mut blurred = Vec::with_capacity(levels.len());
    for y in 0..height {
        for x in 0..width {
            let mut sum = 0.0;
            for line in y.saturating_sub(1)..(y + 2).min(height) {
                let near = &levels[line * width..][x.saturating_sub(1)..(x + 2).min(width)];
                sum += near.iter().sum::<f32>();
            }
            blurred.push(sum / 9.0);
        }
    }
    blurred
}

/// The virtual camera behind the bench's trait.
pub(crate) struct MountedCamera {
    circuit: Rc<RefCell<Circuit>>,
    camera: VirtualCamera,
    /// As on a real bench, a camera that is a command cannot be locked.
    can_lock: bool,
}

impl MountedCamera {
    pub(crate) fn open(
        circuit: &Rc<RefCell<Circuit>>,
        settings: &CameraSettings,
        seed: Option<u64>,
    ) -> Result<Self> {
        Ok(Self {
            camera: VirtualCamera::new(&circuit.borrow(), settings, seed)?,
            circuit: Rc::clone(circuit),
            can_lock: settings.command.is_empty(),
        })
    }
}

impl Camera for MountedCamera {
    fn name(&self) -> String {
        "virtual camera".into()
    }

    fn lock(&mut self) -> Result<Vec<CameraControl>> {
        if !self.can_lock {
            return Ok(CameraControl::ALL.to_vec());
        }
        self.circuit.borrow_mut().sleep(LOCK_TIME);
        self.camera.lock(&self.circuit.borrow());
        Ok(Vec::new())
    }

    fn frame(&mut self) -> Result<CameraFrame> {
        self.circuit.borrow_mut().sleep(FRAME_TIME);
        let FrameSize { width, height } = self.camera.size();
        Ok(CameraFrame::Rgb {
            width,
            height,
            pixels: self.camera.expose(&self.circuit.borrow()),
        })
    }
}
