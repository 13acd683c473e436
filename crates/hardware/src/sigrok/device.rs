//! A safe wrapper around one libsigrok device. It is used only in the child process, whose
//! exit frees what libsigrok allocated.
#![allow(unsafe_code)]

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::ptr::{self, null_mut};

use lcdhil_base::{Error, Hertz, Result, choose, parse_number};
use sigrok_sys as sys;

use super::compat::{self, List};

pub(super) struct Device {
    context: *mut sys::Struct_sr_context,
    driver: *mut sys::Struct_sr_dev_driver,
    instance: *mut sys::Struct_sr_dev_inst,
}

pub(super) struct Channel {
    raw: *mut sys::Struct_sr_channel,
    pub(super) name: String,
    /// Its bit in a sample.
    pub(super) index: usize,
    pub(super) is_logic: bool,
}

pub(super) enum Packet<'a> {
    /// May start or end in the middle of a sample.
    Samples { unit: usize, bytes: &'a [u8] },
    /// Comes after a capture that was cut short just as after a whole one.
    End,
}

/// # Safety
/// `pointer` is null or a C string.
unsafe fn text_at(pointer: *const c_char) -> String {
    // SAFETY: the caller's promise.
    if pointer.is_null() {
        String::new()
    } else {
        unsafe { CStr::from_ptr(pointer) }.to_string_lossy().into()
    }
}

/// # Safety
/// `list` is null or a `GSList` that outlives the call.
unsafe fn items_of<T>(list: *mut List) -> Vec<*mut T> {
    // SAFETY: the caller's promise covers every link.
    std::iter::successors(unsafe { list.as_ref() }, |link| unsafe {
        link.next.as_ref()
    })
    .map(|link| link.data.cast())
    .collect()
}

fn c_text(text: &str) -> Result<CString> {
    CString::new(text)
        .map_err(|_| Error::device("an analyser setting holds a NUL character", "Remove it."))
}

fn checked(code: c_int, what: &str, hint: &str) -> Result<()> {
    if code == compat::SR_OK {
        return Ok(());
    }
    // SAFETY: `sr_strerror` returns a static string for any code.
    Err(Error::device(
        format!("{what} ({})", unsafe { text_at(sys::sr_strerror(code)) }),
        hint,
    ))
}

/// A key's number and the type of its values.
fn key_named(name: &str) -> Result<(u32, c_int)> {
    // SAFETY: the name is a C string, and the result is null or an entry of a static table.
    let info = unsafe {
        sys::sr_key_info_name_get(compat::SR_KEY_CONFIG, c_text(name)?.as_ptr()).as_ref()
    };
    info.map(|info| (info.key, info.datatype)).ok_or_else(|| {
        Error::device(
            format!("libsigrok has no option `{name}`"),
            "`sigrok-cli -d DRIVER --show` lists the options.",
        )
    })
}

/// A key's number, and `value` as the floating `GVariant` that the key takes.
fn setting(name: &str, value: &str) -> Result<(u32, *mut c_void)> {
    let (key, datatype) = key_named(name)?;
    let refusal = |kind: &str| {
        Error::device(
            format!("the option {name} takes {kind}, not `{value}`"),
            "Correct it.",
        )
    };
    let variant = match datatype {
        compat::SR_T_UINT64 => compat::g_variant_new_uint64(
            value
                .parse::<Hertz>()
                .ok()
                .filter(|count| count.0 >= 0.0)
                .ok_or_else(|| refusal("a whole number"))?
                .0
                .round() as u64,
        ),
        compat::SR_T_INT32 => {
            compat::g_variant_new_int32(value.parse().map_err(|_| refusal("a whole number"))?)
        }
        compat::SR_T_FLOAT => compat::g_variant_new_double(parse_number(value)?),
        compat::SR_T_BOOL => compat::g_variant_new_boolean(choose(
            "value",
            value,
            [
                ("true", 1),
                ("on", 1),
                ("1", 1),
                ("false", 0),
                ("off", 0),
                ("0", 0),
            ],
        )?),
        // SAFETY: the argument is a C string of valid UTF-8, which GLib copies.
        compat::SR_T_STRING => unsafe { compat::g_variant_new_string(c_text(value)?.as_ptr()) },
        compat::SR_T_DOUBLE_RANGE => {
            let (low, high) = value
                .split_once('-')
                .ok_or_else(|| refusal("a range such as 1.4-1.4"))?;
            let ends = [parse_number(low)?, parse_number(high)?]
                .map(|end| compat::g_variant_new_double(end));
            // SAFETY: `ends` is two floating variants, which the tuple takes over.
            unsafe { compat::g_variant_new_tuple(ends.as_ptr(), ends.len()) }
        }
        _ => return Err(refusal("a kind of value that lcdhil cannot give")),
    };
    Ok((key, variant))
}

