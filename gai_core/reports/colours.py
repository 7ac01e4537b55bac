"""The exports' colours, and tones of the accent that stay readable whatever the user picks."""

INK = "#1F2933"
MUTED = "#5A6673"
RULE = "#D9DEE4"
GRID = "#E9ECEF"
GUIDE = "#808080"
ALERT = "#E5383B"
WARNING = "#8A5300"
WARNING_GROUND = "#FFF6E5"
WHITE = "#FFFFFF"

# White text on a colour, or the colour on white, then has WCAG's contrast of 4.5.
_LIGHTEST = 1.05 / 4.5 - 0.05


def blend(colour: str, other: str, share: float) -> str:
    """`colour` moved by a share of the way to `other`."""
    pairs = zip(bytes.fromhex(colour[1:]), bytes.fromhex(other[1:]), strict=True)
    return "#" + bytes(round(one + share * (two - one)) for one, two in pairs).hex().upper()


def tint(colour: str) -> str:
    """A ground for dark text."""
    return blend(colour, WHITE, 0.93)


def readable(colour: str) -> str:
    """The colour, darkened if it must be to read against white."""
    while luminance(colour) > _LIGHTEST:
        colour = blend(colour, "#000000", 0.05)
    return colour


def on(ground: str) -> str:
    """The colour for large text on a ground."""
    return WHITE if luminance(ground) < 0.25 else INK


def luminance(colour: str) -> float:
    channels = (value / 255 for value in bytes.fromhex(colour[1:]))
    red, green, blue = (
        c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels
    )
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue
