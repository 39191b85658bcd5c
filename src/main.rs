fn main() -> std::process::ExitCode {
    tagwright::run()
}
