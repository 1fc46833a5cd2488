//! The `faceplate` program.

fn main() -> std::process::ExitCode {
    faceplate::main()
}
