//! Compiles every grammar in this folder into `OUT_DIR`.

use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    // lalrpop watches the files it finds; watching the folder notices new ones too.
    println!("cargo::rerun-if-changed=grammars");
    lalrpop::Configuration::new()
        .set_in_dir("grammars")
        .set_out_dir(std::env::var("OUT_DIR")?)
        .emit_rerun_directives(true)
        .process()
}
