"""Build XML elements by nesting calls."""

from xml.etree.ElementTree import Element


def element(name: str, /, *children: Element | None, **attributes: object) -> Element:
    """Children and attributes that are None are left out; `line_type` is written `line-type`."""
    named = {
        key.replace("_", "-"): str(value) for key, value in attributes.items() if value is not None
    }
    made = Element(name, named)
    made.extend(child for child in children if child is not None)
    return made


def leaf(name: str, text: object, /, **attributes: object) -> Element:
    """An element that holds text, which is escaped when it is written."""
    made = element(name, **attributes)
    made.text = str(text)
    return made


def group(name: str, /, *children: Element | None) -> Element | None:
    """An element that is only worth writing if it has children."""
    made = element(name, *children)
    return made if len(made) else None
