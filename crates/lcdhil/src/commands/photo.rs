//! `lcdhil photo`

mod summary;

use std::path::PathBuf;

use lcdhil_base::Result;
use lcdhil_vision::{Corners, CustomGlyph};
use lcdhil_workflow::photo::{self, PhotoRequest};

use crate::args::{LabelArgs, ModuleArgs};
use crate::context::Context;
use crate::output::{self, Exit, Output};

#[derive(clap::Args)]
pub(crate) struct Photo {
    /// A JPEG or PNG file, of at most 52 million pixels
    image: PathBuf,
    #[command(flatten)]
    module: ModuleArgs,
    /// The text of one row. Repeat it for each row. Write ▯ for a cell that is not to be judged
    #[arg(long, value_name = "ROW", required = true, allow_hyphen_values = true)]
    expect: Vec<String>,
    /// A character of the text and its 8 rows of dots, such as ♥=00000,01010,… You can repeat this
    /// flag
    #[arg(long = "glyph", value_name = "CHAR=ROWS", allow_hyphen_values = true)]
    glyphs: Vec<CustomGlyph>,
    /// The character area's corners in pixels, clockwise from the top left [default: find them]
    #[arg(long, value_name = "X,Y,X,Y,X,Y,X,Y", allow_hyphen_values = true)]
    corners: Option<Corners>,
    #[command(flatten)]
    labels: LabelArgs,
    /// Write the picture, the record, the report and JUnit XML to this new folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl Photo {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let request = PhotoRequest {
            image: self.image,
            module: self.module.into(),
            rows: self.expect,
            glyphs: self.glyphs,
            corners: self.corners,
            labels: self.labels.into(),
            out: self.out,
        };
        let outcome = photo::judge(&request, &context.config()?)?;
        if context.output == Output::Text {
            output::print(&output::for_people(&summary::text(&outcome)));
        }
        crate::summary::print_record(context.output, &outcome.record, outcome.folder.as_ref());
        Ok(outcome.record.verdict.into())
    }
}
