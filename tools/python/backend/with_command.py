"""The build backend: maturin's, with the `combo` command added to each wheel.

maturin puts a module or a program in a wheel, but not both. The command goes in as the native
program, so that it starts as fast, and treats signals and memory the same, as one that cargo has
installed.
"""

import argparse
import json
import os
import shutil
import subprocess
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import maturin

# A Rust that maturin fetched for itself would not be there to build the command.
os.environ["MATURIN_NO_INSTALL_RUST"] = "1"
os.environ["MATURIN_NO_MISSING_BUILD_BACKEND_WARNING"] = "1"

build_sdist = maturin.build_sdist
prepare_metadata_for_build_wheel = maturin.prepare_metadata_for_build_wheel
prepare_metadata_for_build_editable = maturin.prepare_metadata_for_build_editable

Settings = Mapping[str, Any] | None
# maturin takes the files of this folder's `scripts` for the wheel's programs.
DATA = Path("combo_scd._native.data")


def build_command(settings: Settings) -> str:
    """Builds the command with maturin's profile, target and features, and gives its path."""
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("--profile", default="release")
    parser.add_argument("--target")
    parser.add_argument("--features", default="")
    given = parser.parse_known_args(maturin.get_maturin_pep517_args(settings))[0]
    command = ["cargo", "build", "--locked", "--bin", "combo", "--profile", given.profile]
    # With both packages named, the library gets the features that the module needs of it too.
    command += ["--package", "combo-scd", "--package", "combo-python"]
    command += ["--target", given.target] if given.target else []
    command += ["--features", given.features, "--message-format", "json-render-diagnostics"]
    lines = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.splitlines()
    [program] = filter(None, (json.loads(line).get("executable") for line in lines))
    return str(program)


@contextmanager
def command_in_place(settings: Settings) -> Iterator[None]:
    program = build_command(settings)
    try:
        (DATA / "scripts").mkdir(parents=True, exist_ok=True)
        shutil.copy(program, DATA / "scripts")
        yield
    finally:
        shutil.rmtree(DATA)


def build_wheel(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    with command_in_place(config_settings):
        return str(maturin.build_wheel(wheel_directory, config_settings, metadata_directory))


def build_editable(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    with command_in_place(config_settings):
        return str(maturin.build_editable(wheel_directory, config_settings, metadata_directory))
