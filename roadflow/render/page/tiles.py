"""The background map, which is the only thing that a page may ever fetch."""

import re

from roadflow.errors import InputError

# The host goes into the page's security policy, so it may hold nothing but a host.
_TEMPLATE = re.compile(
    r"(?P<scheme>https?://)(?P<any>\{s\}\.)?(?P<host>[A-Za-z0-9.-]+(:[0-9]+)?)/[^\s\"'<>]*"
)
_PLACEHOLDERS = {"{x}", "{y}", "{-y}", "{z}", "{s}", "{r}"}


def tile_layer(template: str) -> dict[str, str]:
    """The ``url``, its ``host`` for the credit, and the ``origin`` to allow."""
    match = _TEMPLATE.fullmatch(template) if isinstance(template, str) else None
    found = set(re.findall(r"\{[^}]*\}", template)) if match else set()
    if not match or not {"{x}", "{z}"} <= found or not found & {"{y}", "{-y}"}:
        raise InputError(
            "tiles must be a URL template like https://example.org/{z}/{x}/{y}.png,"
            f" not {template!r}"
        )
    if unknown := found - _PLACEHOLDERS:
        raise InputError(f"tiles: replace {min(unknown)} in the URL with its value")
    origin = match["scheme"] + ("*." if match["any"] else "") + match["host"]
    return {"url": template, "host": match["host"], "origin": origin}
