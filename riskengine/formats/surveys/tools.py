"""How each survey tool lays out its export. Headings are compared as `fold` leaves them."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from riskengine.formats.surveys import headings
from riskengine.formats.surveys.mapping import Role
from riskengine.formats.tables import Table
from riskengine.formats.tables.columns import fold


@dataclass(frozen=True)
class Tool:
    """A header that holds `needed` of the `signature` comes from this tool.

    `roles` match whole folded headings, and `bookkeeping` any part of a heading or wording as it is written.
    """

    name: str
    signature: tuple[str, ...] = ()
    needed: int = 0
    roles: dict[Role, str] = field(default_factory=dict)
    bookkeeping: str = "(?!)"
    read_headings: Callable[[Table], headings.Headings] = headings.single_row
    form_flag: str = "(?!)"  # the heading, as written, of the flag that ends each form
    newest_first: bool = False
    spreads_options: bool = False  # can give each option of a question a column of its own
    mark: str | None = None  # a cell under the header that betrays the tool when its own columns have been deleted

    def role_of(self, heading: str, wording: str) -> Role | None:
        if re.fullmatch(self.form_flag, heading):
            return Role.FINISHED
        key = fold(heading)
        for role, pattern in (*self.roles.items(), *_COMMON_ROLES.items()):
            if re.fullmatch(pattern, key):
                return role
        return Role.IGNORED if any(re.search(self.bookkeeping, text) for text in (heading, wording)) else None


_PERSON = "(expert|respondent|participant|panell?ist|(panel)?member|person|judge|rater|assessor|reviewer|evaluator)s?"
_COMMON_ROLES = {
    Role.ADDRESS: f"(your|{_PERSON})?e?mail(add?ress?e?)?|courriel|adresseemail|correoelectrónico",
    Role.NAME: f"{_PERSON}(id|name|no|number|code)?|(your|full|first|last|given|family|sur)?name|pseudonym|initials",
    Role.WEIGHT: f"({_PERSON})?weight(s|ing)?(score|factor|value)?|gewicht(ung)?|pondération|ponderación",
    Role.TIME: "timestamp|submitted(at|on)?|submission(date|time)",
    Role.FINISHED: "finished",
    Role.ROUND: "(delphi)?round(no|number)?",
}
LONG_ROLES = {
    Role.LONG_QUESTION: "(question|item|statement|event|outcome|criterion|variable|factor)s?"
    "(id|key|label|text|name|no)?",
    Role.LONG_ANSWER: "(answer|rating|response|term|value|score|judge?ment|vote)s?",
}

PLAIN = Tool("plain table")
TOOLS = (
    Tool(
        "SurveyMonkey",
        ("collectorid",),
        1,
        {
            Role.TIME: "enddate",
            Role.IGNORED: r"respondentid|collectorid|startdate|ipaddress|customdata\d*|collectortypeid|language",
        },
        read_headings=headings.surveymonkey,
        newest_first=True,
        spreads_options=True,
        mark="Open-Ended Response",
    ),
    Tool(
        "Qualtrics",
        ("responseid", "recordeddate", "durationinseconds", "distributionchannel", "recipientemail", "finished"),
        2,
        {
            Role.ADDRESS: "recipientemail",
            Role.NAME: "recipient(first|last)name",
            Role.TIME: "enddate",
            Role.STATUS: "status|responsetype|distributionchannel",
            Role.IGNORED: "startdate|ipaddress|progress|durationinseconds|recordeddate|response(id|set)|userlanguage|"
            r"external(data)?reference|location(latitude|longitude|accuracy)|sc\d+",
        },
        r"^Q_[A-Z]|_DO(_|$)|Display Order|[_ ](First Click|Last Click|Page Submit|Click Count)$|_NPS_GROUP$",
        headings.qualtrics,
        mark='{"ImportId"',
    ),
    Tool(
        "LimeSurvey",
        ("submitdate", "lastpage", "startlanguage", "datesubmitted"),
        2,
        {
            Role.FINISHED: "submitdate|datesubmitted",
            Role.TIME: "datestamp|datelastaction",
            Role.IGNORED: "(response)?id|lastpage|startlanguage|seed|token|accesscode|startdate|datestarted|"
            r"ipaddr(ess)?|refurl|referrerurl|interviewtime|totaltime|grouptime.*|questiontime.*|attribute\d+",
        },
        r"^\w+Time$",
        headings.bracketed,
    ),
    Tool(
        "Microsoft Forms",
        ("starttime", "completiontime", "startzeit", "fertigstellungszeit", "heurededébut", "heuredefin"),
        2,
        {
            Role.TIME: "completiontime|fertigstellungszeit|heuredefin",
            Role.NAME: "nom",
            Role.IGNORED: "id|starttime|startzeit|heurededébut|lastmodifiedtime|totalpoints|quizfeedback|language",
        },
        r"^(Points|Feedback) - ",
    ),
    Tool(
        "REDCap",
        ("recordid", "redcapsurveyidentifier", "surveyidentifier", "surveytimestamp", "redcapeventname"),
        1,
        {
            Role.TIME: ".*timestamp",
            Role.ROUND: "redcapeventname|eventname",
            Role.IGNORED: "(record|study)id|redcap.*|surveyidentifier|repeat(instrument|instance)|dataaccessgroup",
        },
        r"___\w+$|\(choice=",
        form_flag=r"(?i)\w+_complete|(round|form|survey) .*complete|complete\?",
    ),
    Tool(
        "Google Forms",
        ("timestamp", "zeitstempel", "horodateur", "marcatemporal"),
        1,
        {Role.ADDRESS: "username", Role.TIME: "zeitstempel|horodateur|marcatemporal", Role.IGNORED: "totalscore"},
        r"\[(Score|Feedback)\]$",
        headings.bracketed,
    ),
)


def recognise(table: Table) -> Tool:
    keys = set(map(fold, table.header))
    below = {cell.partition(":")[0] for row in table.rows[:2] for cell in row}
    for tool in TOOLS:
        has_flag = re.fullmatch(tool.form_flag, table.header[-1])
        if len(keys.intersection(tool.signature)) >= tool.needed or tool.mark in below or has_flag:
            return tool
    return PLAIN


def tool_named(name: str) -> Tool:
    return next((tool for tool in TOOLS if tool.name == name), PLAIN)
