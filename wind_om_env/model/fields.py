"""The names of an observation's parts."""

Fields = dict[str, slice]

#: The sizes of the clock's parts. The season is a sine and a cosine.
CLOCK = {"season": 2, "life_left": 1, "year_left": 1}


def fields_of(sizes: dict[str, int]) -> Fields:
    """Each part follows the one before. Those of no size are left out."""
    fields = {}
    start = 0
    for name, size in sizes.items():
        if size:
            fields[name] = slice(start, start + size)
        start += size
    return fields


def sizes_of(fields: Fields, prefix: str = "") -> dict[str, int]:
    return {f"{prefix}{name}": place.stop - place.start for name, place in fields.items()}


def whole_fields(conditions: int, visits: int) -> Fields:
    """Those of a whole turbine whose components have so many conditions between them."""
    return fields_of({"belief": conditions, "seen": conditions, "since": 1, "on_site": visits} | CLOCK)
