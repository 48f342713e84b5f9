import csv
import io

import pytest
from django.core.management import CommandError, call_command


def run(*arguments):
    out, problems = io.StringIO(), io.StringIO()
    call_command("read_list", *map(str, arguments), stdout=out, stderr=problems)
    return out.getvalue(), problems.getvalue()


def test_records_go_to_output_and_problems_to_error(save):
    out, problems = run(save("نام خانوادگی,تاریخ فوت\nکریمی,1399/12/30\nاحمدی,1400/12/30\n"))
    assert [row["death_date"] for row in csv.DictReader(io.StringIO(out))] == ["2021-03-20", ""]
    assert "Row 3: The date of death “1400/12/30” is impossible" in problems
    assert "2 rows read: 2 accepted, 0 rejected, 0 skipped." in problems


def test_question_names_the_flag_that_answers_it(save):
    path = save("surname,sex,dod\nA,1,03/04/2020\n")
    with pytest.raises(CommandError, match=r"(?s)--codes sex:1=M,2=F.*--date-order death_date=dmy"):
        run(path)
    out, _ = run(path, "--codes", "sex:1=M,2=F", "--date-order", "death_date=dmy")
    assert ",M,,2020-04-03," in out


def test_output_reads_again_to_the_same_output(save, clerks_rows):
    out, _ = run(save([*clerks_rows, ["", "=x", "y", "", "1399/00/00", "", ""]]))
    assert run(save(out))[0] == out


def test_missing_file_is_one_message(tmp_path):
    with pytest.raises(CommandError, match="cannot be opened"):
        run(tmp_path / "absent.csv")
