//! LZW with 16-bit codes, as a filter. `lzw` encodes and `lzw -d` decodes.
use std::collections::HashMap;
use std::io::{self, Read, Write};

const CODES: usize = 1 << 16;

fn encode(data: &[u8]) -> Vec<u8> {
    let Some((&first, rest)) = data.split_first() else {
        return Vec::new();
    };
    let mut longer: HashMap<(u16, u8), u16> = HashMap::new();
    let mut out = Vec::new();
    let mut code = u16::from(first);
    for &byte in rest {
        if let Some(&next) = longer.get(&(code, byte)) {
            code = next;
            continue;
        }
        out.extend(code.to_le_bytes());
        if 256 + longer.len() < CODES {
            longer.insert((code, byte), (256 + longer.len()) as u16);
        }
        code = byte.into();
    }
    out.extend(code.to_le_bytes());
    out
}

fn decode(archive: &[u8]) -> Vec<u8> {
    // Each code above 255 is a stretch of the output: an earlier phrase and the byte after it.
    let mut phrases = Vec::new();
    let mut out = Vec::new();
    for pair in archive.chunks_exact(2) {
        let start = out.len();
        match usize::from(u16::from_le_bytes([pair[0], pair[1]])) {
            byte @ 0..=255 => out.push(byte as u8),
            code => {
                let (from, to) = phrases[code - 256];
                for at in from..=to {
                    out.push(out[at]);
                }
            }
        }
        phrases.push((start, out.len()));
    }
    out
}

fn main() -> io::Result<()> {
    let mut input = Vec::new();
    io::stdin().read_to_end(&mut input)?;
    let decoding = std::env::args().any(|word| word == "-d");
    io::stdout().write_all(&if decoding { decode(&input) } else { encode(&input) })
}
