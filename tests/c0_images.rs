//! `<img>`, and the one way in which a program writes a file.

use png::{BitDepth, ColorType};

use crate::support::{Folder, Ran};

fn with_img(folder: &Folder, options: &[&str], text: &str) -> Ran {
    folder.semrun(&[&["--lang", "c0", "-limg", "-lutil"], options, &["-e", text]].concat())
}

fn png(width: u32, height: u32, color: ColorType, depth: BitDepth, samples: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(color);
    encoder.set_depth(depth);
    if color == ColorType::Indexed {
        // With fewer bits, the palette ends within a colour.
        encoder.set_palette(if depth == BitDepth::Eight { &[0, 0, 0, 1, 2, 3][..] } else { &[0, 0, 0, 1] });
    }
    let mut writer = encoder.write_header().unwrap();
    if samples.is_empty() {
        writer.write_chunk(png::chunk::IDAT, &[0x78, 0x9C]).unwrap();
    } else {
        writer.write_image_data(samples).unwrap();
    }
    drop(writer);
    file
}

#[test]
fn each_kind_of_png_gives_argb_pixels() {
    let folder = Folder::with(&[]);
    for (color, depth, samples, pixel) in [
        (ColorType::Rgba, BitDepth::Eight, &[1, 2, 3, 4][..], "04010203"),
        (ColorType::Rgb, BitDepth::Eight, &[1, 2, 3], "FF010203"),
        (ColorType::Rgb, BitDepth::Sixteen, &[1, 9, 2, 9, 3, 9], "FF010203"),
        (ColorType::Indexed, BitDepth::Eight, &[1], "FF010203"),
        (ColorType::GrayscaleAlpha, BitDepth::Eight, &[7, 8], "08070707"),
        (ColorType::Grayscale, BitDepth::One, &[0x80], "FFFFFFFF"),
    ] {
        folder.write("a.png", png(1, 1, color, depth, samples));
        with_img(&folder, &[], r#"int2hex(image_data(image_load("a.png"))[0])"#).prints(&format!("\"{pixel}\"\n"));
    }
    with_img(&folder, &[], r#"image_load("none.png")"#).prints("NULL\n");
}

#[test]
fn copies_are_deep_and_pixels_outside_the_source_are_0() {
    let text = r#"image_t a = image_create(2, 2);
        int[] A = image_data(a);
        for (int i = 0; i < 4; i++) A[i] = i + 1;
        int[] C = image_data(image_clone(a));
        int[] S = image_data(image_subimage(a, -1, 1, 3, 2));
        int[] F = image_data(image_subimage(a, int_max(), int_min(), 1, 1));
        A[3] = 9;
        for (int i = 0; i < 1000; i++) image_clone(image_create(30, 30));
        format("%d %d %d%d%d%d %d", image_data(a)[3], C[3], S[0], S[1], S[2], S[4], F[0])"#;
    with_img(&Folder::with(&[]), &[], text).prints("\"9 4 0340 0\"\n");
}

#[test]
fn bad_images_are_refused() {
    let folder = Folder::with(&[("text.png", "hello")]);
    let whole = png(9, 9, ColorType::Grayscale, BitDepth::Eight, &[1; 81]);
    folder.write("cut.png", &whole[..45]);
    folder.write("palette.png", png(1, 1, ColorType::Indexed, BitDepth::One, &[0]));
    folder.write("huge.png", png(1 << 20, 1 << 20, ColorType::Rgba, BitDepth::Eight, &[]));
    folder.write("large.png", png(4000, 4000, ColorType::Rgba, BitDepth::Eight, &[]));
    for (text, exit, message) in [
        (r#"image_load("text.png")"#, 1, "this is none"),
        (r#"image_load("cut.png")"#, 1, "damaged"),
        (r#"image_load("palette.png")"#, 1, "damaged"),
        (r#"image_load("huge.png")"#, 1, "claims more"),
        (r#"image_load("large.png")"#, 5, "--max-memory"),
        ("image_create(0, 1)", 1, "0 < width"),
        ("image_create(65536, 65536)", 1, "exception(mem)"),
        ("image_width(NULL)", 1, "image != NULL"),
        ("struct image { int x; }; image_data(alloc(struct image))", 1, "that <img> has made"),
    ] {
        with_img(&folder, &["--max-memory", "10M"], text).exits(exit).says(&[message]);
    }
}

const SAVE: &str = r#"#use <img>
int main() {
  image_t old = image_load("out.png");
  image_t new = image_create(old == NULL ? 1 : image_width(old) + 1, 1);
  int[] pixels = image_data(new);
  pixels[0] = 0x04010203;
  image_save(new, "out.png");
  return image_width(image_load("./out.png")) * 10 + image_width(image_load("out.png"));
}"#;

#[test]
fn saving_needs_permission_that_no_comment_gives() {
    let folder = Folder::with(&[("a.c0", SAVE), ("b.c0", &format!("// semrun: --allow-write\n{SAVE}"))]);
    folder.write("b.c0.out", "11\n");
    folder.semrun(&["a.c0"]).exits(1).says(&["--allow-write"]);
    folder.semrun(&["--file-options", "b.c0"]).exits(2);
    folder.semrun(&["test", "b.c0"]).exits(1);
    assert!(!folder.path("out.png").exists());

    folder.write("a.c0.out", "11\n");
    folder.semrun(&["test", "--allow-write", "a.c0"]).exits(0);
    let file = std::io::Cursor::new(std::fs::read(folder.path("out.png")).unwrap());
    let mut samples = [0; 4];
    png::Decoder::new(file).read_info().unwrap().next_frame(&mut samples).unwrap();
    assert_eq!(samples, [1, 2, 3, 4]);
    folder.semrun(&["cc0", "-x", "a.c0"]).exits(0).prints("22\n");
}

#[test]
fn a_repeated_run_saves_once_and_sees_the_files_as_they_were() {
    let folder = Folder::with(&[("a.c0", SAVE)]);
    folder.semrun(&["--allow-write", "--last", "1", "a.c0"]).exits(0).shows(&["value(11)"]);
    let commands = "continue\ngoto 0\ncontinue\ngoto 0\ncontinue\n";
    let ran = folder.semrun_with_input(&["debug", "--allow-write", "a.c0"], commands);
    assert_eq!(ran.stdout.matches("value(22)").count(), 3, "{ran:?}");
    folder.semrun(&["--allow-write", "a.c0"]).prints("33\n");
}

#[test]
fn nothing_is_saved_outside_the_root() {
    let folder = Folder::with(&[("root/keep", ""), ("outside", "old")]);
    let save = |path: &str| {
        with_img(&folder, &["--allow-write", "--root", "root"], &format!("image_save(image_create(1, 1), \"{path}\")"))
    };
    #[cfg(unix)]
    for (target, link) in [("../outside", "root/link"), ("../new", "root/dangling"), ("..", "root/up")] {
        std::os::unix::fs::symlink(target, folder.path(link)).unwrap();
    }
    let through_links: &[&str] = if cfg!(unix) { &["root/link", "root/dangling", "root/up/new"] } else { &[] };
    for path in ["new", "outside", "root/../new", "root", ""].iter().chain(through_links) {
        save(path).exits(1).says(&["inside the folder of --root"]);
    }
    assert!(folder.read("outside") == "old" && !folder.path("new").exists());
    save("root/new").exits(0);
    assert!(folder.path("root/new").exists());
}
