"""A client for cmaesd, which serves CMA-ES sessions over HTTP.

session = cmaesd.Client().create("first", dimension=2, stop={"max_evaluations": 100})
print(session.optimize(lambda x: (x[0] - 1) ** 2 + x[1] ** 2).best)
"""

from ._client import Client
from ._errors import (
    AccessError,
    ConflictError,
    Error,
    ExecutorError,
    InvalidError,
    NotFoundError,
    ObjectiveError,
    UnavailableError,
)
from ._records import Generation, Notice, Point, Receipt, Status, Summary, Trial
from ._session import Session

__version__ = "0.1.0"

__all__ = [
    "AccessError",
    "Client",
    "ConflictError",
    "Error",
    "ExecutorError",
    "Generation",
    "InvalidError",
    "NotFoundError",
    "Notice",
    "ObjectiveError",
    "Point",
    "Receipt",
    "Session",
    "Status",
    "Summary",
    "Trial",
    "UnavailableError",
]
