"""The hand-over to OpenSSH. PATH holds only scripts of the test's own, so nothing is copied."""

import os
import subprocess
import sys

import pytest

from scp.cli import COMMANDS
from scp.cli.openssh import is_meant


@pytest.mark.parametrize(
    "line",
    [
        "a.txt host:",
        "me@host:a.txt .",
        "-P 22 -r folder [::1]:b",
        "scp://host/a b",
        "-t /srv",
        "-r plan h:",
    ],
)
def test_openssh_arguments_are_recognised(line):
    assert is_meant(line.split(), COMMANDS)


@pytest.mark.parametrize(
    "line",
    [
        "",
        "-h",
        "plan host:a.json",
        "plna s.json -o plan.json",
        "plna --depot node:5",
        "-o plan.json plan s.json",
        "./a:b.json",
        r"C:\s.json",
    ],
)
def test_our_arguments_and_slips_stay_with_us(line):
    assert not is_meant(line.split(), COMMANDS)


def script(folder, text):
    folder.mkdir()
    (folder / "scp").write_text(text)
    (folder / "scp").chmod(0o755)
    return str(folder)


def call(tmp_path, *later):
    ours = script(tmp_path / "ours", f"#!{sys.executable}\nfrom scp.cli import main\nmain()\n")
    environment = os.environ | {"PATH": os.pathsep.join([ours, *later])}
    arguments = [f"{ours}/scp", "-r", "two words", "host.invalid:"]
    return subprocess.run(arguments, env=environment, capture_output=True, text=True, timeout=60)


def test_the_next_scp_gets_the_arguments_and_gives_the_status(tmp_path):
    wrapper = script(tmp_path / "wrapper", f'#!/bin/sh\nexec {sys.executable} -m scp "$@"\n')
    fake = script(tmp_path / "fake", '#!/bin/sh\nprintf "<%s>" "$@"\nexit 7\n')
    result = call(tmp_path, wrapper, fake)
    assert (result.stdout, result.returncode) == ("<-r><two words><host.invalid:>", 7)


def test_with_no_other_scp_the_message_says_so(tmp_path):
    result = call(tmp_path)
    assert result.returncode == 2
    assert "no other scp on PATH. Nothing was copied" in result.stderr
