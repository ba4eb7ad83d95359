"""docs/operations.md's tables say what the code does."""

import re

from stemwise.client import transport
from stemwise.limits import Limits
from stemwise.settings import Settings
from stemwise_api.service import Service
from tests.support.models import ROOT
from tests.system.support import bare_server

PAGE = (ROOT / "docs/operations.md").read_text()


def test_the_table_of_settings_has_every_setting_with_its_default():
    defaults = {name.upper(): field.default for name, field in (Settings.model_fields | Limits.model_fields).items()}
    defaults |= {"URL": None, "API_KEY": None, "RETRY_SECONDS": int(transport._RETRY_SECONDS)}
    written = {name: f"{value:,}" if type(value) is int else str(value or "") for name, value in defaults.items()}
    assert dict(re.findall(r"^\| `STEMWISE_(\w+)` \| ?(\S*) \|", PAGE, re.MULTILINE)) == written


def test_the_table_of_metrics_has_every_metric():
    with bare_server() as url:
        text = Service(Settings(redis_url=url), Limits()).metrics.text().decode()
    listed = re.findall(r"`(stemwise_\w+)`", "".join(re.findall(r"^\| `stemwise_.*", PAGE, re.MULTILINE)))
    assert sorted(listed) == sorted(re.findall(r"^# TYPE (\w+)", text, re.MULTILINE))
