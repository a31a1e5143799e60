"""`somnorules explain`."""

import json
from pathlib import Path
from typing import Annotated

import typer


def explain(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that `score` wrote.")],
    epoch: Annotated[int, typer.Argument(help="The epoch's number, from 1.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print it as JSON.")] = False,
) -> None:
    """Say why an epoch has its stage: the rule, the values, and what came second."""
    from scorer.sleep.result_files import load_result

    explanation = load_result(folder).explain(epoch)
    print(json.dumps(explanation.plain(), indent=2) if as_json else explanation)
