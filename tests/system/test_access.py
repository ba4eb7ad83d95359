"""Without keys the service is this machine's alone, and with them no key ever shows."""

import os

import pytest
from pydantic import ValidationError

from stemwise.errors import StemwiseError
from stemwise.settings import Settings
from stemwise_cli.supervisor.listening import check_exposure
from tests.support.models import EXAMPLES, stemwise
from tests.system.support import KEYS, WITH_KEYS

SECRET = "s3cret-0123456789abcdef"


@pytest.mark.parametrize("host", ["example.test", "localhost.example.test", "127.0.0.1.example.test:80", "a@localhost"])
def test_a_foreign_host_is_refused_everywhere(http, host):
    for path in ("/v1/problems", "/", "/metrics"):
        response = http.get(path, headers={"Host": host})
        assert (response.status_code, response.json()["code"]) == (403, "forbidden")


@pytest.mark.parametrize("host", ["localhost", "LOCALHOST:9", "127.0.0.1:8000", "[::1]:8000"])
def test_every_name_of_loopback_is_let_in_with_its_own_origin(http, host):
    assert http.get("/v1/problems", headers={"Host": host, "Origin": f"http://{host}"}).status_code == 200


@pytest.mark.parametrize("origin", ["https://example.test", "null", "http://localhost:1", "http://example.test:{port}"])
def test_a_foreign_origin_is_refused(http, origin):
    headers = {"Origin": origin.format(port=http.base_url.port), "Content-Type": "text/plain"}
    response = http.post("/v1/problems", content=(EXAMPLES / "two-products.yaml").read_bytes(), headers=headers)
    assert (response.status_code, "Origin" in response.json()["detail"]) == (403, True)


def test_with_keys_any_host_name_will_do(acme):
    assert acme.get("/v1/problems", headers={"Host": "example.test", "Origin": "https://example.test"}).is_success


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "example.test"])
def test_only_loopback_may_be_listened_on_without_keys(host):
    check_exposure(host, with_keys=True)
    with pytest.raises(StemwiseError, match="STEMWISE_API_KEYS"):
        check_exposure(host, with_keys=False)


@pytest.mark.parametrize("command", ["serve", "api"])
def test_the_commands_refuse_before_they_start_anything(command, tmp_path):
    result = stemwise(command, "--host", "0.0.0.0", cwd=tmp_path)
    assert (result.returncode, "only on loopback" in result.stderr, list(tmp_path.iterdir())) == (1, True, [])


def test_a_tenant_may_have_several_keys_and_a_bare_key_is_the_default_tenants():
    settings = Settings(api_keys=f" a:{SECRET}1, a:{SECRET}2\nb.c:{SECRET}3 {SECRET}4\n")
    assert list(settings.tenants_by_key.values()) == ["a", "a", "b.c", "default"]
    assert SECRET not in repr(settings)


@pytest.mark.parametrize(
    "keys", ["a:s3cret", f"{SECRET}:a", f"a:{SECRET},b:{SECRET}", f"a:b:{SECRET}", f"a*:{SECRET}", f":{SECRET}", " , "]
)
def test_malformed_keys_stop_the_start_without_being_shown(keys):
    with pytest.raises(ValidationError) as caught:
        Settings(api_keys=keys)
    assert "s3cret" not in str(caught.value)


def test_the_command_names_the_setting_and_not_the_key():
    result = stemwise("api", env=os.environ | {"STEMWISE_API_KEYS": "a:s3cret"})
    assert result.stderr.startswith("error: STEMWISE_API_KEYS: entry 1 is not")
    assert "s3cret" not in result.stderr


def test_a_private_service_works_whatever_the_environment_holds(tmp_path):
    elsewhere = {
        "STEMWISE_API_KEY": "another",
        "STEMWISE_MAX_REQUESTS_PER_SECOND": "0.0001",
        "STEMWISE_RETENTION_SECONDS": "0.001",
        "STEMWISE_REDIS_URL": f"unix://{tmp_path}/none",
        "CELERY_BROKER_URL": f"redis+socket://{tmp_path}/none",
    }
    result = stemwise("payoff", EXAMPLES / "two-products.yaml", env=os.environ | WITH_KEYS | elsewhere)
    assert result.returncode == 0, result.stderr


def test_the_command_sends_its_key(keyed_stack):
    arguments = ("payoff", EXAMPLES / "two-products.yaml", "--url", keyed_stack.url)
    assert "[unauthorized]" in stemwise(*arguments).stderr
    assert stemwise(*arguments, env=os.environ | {"STEMWISE_API_KEY": KEYS["acme"]}).returncode == 0
