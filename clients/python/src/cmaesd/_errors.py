"""The package's exceptions."""

from ._records import Json, SheetNotice


class Error(Exception):
    """The base of all errors.

    `detail` says what to do, `code` is a stable name, `field` is a JSON pointer to the part of the
    request that is at fault, and `status` is the HTTP status if there was a reply. `raw` is the
    daemon's whole refusal, or empty.
    """

    def __init__(
        self,
        detail: str,
        code: str,
        field: str | None = None,
        status: int | None = None,
        raw: Json | None = None,
    ) -> None:
        super().__init__(detail, code, field, status)
        self.detail = detail
        self.code = code
        self.field = field
        self.status = status
        self.raw = raw or {}

    @property
    def errors(self) -> list[SheetNotice]:
        """Each problem of a refused sheet, with its row and column."""
        return [SheetNotice(item) for item in self.raw.get("errors", ())]

    def __str__(self) -> str:
        return self.detail


class InvalidError(Error):
    """The request is wrong or too large (400, 413). It changed nothing."""


class AccessError(Error):
    """The token is missing or does not allow this (401, 403)."""


class NotFoundError(Error):
    """There is no such session, trial or route (404)."""


class ConflictError(Error):
    """The request contradicts what the daemon holds (409). It changed nothing."""


class UnavailableError(Error):
    """The daemon stayed out of reach, or unable to serve, for as long as the client retries."""


class ObjectiveError(Error):
    """The function given to `optimize` is broken: it only raises, or returns no result."""


class ExecutorError(Error):
    """The executor given to `optimize` cannot run the function."""
