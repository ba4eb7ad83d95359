"""The methods on offer."""

from fastapi import APIRouter
from pydantic import BaseModel

from stemwise.methods.registry import MethodInfo, catalogue
from stemwise_api.service import Tenant

router = APIRouter(tags=["methods"])


class Methods(BaseModel):
    items: list[MethodInfo]


@router.get("/v1/methods")
def list_methods(tenant: Tenant) -> Methods:
    """Each method with the models that it serves, and the schemas of its options and actions."""
    return Methods(items=catalogue())
