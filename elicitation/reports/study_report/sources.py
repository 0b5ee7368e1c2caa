"""The sources of the methods that this analysis used."""

from elicitation.models import Analysis

# By kind of question or model, or by a setting's value: what the source is for, and the source.
SOURCES = {
    "words": [
        (
            "Pooling answers in words",
            "Ariavie, G. O. and Ovuworie, G. C. Delphi fuzzy elicitation technique in the determination of third party "
            "failure probability of onshore transmission pipeline in the Niger Delta region of Nigeria.",
        )
    ],
    "linear": [("The linear pool", "Stone, M. (1961). The opinion pool. Ann. Math. Statist. 32(4), 1339–1342.")],
    "similarity": [
        (
            "Similarity aggregation",
            "Hsu, H.-M. and Chen, C.-T. (1996). Aggregation of fuzzy opinions under group decision making. "
            "Fuzzy Sets and Systems 79(3), 279–285.",
        )
    ],
    "left-right": [
        ("The left/right score", "Chen, S.-J. and Hwang, C.-L. (1992). Fuzzy Multiple Attribute Decision Making.")
    ],
    "onisawa": [
        (
            "Possibility to probability",
            "Onisawa, T. (1990). An application of fuzzy concepts to modelling of reliability analysis. "
            "Fuzzy Sets and Systems 37, 267–286.",
        )
    ],
    "screening iqr": [("Outlier fences", "Tukey, J. W. (1977). Exploratory Data Analysis. Addison-Wesley.")],
    "consensus rand": [
        ("The consensus rule", "Fitch, K. et al. (2001). The RAND/UCLA Appropriateness Method User's Manual. RAND.")
    ],
    "concordance": [
        (
            "Kendall's W",
            "Kendall, M. G. and Babington Smith, B. (1939). The problem of m rankings. "
            "Ann. Math. Statist. 10(3), 275–287.",
        )
    ],
    "several rounds": [
        ("Stability", "Holey, E. A. et al. (2007). BMC Medical Research Methodology 7:52."),
        ("Weighted kappa", "Cohen, J. (1968). Weighted kappa. Psychological Bulletin 70(4), 213–220."),
        (
            "The signed-rank test",
            "Wilcoxon, F. (1945). Individual comparisons by ranking methods. Biometrics Bulletin 1(6), 80–83.",
        ),
    ],
    "quantiles": [("The classical model", "Cooke, R. M. (1991). Experts in Uncertainty. Oxford University Press.")],
    "comparison": [("Pairwise comparison", "Saaty, T. L. (1980). The Analytic Hierarchy Process. McGraw-Hill.")],
    "fault_tree": [
        (
            "Decision diagrams",
            "Rauzy, A. (1993). New algorithms for fault trees analysis. Reliab. Eng. Syst. Saf. 40(3), 203–211.",
        )
    ],
    "event_tree": [
        (
            "Event trees with shared events",
            "Andrews, J. D. and Dunnett, S. J. (2000). Event-tree analysis using binary decision diagrams. "
            "IEEE Trans. Reliab. 49(2), 230–238.",
        )
    ],
    "maintenance_plan": [
        (
            "Maintenance intervals",
            "Dawotola, A. W., van Gelder, P. H. A. J. M. and Vrijling, J. K. Integrity maintenance of petroleum "
            "pipelines.",
        ),
        (
            "Age replacement and minimal repair",
            "Barlow, R. and Hunter, L. (1960). Optimum preventive maintenance policies. Operations Research 8(1), "
            "90–100.",
        ),
    ],
    "segment_evaluation": [
        (
            "Segment evaluation",
            "Liu, Y., Hu, H. and Zhang, D. A rule based fuzzy synthetic evaluation method for risk assessment in "
            "pipeline transport.",
        )
    ],
    "damage_model": [
        (
            "Damage distributions",
            "Goodfellow, G., Turner, S., Haswell, J. and Espiner, R. (2012). An update to the UKOPA pipeline damage "
            "distributions. IPC2012-90247.",
        )
    ],
    "incident_history": [
        (
            "Exact Poisson intervals",
            "Garwood, F. (1936). Fiducial limits for the Poisson distribution. Biometrika 28, 437–442.",
        )
    ],
    "rounds": [
        ("ACCORD", "Gattrell, W. T. et al. (2024). PLOS Medicine 21(1), e1004326. doi:10.1371/journal.pmed.1004326."),
        ("CREDES", "Jünger, S. et al. (2017). Palliative Medicine 31(8), 684–706. doi:10.1177/0269216317690685."),
    ],
}


def sources(analysis: Analysis) -> list[tuple[str, str]]:
    result, settings = analysis.result, analysis.result.settings
    used = {each.kind for each in result.questions} | {each.kind for each in result.risk_models}
    in_words = any(each.kind == "words" and not each.is_grade for each in result.questions)
    conditions = {
        "words": in_words and settings.onisawa,
        settings.pooling: in_words,
        settings.defuzzification: in_words,
        "onisawa": in_words and settings.onisawa,
        f"screening {settings.screening}": in_words or "rating" in used,
        f"consensus {settings.consensus.rule}": bool(result.rounds),
        "concordance": "ranking" in used or any(each.concordances for each in result.rounds),
        "several rounds": len(result.rounds) > 1,
        "rounds": bool(result.rounds),
    }
    return [source for name, own in SOURCES.items() if conditions.get(name, name in used) for source in own]
