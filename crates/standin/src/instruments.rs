//! The virtual SCPI instruments, on TCP.

use std::io::{self, BufRead, BufReader, Write};
use std::net::TcpStream;

use lcdhil_devices::Role;
use lcdhil_sim::Responder;

use crate::state::{InstrumentLine, SharedState, Trouble};

/// No instrument knows this command, so each queues an error for it.
const UNKNOWN_COMMAND: &str = "UNKNOWN";

pub(crate) fn serve(shared: &SharedState, role: Role, mut stream: TcpStream) -> io::Result<()> {
    let mut responder = Responder::new(role);
    for line in BufReader::new(stream.try_clone()?).lines() {
        let line = line?;
        let mut state = shared.lock();
        state.instrument_lines.push(InstrumentLine {
            role,
            text: line.clone(),
        });

        let answer = match state.trouble {
            Some(Trouble::InstrumentIgnores(command)) if line.starts_with(command) => None,
            Some(Trouble::InstrumentRefuses(command)) if line.starts_with(command) => {
                responder.respond(&mut state.circuit, UNKNOWN_COMMAND)
            }
            _ => responder.respond(&mut state.circuit, &line),
        };
        // The other devices must not wait for this socket.
        drop(state);
        if let Some(answer) = answer {
            stream.write_all(format!("{answer}\n").as_bytes())?;
        }
    }
    Ok(())
}
