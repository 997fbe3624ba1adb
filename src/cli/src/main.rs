//! The `dicegrid` executable. The command itself is in the library, so that the Python package can
//! run it too.

fn main() -> std::process::ExitCode {
    dicegrid::command_line::main(std::env::args_os()).into()
}