impl Device {
    /// Opens the one device that `spec` finds; it is written as sigrok-cli's `-d`.
    pub(super) fn open(spec: &str) -> Result<Self> {
        let mut parts = spec.split(':');
        let (mut context, name) = (null_mut(), parts.next().unwrap_or_default());
        // SAFETY: `context` is a place for the new context. The list of drivers is static and
        // ends in null, and each has a name.
        let drivers: Vec<(String, *mut sys::Struct_sr_dev_driver)> = unsafe {
            sys::sr_log_loglevel_set(compat::SR_LOG_WARN);
            checked(
                sys::sr_init(&mut context),
                "libsigrok cannot start",
                "In a container, pass /dev/bus/usb through.",
            )?;
            let list = sys::sr_driver_list(context);
            (0..)
                .map(|index| *list.add(index))
                .take_while(|driver| !driver.is_null())
                .map(|driver| (text_at((*driver).name), driver))
                .collect()
        };
        let names = || {
            drivers
                .iter()
                .map(|(name, driver)| (name.as_str(), *driver))
        };
        let driver = choose("sigrok driver", name, names()).map_err(|error| {
            Error::device(
                error.cause(),
                format!(
                    "{}`sigrok-cli -L` lists the drivers.",
                    lcdhil_base::did_you_mean(name, names().map(|(name, _)| name))
                ),
            )
        })?;
        let option = |part: &str| {
            let (key, value) = part.split_once('=').ok_or_else(|| {
                Error::device(
                    format!("`{part}` in the driver has no `=`"),
                    "Write it like fx2lafw:conn=1.4.",
                )
            })?;
            setting(key, value).map(|(key, variant)| sys::Struct_sr_config {
                key,
                // SAFETY: `setting` gives a new variant, of which this keeps the reference.
                data: unsafe { compat::g_variant_ref_sink(variant) }.cast(),
            })
        };
        // Some drivers keep pointers into their scan options, so these live as long as the process.
        let options = parts.map(option).collect::<Result<Vec<_>>>()?.leak();
        let list = options.iter_mut().rev().fold(null_mut(), |next, option| {
            Box::into_raw(Box::new(List {
                data: ptr::from_mut(option).cast(),
                next,
            }))
        });
        // SAFETY: the driver belongs to this context, and `list` is a `GSList` of `sr_config`.
        let instances = unsafe {
            checked(
                sys::sr_driver_init(context, driver),
                "the driver cannot start",
                "Check libsigrok's installation.",
            )?;
            items_of::<sys::Struct_sr_dev_inst>(sys::sr_driver_scan(driver, list.cast()).cast())
        };
        let instance = match instances[..] {
            [only] => only,
            [] => {
                return Err(Error::device(
                    format!("the driver {spec} found no device"),
                    "Check its cable and the driver's options.",
                ));
            }
            _ => {
                return Err(Error::device(
                    format!("the driver {spec} found {} devices", instances.len()),
                    "Choose one with conn=BUS.ADDRESS, as `lsusb` shows them.",
                ));
            }
        };
        // SAFETY: the instance came from the scan.
        let opened = unsafe { sys::sr_dev_open(instance) };
        checked(
            opened,
            "cannot open the device",
            "Close PulseView or any other program that uses it.",
        )?;
        Ok(Self {
            context,
            driver,
            instance,
        })
    }

    pub(super) fn model(&self) -> String {
        // SAFETY: the instance is alive, and its model is null or a C string.
        unsafe { text_at(sys::sr_dev_inst_model_get(self.instance)) }
    }

    pub(super) fn set(&self, name: &str, value: &str) -> Result<()> {
        let (key, variant) = setting(name, value)?;
        // SAFETY: the device is open, and the call takes over the floating variant.
        let code = unsafe { sys::sr_config_set(self.instance, ptr::null(), key, variant.cast()) };
        checked(
            code,
            &format!("the device refuses {name} = {value}"),
            "`sigrok-cli -d DRIVER --show` lists what it takes.",
        )
    }

