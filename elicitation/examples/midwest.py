"""Mahmood, Huang, Yodo and Khan's fault tree of gas pipelines in the US Midwest, on their panel's pooled numbers."""

from elicitation.jobs.analyses import run_analysis
from elicitation.models import Study, User
from elicitation.workflow.analyses import request_analysis
from elicitation.workflow.risk_models import create_risk_model
from elicitation.workflow.studies import create_study, set_method

# The names are from the paper's Table 4, and the pooled fuzzy numbers from its Table 5.
EVENTS = {
    "BE1": ("Failure due to transmitted material", (0.37, 0.46, 0.565, 0.68)),
    "BE2": ("Failure of internal coating", (0.28, 0.42, 0.585, 0.71)),
    "BE3": ("Soil pH", (0.36, 0.505, 0.685, 0.82)),
    "BE4": ("Failure of cathodic protection", (0.44, 0.545, 0.66, 0.77)),
    "BE5": ("Failure of external coating", (0.42, 0.57, 0.74, 0.86)),
    "BE6": ("Failure due to earthquake", (0.12, 0.2, 0.31, 0.44)),
    "BE7": ("Flood", (0.22, 0.33, 0.45, 0.56)),
    "BE8": ("Thunder or lightning", (0.12, 0.18, 0.28, 0.42)),
    "BE9": ("Temperature variation", (0.28, 0.4, 0.535, 0.65)),
    "BE10": ("Third-party interference", (0.44, 0.565, 0.69, 0.79)),
    "BE11": ("Stress corrosion cracking", (0.28, 0.4, 0.555, 0.69)),
    "BE12": ("Construction fault", (0.37, 0.54, 0.725, 0.84)),
    "BE13": ("Material fault", (0.31, 0.43, 0.55, 0.65)),
    "BE14": ("Design fault", (0.33, 0.515, 0.705, 0.81)),
    "BE15": ("Incorrect operation", (0.42, 0.57, 0.735, 0.85)),
    "BE16": ("Material type", (0.19, 0.355, 0.53, 0.64)),
}
# Its Table 7.
GATES = {
    "TE": ("Pipeline failure", "and", "IE5 IE6"),
    "IE5": ("External factors", "and", "IE1 IE2 BE10 IE3 BE11"),
    "IE6": ("Internal factors", "or", "BE15 IE4 BE16"),
    "IE1": ("Internal corrosion", "and", "BE1 BE2"),
    "IE2": ("External corrosion", "or", "BE3 BE4 BE5"),
    "IE3": ("Natural disaster", "and", "BE6 BE7 BE8 BE9"),
    "IE4": ("Faults", "or", "BE12 BE13 BE14"),
}

NOTICE = """\
The sixteen basic events hold the pooled fuzzy numbers of Mahmood, Huang, Yodo and Khan (Table 5), under the tree of \
their Table 7. The paper does not print its experts' answers, so this study has no round.

**Where the print differs.** The text names the centre of area, but Table 5 uses the mean of the four corners, as \
this study does. Its probabilities for BE6 to BE16 do not follow from its own K, so all are recomputed: the top event \
is then 0.00048 by minimum and maximum, where the paper has 0.0011. Table 6 lists soil pH twice, and the text gives \
IE4 as 0.0098 for Table 7's 0.0065. The paper states no period for its probabilities.

**Two readings.** The paper takes AND as the minimum and OR as the maximum, which are not rules of probability. Read \
as independent events, the same tree needs ten things to go wrong at once, and gives 4.3 × 10⁻²⁴. The results show \
both."""


def load(actor: User) -> Study:
    study = create_study(
        actor=actor,
        title="Gas pipelines in the US Midwest",
        purpose="How likely is each cause of failure in natural gas pipelines in the Midwest?",
        time_zone="America/Chicago",
        notice=NOTICE,
    )
    set_method(study=study, actor=actor, settings=study.settings.model_copy(update={"defuzzification": "mean"}))
    stated = {"source": "fuzzy", "unit": "possibility", "citation": "Mahmood et al., Table 5"}
    definition = {
        "exposure": "in the US Midwest, period not stated",
        "gates": [
            {"key": key, "label": label, "kind": kind, "inputs": inputs.split()}
            for key, (label, kind, inputs) in GATES.items()
        ],
        "events": [
            {"key": key, "label": label, "binding": stated | {"corners": corners}}
            for key, (label, corners) in EVENTS.items()
        ],
    }
    create_risk_model(study=study, actor=actor, kind="fault_tree", name="Pipeline failure", definition=definition)
    run_analysis(request_analysis(study=study, actor=actor).pk)
    return study
