"""A part of a long list."""

from typing import Generic, TypeVar

from pydantic import BaseModel

from stemwise.display.views import ShownPage

T = TypeVar("T")


class Page(ShownPage, BaseModel, Generic[T]):
    items: list[T]
    total: int
    offset: int
    limit: int
