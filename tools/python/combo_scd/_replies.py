"""From the native module's replies to objects and exceptions."""

import json
from typing import Any, NoReturn

from . import _answers, _native
from ._answers import Answer
from ._errors import TermError
from ._pictures import Diagram, Drawing, Graph
from ._steps import Steps
from ._term import of_node, whole_number

_DECODER = json.JSONDecoder()


def build(class_name: str, text: str, remark: str | None, parts: list[tuple[str, Any]]) -> Any:
    """The object for one of the native module's replies."""
    try:
        fields = _DECODER.raw_decode(text)[0]
    except ValueError:
        # A number has more digits than Python reads by default.
        fields = json.loads(text, parse_int=whole_number)
    for name, part in parts:
        fields[name] = of_node(part) if type(part) is _native.Node else part
    # JSON has these as strings, since few of its readers take large numbers.
    for name in ("result_leaves", "current_leaves"):
        if name in fields:
            fields[name] = whole_number(fields[name])
    if report := getattr(_answers, class_name, None):
        return report(fields, remark)
    if class_name == "Text":
        return fields["text"]
    if class_name == "Steps":
        return Steps(fields["stepper"])
    if class_name == "Graph":
        fields["nodes"] = [it if isinstance(it, str) else of_node(it) for it in fields["nodes"]]
        picture: Drawing = Graph(fields)
    elif class_name == "Diagram":
        picture = Diagram(fields["diagram"])
    else:
        picture = Drawing()
        picture.dot = fields["dot"]
    if file := vars(picture).pop("file", None) or fields.get("file"):
        picture.save(file)
        return f"saved {file}"
    return picture


def raise_with(answer: object, raised: BaseException) -> NoReturn:
    vars(raised)["answer"] = answer
    remark = getattr(answer, "remark", None)
    if remark and remark.removeprefix("error: ") != str(raised):
        raised.add_note(remark)
    raise raised


def checked(answer: Any, raised: BaseException | None) -> Any:
    """The answer, unless its request was interrupted, or has failed after doing some work."""
    if raised is None and type(answer) is Answer and answer.status == "error":
        raised = TermError(answer.message)
        raised.message = str(answer.message)
    if raised:
        raise_with(answer, raised)
    return answer
