"""Whether a label names a seizure, its end, or something else."""

import re
import unicodedata

# All patterns apply to the output of `words`: lower case, no accents, single spaces.
_SEIZURE = (
    r"(?:\b(?:seizures?|siezures?|seiz|szr?s?|ictal|convuls(?:ion|ions|iones|ao|ione|ioni)"
    r"|status epilepticus|tonic clonic|gtcs?|fbtcs?|fias"
    r"|gnsz|fnsz|spsz|cpsz|absz|tnsz|cnsz|tcsz|atsz|mysz"  # the Temple University corpus
    r"|crises?|crisis?|criz[ae]|\w*anfall(?:e|s\w*)?|anfald|aanval(?:len)?|\w*kohtaus"
    r"|napad[uy]?|zachvatu?|roham|nobet|приступ\w*|припад\w+)\b"
    r"|発作|发作|發作|발작|\b(?:eeg|electrographic|clinical) onset\b)"
)
_DENIED = re.compile(
    r"\b(?:no|not|non|without|pre|post|inter|pseudo|psychogenic|nonepileptic|false"
    r"|keine?|ohne|pas|sans|aucune|sin|sem|senza|nessuna|geen|ingen|inget|ei|bez|нет|без)"
    r"(?: (?:an?|any|clear|definite|clinical|eeg|electrographic|epileptic|evidence|signs?|of"
    rf"|de|une|una))* {_SEIZURE}"
    rf"|{_SEIZURE} (?:free|detector|detection|button|no$|none)|anfallsfrei"
    r"|[无無非](?:癫痫)?[発发發]作|[発发發]作(?:なし|[間间後后前])|발작 없"
)
_END = re.compile(
    r"\b(?:ends?|ended|offset|off|stops?|stopped|over$|termination|\w*ende|fin|fine|fim|einde?"
    r"|slutt?|loppu|koniec|konec|конец|окончание)\b|終了|结束|結束|종료"
)
_BARE_END = re.compile(r"(?:eeg|electrographic|clinical) (?:end|offset)|offset")
_OTHER = re.compile(
    r"\b(?:bckg|background|baseline|normal|art[ie]fa[ck]ts?|spikes?|interictal|preictal|postictal"
    r"|nonseizure|pnes|blinks?|eyes (?:open|closed)|photic|hyperventilation|sleep stage)\b"
)


def words(text: str) -> str:
    """ "SeizureOnset_2" becomes "seizure onset 2"."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", text[:500])
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    plain = unicodedata.normalize("NFC", "".join(letters)).casefold()
    return " ".join(re.findall(r"[^\W\d_]+|\d+", plain))


def names_seizure(label: str) -> bool:
    text = words(label)
    return not text.startswith("bad ") and bool(re.search(_SEIZURE, _DENIED.sub("", text)))


def names_end(label: str) -> bool:
    text = words(label)
    return bool(_BARE_END.fullmatch(text) or (names_seizure(label) and _END.search(text)))


def names_other(label: str) -> bool:
    """Whether the label says that this is no seizure."""
    text = words(label)
    return not names_seizure(label) and bool(_DENIED.search(text) or _OTHER.search(text))
