"""The one exception that commands show to users without a traceback."""


class UserError(Exception):
    """A fault that the user can mend. The message says where, what, and what to do."""
