"""The engine's words that reach experts, marked for translation here since the engine knows nothing of Django."""

from django.utils.translation import gettext, gettext_noop

FIXED = {
    gettext_noop("Cannot judge"),
    # The sides under which rationales are shown.
    gettext_noop("Above the median"),
    gettext_noop("At the median"),
    gettext_noop("Below the median"),
    gettext_noop("Higher than most"),
    gettext_noop("In the middle"),
    gettext_noop("Lower than most"),
    gettext_noop("Put no single one first"),
    # Verdicts.
    gettext_noop("consensus"),
    gettext_noop("consensus in"),
    gettext_noop("consensus out"),
    gettext_noop("no consensus"),
    gettext_noop("appropriate"),
    gettext_noop("inappropriate"),
    gettext_noop("uncertain"),
    gettext_noop("uncertain, with disagreement"),
    gettext_noop("accepted"),
    gettext_noop("rejected"),
    gettext_noop("rejected, without agreement"),
}
AROUND_AN_OPTION = [
    gettext_noop("For “%(option)s”"),
    gettext_noop("Put “%(option)s” first"),
    gettext_noop("Gave “%(option)s” most weight"),
]


def translated(phrase: str) -> str:
    """One of the engine's phrases in the reader's language. Any other text comes back as it is."""
    if phrase in FIXED:
        return gettext(phrase)
    for pattern in AROUND_AN_OPTION:
        before, after = pattern.split("%(option)s")
        if phrase.startswith(before) and phrase.endswith(after):
            return gettext(pattern) % {"option": phrase.removeprefix(before).removesuffix(after)}
    return phrase
