"""The built wheel holds all that the product needs."""

import json
import subprocess
import sys
import sysconfig
import venv
import zipfile

from tests.support.models import ROOT


def test_solve_runs_from_a_wheel_in_a_new_environment_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    wheel, home = next(tmp_path.glob("stemwise-*.whl")), tmp_path / "a new venv"
    venv.create(home, symlinks=True)
    python = home / "bin" / "python"
    subprocess.run([sys.executable, "-m", "pip", "--python", python, "install", "-q", "--no-deps", wheel], check=True)
    # The dependencies are borrowed. Their folder's own .pth files, which point at the checkout, are not read.
    packages = next(home.glob("lib/*/site-packages"))
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    examples = packages / "stemwise_api" / "example_files"

    def run(*command):
        return subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True).stdout

    assert run(python, "-c", "import stemwise; print(stemwise.__file__)").startswith(str(home))
    arguments = [examples / "two-products.yaml", "--decisions", examples / "two-products.decisions.yaml", "--json"]
    assert json.loads(run(home / "bin" / "stemwise", "solve", *arguments))["outcome"] == "accepted"
    run(home / "bin" / "stemwise", "template", "plan.xlsx")
    assert "chairs" in run(home / "bin" / "stemwise", "convert", "plan.xlsx", "-", "--to", "lp")
    assert "stemwise_api/web/index.html" in zipfile.ZipFile(wheel).namelist()
