//! `<img>`. An `image_t` leads to an empty block, under which the state keeps the image's size and its array.

use std::io::{Cursor, Write};

use png::{BitDepth, ColorType, Transformations};

use super::{Functions, Invocation, Outcome, Refusal, abort, needs};
use crate::lang::c0::ast::Exception;
use crate::lang::c0::ast::types::{Shape, Ty};
use crate::lang::c0::ast::value::{Address, NULL, Sort, Value};
use crate::lang::c0::state::libraries::Image;
use crate::machine::Halt;

/// cc0 allows no array above 2³⁰ bytes.
const MAX_PIXELS: u64 = 1 << 28;
/// A small file can claim any size, and decoding it is one step.
const MAX_PIXELS_IN_A_FILE: u64 = 1 << 26;
const PIXEL_BYTES: usize = 4;
const UNDAMAGED: &str = "a whole PNG file, and this one is damaged";

pub const FUNCTIONS: Functions = &[
    ("image_width", |call| Ok(Value::Int(image(call)?.width.cast_signed()))),
    ("image_height", |call| Ok(Value::Int(image(call)?.height.cast_signed()))),
    ("image_data", |call| Ok(Value::Array(image(call)?.pixels))),
    ("image_create", |call| Ok(create(call, call.int(0), call.int(1))?.0)),
    ("image_clone", |call| {
        let Image { width, height, .. } = image(call)?;
        subimage(call, (0, 0), (width.cast_signed(), height.cast_signed()))
    }),
    ("image_subimage", |call| subimage(call, (call.int(1), call.int(2)), (call.int(3), call.int(4)))),
    ("image_load", load),
    ("image_save", save),
];

/// The image in the first argument.
fn image(call: &Invocation<'_, '_>) -> Result<Image, Refusal> {
    needs(call.word(0) != NULL, "image != NULL")?;
    call.state.libraries.images.get(&call.word(0)).copied().ok_or(abort("an image that <img> has made"))
}

/// A new image whose pixels are all 0, and the pointer to it.
fn create(call: &mut Invocation<'_, '_>, width: i32, height: i32) -> Result<(Value, Image), Refusal> {
    needs(0 < width && 0 < height, "0 < width && 0 < height")?;
    let (width, height) = (width.cast_unsigned(), height.cast_unsigned());
    if u64::from(width) * u64::from(height) > MAX_PIXELS {
        return Err(Refusal::Raise(Exception::Mem, "a size of at most 2²⁸ pixels"));
    }
    let array = call.state.program.types.find(Shape::Array(Ty::INT)).ok_or(Halt::Stuck)?;
    let pixels = call.state.heap.alloc_array(array, width * height, 1, &mut call.state.memory)?;
    let handle = call.block()?;
    call.state.memory.charge(Image::BYTES_EACH)?;
    let image = Image { width, height, pixels };
    call.state.libraries.images.insert(handle, image);
    Ok((Value::Pointer(handle), image))
}

fn pixel(call: &Invocation<'_, '_>, image: Image, offset: u32) -> u32 {
    call.state.heap.load(Address { block: image.pixels, offset }, Sort::Int).cell()
}

/// Sets a pixel of a new image.
fn set_pixel(call: &mut Invocation<'_, '_>, image: Image, offset: u32, argb: u32) -> Result<(), Refusal> {
    if argb == 0 {
        return Ok(());
    }
    let cell = Address { block: image.pixels, offset };
    Ok(call.state.heap.store(cell, Sort::Int, argb.cast_signed().into(), &mut call.state.memory)?)
}

/// Comes before each row, since a whole image can take seconds.
fn begin_row(call: &mut Invocation<'_, '_>, image: Image, y: u32) -> Result<(), Refusal> {
    call.state.libraries.work += image.width as usize;
    if y.is_multiple_of(64) && call.io.should_stop() { Err(Halt::Interrupted.into()) } else { Ok(()) }
}

fn subimage(call: &mut Invocation<'_, '_>, (left, top): (i32, i32), (width, height): (i32, i32)) -> Outcome {
    let source = image(call)?;
    let (pointer, copy) = create(call, width, height)?;
    // The part of a row or a column of the copy that lies in the source.
    let overlap = |start: i32, length: u32, source_length: u32| {
        let in_copy = |in_source: u32| (i64::from(in_source) - i64::from(start)).clamp(0, length.into()) as u32;
        in_copy(0)..in_copy(source_length)
    };
    for y in overlap(top, copy.height, source.height) {
        begin_row(call, copy, y)?;
        for x in overlap(left, copy.width, source.width) {
            let argb = pixel(call, source, y.wrapping_add_signed(top) * source.width + x.wrapping_add_signed(left));
            set_pixel(call, copy, y * copy.width + x, argb)?;
        }
    }
    Ok(pointer)
}

