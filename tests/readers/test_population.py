import io

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

import rdpg_core as rd
from rdpg_core.readers.subjects import join_by_name
from rdpg_core.readers.tables.times import period_start
from tests.populations import edge_list, files_of, study, written, zipped

MATRICES, SUBJECTS = study(4, n=12)
FILES = files_of(MATRICES, SUBJECTS)
TOTALS = (MATRICES.sum(axis=(1, 2)) / 2).tolist()


def check(population):
    assert [graph.weighted_edges()[2].sum() for graph in population.graphs] == TOTALS
    assert population.subjects["strain"].tolist() == SUBJECTS["strain"].tolist()


def test_a_folder_a_zip_and_a_list_of_files_agree(tmp_path):
    folder = written(tmp_path, FILES | {"README.md": b"About", ".DS_Store": b"\0"})
    archive = zipped({f"study/{name}": content for name, content in reversed(FILES.items())})
    for source in (folder, io.BytesIO(archive), [folder / name for name in FILES]):
        population = rd.read_population(source, subjects="participants.csv")
        check(population)
        assert population.labels[0] == "sub-01_ses-1_dti" and population.repeats is None
    check(rd.read_population(folder, folder / "participants.csv"))
    check(rd.read_population(folder, SUBJECTS[::-1]))


@pytest.mark.parametrize("name", ["participants.csv", "mice.csv"])
def test_a_table_among_the_files_is_found(name):
    check(rd.read_population(io.BytesIO(zipped(files_of(MATRICES, SUBJECTS, name)))))


def test_a_3d_array_is_joined_by_position(tmp_path):
    np.save(tmp_path / "a.npy", MATRICES)
    np.savez(tmp_path / "b.npz", A=np.moveaxis(MATRICES, 0, -1), age=np.arange(4))
    savemat(tmp_path / "c.mat", {"A": np.moveaxis(MATRICES, 0, -1)})
    SUBJECTS.assign(id=range(4)).to_csv(tmp_path / "table.csv", index=False)
    for name in ("a.npy", "b.npz", "c.mat"):
        check(population := rd.read_population(tmp_path / name, tmp_path / "table.csv"))
        assert population.labels == tuple(SUBJECTS["participant_id"])
    third = rd.read_graph(tmp_path / "a.npy", part="matrix 3", weighted=True)
    assert (third.adjacency.toarray() == MATRICES[2]).all()


def test_named_matrices_and_the_sheets_of_a_workbook(tmp_path):
    named = dict(zip(SUBJECTS["participant_id"], MATRICES, strict=True))
    np.savez(tmp_path / "study.npz", **named)
    check(rd.read_population(tmp_path / "study.npz", SUBJECTS[::-1]))
    with pd.ExcelWriter(tmp_path / "study.xlsx") as book:
        SUBJECTS.to_excel(book, sheet_name="Subjects", index=False)
        for name, matrix in named.items():
            pd.DataFrame(matrix, [*"abcdefghijkl"], [*"abcdefghijkl"]).to_excel(
                book, sheet_name=name
            )
    check(rd.read_population(tmp_path / "study.xlsx"))


@pytest.mark.parametrize("heading", ["subject,from,to,weight", "patient,source,target,count"])
@pytest.mark.parametrize("ids", [SUBJECTS["participant_id"].tolist(), [1, 2, 30, 400]])
def test_one_table_with_a_column_for_the_subject(heading, ids):
    rows = [
        f"{subject},{line.replace(' ', ',')}"
        for subject, matrix in zip(ids, MATRICES, strict=True)
        for line in edge_list(matrix).decode().splitlines()
    ]
    table = io.BytesIO("\n".join([heading, *rows]).encode())
    check(rd.read_population(table, SUBJECTS.assign(participant_id=ids)[::-1]))


def test_sub_folders_are_a_label_and_a_bad_file_loses_no_other(tmp_path):
    files = {f"{'ab'[k // 2]}/{k % 2}.txt": edge_list(x) for k, x in enumerate(MATRICES)}
    population = rd.read_population(written(tmp_path, files | {"a/2.txt": b"\0\1\2" * 40}))
    assert population.labels == ("a/0", "a/1", "b/0", "b/1")
    assert population.subjects["folder"].tolist() == [*"aabb"]
    assert population.notes[0].startswith("Left out 'a/2.txt', which could not be read.")


