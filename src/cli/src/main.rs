fn main() -> std::process::ExitCode {
    dicegrid::command_line::main(std::env::args_os()).into()
}
