"""The errors that a user can cure, as opposed to faults in the program."""


class GmsError(Exception):
    """One or more findings, each a sentence that names the place, the cause and the cure."""

    def __init__(self, *findings: str) -> None:
        super().__init__(*findings)
        self.findings = findings

    def __str__(self) -> str:
        return "\n".join(self.findings)


class InputError(GmsError, ValueError):
    """A file, table, setting or argument cannot be used. Commands exit with status 2."""


class InfeasibleError(GmsError):
    """No schedule can keep the case's rules, or there is no plan to give. Commands exit with status 1."""
