//! A bench's open camera: shows a pattern, waits for the liquid crystal, and takes a picture.

use lcdhil_base::{Celsius, Error, Result, Time};
use lcdhil_devices::settings::CameraSettings;
use lcdhil_devices::{Camera, CameraControl, CameraFrame, CancelToken, Clock, Rig};
use lcdhil_vision::Picture;
use lcdhil_vision::frames::with_exposure_of;

use super::screens::Screen;
use crate::session::Session;

/// `settle` in the settings is for this temperature and above.
const ROOM: Celsius = Celsius(25.0);
/// The liquid crystal is taken to be twice as slow for each such step of cold.
const KELVIN_PER_DOUBLING: f64 = 10.0;
const MAX_WAIT: Time = Time::minutes(1);
/// How much longer to wait, once a wait was too short.
const WAIT_FACTOR: f64 = 3.0;

pub struct Viewer {
    pub(super) settings: CameraSettings,
    /// The controls that the camera may still change by itself.
    pub(super) unlocked: Vec<CameraControl>,
    /// From a new pattern to its picture.
    pub(super) wait: Time,
    camera: Box<dyn Camera>,
    clock: Box<dyn Clock>,
    cancel: CancelToken,
    /// The first picture since the camera was locked.
    first: Option<Picture>,
}

impl Viewer {
    pub fn open(
        rig: &mut dyn Rig,
        settings: &CameraSettings,
        cancel: &CancelToken,
    ) -> Result<Self> {
        Ok(Self {
            settings: settings.clone(),
            unlocked: Vec::new(),
            wait: settings.settle,
            camera: rig.camera(settings)?,
            clock: rig.clock(),
            cancel: cancel.clone(),
            first: None,
        })
    }

    pub fn name(&self) -> String {
        self.camera.name()
    }

    pub(super) fn allow_for(&mut self, temperature: Celsius) {
        let cold = (ROOM.0 - temperature.0).max(0.0);
        let slowness = (cold / KELVIN_PER_DOUBLING).exp2();
        self.wait = self.settings.settle.scaled(slowness).min(MAX_WAIT);
    }

    /// Returns false if the wait is as long as it can be.
    pub(super) fn wait_longer(&mut self) -> bool {
        if self.wait >= MAX_WAIT {
            return false;
        }
        self.wait = self.wait.scaled(WAIT_FACTOR).min(MAX_WAIT);
        tracing::info!("the display is slow, so each pattern gets {}", self.wait);
        true
    }

    pub(super) fn lock_on(&mut self, screen: &Screen, session: &mut Session) -> Result<()> {
        self.show(screen, session)?;
        self.unlocked = self.camera.lock()?;
        if self.settings.fixed_exposure {
            self.unlocked.clear();
        }
        self.first = None;
        Ok(())
    }

    pub(super) fn has_fixed_exposure(&self) -> bool {
        !self.unlocked.contains(&CameraControl::Exposure)
    }

    pub(super) fn chooses_exposure_at_lock(&self) -> bool {
        let is_given = self.settings.fixed_exposure || self.settings.exposure.is_some();
        self.has_fixed_exposure() && !is_given
    }

    pub(super) fn show(&mut self, screen: &Screen, session: &mut Session) -> Result<()> {
        screen.frame.show(session)?;
        self.pause(self.wait)
    }

    pub(super) fn picture_of(&mut self, screen: &Screen, session: &mut Session) -> Result<Picture> {
        self.show(screen, session)?;
        self.picture()
    }

    /// It has the size and the exposure of the first since the camera was locked.
    pub(super) fn picture(&mut self) -> Result<Picture> {
        self.cancel.check()?;
        let picture = decode(self.camera.frame()?).map_err(|error| {
            let cause = format!("{}: {}", self.name(), error.cause());
            Error::device(cause, "Check the camera, its cable and its settings.")
        })?;
        let Some(first) = &self.first else {
            self.first = Some(picture.clone());
            return Ok(picture);
        };
        if picture.width() != first.width() || picture.height() != first.height() {
            return Err(Error::device(
                format!("{}: its pictures do not all have one size", self.name()),
                "Set the camera to one size.",
            ));
        }
        if self.has_fixed_exposure() {
            Ok(picture)
        } else {
            Ok(with_exposure_of(first, &picture))
        }
    }

    pub(super) fn now(&self) -> Time {
        self.clock.now()
    }

    pub(super) fn pause(&self, time: Time) -> Result<()> {
        let end = self.now() + time;
        while self.now() < end {
            self.cancel.check()?;
            self.clock.sleep(end - self.now());
        }
        Ok(())
    }
}

fn decode(frame: CameraFrame) -> Result<Picture> {
    match frame {
        CameraFrame::Encoded(bytes) => Picture::decode(&bytes),
        CameraFrame::Grey {
            width,
            height,
            pixels,
        } => Picture::from_grey(width as usize, height as usize, pixels),
        CameraFrame::Rgb {
            width,
            height,
            pixels,
        } => Picture::from_rgb(width as usize, height as usize, pixels),
    }
}
