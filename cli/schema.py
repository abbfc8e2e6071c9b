"""The JSON Schema of a campaign file, from the models that validate it. Editors complete and check keys with it."""

from typing import Any

from pydantic import Field, create_model
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue

from overflight.optim.settings import CampaignSettings
from overflight.problems.family import Family


class _ForEditors(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False  # "Dry Kg" says no more than the key

    def datetime_schema(self, schema: Any) -> JsonSchemaValue:
        # The format "date-time" demands a time and a zone, and a campaign needs neither.
        return {"type": "string", "examples": ["2026-03-01T00:00:00Z"]}


def campaign_schema(family: Family[Any]) -> dict[str, Any]:
    """The schema of the campaigns of one family. It knows keys, types and bounds; `overflight check` knows the rest."""
    model = create_model(
        "Campaign",
        __base__=CampaignSettings,
        __doc__=f"An Overflight campaign of the {family.name} problem.",
        problem=(str, Field(description="The kind of campaign.", json_schema_extra={"const": family.name})),
        scenario=(family.settings_model, Field(description="What is to be planned.")),
    )
    return {"$schema": _ForEditors.schema_dialect, **model.model_json_schema(schema_generator=_ForEditors)}
