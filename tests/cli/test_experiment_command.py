import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from scp.cli import app, experiment

VERSION_1 = Path(__file__).parents[1] / "experiment/v1"


def invoke(*arguments):
    return CliRunner().invoke(app.build(["experiment"]), ["experiment", *map(str, arguments)])


def test_a_batch_job_logs_its_progress_and_a_failed_run_gives_status_1(tmp_path, monkeypatch):
    monkeypatch.setattr(experiment, "_LOG_SECONDS", 0)
    manifest = json.loads((VERSION_1 / "manifest.json").read_text())
    (tmp_path / "spec.json").write_text(json.dumps(manifest["specs"][1]))

    result = invoke(tmp_path / "spec.json", "-o", tmp_path / "new", "--no-report", "--jobs", 1)

    assert result.exit_code == 1
    assert "100% done, about 0:00:00 left" in result.stderr
    assert "1 run failed" in result.stderr
    assert "(2 runs)" in result.stdout


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ([], "give a spec"),
        (["--report-only"], "holds no experiment"),
        (["--report-only", "--no-report"], "exclude each other"),
        (["spec.json", "--size", "1x1"], "at least 2x1.6 inches"),
        (["spec.json", "--format", "jpg"], "no format 'jpg'"),
        (["spec.json", "--style", "gplot"], "did you mean ggplot"),
        (["spec.json", "--no-report", "--no-title"], "draws no figures"),
        (["nowhere.json"], "no such file"),
    ],
)
def test_bad_usage_gives_status_2_and_makes_nothing(tmp_path, options, cause):
    result = invoke("-o", tmp_path / "out", *options)
    assert result.exit_code == 2
    assert cause in result.stderr
    assert not (tmp_path / "out").exists()
