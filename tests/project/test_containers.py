"""The container files can only be linted here."""

import subprocess
import sys
from pathlib import Path

import yaml

from tests.support.paths import ROOT

DOCKER, TOOLS = ROOT / "docker", Path(sys.executable).parent


def test_the_container_files_pass_their_linters_and_keep_to_loopback():
    subprocess.run([TOOLS / "hadolint", DOCKER / "Dockerfile"], check=True)
    subprocess.run(
        [TOOLS / "check-jsonschema", "--builtin-schema", "vendor.compose-spec", DOCKER / "compose.yaml"], check=True
    )
    for service in yaml.safe_load((DOCKER / "compose.yaml").read_text())["services"].values():
        assert "healthcheck" in service
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", ()))
        assert all(":?" in value for key, value in service["environment"].items() if "PASS" in key or "AUTH" in key)
