"""Checks tagwright's requests and the stand-in's replies against GitHub's OpenAPI description.

Usage: check_openapi.py DESCRIPTION.json EXCHANGES.jsonl
The tests write the exchanges when STANDIN_LOG names a file.
"""

import json
import re
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs

from openapi_schema_validator import OAS30Validator, oas30_format_checker

Json = dict[str, Any]

REPOSITORY = "/repos/{owner}/{repo}"
# All that tagwright calls. Each must succeed in some test, or this check would prove nothing about it.
OPERATIONS = {
    "GET ",
    "GET /commits/{ref}/check-runs",
    "GET /commits/{ref}/status",
    "POST /git/tags",
    "GET /git/tags/{tag_sha}",
    "POST /git/refs",
    "GET /git/ref/{ref}",
    "GET /releases",
    "POST /releases",
    "GET /releases/tags/{tag}",
    "GET /releases/{release_id}",
    "PATCH /releases/{release_id}",
    "DELETE /releases/{release_id}",
    "GET /releases/{release_id}/assets",
    "POST /releases/{release_id}/assets",
    "DELETE /releases/assets/{asset_id}",
    "POST /releases/generate-notes",
    "GET /branches/{branch}",
    "GET /rules/branches/{branch}",
    "GET /rulesets/{ruleset_id}",
    "POST /git/blobs",
    "POST /git/trees",
    "POST /git/commits",
    "PATCH /git/refs/{ref}",
    "GET /pulls",
    "POST /pulls",
    "GET /pulls/{pull_number}",
    "PATCH /pulls/{pull_number}",
    "GET /issues/{issue_number}/comments",
    "POST /issues/{issue_number}/comments",
    "PATCH /issues/comments/{comment_id}",
    "POST /issues/{issue_number}/labels",
    "DELETE /issues/{issue_number}/labels/{name}",
}
# GitHub answers these, although its description leaves them out.
UNDESCRIBED = {
    ("PATCH /releases/{release_id}", 422),
    ("GET /releases/{release_id}", 404),
}


class Description:
    def __init__(self, document: Json) -> None:
        self.document = document
        # A failed upload leaves an asset in this state, as the description's own prose says.
        document["components"]["schemas"]["release-asset"]["properties"]["state"]["enum"].append("starter")
        # A running check has none. The field is marked nullable, but its list of values lacks null.
        document["components"]["schemas"]["check-run"]["properties"]["conclusion"]["enum"].append(None)

    def resolve(self, node: Json) -> Json:
        if "$ref" not in node:
            return node
        _, _, section, name = node["$ref"].split("/")
        return self.resolve(self.document["components"][section][name])

    def violations(self, schema: Json, value: object) -> Iterator[str]:
        rooted = {**schema, "components": self.document["components"]}
        for error in OAS30Validator(rooted, format_checker=oas30_format_checker).iter_errors(value):
            yield f"{error.json_path}: {error.message[:200]}"

    def check_request(self, operation: Json, exchange: Json) -> Iterator[str]:
        parameters = [self.resolve(parameter) for parameter in operation.get("parameters", [])]
        described = {parameter["name"]: parameter for parameter in parameters if parameter["in"] == "query"}
        given = parse_qs(exchange["query"])
        yield from (f"unknown parameter {name}" for name in given.keys() - described.keys())
        yield from (
            f"no parameter {name}" for name, it in described.items() if it.get("required") and name not in given
        )
        content = operation.get("requestBody", {}).get("content", {})
        if content and exchange["content_type"] not in content:
            yield f"request of type {exchange['content_type']}"
        elif "application/json" in content:
            schema = self.resolve(content["application/json"]["schema"])
            # Of several forms of a request, tagwright sends the first, which is the recommended one.
            schema = {**schema.get("oneOf", [schema])[0], "additionalProperties": False}
            yield from (f"request {violation}" for violation in self.violations(schema, exchange["request"]))

    def check_reply(self, name: str, operation: Json, exchange: Json) -> Iterator[str]:
        reply = operation["responses"].get(str(exchange["status"]))
        if reply is None:
            if (name, exchange["status"]) not in UNDESCRIBED:
                yield f"undescribed status {exchange['status']}"
        elif content := self.resolve(reply).get("content", {}).get("application/json"):
            yield from (f"reply {violation}" for violation in self.violations(content["schema"], exchange["response"]))

    def check(self, name: str, exchange: Json) -> Iterator[str]:
        method, template = name.split(" ")
        operation = self.document["paths"][REPOSITORY + template][method.lower()]
        yield from self.check_request(operation, exchange)
        yield from self.check_reply(name, operation, exchange)


def operation_of(exchange: Json) -> str | None:
    for name in OPERATIONS:
        method, template = name.split(" ")
        # Only a ref or a branch may span several segments of the path.
        pattern = re.sub(r"\{\w+\}", "[^/]+", re.sub(r"\{(ref|branch)\}", ".+", REPOSITORY + template))
        if method == exchange["method"] and re.fullmatch(pattern, exchange["path"]):
            return name
    return None


def main(description_path: str, exchanges_path: str) -> int:
    description = Description(json.loads(Path(description_path).read_bytes()))
    exchanges = [json.loads(line) for line in Path(exchanges_path).read_bytes().splitlines()]
    faults: Counter[str] = Counter()
    succeeded = set()
    for exchange in exchanges:
        name = operation_of(exchange)
        if name is None:
            faults[f"{exchange['method']} {exchange['path']}: not a listed operation"] += 1
            continue
        faults.update(f"{name}: {fault}" for fault in description.check(name, exchange))
        if exchange["status"] < 300:
            succeeded.add(name)
    faults.update(f"{name}: never succeeded in a test" for name in OPERATIONS - succeeded)
    for fault, count in sorted(faults.items()):
        print(f"{fault} ({count} times)")
    print(f"{len(exchanges)} exchanges over {len(succeeded)} operations, {len(faults)} kinds of fault")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
