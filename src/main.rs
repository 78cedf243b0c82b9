fn main() -> std::process::ExitCode {
    gmmbench::main()
}
