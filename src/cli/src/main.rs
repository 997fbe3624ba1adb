fn main() -> std::process::ExitCode {
    dicegrid::command_line::main()
}
