import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from seizboard import SeizboardError

BOTH = [(40, 70), (170, 200)]
BIDS = "sub-01_task-x_events.tsv"


def tiled(heading, no, yes):
    edges = [0, 40, 70, 170, 200, 240]
    rows = [f"{edges[i]};{edges[i + 1]};{yes if i % 2 else no}\n" for i in range(5)]
    return f"start;end;{heading}\n" + "".join(rows)


@pytest.mark.parametrize(
    "heading",
    ["seizure", "is_seizure", "Seizure?", "Seizure (yes/no)", "ictal", "Anfall", "label", "y"],
)
@pytest.mark.parametrize(
    "answers", ["0 1", "0.0 1.0", "-1 1", "no yes", "N Y", "FALSE TRUE", "nein ja", " x", "n/a 1"]
)
def test_a_column_of_yes_and_no_picks_the_rows(night, heading, answers):
    assert night.spans(night.read(tiled(heading, *answers.split(" ")))) == BOTH


@pytest.mark.parametrize(
    "table",
    [
        tiled("state", "interictal", "ictal"),
        tiled("scored as", "awake", "GTCS"),
        tiled("label", "", "seizure"),
        tiled("comment", "", "seizure"),
        tiled("seizure_type", "none", "focal"),
        tiled("clinical seizure", "0", "1"),
        tiled("bckg;seiz", "1;0", "0;1"),
        tiled("seizure_A;seizure_B", "0;0", "1;0"),
        tiled("sleep;seizure", "1;0", "0;1"),
        tiled("seizure", "absent", "present"),
        tiled("seizure", "No.", "yes (focal)"),
        "start,end,seizure\n40,70,yes\n100,110,no - chewing\n170,200,yes\n",
        "tmin,tmax,seizure\n10,20,0\n40,70,1\n170,200,2\n",
        "time,seizure\n0,0\n40,1\n70,0\n170,1\n200,0\n",
        "time,state\n0,interictal\n40,ictal\n70,postictal\n170,ictal\n200,postictal\n",
        "start,end,seizure\n40,70,yes\n100,110,no\n170,200,yes\n",
        "start,end,event,seizure\n40,70,button,1\n100,110,button,0\n170,200,jerks,1\n",
        "start,end,label,confirmed seizure\n40,70,sz,y\n100,110,sz,n\n170,200,sz,y\n",
        "start,end,category\n10,20,chewing\n40,70,focal seizure\n170,200,focal seizure\n",
        "start,end,verdict\n40,70,real\n100,110,artefact\n170,200,real\n",
        "start,end,type,description\n10,20,note,tea\n40,70,note,seizure\n170,200,note,seizure\n",
        "time,comment\n40,seizure\n55,nurse in\n70,seizure end\n170,seizure\n200,seizure end\n",
        "time,seizure\n40,start\n70,end\n170,start\n200,end\n",
        # Every row is a seizure, whatever the other columns say.
        "seizure,start,end\n1,40,70\n2,170,200\n",
        "Seizure #,start,end\n0,40,70\n1,170,200\n",
        "Seizure no.,start,end\n0,40,70\n1,170,200\n",
        "start,end,seizure type\n40,70,focal\n170,200,\n",
        "start,end,clinical seizure\n40,70,yes\n170,200,no\n",
        "start,end,semiology\n40,70,tonic clonic\n170,200,staring\n",
        "start,end,state,MRI\n40,70,awake,normal\n170,200,asleep,normal\n",
    ],
)
def test_tables_with_the_same_two_seizures(night, table):
    assert night.spans(night.read(table)) == BOTH


@pytest.mark.parametrize("heading", ["seizure", "label"])
def test_a_column_of_noes_has_no_seizure(night, heading):
    assert night.read(tiled(heading, "0", "0")).seizures == ()


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (tiled("expert", "0", "1"), "'expert' tells the seizures"),
        (tiled("no seizure", "1", "0"), "'no seizure' tells the seizures"),
        (tiled("code", "a", "b"), "'code' tells the seizures"),
        (tiled("probability", "0.1", "0.9"), "'probability' tells the seizures"),
        (tiled("p_seizure", "0.1", "0.9"), "holds fractions"),
        (tiled("class", "1", "2"), "No label"),
        (tiled("seizure", "nem", "igen"), "which of 'igen', 'nem'"),
        (tiled("seizure", "1", "2"), "which of '1', '2'"),
    ],
)
def test_rows_that_cover_the_recording_are_never_all_taken_on_trust(night, table, cause):
    with pytest.raises(SeizboardError, match=cause):
        night.read(table)


