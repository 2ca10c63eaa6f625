"""Every error that a user can meet: one line of text and an exit code."""

from screwctl.base.prose import visible
from shared_calc.refusal import Refusal


class ScrewctlError(Exception):
    exit_code = 1

    def __init__(self, message: str, code: str | None = None) -> None:
        super().__init__(visible(message))
        self.code = code


class RefusedError(ScrewctlError):
    """The design or the request breaks a limit. `code` is the wire protocol's."""


class FaultError(ScrewctlError):
    """The axis faulted. `code` is the fault's."""


class InputError(ScrewctlError):
    """A file or an argument is wrong."""

    exit_code = 2


class PipeClosedError(InputError):
    """The program that was reading an output has ended."""


class LinkError(ScrewctlError):
    """There is no board, or the link to it was lost."""

    exit_code = 3


class InterruptError(ScrewctlError):
    """Ctrl-C cut short something that has to be finished."""

    exit_code = 130


def from_refusal(refusal: Refusal, prefix: str = "") -> ScrewctlError:
    kind = InputError if refusal.code.startswith("BAD_") else RefusedError
    return kind(prefix + refusal.message, refusal.code)
