"""The error for a file that cannot be used."""


class FileError(ValueError):
    """A test file cannot be used. The message is one line, with the cause and the fix."""


def as_file_error(error: Exception, name: object) -> FileError:
    """Turn any exception into a one-line FileError, so that the other files can be processed."""
    if isinstance(error, FileError):
        return error
    return FileError(
        f"{name}: bayesplast failed on it ({type(error).__name__}: {error}). "
        "Please report this, with the file if you can."
    )


def printable(text: object, limit: int | None = None) -> str:
    """Users' text on one line, without the control characters that a terminal would obey."""
    line = "".join(c if c.isprintable() else " " for c in str(text))
    return line if limit is None or len(line) <= limit else line[: limit - 1] + "…"
