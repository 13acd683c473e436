//! How long a full run takes on each model of analyser. The times are computed, not measured:
//! they are those of the virtual clock, with the estimated costs of each model.

use std::path::Path;

use lcdhil_base::Hertz;
use lcdhil_devices::AnalyserModel;
use lcdhil_spec::{BusWidth, Verdict};
use lcdhil_workflow::init::{InitRequest, Instruments, rehearse};

use crate::Result;
use crate::measure::Cost;
use crate::table::print_row_with_remark;

const TARGET_SECONDS: f64 = 15.0;

pub(crate) fn full_runs(_: &Path) -> Result {
    for &model in AnalyserModel::ALL {
        let mut request = request_for(model);
        if model == AnalyserModel::Fx2Sixteen {
            request.bus = Some(BusWidth::Eight);
        }
        print_times(model.title(), &request)?;
    }
    let mut slower = request_for(AnalyserModel::BeagleLogic);
    slower.sample_rate = Some(Hertz::mhz(25));
    slower.bus = Some(BusWidth::Four);
    print_times("BeagleLogic at 25 MHz, on a 4-bit bus", &slower)
}

fn request_for(model: AnalyserModel) -> InitRequest {
    InitRequest {
        module: "WH1602B".into(),
        analyser: Some(model.name().into()),
        bus: None,
        sample_rate: None,
        accept_averaging: true,
    }
}

fn print_times(analyser: &str, request: &InitRequest) -> Result {
    let bare = rehearse(request, Instruments::None)?;
    let supplied = rehearse(request, Instruments::Supply)?;
    for record in [&bare.record, &supplied.record] {
        if record.verdict != Verdict::Pass {
            return Err(format!("no pass on the {analyser}: {:?}", record.reasons).into());
        }
    }
    let seconds = bare.run_time.as_seconds();
    let remark = format!(
        "{:.2} of the {TARGET_SECONDS} s target; {:.1} s with a supply; a soak's cycle takes {:.2} s",
        seconds / TARGET_SECONDS,
        supplied.run_time.as_seconds(),
        bare.cycle_time.as_seconds()
    );
    let cost = Cost {
        seconds,
        peak_mb: None,
    };
    let work = format!("Full run on the virtual clock: {analyser}");
    print_row_with_remark(&work, cost, &remark);
    Ok(())
}