def test_sessions_of_one_subject_are_repeats_and_strays_are_named():
    names = ["sub-01_ses-1", "sub-01_ses-2", "sub-02_ses-1", "sub-77_ses-1"]
    files = {f"{name}.txt": edge_list(x) for name, x in zip(names, MATRICES, strict=True)}
    population = rd.read_population(io.BytesIO(zipped(files)), SUBJECTS)
    assert population.repeats == "participant_id"
    assert population.subjects["strain"].fillna("").tolist() == ["wild", "wild", "mutant", ""]
    assert "has no row: 'sub-77" in population.notes[-2] and "'sub-03'" in population.notes[-1]


@pytest.mark.parametrize(
    ("ids", "names", "rows"),
    [
        (["s1", "s10", "s100"], ["s100.csv", "s1.csv", "s10.csv"], [2, 0, 1]),
        ([1, 2, 3], ["run1_sub3", "run1_sub2", "run2_sub01"], [2, 1, 0]),
        (["a.csv", "b.csv", "c.csv"], ["x/y/c.csv", "x/a.csv", "b.csv"], [2, 0, 1]),
        (["Ann", "Ann Lee", "Bo"], ["ann_lee", "bo", "ANN"], [1, 2, 0]),
    ],
)
def test_an_id_is_found_within_a_name(ids, names, rows):
    table = pd.DataFrame({"row": range(3), "id": ids})
    assert join_by_name(table, names).table["row"].tolist() == rows


@pytest.mark.parametrize("ids", [["sub-3", "sub-1", "sub-9", "sub-2"], [3, 1, 9, 2]])
def test_row_numbers_do_not_displace_the_ids(ids):
    table = pd.DataFrame({"X": [1, 2, 3, 4], "id": ids})
    joined = join_by_name(table, ["sub-1", "sub-2", "sub-3", "sub-4"])
    assert joined.table["X"].fillna(0).tolist() == [2, 4, 1, 0]


def test_a_repeated_row_counts_once_and_rows_that_disagree_are_named():
    table = pd.DataFrame({"id": ["s1", "s2", "s3", "s1", "s3"], "sex": [*"fmffm"]})
    joined = join_by_name(table, ["s1", "s2", "s3"])
    assert joined.table["sex"].fillna("").tolist() == ["f", "m", ""]
    assert "several rows that disagree: 's3'" in joined.notes[-1]


@pytest.mark.parametrize("sessions", [[1, 2], ["ses-1", "ses-2"]])
def test_a_row_for_each_session_is_joined_by_two_columns(sessions):
    table = pd.DataFrame(
        {"visit": sessions * 3, "subject": [1, 1, 2, 2, 3, 3], "dose": [*"abcdef"]}
    )
    names = [f"sub-{subject}_ses-{session}" for session in (2, 1) for subject in (1, 2, 3)]
    joined = join_by_name(table, names)
    assert "".join(joined.table["dose"]) == "bdface" and joined.id_column == "subject"


def test_a_folder_for_each_subject_marks_repeated_measurements():
    files = {f"sub-{k // 2}/ses-{k % 2}/a.txt": edge_list(x) for k, x in enumerate(MATRICES)}
    population = rd.read_population(io.BytesIO(zipped(files)))
    assert list(population.subjects) == ["subject", "folder"] and population.repeats == "subject"


def test_subjects_ids_are_not_months():
    assert period_start("sub-01") is None and period_start("Şub-01").month == 2


def test_what_cannot_be_a_population_is_refused(tmp_path):
    folder = written(tmp_path / "study", files_of(MATRICES, SUBJECTS, None))
    (tmp_path / "other.csv").write_text("id,sex\nx,f\ny,m\n")
    with pytest.raises(rd.InputError, match="No column of the table of subjects"):
        rd.read_population(folder, tmp_path / "other.csv")
    with pytest.raises(rd.InputError, match="Cannot open"):
        rd.read_population(folder, "absent.csv")
    with pytest.raises(rd.InputError, match="seems to hold one network"):
        rd.read_population(io.BytesIO(b"from,to\na,b\nb,c\n"))
    with pytest.raises(rd.InputError, match="limit of 2,000 networks"):
        rd.read_population(io.BytesIO(zipped({f"{k}.csv": b"a,b" for k in range(2001)})))
