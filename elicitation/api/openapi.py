"""Writes the OpenAPI document from the same shapes that check requests and write responses."""

import inspect
import re
from typing import Any

from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.plumbing import ResolvedComponent
from pydantic import TypeAdapter
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue

from elicitation.api.errors import MEANINGS, Error
from elicitation.api.reading import JSON, LARGEST_INTEGER
from elicitation.api.routing import Endpoint, Operation

REFERENCE = "#/components/schemas/{model}"
STRING = {"type": "string"}
ID = {"type": "integer", "minimum": 1}
ETAG = {"ETag": {"schema": STRING, "required": True}}
RETRY_AFTER = {"Retry-After": {"schema": {"type": "integer"}, "description": "Seconds to wait, if waiting will help."}}
Json = dict[str, Any]


class ExactJsonSchema(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def int_schema(self, schema: Any) -> JsonSchemaValue:
        integer = super().int_schema(schema)
        # Only where a request could give one: a result's count of cut sets may be larger.
        return (
            {"minimum": -LARGEST_INTEGER, "maximum": LARGEST_INTEGER} | integer
            if self.mode == "validation"
            else integer
        )

    def dict_schema(self, schema: Any) -> JsonSchemaValue:
        # Left to itself, this would allow any key that does not match the pattern.
        mapping = super().dict_schema(schema)
        return mapping | {"additionalProperties": False} if "patternProperties" in mapping else mapping

    def tagged_union_schema(self, schema: Any) -> JsonSchemaValue:
        # Each kind has its tag as a default, but the union cannot choose a kind without it.
        union = super().tagged_union_schema(schema)
        return union | {"required": [union["discriminator"]["propertyName"]]} if "discriminator" in union else union


class Generator(SchemaGenerator):
    def parse(self, input_request: Any, public: bool) -> Json:
        self._initialise_endpoints()
        endpoints = [
            (address, pattern, method.lower(), view.operations[method.lower()])
            for address, pattern, method, view in self._get_paths_and_endpoints()
            if isinstance(view, Endpoint)
        ]
        schemas = self._describe_shapes([operation for *_, operation in endpoints])
        bearer = {"type": "http", "scheme": "bearer"}
        self.registry.register(ResolvedComponent("token", ResolvedComponent.SECURITY_SCHEMA, bearer, "token"))
        for status, (code, meaning) in MEANINGS.items():
            error = {"description": meaning, "content": {JSON: {"schema": schemas[Error]}}}
            error |= {"headers": RETRY_AFTER} if status in {409, 429} else {}
            self.registry.register(ResolvedComponent(code, "responses", error, code))
        paths: Json = {}
        for address, pattern, method, operation in endpoints:
            paths.setdefault(address, {})[method] = _describe(operation, pattern, schemas)
        return paths

    def _describe_shapes(self, operations: list[Operation]) -> dict[Any, Json]:
        """All in one go, so that shapes that share a name are told apart."""
        shapes: list[Any] = [(Error, "serialization", TypeAdapter(Error))]
        shapes += [(each.body, "validation", each.body) for each in operations if each.body]
        shapes += [(each.result, "serialization", each.result) for each in operations if each.result]
        schemas, shared = TypeAdapter.json_schemas(shapes, ref_template=REFERENCE, schema_generator=ExactJsonSchema)
        for name, schema in shared["$defs"].items():
            self.registry.register(ResolvedComponent(name, ResolvedComponent.SCHEMA, schema, name))
        return {key: schema for (key, _), schema in schemas.items()} | {"$defs": shared["$defs"]}


def _describe(operation: Operation, pattern: str, schemas: dict[Any, Json]) -> Json:
    summary, _, description = (inspect.getdoc(operation.handler) or "").partition("\n")
    if operation.facilitators_only:
        description += "\n\nFor facilitators only."
    described = {
        "operationId": operation.handler.__name__,
        "tags": [operation.handler.__module__.split(".")[2].replace("_", " ").capitalize()],
        "summary": summary.rstrip("."),
        "description": description.strip(),
        "security": [{"token": []}],
        "parameters": [*_path_parameters(operation, pattern), *_query_parameters(operation)],
        "responses": _successes(operation, schemas) | _errors(operation),
    }
    if operation.body:
        schema = schemas[operation.body]
        fields = schemas["$defs"].get(schema.get("$ref", "").rpartition("/")[2], schema)
        is_required = operation.body_type != JSON or "required" in fields or fields.get("type") != "object"
        if operation.body_type != JSON:
            fields["properties"] = {name: _without_null(each) for name, each in fields["properties"].items()}
        described["requestBody"] = {"required": is_required, "content": {operation.body_type: {"schema": schema}}}
    return {name: value for name, value in described.items() if value}


def _path_parameters(operation: Operation, pattern: str) -> list[Json]:
    def schema(converter: str, name: str) -> Json:
        return ID if converter == "int" else TypeAdapter(operation.hints.get(name, str)).json_schema()

    return [
        {"name": name, "in": "path", "required": True, "schema": schema(converter, name)}
        for converter, name in re.findall(r"<(?:(\w+):)?(\w+)>", pattern)
    ]


def _query_parameters(operation: Operation) -> list[Json]:
    query = operation.query.model_json_schema(schema_generator=ExactJsonSchema)
    parameters = []
    for name, schema in query["properties"].items():
        schema = _without_null(schema)
        schema |= query.get("$defs", {}).get(schema.pop("$ref", "").rpartition("/")[2], {})
        about = {"description": schema.pop("description")} if "description" in schema else {}
        is_required = name in query.get("required", ())
        parameters.append({"name": name, "in": "query", "required": is_required, "schema": schema} | about)
    if operation.has_etag:
        parameters.append({"name": "If-None-Match", "in": "header", "schema": STRING})
    return parameters


def _without_null(schema: Json) -> Json:
    """A query or a form cannot say null: a field is given or left out."""
    options = [each for each in schema.get("anyOf", [{}]) if each != {"type": "null"}]
    rest = {key: value for key, value in schema.items() if key != "anyOf" and value is not None}
    return rest | (options[0] if len(options) == 1 else {"anyOf": options})


def _successes(operation: Operation, schemas: dict[Any, Json]) -> Json:
    content: Json = {media_type: {} for media_type in operation.downloads}
    if operation.result:
        content[JSON] = {"schema": schemas[operation.result]}
    if not content:
        return {"204": {"description": "Done."}}
    success = {"description": "Success.", "content": content}
    if operation.has_etag:
        unchanged = {"description": "It has not changed since the ETag in If-None-Match.", "headers": ETAG}
        return {str(operation.status): success | {"headers": ETAG}, "304": unchanged}
    return {str(operation.status): success}


def _errors(operation: Operation) -> Json:
    statuses = [400, 401, 403, 404, 409, *([413, 415] if operation.body else []), 429]
    return {str(status): {"$ref": f"#/components/responses/{MEANINGS[status][0]}"} for status in statuses}
