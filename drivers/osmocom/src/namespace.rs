//! A network namespace with nothing but loopback, in which virtual cells neither reach nor meet anyone.

use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;

use gmmbench_api::BenchError;

use crate::process;

/// Names the namespace that the program was started in, once it has left it.
const OUTER_NAMESPACE: &str = "GMMBENCH_OUTER_NAMESPACE";
/// osmo-bts-virtual joins a group in this range even when it is told to use unicast, and ends if it cannot.
const VIRTUAL_UM_GROUPS: &str = "239.193.23.0/24";

/// Moves this program to a namespace of its own, by starting it again there with the same arguments and process id.
///
/// It returns only the second time, or with an error. Call it before doing anything that must not be done twice.
pub fn enter_namespace() -> Result<(), BenchError> {
    let ip = process::find("ip", "iproute2")?;
    let current = current_namespace()?;
    if std::env::var_os(OUTER_NAMESPACE).is_some_and(|outer| outer != current) {
        run(Command::new(&ip).args(["link", "set", "lo", "up"]))?;
        return run(Command::new(&ip).args(["route", "replace", VIRTUAL_UM_GROUPS, "dev", "lo"]));
    }
    let mut again = in_namespace()?;
    let error = again.arg(std::env::current_exe().map_err(refusal)?).args(std::env::args_os().skip(1)).exec();
    Err(refusal(error))
}

/// A command that runs its arguments in a new namespace, where [`enter_namespace`] returns at once.
pub fn in_namespace() -> Result<Command, BenchError> {
    let unshare = process::find("unshare", "util-linux")?;
    let command = |options: &[&str]| {
        let mut command = Command::new(&unshare);
        command.args(options).arg("--");
        command
    };
    // Root needs no user namespace, and would lose its rights over other users' files in one.
    let mut options: &[&str] = &["--net"];
    if run(command(options).arg(&unshare).arg("--version")).is_err() {
        options = &["--net", "--map-root-user"];
        run(command(options).arg(&unshare).arg("--version"))?;
    }
    let mut command = command(options);
    command.env(OUTER_NAMESPACE, current_namespace()?);
    Ok(command)
}

fn current_namespace() -> Result<PathBuf, BenchError> {
    std::fs::read_link("/proc/self/ns/net").map_err(refusal)
}

fn run(command: &mut Command) -> Result<(), BenchError> {
    let output = command.output().map_err(refusal)?;
    if output.status.success() { Ok(()) } else { Err(refusal(String::from_utf8_lossy(&output.stderr).trim())) }
}

fn refusal(cause: impl ToString) -> BenchError {
    BenchError::new(
        "network namespace",
        cause,
        "It needs Linux, and either root or unprivileged user namespaces. Run the command with sudo, or have them \
         allowed: `sysctl kernel.unprivileged_userns_clone=1` on Debian, \
         `sysctl kernel.apparmor_restrict_unprivileged_userns=0` on Ubuntu, `--cap-add SYS_ADMIN --cap-add NET_ADMIN` \
         for a container.",
    )
}
