//! The integration tests, in one binary so that they are linked once.

#[cfg(feature = "cli")]
mod builtins;
mod cases;
mod charts;
mod check;
#[cfg(feature = "cli")]
mod command_line;
mod common;
mod cost;
mod datalog;
mod differential;
mod embedding;
mod engine_fuzz;
#[cfg(feature = "cli")]
mod files;
#[cfg(feature = "cli")]
mod filter;
mod forest_properties;
mod forests;
mod fuzz;
mod grammars;
mod hosting;
mod joins;
mod lambdas;
mod library;
mod loader;
mod loops;
#[cfg(feature = "cli")]
mod machine;
mod manual;
mod memory;
mod nltk;
#[cfg(feature = "cli")]
mod papers;
#[cfg(feature = "cli")]
mod parsing;
mod plan;
mod precedence;
#[cfg(feature = "cli")]
mod programs;
mod reader;
mod rejections;
#[cfg(all(target_os = "linux", feature = "cli"))]
mod runaway;
mod stretches;
mod suite_fuzz;
mod tables;
mod tabling;
#[cfg(all(unix, feature = "cli"))]
mod terminal;
mod text;
mod transform;
mod tree_adjoining;
mod tree_arguments;
mod trees;
mod unification;
#[cfg(feature = "cli")]
mod unit_tests;
mod weight_properties;
mod weights;
mod work;
mod writer;
