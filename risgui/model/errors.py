"""The one error that bad input raises."""


class InputError(ValueError):
    """A setting or a file cannot be used. The message is one line with the cause and the cure."""


def quote(value: object, limit: int = 60) -> str:
    """A user's value as text for a message: in quotes, on one line, and cut to `limit` letters."""
    try:
        text = repr(value)
    except (ValueError, RecursionError):  # a huge integer, or a very deeply nested list
        return "that value"
    text = " ".join(text.splitlines())
    return text if len(text) <= limit else text[: limit - 3] + "..."


def describe(error: BaseException) -> str:
    """A failure's cause, in one line."""
    return " ".join(f"{type(error).__name__}: {error}".split())
