"""Finding the commands that a module declares, and saying what a declaration lacks."""

from types import ModuleType

from ledger.commands.base import Command


def models_in(module: ModuleType) -> dict[str, type[Command]]:
    """By name, in the order declared."""
    models: dict[str, type[Command]] = {}
    for model in vars(module).values():
        if hasattr(model, "DO") and models.setdefault(model.DO, model) is not model:
            first = models[model.DO].__name__
            raise TypeError(f"{first} and {model.__name__} both have DO = {model.DO!r}.")
    return models


def public_models_in(module: ModuleType) -> dict[str, type[Command]]:
    models = models_in(module)
    for model in models.values():
        if fault := _fault_in(model):
            raise TypeError(f"The command {model.__name__} {fault}.")
    return models


def _fault_in(model: type[Command]) -> str | None:
    if not hasattr(model, "SECTION"):
        return "needs a SECTION"
    if model.SECTION is None:
        return None
    if not (model.__doc__ and getattr(model, "TITLE", "")):
        return "needs a docstring and a TITLE"
    if not (isinstance(examples := getattr(model, "EXAMPLES", None), tuple) and examples):
        return "needs a tuple of EXAMPLES"
    fields, form = model.model_fields, model.form_fields()
    for name in (*model.ARGUMENTS.split(), *form, *model.FORM_FOLDED.split()):
        if name not in fields:
            return f"lists {name}, which is not one of its fields"
    for name, field in fields.items():
        if field.is_required() and name not in form:
            return f"leaves {name}, which is required, out of its FORM"
    return None
