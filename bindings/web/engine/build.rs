//! The memory of the WebAssembly module.

/// As much as a main thread has elsewhere. The linker would give it 1 MB.
const STACK: usize = 8 << 20;
/// Room for the engine's own limit and for arrays that grow ahead. Beyond it the worker fails, and not the tab.
const MEMORY: usize = 1 << 30;

fn main() {
    if std::env::var("CARGO_CFG_TARGET_FAMILY").is_ok_and(|family| family == "wasm") {
        println!("cargo::rustc-link-arg=-zstack-size={STACK}");
        println!("cargo::rustc-link-arg=--max-memory={MEMORY}");
    }
}
