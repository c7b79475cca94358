//! The console examples in the README and the manual.

#[test]
fn console_examples_print_what_they_show() {
    trycmd::TestCases::new()
        .register_bin("nabla", std::path::PathBuf::from(env!("CARGO_BIN_EXE_nabla")))
        .case("README.md")
        .case("docs/*.md");
}
