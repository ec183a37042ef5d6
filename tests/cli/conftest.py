import json
from types import SimpleNamespace

import pytest

from seizboard.cli import main


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Runs a command in an empty folder, and checks that it ends as `status` says."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "250")

    def run(*words, status=0):
        capsys.readouterr()
        ended = main([str(word) for word in words])
        out, err = capsys.readouterr()
        assert ended == status, err
        printed = json.loads(out) if "--json" in words and out else None
        return SimpleNamespace(out=out, err=err, json=printed)

    return run


@pytest.fixture(scope="session")
def simulated(tmp_path_factory):
    """Method key -> its simulated case as a file, and the truth."""
    folder = tmp_path_factory.mktemp("simulated")

    def case(key):
        path = folder / f"{key}.edf"
        if not path.exists():
            assert main(["simulate", key, "-o", str(path)]) == 0
        return path, json.loads((folder / f"{key}_truth.json").read_text("utf-8"))

    return case
