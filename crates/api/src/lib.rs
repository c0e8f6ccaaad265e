#![doc = include_str!("../README.md")]

// Each module imports only modules that stand above it.

pub mod defaults;

pub mod threads;

pub mod batch;

pub mod data;

pub mod file;

mod fitted;

pub mod answer;

pub mod options;

pub mod backtest;

pub mod evaluate;

pub mod compare;

pub mod analyses;

pub mod report;

pub mod update;

pub use answer::Answer;
pub use fitted::Fitted;