fn load(call: &mut Invocation<'_, '_>) -> Outcome {
    let Some(file) = call.read_file(0)? else { return Ok(Value::Pointer(NULL)) };
    needs(file.starts_with(b"\x89PNG\r\n\x1A\n"), "a PNG file, and this is none")?;
    let room = call.state.memory.available().saturating_sub(file.len());
    let refusal = |error| match error {
        png::DecodingError::LimitsExceeded => Halt::OutOfMemory.into(),
        _ => abort(UNDAMAGED),
    };
    let mut decoder = png::Decoder::new_with_limits(Cursor::new(&file[..]), png::Limits { bytes: room });
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    decoder.set_transformations(Transformations::EXPAND | Transformations::STRIP_16);
    let header = decoder.read_header_info().map_err(refusal)?;
    let (width, height) = header.size();
    // As in cc0, no colour of an RGB file is transparent.
    let least_alpha = if header.color_type == ColorType::Rgb { 0xFF } else { 0 };
    let count = u64::from(width) * u64::from(height);
    needs(count <= MAX_PIXELS_IN_A_FILE, "a file of at most 2²⁶ pixels, and this one claims more")?;
    // The pixels are held twice for a moment.
    if count as usize * PIXEL_BYTES > room / 2 {
        return Err(Halt::OutOfMemory.into());
    }
    let mut reader = decoder.read_info().map_err(refusal)?;
    // The decoder panics on a palette that is not whole colours, 256 at most.
    let palette = reader.info().palette.as_deref().unwrap_or_default();
    needs(palette.len().is_multiple_of(3) && palette.len() <= 3 * 256, UNDAMAGED)?;
    let mut samples = vec![0; reader.output_buffer_size().ok_or(Halt::OutOfMemory)?];
    let frame = reader.next_frame(&mut samples).map_err(refusal)?;

    let (pointer, image) = create(call, frame.width.cast_signed(), frame.height.cast_signed())?;
    for (y, row) in (0..image.height).zip(samples.chunks(frame.line_size)) {
        begin_row(call, image, y)?;
        for (x, samples) in (0..image.width).zip(row.chunks(frame.color_type.samples())) {
            let argb = match *samples {
                [grey] => [0xFF, grey, grey, grey],
                [grey, alpha] => [alpha, grey, grey, grey],
                [red, green, blue] => [0xFF, red, green, blue],
                [red, green, blue, alpha] => [alpha.max(least_alpha), red, green, blue],
                _ => unreachable!("a pixel has one to four samples"),
            };
            set_pixel(call, image, y * image.width + x, u32::from_be_bytes(argb))?;
        }
    }
    Ok(pointer)
}

fn save(call: &mut Invocation<'_, '_>) -> Outcome {
    let (image, host) = (image(call)?, call.state.host);
    needs(host.may_write, "permission to write files, which --allow-write gives")?;
    let file = encode(call, image)?;
    let is_written = call.path(1).is_some_and(|path| call.io.write_file(&path, host.root.as_deref(), &file));
    let place = match host.root {
        Some(_) => "a file that it can write, inside the folder of --root",
        None => "a file that it can write",
    };
    needs(is_written, place)?;
    Ok(Value::Nothing)
}

/// The image as an 8-bit RGBA PNG file.
fn encode(call: &mut Invocation<'_, '_>, image: Image) -> Result<Vec<u8>, Refusal> {
    /// The encoder holds the row, the one before it, and their filtered forms.
    const ROWS_HELD: usize = 5;
    let row_bytes = image.width as usize * PIXEL_BYTES;
    if row_bytes > call.state.memory.available() / ROWS_HELD {
        return Err(Halt::OutOfMemory.into());
    }
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, image.width, image.height);
    encoder.set_color(ColorType::Rgba);
    encoder.set_depth(BitDepth::Eight);
    // Writing to memory fails only for lack of it.
    let mut writer = encoder.write_header().or(Err(Halt::OutOfMemory))?;
    let mut rows = writer.stream_writer().or(Err(Halt::OutOfMemory))?;
    let mut row = Vec::with_capacity(row_bytes);
    for y in 0..image.height {
        begin_row(call, image, y)?;
        row.clear();
        for x in 0..image.width {
            row.extend(pixel(call, image, y * image.width + x).rotate_left(8).to_be_bytes());
        }
        rows.write_all(&row).or(Err(Halt::OutOfMemory))?;
    }
    rows.finish().or(Err(Halt::OutOfMemory))?;
    writer.finish().or(Err(Halt::OutOfMemory))?;
    Ok(file)
}