    pub(super) fn sample_rate(&self) -> Result<Hertz> {
        let mut variant = null_mut();
        // SAFETY: the device is open. On success `variant` holds this key's type, a uint64.
        unsafe {
            let code = sys::sr_config_get(
                self.driver,
                self.instance,
                ptr::null(),
                key_named("samplerate")?.0,
                &mut variant,
            );
            checked(
                code,
                "the device does not say its sample rate",
                "Use an analyser that does.",
            )?;
            Hertz(compat::g_variant_get_uint64(variant.cast()) as f64).as_sample_rate()
        }
    }

    pub(super) fn channels(&self) -> Vec<Channel> {
        // SAFETY: the list and its channels live as long as the instance.
        unsafe {
            let channel = |raw: *mut sys::Struct_sr_channel| Channel {
                raw,
                name: text_at((*raw).name),
                index: (*raw).index as usize,
                is_logic: (*raw)._type == compat::SR_CHANNEL_LOGIC,
            };
            items_of(sys::sr_dev_inst_channels_get(self.instance).cast())
                .into_iter()
                .map(channel)
                .collect()
        }
    }

    pub(super) fn enable(&self, channel: &Channel, on: bool) -> Result<()> {
        // SAFETY: the channel lives as long as the instance.
        checked(
            unsafe { sys::sr_dev_channel_enable(channel.raw, on.into()) },
            &format!("cannot switch channel {}", channel.name),
            "Choose other channels.",
        )
    }

    /// Starts a capture, calls `started`, and gives each packet to `sink` until the driver ends it.
    pub(super) fn acquire(
        &self,
        trigger: Option<&Channel>,
        started: impl FnOnce(),
        mut sink: &mut dyn FnMut(Packet),
    ) -> Result<()> {
        let (mut session, hint) = (
            null_mut(),
            "Lower the sample rate, or use fewer or lower-numbered channels.",
        );
        // SAFETY: every pointer is checked or belongs to this open device. `sink` outlives the
        // session, which calls it only on this thread and is destroyed before the return.
        unsafe {
            checked(
                sys::sr_session_new(self.context, &mut session),
                "cannot make a session",
                hint,
            )?;
            let run = || {
                checked(
                    sys::sr_session_dev_add(session, self.instance),
                    "cannot use the device",
                    hint,
                )?;
                checked(
                    sys::sr_session_datafeed_callback_add(
                        session,
                        Some(on_packet),
                        ptr::from_mut(&mut sink).cast(),
                    ),
                    "cannot receive samples",
                    hint,
                )?;
                if let Some(channel) = trigger {
                    let trigger = sys::sr_trigger_new(ptr::null());
                    let code = sys::sr_trigger_match_add(
                        sys::sr_trigger_stage_add(trigger),
                        channel.raw,
                        compat::SR_TRIGGER_RISING,
                        0.0,
                    );
                    checked(
                        code.min(sys::sr_session_trigger_set(session, trigger)),
                        "cannot set the trigger",
                        "Use the mode \"buffered\".",
                    )?;
                }
                checked(
                    sys::sr_session_start(session),
                    "the device refuses to start",
                    hint,
                )?;
                started();
                checked(sys::sr_session_run(session), "the capture failed", hint)
            };
            let outcome = run();
            sys::sr_session_destroy(session);
            outcome
        }
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        // SAFETY: the device is open, and no session is using it.
        unsafe { sys::sr_dev_close(self.instance) };
    }
}

unsafe extern "C" fn on_packet(
    _: *const sys::Struct_sr_dev_inst,
    packet: *const sys::Struct_sr_datafeed_packet,
    sink: *mut c_void,
) {
    // SAFETY: `sink` is the pointer that `acquire` registered. libsigrok keeps the packet and
    // its buffer alive during the call, and a LOGIC packet's length is in bytes.
    unsafe {
        let sink = &mut *sink.cast::<&mut dyn FnMut(Packet)>();
        match (*packet)._type {
            compat::SR_DF_END => sink(Packet::End),
            compat::SR_DF_LOGIC => {
                let logic = &*(*packet).payload.cast::<sys::Struct_sr_datafeed_logic>();
                if logic.length > 0 && !logic.data.is_null() {
                    sink(Packet::Samples {
                        unit: logic.unitsize.into(),
                        bytes: std::slice::from_raw_parts(logic.data.cast(), logic.length as usize),
                    });
                }
            }
            _ => {}
        }
    }
}
