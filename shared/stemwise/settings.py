"""How the service is run. The limits on a model's size are in `limits`."""

from pydantic import Field, SecretStr
from pydantic_settings import BaseSettings, SettingsConfigDict

from stemwise.errors import StemwiseError


class Settings(BaseSettings):
    """Each setting is read from the environment variable `STEMWISE_<NAME>`."""

    model_config = SettingsConfigDict(env_prefix="STEMWISE_", env_ignore_empty=True, frozen=True)

    redis_url: SecretStr | None = Field(default=None, description="`redis://`, `rediss://` or `unix://`.")
    time_limit: float = Field(default=900, gt=0, description="Seconds for a job whose request sets no limit.")
    lease_seconds: float = Field(default=10, ge=1, description="How long a silent worker keeps its job.")
    drain_seconds: float = Field(default=20, ge=0, description="How long a job may go on after SIGTERM.")
    memory_limit_mb: int | None = Field(default=None, gt=0, description="Resident memory of one solving process.")
    model_cache_coefficients: int = Field(
        default=5_000_000, ge=0, description="Coefficients that a process caches, beyond the model in use."
    )

    @property
    def store_url(self) -> str:
        if self.redis_url is None:
            raise StemwiseError(
                "invalid_settings", "set STEMWISE_REDIS_URL, or run `stemwise serve`, which starts a server of its own"
            )
        return self.redis_url.get_secret_value()