@pytest.mark.parametrize(
    ("table", "note"),
    [
        ("start,end,confirmed\n40,70,yes\n170,200,no\n", "'confirmed' in marks.csv was not"),
        ("start,end,label,sure\n40,70,sz,1\n170,200,sz,0\n", "'sure' in marks.csv was not"),
        ("start,end,code\n40,70,A\n170,200,B\n", "'code' in marks.csv was not"),
        ("start,end,code\n40,70,2\n170,200,3\n", "'code' in marks.csv was not"),
        ("start,end,code\n40,70,10\n170,200,20\n", "'code' in marks.csv was not"),
        ("start,end,probability\n40,70,0.9\n170,200,0.1\n", "'probability' in marks.csv was not"),
        ("start,end,note\n40,70,seizure\n170,200,chewing\n", "'note' in marks.csv was not"),
        ("start,end,label,note\n40,70,sz,\n170,200,sz,not a seizure\n", "'note' in marks.csv was"),
        ("start,end,label,review\n40,70,sz,ok\n170,200,sz,rejected\n", "'review' in marks.csv was"),
        ("start,end,seizure\n40,70,yes\n170,200,maybe\n", "Rows with 'maybe', 'yes' under"),
        ("time,seizure\n40,1\n70,0\n", "have no end. If each row lasts until the next"),
        ("start,end\n0,100\n100,240\n", "cover the recording, and all were taken"),
        ("time,seizure\n0,0\n40,1\n", "taken to last until the next, or to the end"),
        ("start,end,artefact\n40,70,1\n170,200,1\n", "'artefact' in marks.csv was not"),
        ("start,end,label\n40,70,sz\n170,200,\n", "without a label were not taken"),
        ("start,end,label\n40,70,\n170,200,artefact\n", "without a label were taken"),
        (tiled("label", "0", "1"), "Rows with '1' under 'label'"),
        (tiled("seizure A;seizure B", "0;0", "1;0"), "disagree"),
        ("onset,duration,offset\n40,30,90\n", "the durations were used"),
    ],
)
def test_what_is_assumed_is_said(night, table, note):
    assert note in " ".join(night.read(table).notes)


@pytest.mark.parametrize(
    "table",
    [
        tiled("seizure", "0", "1"),
        "No.,patient,start,end,peak (uV),note\n1,A,40,70,81.5,arm\n2,A,170,200,120,leg\n",
    ],
)
def test_a_plain_table_has_no_note(night, table):
    assert night.read(table).notes == []


@pytest.mark.parametrize(
    ("table", "seizures"),
    [
        ("onset duration\n40 30", []),
        ("onset duration annotation_type channel\n10 5 eyem Fp1\n100 20 pop C3", []),
        ("onset duration channel\n10 5 Fp1", []),
        ("onset duration value sample\n40 30 1 800", []),
        ("onset duration label\n0 40 0\n40 30 1", []),
        ("onset duration trial_type notes\n40 30 button seizure?", []),
        ("onset duration trial_type value\n40 30 artefact seizure", []),
        ("onset duration trial_type value\n10 0 Comment tea\n40 30 Comment seizure", [(40, 70)]),
        ("onset duration trial_type value\n10 0 n/a n/a\n40 30 n/a seizure", [(40, 70)]),
        ("onset duration trial_type value\n40 0 seizure onset\n70 0 seizure offset", [(40, 70)]),
        ("onset duration trial_type value\n40 0 note sz_onset\n70 0 note sz_end", [(40, 70)]),
        ("onset duration annotation_type\n10 5 eyem\n40 30 fnsz", [(40, 70)]),
        ("onset duration trial_type sub_type\n10 5 event pop\n40 30 event seizure", [(40, 70)]),
        ("onset duration HED\n10 5 Eye-blink\n40 30 Epileptic-seizure", [(40, 70)]),
        ("onset duration seizure\n10 5 0\n40 30 1", [(40, 70)]),
        ("onset duration trial_type\n40 0.004 Comment/seizure", [(40, 40.004)]),
    ],
)
def test_in_bids_a_row_must_say_that_it_is_a_seizure(night, table, seizures):
    assert night.spans(night.read(table.replace(" ", "\t"), BIDS)) == seizures


