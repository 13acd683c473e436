//! The faults that only a camera can see, and those of the camera itself.

use lcdhil_base::named_enum;

named_enum! {
    pub enum OpticalFault as "fault" {
        DeadDot = "dead-dot",
        StuckDot = "stuck-dot",
        SegmentOpen = "segment-open",
        /// Two neighbouring segment lines are on when either should be.
        SegmentShort = "segment-short",
        /// A segment line is open above 45 °C.
        HotSegment = "hot-segment",
        CommonOpen = "common-open",
        DeadCell = "dead-cell",
        /// The controller drives eight characters of each line. The driver for the rest is dead.
        DeadDriver = "dead-driver",
        DeadGlass = "dead-glass",
        /// One character of the ROM has another's drawing.
        WrongRom = "wrong-rom",
        NoCursor = "no-cursor",
        NoBlink = "no-blink",
        NoShift = "no-shift",
        NoBacklight = "no-backlight",
        UnevenBacklight = "uneven-backlight",
        LowContrast = "low-contrast",

        // The module is good, and the bench is not.
        CameraOutOfFocus = "camera-out-of-focus",
        CameraCovered = "camera-covered",
        /// A cable lies across the display.
        CameraObstructed = "camera-obstructed",
        /// A lamp is mirrored in the glass.
        CameraGlare = "camera-glare",
        /// One end of the display is outside the picture.
        CameraCropped = "camera-cropped",
        CameraMirrored = "camera-mirrored",
        /// It is knocked a few seconds after its first frame.
        CameraMoved = "camera-moved",
        /// From the same moment, it gives one frame again and again.
        CameraFrozen = "camera-frozen",
    }
}
