from rdpg_core import cli


def test_a_study_replaces_all_of_the_last_ones_tables_and_nothing_else(tmp_path, capsys):
    command = ["study", "rank-two", "--replicates", "2", "--methods", "ase", "--jobs", "1"]
    command += ["-o", str(tmp_path)]
    (tmp_path / "mine.csv").touch()
    assert cli.main(command) == 0
    assert (tmp_path / "replicates.csv").exists()
    assert cli.main([*command, "--n", "40", "50"]) == 0
    assert {path.name for path in tmp_path.iterdir()} == {"summary.csv", "mine.csv"}
    assert "Removed an earlier study's" in capsys.readouterr().err