@pytest.mark.parametrize(
    "table",
    [
        "onset,duration,clinical_onset,clinical_offset\n100,40,110,230",
        "clinical_offset,clinical_duration,onset,duration\n230,120,100,40",
        "onset,duration,offset\n100,40,230",
        "onset,duration,offset\n100,n/a,140",
        "clinical start,clinical end,start,end\n110,230,100,140",
        "Clinical onset,EEG onset,Clinical offset,EEG offset\n110,100,230,140",
        "start (s),duration (s),clinical end (s)\n100,40,230",
        "onset,postictal duration,video duration,offset\n100,90,120,140",
        "Start date,Start time,End date,End time\n2020-03-06,00:00:10,2020-03-06,00:00:50",
        "file duration,start,duration\n240,100,40",
    ],
)
def test_plain_columns_win_over_qualified_ones(night, table):
    assert night.spans(night.read(table)) == [(100, 140)]


def test_a_table_named_for_artefacts_must_name_its_seizures(night):
    assert night.read("start,end\n40,70\n", "night_artifacts.csv").seizures == ()


def test_a_short_last_epoch_stays_short(night):
    table = "start,end,seizure\n0,30,0\n30,60,0\n60,90,1\n90,120,1\n120,125,1\n"
    assert night.spans(night.read(table)) == [(60, 125)]


def clock(seconds):
    minutes, second = divmod((86310 + int(seconds)) % 86400, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{second:02}"


LAYOUTS = {
    "No.,StartTime,Label": lambda i, t, step, yes: f"{i},{clock(t)},{'seizure' if yes else 'W'}",
    "time,seizure": lambda i, t, step, yes: f"{t},{int(yes)}",
    "second,label": lambda i, t, step, yes: f"{t},{int(yes)}",
    "start,end,seizure": lambda i, t, step, yes: f"{t},{t + step - 1},{int(yes)}",
    "start,end,class": lambda i, t, step, yes: f"{t},{t + step - 0.05},{'sz' if yes else 'bckg'}",
    "onset,duration,trial_type": lambda i, t, step, yes: f"{t},n/a,{'sz' if yes else 'n/a'}",
    "onset,duration,label": lambda i, t, step, yes: f"{t},{step},{'ictal' if yes else 'normal'}",
}


@pytest.mark.parametrize("heading", LAYOUTS)
@settings(max_examples=12, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sampled_from([1, 2, 10, 30]), st.lists(st.booleans(), min_size=4, max_size=8))
def test_labelled_epochs_join_into_seizures(night, heading, step, mask):
    rows = [LAYOUTS[heading](i, i * step, step, yes) for i, yes in enumerate(mask)]
    edges = step * np.flatnonzero(np.diff([0, *mask, 0]))
    assert night.spans(night.read("\n".join([heading, *rows]))) == list(
        zip(*[iter(edges)] * 2, strict=True)
    )


@pytest.mark.parametrize(
    ("table", "seizures"),
    [
        ("time\n" + "\n".join(map(str, [*range(40, 70), *range(170, 200)])), BOTH),
        ("time,label\n40,sz\n50,sz\n60,sz\n170,sz\n180,sz\n190,sz", BOTH),
        ("start,duration\n" + "\n".join(f"{40 + i / 10:.1f},0.1" for i in range(300)), BOTH[:1]),
        ("onset\n30\n60\n90\n120", [(t, t) for t in (30, 60, 90, 120)]),
        ("time,event\n10,tea\n40,sz onset\n70,sz end\n100,tea", BOTH[:1]),
        ("start,end\n0,10\n30,40\n60,70\n90,100", [(t, t + 10) for t in (0, 30, 60, 90)]),
    ],
)
def test_even_spacing_alone_makes_no_epochs(night, table, seizures):
    assert night.spans(night.read(table)) == seizures
