"""How large a model may be."""

from pydantic import Field
from pydantic_settings import BaseSettings, SettingsConfigDict

from stemwise.errors import StemwiseError

ROW_COST = 4
"""Against the limit on cells, a row counts as this many, for the memory that it takes."""


class Limits(BaseSettings):
    """Each limit is read from the environment variable `STEMWISE_<NAME>`."""

    model_config = SettingsConfigDict(env_prefix="STEMWISE_", frozen=True)

    max_upload_bytes: int = Field(default=256 * 2**20, gt=0, description="Largest request body or file.")
    max_unpacked_bytes: int = Field(default=2**30, gt=0, description="Largest file after gzip or xlsx is unpacked.")
    max_variables: int = Field(default=2_000_000, gt=0, description="Most variables in a model.")
    max_constraints: int = Field(default=2_000_000, gt=0, description="Most constraints in a model.")
    max_coefficients: int = Field(default=20_000_000, gt=0, description="Most coefficients in a model.")
    max_objectives: int = Field(default=50, gt=0, description="Most objectives in a model.")
    max_scenarios: int = Field(default=100_000, gt=0, description="Most scenarios or problems in a batch.")
    max_nesting_levels: int = Field(default=50, gt=0, le=200, description="Deepest nesting in JSON or YAML.")
    max_aliased_values: int = Field(default=1_000_000, gt=0, description="Most values that YAML aliases repeat.")
    max_cells: int = Field(default=50_000_000, gt=0, description="Most cells in a table, or values in JSON or YAML.")

    def check(self, what: str, count: int) -> None:
        """Refuse `count` of `what` (a limit's name without `max_`) if it is over the limit."""
        limit: int = getattr(self, f"max_{what}")
        if count > limit:
            raise StemwiseError(
                "too_large",
                f"more than {limit:,} {what.replace('_', ' ')}; the setting STEMWISE_MAX_{what.upper()} is the limit",
            )
