//! Judging one picture: photographs of real displays, and displays that are drawn here.

mod drawn;
mod drawn_displays;
mod photographs;
mod real_displays;
mod shot;
