"""Whether a label names a seizure, its end, or something else."""

import re
import unicodedata

# All patterns apply to the output of `words`: lower case, no accents, single spaces.
_SEIZURE = (
    r"(?:\b(?:seizures?|siezures?|seiz|szr?s?|ictal|convuls(?:ion|ions|iones|ao|ione|ioni)"
    r"|status epilepticus|tonic clonic|gtcs?|fbtcs?|fias"
    r"|gnsz|fnsz|spsz|cpsz|absz|tnsz|cnsz|tcsz|atsz|mysz"  # the Temple University corpus
    r"|crises?|crisis?|criz[ae]|\w*anfall(?:e|ende|beginn|s\w*)?|anfald|aanval(?:len)?|\w*kohtaus"
    r"|napad[uy]?|zachvatu?|roham|nobet|приступ\w*|припад\w+)\b"
    r"|発作|发作|發作|발작|\b(?:eeg|electrographic|clinical) onset\b)"
)
_DENIED = re.compile(
    r"\b(?:no|not|non|without|pre|post|inter|pseudo|psychogenic|nonepileptic|false"
    r"|keine?|ohne|pas|sans|aucune|sin|sem|senza|nessuna|geen|ingen|inget|ei|bez|нет|без)"
    r"(?: (?:an?|any|clear|definite|clinical|eeg|electrographic|epileptic|evidence|signs?|of"
    rf"|de|une|una))* {_SEIZURE}"
    rf"|{_SEIZURE} (?:free|no$|none|like|ruled out|excluded|not (?:confirmed|seen))|anfallsfrei"
    r"|ictal interictal continuum"
    # What software and the ward do about seizures, such as Persyst's @SeizuresProcessed.
    rf"|{_SEIZURE} (?:detector|detection|button|process\w*|analysis|probability|monitoring|trend"
    r"|threshold|burden|precautions?|protocol|prophylaxis|medications?|meds|history|onset zone)"
    rf"|\b(?:anti|history of|hx of|rule out|risk of) {_SEIZURE}"
    r"|[无無非](?:癫痫)?[発发發]作|[発发發]作(?:なし|[間间後后前])|발작 없"
)
_START = r"(?:\b(?:onset|starts?|started|begins?|\w*beginn|debut|inicio|inizio|начало)\b|開始|开始)"
_END = (
    r"(?:\b(?:ends?|ended|offset|termination|(?:\w*anfall\w*)?ende|fin|fim|einde?|slutt?|loppu"
    r"|koniec|konec|конец|окончание)\b|終了|结束|結束|종료)"
)
# These also tell what the patient does: "stops talking", "rolls over", "fine tremor".
_LOOSE_END = r"\b(?:off|stops?|stopped|over|fine|ceases|ceased|finished|terminated)\b"
_BETWEEN = (
    r"(?: (?:\d+|[a-z]|no|nr|is|has|of|the|de|des|della|la|activity|pattern|eeg|clinical"
    r"|clinically|electrographic|electrical))* "
)
# "At the end of photic" tells when.
_NOT_WHEN = "".join(
    rf"(?<!\b{word} )(?<!\b{word} the )" for word in ("at", "near", "towards", "before", "with")
)
_ENDING = re.compile(
    rf"{_NOT_WHEN}{_END}|{_LOOSE_END}{_BETWEEN}{_SEIZURE}"
    rf"|{_SEIZURE}{_BETWEEN}{_LOOSE_END}"
    r"(?= \d|$| (?:at|after|on|in|with|and|here|now|time|spontaneously|abruptly)\b)"
)
_QUALIFIED = r"(?:(?:eeg|electrographic|clinical) )?"
_ONLY_END = re.compile(rf"{_QUALIFIED}(?:{_END}|{_LOOSE_END})(?: \d+)?")
_BARE_END = re.compile(r"(?:eeg|electrographic|clinical) (?:end|offset)|offset")
_CLAUSES = re.compile(r"[,;:.()\[\]/，；、–—]| - ")
_NO_SEIZURE = (
    r"(?:bckg|background|art[ie]fa[ck]ts?|inter ?ictal|pre ?ictal|post ?ictal|nonseizure|pnes"
    r"|eyem|musc|chew|shiv|elpp|nesz)"  # the Temple University corpus
)
_OTHER = re.compile(
    rf"\b(?:{_NO_SEIZURE}|baseline|normal|spikes?|blinks?|eyes (?:open|closed)|photic"
    r"|hyperventilation|sleep stage)\b"
)


def words(text: str) -> str:
    """ "SeizureOnset_2" becomes "seizure onset 2"."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", text[:500])
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    plain = unicodedata.normalize("NFC", "".join(letters)).casefold()
    plain = re.sub(r"(seizure|sz)(?=(?:onset|start|begin|end|offset|stop)(?![a-z]))", r"\1 ", plain)
    return " ".join(re.findall(r"[^\W\d_]+|\d+", plain))


def names_seizure(label: str) -> bool:
    """A denial reaches no further than its clause: "Seizure, button pressed" is a seizure."""
    text = words(label)
    if text.startswith("bad ") or not re.search(_SEIZURE, text) or _DENIED.fullmatch(text):
        return False
    # What follows a colon or a bracket is about what precedes it, as in "rule out: seizure".
    clauses = map(words, re.split(r"[,;，；、]|\. (?!\d)", label[:500]))
    return any(re.search(_SEIZURE, _DENIED.sub("", clause)) for clause in clauses)


def names_end(label: str) -> bool:
    """Only the clause about the seizure counts: "Seizure onset, stops talking" is a start."""
    if _BARE_END.fullmatch(words(label)):
        return True
    if not names_seizure(label):
        return False
    clauses = [text for text in map(words, _CLAUSES.split(label[:500])) if text]
    own = next((i for i, text in enumerate(clauses) if re.search(_SEIZURE, text)), None)
    if own is None:
        return False
    start, end = re.search(_START, clauses[own]), _ENDING.search(clauses[own])
    if start or end:
        return bool(end and (not start or end.start() < start.start()))
    others = [text for text in clauses if text != clauses[own] and not text.isdigit()]
    return bool(others and _ONLY_END.fullmatch(others[0]))


def is_seizure_word(label: str) -> bool:
    """Whether the label is a word for a seizure and nothing more."""
    return bool(re.fullmatch(_SEIZURE, words(label)))


def is_denial(label: str) -> bool:
    """Whether the label says "no seizure", "artefact" or the like, and nothing more."""
    text = words(label)
    return bool(_DENIED.fullmatch(text) or re.fullmatch(_NO_SEIZURE, text))


def names_other(label: str) -> bool:
    """Whether the label says that this is no seizure."""
    text = words(label)
    return not names_seizure(label) and bool(_DENIED.search(text) or _OTHER.search(text))
