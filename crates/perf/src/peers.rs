//! The peers that are libraries, each run as a process of its own like `lcdhil`.

use wellen::stream::Filter;

use crate::Result;

/// Inflates every member with libdeflate, on one core, and looks at none of it.
pub(crate) fn inflate(file: &str) -> Result {
    let archive = rawzip::ZipArchive::from_slice(std::fs::read(file)?)?;
    let mut inflater = libdeflater::Decompressor::new();
    let mut buffer = Vec::new();
    let mut total = 0;
    for entry in archive.entries() {
        let entry = entry?;
        buffer.resize(buffer.len().max(entry.uncompressed_size_hint() as usize), 0);
        if entry.compression_method() == rawzip::CompressionMethod::DEFLATE {
            let packed = archive.get_entry(entry.wayfinder())?;
            total += inflater.deflate_decompress(packed.data(), &mut buffer)?;
        }
    }
    println!("{total} bytes");
    Ok(())
}

/// Streams every change, and only counts them.
pub(crate) fn wellen(file: &str) -> Result {
    let mut changes = 0_u64;
    let mut waves = wellen::stream::read_from_file(file, &Default::default())?;
    waves
        .stream_changes(Filter::all(), |_, _, _| {
            changes += 1;
            Ok::<(), ()>(())
        })
        .map_err(|_| "wellen cannot read the file")?;
    println!("{changes} changes");
    Ok(())
}
