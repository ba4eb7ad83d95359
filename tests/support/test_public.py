"""A run without the public models says so, and the manual names the source of each."""

import os
import subprocess
import sys

from tests.support.models import ROOT
from tests.support.public import PUBLIC, needs_public_models


def test_the_summary_counts_the_tests_that_lacked_the_public_models(tmp_path):
    test = f"{__file__}::test_the_manual_names_every_public_model"
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", test],
        cwd=ROOT,
        env=os.environ | {"PUBLIC_MODELS": str(tmp_path / "absent")},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout
    assert f"1 test was skipped for lack of public models in {tmp_path / 'absent'}" in done.stdout
    assert "docs/public-models.md" in done.stdout


@needs_public_models
def test_the_manual_names_every_public_model():
    """Of those that a test names: the folder may hold more."""
    page = (ROOT / "docs/public-models.md").read_text()
    tests = "".join(path.read_text() for path in (ROOT / "tests").rglob("*.py"))
    names = {path.name.partition(".")[0] for path in PUBLIC.glob("*/*") if path.parent.name != "licences"}
    used = {name for name in names if name in tests}
    assert used
    assert {name for name in used if name not in page} == set()
