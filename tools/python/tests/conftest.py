import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest

from combo_scd import Store

PROJECT = Path(__file__).parents[3]
COMMAND = Path(sys.executable).with_name("combo")
# It never ends and never repeats, and it takes little space on the collecting engine.
ENDLESS = r"Y = \f. (\x. f (x x)) (\x. f (x x)), Y (\r n. n < 0 ? n : r (n + 1)) 0"

Command = Callable[..., subprocess.CompletedProcess[str]]


@pytest.fixture(autouse=True)
def apart_from_the_user(
    monkeypatch: pytest.MonkeyPatch, tmp_path_factory: pytest.TempPathFactory
) -> None:
    monkeypatch.delenv("COMBO_REMEMBER", raising=False)
    for name in ("IPYTHONDIR", "JUPYTER_DATA_DIR"):
        monkeypatch.setenv(name, str(tmp_path_factory.getbasetemp() / name))


@pytest.fixture
def folder(tmp_path: Path) -> Path:
    return tmp_path / "store"


@pytest.fixture(params=["memory", "disk"])
def store(request: pytest.FixtureRequest, folder: Path) -> Iterator[Store]:
    with Store(folder if request.param == "disk" else None) as store:
        yield store


@pytest.fixture
def combo(folder: Path) -> Command:
    """The wheel's own command, on the store in `folder`."""

    def run(*words: str, input: str = "") -> subprocess.CompletedProcess[str]:
        command = [str(COMMAND), *words, "--store", str(folder)]
        return subprocess.run(command, input=input, capture_output=True, text=True, timeout=120)

    return run
