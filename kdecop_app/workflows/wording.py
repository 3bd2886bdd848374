"""Numbers as they are written for readers."""


def number(value: float, digits: int) -> str:
    """With `digits` decimals, a real minus sign, and none before a zero."""
    return f"{value:z,.{digits}f}".replace("-", "−").replace("inf", "∞")
