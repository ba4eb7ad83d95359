"""Other people's test models, which are no part of the project. docs/public-models.md says where they come from."""

import os
from pathlib import Path

import pytest

PUBLIC = Path(os.environ.get("PUBLIC_MODELS") or Path(__file__).parents[3] / "shared" / "models")
LACKING = "needs the public models"
"""The reason of each such skip starts with this, so that the summary can count them."""

needs_public_models = pytest.mark.skipif(not PUBLIC.is_dir(), reason=LACKING)


def public_file(name):
    """The path of one of them. Without it the test is skipped."""
    if not (path := PUBLIC / name).exists():
        pytest.skip(f"{LACKING}: {name}" if PUBLIC.is_dir() else LACKING)
    return path
