fn main() -> std::process::ExitCode {
    scenelens::run(std::env::args_os())
}
