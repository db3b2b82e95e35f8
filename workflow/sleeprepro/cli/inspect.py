"""`sleeprepro inspect`."""

import json
from argparse import Namespace

import yaml

from sleeprepro.datasets.describe import describe


def main(arguments: Namespace) -> int:
    facts = describe(arguments.path, arguments.codes)
    if arguments.json:
        print(json.dumps(facts, indent=1))
    else:
        print(yaml.safe_dump(facts, sort_keys=False, allow_unicode=True), end="")
    return 0
