"""Schemathesis against a console of this script's own, on the demo's made-up ledger."""

import os
import re
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx2
from books import run_command

# A request that fits the description may still be refused by the rules, so that is not checked.
CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_schema_conformance"
)


def fuzz(folder, examples):
    env = {"GAS_LEDGER_DB": str(folder / "ledger"), "GAS_LEDGER_TODAY": "2027-12-13"}
    run_command("demo", "--folder", folder / "ledger").check_returncode()
    run_command("user", "add", "fuzz", "--role", "administrator", "--no-password", env=env)
    token = run_command("token", "add", "fuzz", "--label", "fuzz", env=env).stdout.strip()
    serve = [sys.executable, "-m", "ledger", "serve", "--port", "0"]
    with subprocess.Popen(serve, env=os.environ | env, stdout=subprocess.PIPE, text=True) as server:
        try:
            url = re.search(r"http://127\.0\.0\.1:\d+", server.stdout.readline())[0]
            with httpx2.Client(trust_env=False, timeout=120) as client:
                described = client.get(
                    f"{url}/api/v1/openapi.json", headers={"Authorization": f"Bearer {token}"}
                )
            (folder / "openapi.json").write_bytes(described.raise_for_status().content)
            line = [
                Path(sys.executable).with_name("schemathesis"), "run", "openapi.json",
                "--request-timeout", "120",
                "--url", url, "--header", f"Authorization: Bearer {token}", "--seed", "1",
                "--max-examples", examples, "--phases", "fuzzing", "--checks", CHECKS,
                "--generation-database", "none", "--suppress-health-check", "all", "--no-shrink",
            ]  # fmt: skip
            found = subprocess.run(line, cwd=folder, check=False).returncode
        finally:
            server.terminate()
    verified = run_command("verify", env=env)
    print(verified.stdout, verified.stderr)
    return found or verified.returncode


if __name__ == "__main__":
    with TemporaryDirectory(prefix="gl-fuzz-") as name:
        Path(name).chmod(0o711)
        try:
            sys.exit(fuzz(Path(name), [*sys.argv[1:], "10"][0]))
        finally:
            run_command("db", "stop", "--db", Path(name, "ledger"))
