//! The virtual SCPI instruments, on TCP.

use std::io::{self, BufRead, BufReader, Write};
use std::net::TcpStream;

use lcdhil_devices::Role;
use lcdhil_sim::Responder;

use crate::{Shared, Trouble};

pub(crate) fn talk(shared: &Shared, role: Role, mut stream: TcpStream) -> io::Result<()> {
    let mut responder = Responder::new(role);
    for line in BufReader::new(stream.try_clone()?).lines() {
        let (line, mut state) = (line?, shared.lock());
        state.heard.push((role, line.clone()));
        let answer = match state.trouble {
            Some(Trouble::InstrumentIgnores(command)) if line.starts_with(command) => None,
            Some(Trouble::InstrumentRefuses(command)) if line.starts_with(command) => {
                responder.respond(&mut state.world, "UNKNOWN")
            }
            _ => responder.respond(&mut state.world, &line),
        };
        drop(state);
        answer
            .iter()
            .try_for_each(|answer| stream.write_all(format!("{answer}\n").as_bytes()))?;
    }
    Ok(())
}
