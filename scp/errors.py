"""The errors that the planner raises. The command line prints each as one message."""


class ScpError(ValueError):
    """The base of every error that the planner raises."""


class InputError(ScpError):
    """A file, option or argument is wrong. The message names the place and the cause."""


class UnreachableError(InputError):
    """The roads allow no plan. The message names the demand or the vehicle."""
